import pytest

from tests.support.processes import free_port


@pytest.fixture
def member(make_member, settings):
    settings.SENDS_MAIL, settings.MAIL_AFTER_SECONDS = True, 0
    return make_member("member", email="member@example.org")


def test_the_owner_of_a_long_run_gets_the_answer(member, submit_simulated, run_steps, mailoutbox):
    analysis = submit_simulated(member, name="Peaks\nBcc: other@example.org")
    run_steps()
    analysis.refresh_from_db()
    (mail,) = mailoutbox
    assert mail.recipients() == ["member@example.org"]
    assert mail.subject.endswith("has finished")
    assert analysis.result.narrative["answer"] in mail.body
    assert f"/analyses/{analysis.pk}" in mail.body


@pytest.mark.parametrize(("name", "value"), [("SENDS_MAIL", False), ("MAIL_AFTER_SECONDS", 3600)])
def test_none_without_a_mail_server_or_for_a_short_run(
    member, submit_simulated, run_steps, mailoutbox, settings, name, value
):
    setattr(settings, name, value)
    submit_simulated(member, "counts")
    run_steps()
    assert mailoutbox == []


def test_a_mail_server_that_is_away_harms_nothing(
    member, submit_simulated, run_steps, settings, caplog
):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    analysis = submit_simulated(member, "counts")
    run_steps()
    analysis.refresh_from_db()
    assert analysis.status == "finished"
    assert "was not sent" in caplog.text
