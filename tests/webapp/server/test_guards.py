import gzip

import pytest
from django.test import RequestFactory

from permsure.reports.assets import PLOTLY_JS
from webapp.analyses.models import Worker
from webapp.server.guards import client_address


def declared(client, path, size):
    """A request that says how large it is, and whose body would fail if it were read."""
    return client.generic("POST", path, CONTENT_LENGTH=str(size))


def test_too_large_an_upload_is_refused_unread(client, owner):
    client.force_login(owner)
    for path in ("/api/v1/analyses", "/"):
        refusal = declared(client, path, 5 * 10**9)
        assert refusal.status_code == 413
        assert "This upload is 5 GB, and the server takes up to 4 GB" in refusal.text


def test_a_stranger_cannot_upload(client, db):
    assert declared(client, "/", 10**8).status_code == 403
    assert declared(client, "/api/v1/analyses", 10**7).status_code == 401


def test_an_upload_that_would_fill_the_disk_is_refused(client, settings):
    settings.MAX_UPLOAD_BYTES = 10**18
    assert declared(client, "/api/v1/analyses", 10**17).status_code == 507


def test_an_unknown_host_name_gets_advice(client):
    refusal = client.get("/healthz", headers={"Host": "other.example.org"})
    assert (refusal.status_code, "PERMSURE_URL" in refusal.text) == (400, True)


@pytest.mark.parametrize(("has_proxy", "expected"), [(True, "192.0.2.7"), (False, "127.0.0.1")])
def test_only_the_proxys_word_on_a_clients_address_counts(settings, has_proxy, expected):
    settings.BEHIND_TLS_PROXY = has_proxy
    request = RequestFactory().get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.7"})
    assert client_address(request) == expected


def test_health_needs_no_sign_in_and_counts_workers(client, db):
    Worker.beat("one", 1, 1)
    assert client.get("/healthz").json() == {"status": "ok", "workers": 1}


def test_plotly_comes_from_its_package_compressed_or_not(client, db):
    url, script = "/static/plotly/plotly.min.js", PLOTLY_JS.read_bytes()
    assert client.get(url).getvalue() == script
    compressed = client.get(url, headers={"Accept-Encoding": "gzip"}).getvalue()
    assert gzip.decompress(compressed) == script
