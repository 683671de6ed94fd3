import pytest
from django.core.management import CommandError, call_command

from webapp.accounts.models import ApiToken, Member


def test_adduser_prints_a_link_that_signs_in(client, db, capsys, settings):
    call_command("adduser", "visitor")
    [link] = capsys.readouterr().out.splitlines()
    assert link.startswith(settings.SITE_URL)
    client.post(link.removeprefix(settings.SITE_URL))
    assert client.get("/account").context["user"].username == "visitor"
    assert client.get("/lab/members").status_code == 403


def test_adduser_gives_an_existing_member_a_new_link(member, capsys):
    call_command("adduser", "MEMBER", "--administrator")
    assert "already a member" in capsys.readouterr().err
    assert Member.objects.get().is_administrator
    assert member.links.count() == 1


@pytest.mark.parametrize("name", ["", "<b>", "two\nlines", "x" * 101])
def test_adduser_refuses_an_impossible_name(db, name):
    with pytest.raises(CommandError):
        call_command("adduser", name)


def test_token_prints_a_token_and_nothing_else(member, capsys):
    call_command("token", "member")
    assert ApiToken.member_for(capsys.readouterr().out.removesuffix("\n")) == member


def test_token_needs_a_member(db):
    with pytest.raises(CommandError, match="adduser"):
        call_command("token", "nobody")
