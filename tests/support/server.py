"""A real `permsure-server serve`, with its broker, its worker and its web server."""

import re
import signal
import sqlite3
import subprocess
from contextlib import closing
from functools import cached_property
from pathlib import Path

from tests.support.client import Api, fetch
from tests.support.processes import SERVER_COMMAND, Process, clean_environment, descendants
from tests.support.waiting import PATIENCE


class Installation:
    """What every set-up has: a data folder, an environment, and commands that use them."""

    url: str

    def __init__(self, folder, **variables):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.environment = clean_environment(
            **{"PERMSURE_DATA_DIR": self.folder / "data", **variables}
        )
        self.data = Path(self.environment["PERMSURE_DATA_DIR"])

    def __enter__(self):
        return self

    def __exit__(self, *fault):
        self.kill()

    def run(self, *arguments):
        """Run `permsure-server`, whatever comes of it."""
        command = [*SERVER_COMMAND, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE
        )

    def manage(self, *arguments):
        """The standard output of a `permsure-server` command that must succeed."""
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def sign_in_link(self, name):
        """Add a member, and return their one-time link."""
        return re.search(r"https?://\S+", self.manage("adduser", name))[0]

    def token(self, name):
        return self.manage("token", name).strip()

    def tokens(self, *names):
        """Add members, and return a token for each. One command, since each takes seconds."""
        script = f"for name in {names}: print(ApiToken.issue(Member.objects.add(name)))"
        return self.manage("shell", "--verbosity=0", "--command", script).split()

    @cached_property
    def api(self):
        """A client for a member named `script`."""
        return Api(self.url, self.tokens("script")[0])

    def workers_alive(self):
        try:
            return fetch(f"{self.url}/healthz").json.get("workers", 0)
        except OSError:
            return 0


class Server(Installation):
    """One machine: SQLite and the embedded broker. It keeps its port when started again."""

    def __init__(self, folder, *arguments, warm_up=False, **variables):
        super().__init__(folder, **variables)
        arguments += () if warm_up else ("--no-warm-up",)
        self.arguments, self.port, self.process = arguments, 0, None

    def start(self):
        command = [*SERVER_COMMAND, "serve", "--port", str(self.port), *self.arguments]
        self.process = Process(command, self.folder / "serve.log", env=self.environment)
        try:
            self.process.wait_until(lambda: "Ctrl-C" in self.output, "its greeting")
            self.url, port = re.search(r"(http://127\.0\.0\.1:(\d+))", self.output).groups()
            self.port = int(port)
            self.process.wait_until(self.workers_alive, "its worker")
        except BaseException:
            self.process.kill()
            raise
        return self

    @property
    def output(self):
        return self.process.output

    @property
    def administrator_link(self):
        return re.search(r"works once\.\n(\S+)", self.output)[1]

    def pids(self, word):
        """Its processes with this word in their command line, parents first."""
        return [pid for pid, line in descendants(self.process.pid).items() if word in line]

    def stop(self):
        """Ctrl-C."""
        return self.process.stop(signal.SIGINT)

    def kill(self):
        if self.process:
            self.process.kill()

    def connect(self):
        return closing(sqlite3.connect(self.data / "permsure.sqlite3", timeout=PATIENCE))

    def query(self, sql):
        with self.connect() as database, database:
            return database.execute(sql).fetchall()
