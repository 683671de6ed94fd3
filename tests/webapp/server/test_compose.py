"""What can be read from the files. Their commands are run in tests/worker/test_nothing_lost.py."""

import re

import pytest

from tests.support.lab import COMPOSE_FILE, services_in


def test_there_is_no_built_in_secret():
    with pytest.raises(KeyError, match="POSTGRES_PASSWORD"):
        services_in(COMPOSE_FILE.read_text(), {})


def test_every_service_is_checked_and_only_the_web_is_published_on_loopback():
    services = services_in(COMPOSE_FILE.read_text(), {"POSTGRES_PASSWORD": "x"})
    assert set(services) == {"web", "worker", "sweep", "postgres", "redis"}
    assert all(service["healthcheck"]["test"] for service in services.values())
    ports = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert ports == {"web": ["127.0.0.1:8000:8000"]}


def test_the_image_copies_only_what_exists_and_is_not_root():
    checkout = COMPOSE_FILE.parent
    dockerfile = (checkout / "Dockerfile").read_text()
    copied = " ".join(re.findall(r"^COPY (.*) \S+$", dockerfile, re.MULTILINE)).split()
    allowed = (checkout / ".dockerignore").read_text().split()
    assert [name for name in copied if not (checkout / name).exists()] == []
    assert [name for name in copied if f"!{name}" not in allowed] == []
    assert re.findall(r"^USER (.*)$", dockerfile, re.MULTILINE) == ["permsure"]
