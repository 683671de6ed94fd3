"""The lab server: the commands of docker-compose.yml, run on loopback without Docker.

Three things differ from the file: hosts are 127.0.0.1, ports are free ones, and the data volume is
a temporary folder. PostgreSQL is set up as its image would do it.
"""

import json
import os
import re
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import yaml

from tests.support.processes import Process, clean_environment, free_port
from tests.support.server import Installation

COMPOSE_FILE = Path(__file__).resolve().parents[2] / "docker-compose.yml"


def postgres_programs():
    """The folder of PostgreSQL's server programs, which Debian keeps off the PATH."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return Path(found).resolve().parent if found else None


def services_in(text, variables):
    """Read a compose file, and fill in ${NAME:-default} and ${NAME:?message} as Compose does."""

    def value(match):
        name, rule, rest = match.groups()
        if rule == "?" and not variables.get(name):
            raise KeyError(f"{name}: {rest}")
        return str(variables.get(name) or rest)

    parsed = json.dumps(yaml.safe_load(text)["services"])
    return json.loads(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, parsed))


class Lab(Installation):
    """`processes` holds what runs, under its service's name; workers are `worker-0` and so on."""

    def __init__(self, folder, *worker_arguments, workers=2, **variables):
        ports = {"8000": free_port(), "5432": free_port(), "6379": free_port()}
        text = re.sub(r"\b(8000|5432|6379)\b", lambda m: str(ports[m[0]]), COMPOSE_FILE.read_text())
        text = re.sub(r"0\.0\.0\.0|(?<=@)postgres(?=:)|(?<=//)redis(?=:)", "127.0.0.1", text)
        self.services = services_in(text, {"POSTGRES_PASSWORD": secrets.token_hex(16), **variables})
        super().__init__(folder, **self.services["web"]["environment"])
        self.url, self.postgres_port = f"http://127.0.0.1:{ports['8000']}", ports["5432"]
        self.worker_arguments = worker_arguments
        self.workers = [f"worker-{number}" for number in range(workers)]
        self.processes = {}
        # Outside `folder`, which the postgres user may not be able to enter.
        self.cluster = Path(tempfile.mkdtemp(prefix="permsure-postgres-"))
        self.postgres_user = {"user": "postgres"} if os.geteuid() == 0 else {}

    def __exit__(self, *fault):
        self.kill()
        shutil.rmtree(self.cluster)

    def start(self):
        """As `docker compose up`: whatever is not running starts once what it needs is healthy."""
        for stage in (["postgres", "redis"], ["web"], ["sweep", *self.workers]):
            self.up(*stage)
        return self

    def up(self, *names):
        new = [name for name in names if name not in self.processes]
        for name in new:
            self.processes[name] = self._launch(name)
        for name in new:
            self.processes[name].wait_until(
                lambda name=name: self.is_healthy(name), f"{name}'s health"
            )

    def kill(self, *names):
        for name in names or list(reversed(self.processes)):
            process = self.processes.pop(name)
            if name == "postgres":
                process.stop(signal.SIGQUIT)  # Its own crash stop, which frees its shared memory.
            process.kill()

    def is_healthy(self, name):
        form, *check = self.services[name.partition("-")[0]]["healthcheck"]["test"]
        environment = self.environment | {"no_proxy": "127.0.0.1"}
        environment["PATH"] += f"{os.pathsep}{postgres_programs()}"
        checked = subprocess.run(
            ["sh", "-c", *check] if form == "CMD-SHELL" else check,
            cwd=self.folder / name,
            env=environment,
            capture_output=True,
        )
        return checked.returncode == 0

    @property
    def output(self):
        return "\n".join(log.read_text() for log in sorted(self.folder.glob("*.log")))

    def query(self, sql):
        with psycopg.connect(self.environment["DATABASE_URL"]) as database:
            cursor = database.execute(sql)
            return cursor.fetchall() if cursor.description else []

    def _launch(self, name):
        home, log = self.folder / name, self.folder / f"{name}.log"
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir()
        if name == "postgres":
            return self._launch_postgres(log)
        service = self.services[name.partition("-")[0]]
        more = {"redis": ["--bind", "127.0.0.1"]} | dict.fromkeys(
            self.workers, self.worker_arguments
        )
        variables = clean_environment(PERMSURE_DATA_DIR=self.data, **service.get("environment", {}))
        return Process([*service["command"], *more.get(name, [])], log, cwd=home, env=variables)

    def _launch_postgres(self, log):
        programs, data = postgres_programs(), self.cluster / "data"
        options = {"cwd": self.cluster, **self.postgres_user}
        postgres = [programs / "postgres", "-D", data, "-c", "fsync=off"]
        if not data.exists():
            wanted = self.services["postgres"]["environment"]
            (self.cluster / "password").write_text(wanted["POSTGRES_PASSWORD"])
            if self.postgres_user:
                shutil.chown(self.cluster, **self.postgres_user)
            initdb = [programs / "initdb", "-D", data, "-U", wanted["POSTGRES_USER"], "--no-sync"]
            initdb += ["--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "--locale=C"]
            subprocess.run(initdb, check=True, capture_output=True, **options)
            subprocess.run(
                [postgres[0], "--single", *postgres[1:], "postgres"],
                input=f"CREATE DATABASE {wanted['POSTGRES_DB']}".encode(),
                check=True,
                capture_output=True,
                **options,
            )
        address = ["-h", "127.0.0.1", "-p", str(self.postgres_port), "-k", ""]
        return Process([*postgres, *address], log, **options)
