import re
import socket
import sys
from http.cookies import SimpleCookie

import pytest

from tests.support.client import fetch
from tests.support.examples import QUICK, command_line_results, example
from tests.support.processes import descendants, free_port, is_running
from tests.support.server import Installation
from tests.support.waiting import wait_for


def test_a_second_serve_on_the_same_folder_says_where_the_first_is(server):
    second = server.run("serve", "--port", "0")
    assert second.returncode == 1
    assert f"already running on the data folder {server.data}, at {server.url}." in second.stderr
    assert server.workers_alive() == 1


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = Installation(tmp_path).run("serve", "--port", port)
    assert refused.returncode == 1
    assert re.fullmatch(f"CommandError: Port {port} is already in use[^\n]*\n", refused.stderr)


@pytest.mark.skipif(sys.platform != "linux", reason="finds processes through /proc")
@pytest.mark.slow
def test_from_an_awkward_folder_to_ctrl_c(start_server, tmp_path):
    server = start_server(warm_up=True, PERMSURE_DATA_DIR=tmp_path / ("données #1 " * 12).strip())
    assert fetch(server.administrator_link).status == 200
    assert server.sign_in_link("member").startswith(f"{server.url}/")
    id = server.api.submit(example(), **QUICK)
    assert server.api.ended(id)["status"] == "finished"
    assert server.api.download(id) == command_line_results(**QUICK)

    server.api.wait_until(server.api.submit(example(), samples=10**10), lambda a: a["progress"])
    family = descendants(server.process.pid)
    assert all(any(word in line for line in family.values()) for word in ("celery", "gunicorn"))
    assert server.stop() == 0
    wait_for(lambda: not any(map(is_running, family)), "its children to end", seconds=10)
    assert not re.search("Traceback|WARNING|ERROR", server.output)
    assert server.query(
        "SELECT count(*) FROM analyses_step WHERE lease_until IS NOT NULL AND NOT done"
    ) == [(0,)]


@pytest.mark.slow
def test_a_member_can_be_added_before_the_first_start(tmp_path):
    assert Installation(tmp_path).sign_in_link("member").startswith("http://127.0.0.1:8000/")


@pytest.mark.slow
def test_a_database_that_is_away_is_a_message(tmp_path):
    url = f"postgres://permsure@127.0.0.1:{free_port()}/permsure"
    refused = Installation(tmp_path, DATABASE_URL=url).run("web", "--port", 0)
    assert refused.returncode == 1
    assert refused.stderr.startswith("The database cannot be used: ")


@pytest.mark.slow
def test_behind_a_tls_proxy(start_server):
    site = "https://permsure.example.org"
    server = start_server(PERMSURE_URL=site)
    link = server.administrator_link.replace(site, server.url)
    assert fetch(link).headers["Location"] == server.administrator_link

    proxied = {"Host": "permsure.example.org", "X-Forwarded-Proto": "https", "Origin": site}
    token = SimpleCookie(fetch(link, headers=proxied).headers["Set-Cookie"])["csrftoken"].value
    signing_in = proxied | {"Cookie": f"csrftoken={token}", "X-CSRFToken": token}
    welcome = fetch(link, "POST", headers=signing_in)
    assert welcome.status == 302
    assert "max-age" in welcome.headers["Strict-Transport-Security"]
    cookies = SimpleCookie("; ".join(welcome.headers.get_all("Set-Cookie")))
    assert cookies["sessionid"]["secure"]
