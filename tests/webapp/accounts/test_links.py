from datetime import timedelta

from django.test import Client

from webapp.accounts.first_administrator import first_administrator_link
from webapp.accounts.models import Member, SignInLink


def test_a_link_signs_in_once(client, member):
    link = SignInLink.issue(member)
    client.post(link)
    assert client.get("/account").context["user"] == member
    assert Client().post(link).status_code == 410


def test_a_preview_does_not_use_it_up(client, member):
    link = SignInLink.issue(member)
    assert client.head(link).status_code == client.get(link).status_code == 200
    assert client.get("/account").status_code == 302
    assert client.post(link).status_code == 302


def test_only_its_hash_is_stored(member):
    secret = SignInLink.issue(member).rpartition("/")[2]
    assert secret not in str(list(SignInLink.objects.values()))


def test_it_expires(client, member):
    assert client.post(SignInLink.issue(member, timedelta(seconds=-1))).status_code == 410


def test_it_does_not_let_an_inactive_member_in(client, member):
    link = SignInLink.issue(member)
    Member.objects.update(is_active=False)
    assert client.post(link).status_code == 410


def test_using_one_link_ends_the_others(client, member):
    first, second = SignInLink.issue(member), SignInLink.issue(member)
    client.post(second)
    assert Client().post(first).status_code == 410


def test_of_two_browsers_that_found_a_link_only_one_gets_in(member):
    secret = SignInLink.issue(member).rpartition("/")[2]
    first, second = SignInLink.find(secret), SignInLink.find(secret)
    assert (first.use(), second.use()) == (True, False)


def test_the_first_link_makes_an_administrator(client, db):
    client.post(first_administrator_link())
    assert client.get("/lab/members").status_code == 200


def test_each_start_replaces_the_first_link_until_there_is_a_password(client, db):
    earlier, later = first_administrator_link(), first_administrator_link()
    assert (client.get(earlier).status_code, client.get(later).status_code) == (410, 200)
    administrator = Member.objects.get()
    administrator.set_password("a few unrelated words")
    administrator.save()
    assert first_administrator_link() is None


def test_a_member_called_admin_is_not_promoted(db):
    Member.objects.add("Admin")
    first_administrator_link()
    assert Member.objects.get(is_administrator=True).username == "admin2"
