import pytest
from django.test import Client

from webapp.pages.errors import bad_request, server_error


@pytest.mark.parametrize("address", ["/sign-in", "/nowhere", "/api/docs"])
def test_pages_carry_a_strict_policy(client, db, address):
    policy = client.get(address)["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe-inline" not in policy
    assert "unsafe-eval" not in policy


def test_the_pages_for_a_broken_server_need_no_database(rf):
    assert b"Something went wrong" in server_error(rf.get("/")).content
    assert b"could not accept" in bad_request(rf.get("/"), ValueError()).content


def test_an_expired_form_says_what_to_do(db):
    response = Client(enforce_csrf_checks=True).post("/sign-in")
    assert response.status_code == 403
    assert "reload the page" in response.text


def test_an_upload_past_the_limit_is_refused_on_a_page(upload, settings):
    settings.MAX_UPLOAD_BYTES = 1000
    response = upload()
    assert response.status_code == 413
    assert "takes up to 1 kB" in response.text
