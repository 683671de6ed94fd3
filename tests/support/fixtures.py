"""Fixtures for tests of the server."""

import pytest

from tests.support.server import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server that tests share. Give your members names that no other test uses."""
    running = Server(tmp_path_factory.mktemp("server")).start()
    yield running
    running.stop()


@pytest.fixture
def start_server(tmp_path):
    """Start a real server for one test, with these arguments and environment variables."""
    started = []

    def start(*arguments, **variables):
        started.append(Server(tmp_path / f"server-{len(started)}", *arguments, **variables).start())
        return started[-1]

    yield start
    for running in started:
        running.stop()


@pytest.fixture
def run_steps(db):
    """Take waiting steps in this process with the worker's own code: all, or up to a number."""
    from worker.steps import take_next_step

    def run(most=10_000, worker="test"):
        taken = 0
        while taken < most and take_next_step(worker, 1):
            taken += 1
        return taken

    return run


@pytest.fixture
def make_member(db):
    from webapp.accounts.models import Member

    def make(name, **fields):
        return Member.objects.create(username=name, **fields)

    return make
