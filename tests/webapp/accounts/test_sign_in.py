from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F

from webapp.accounts.models import SignInLink

PASSWORD = "a few unrelated words"


@pytest.fixture
def sign_in(client, member):
    member.set_password(PASSWORD)
    member.save()

    def attempt(username="member", password=PASSWORD, then="", **request):
        typed = {"username": username, "password": password, "next": then}
        return client.post("/sign-in", typed, **request)

    return attempt


def lock_out(sign_in):
    for name in ("member", "MEMBER", "Member", " member", "memBer"):
        sign_in(name, "wrong")


def test_it_signs_in_and_out(client, sign_in):
    assert sign_in().url == "/"
    assert client.get("/account").status_code == 200
    client.post("/sign-out")
    assert client.get("/account").url == "/sign-in?next=/account"


def test_a_name_works_in_any_letter_case(sign_in):
    assert sign_in("MEMBER").status_code == 302


def test_a_wrong_password_and_an_unknown_name_read_alike(sign_in):
    assert "do not match" in sign_in(password="wrong").text
    assert "do not match" in sign_in("nobody").text


def test_an_inactive_member_stays_out(sign_in, member):
    member.is_active = False
    member.save()
    assert "do not match" in sign_in().text


def test_it_leads_on_only_within_the_site(sign_in):
    assert sign_in(then="/analyses").url == "/analyses"
    assert sign_in(then="https://elsewhere.invalid/").url == "/"


def test_five_wrong_passwords_pause_even_the_right_one(sign_in):
    lock_out(sign_in)
    response = sign_in()
    assert response.status_code == 429
    assert "paused for 15 minutes" in response.text


def test_the_pause_ends(sign_in):
    lock_out(sign_in)
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in().status_code == 302


def test_failures_elsewhere_do_not_lock_a_member_out(sign_in):
    lock_out(sign_in)
    assert sign_in(REMOTE_ADDR="127.0.0.2").status_code == 302


def test_a_link_works_during_the_pause(client, sign_in, member):
    lock_out(sign_in)
    client.post(SignInLink.issue(member))
    assert client.get("/account").status_code == 200
