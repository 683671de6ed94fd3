import pytest

from webapp.accounts.models import Member


@pytest.fixture
def member(db):
    return Member.objects.add("member")
