"""A wheel of the committed code, in a clean environment outside the checkout, does the main job."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import server as servers
from tests.support.client import fetch

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """The folder of the installed commands."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(sys.executable, "-m", "venv", "clean")
    pip = ["clean/bin/pip", "--quiet", "--disable-pip-version-check"]
    run(*pip, "wheel", "--no-deps", f"git+{CHECKOUT.as_uri()}")
    (wheel,) = tmp_path.glob("*.whl")
    run(*pip, "install", "--no-compile", wheel, "--constraint", CHECKOUT / "requirements.txt")
    return tmp_path / "clean/bin"


def test_the_command_line_and_the_server_give_the_same_result(commands, tmp_path, monkeypatch):
    regions, marks = map(Path, run(commands / "permsure", "example", "positions").splitlines())
    run(
        commands / "permsure",
        "positions",
        regions,
        marks,
        "--seed=1",
        "--extra-samples=0",
        "--out=found",
    )
    assert json.loads(Path("found/summary.json").read_text())["rejected"] > 0
    assert "Plotly" in Path("found/report.html").read_text()

    monkeypatch.setattr(servers, "SERVER_COMMAND", [str(commands / "permsure-server")])
    with servers.Server(tmp_path / "server") as server:
        server.start()
        files = {"regions": regions, "marks": marks}
        uploads = {role: (path.name, path.read_bytes()) for role, path in files.items()}
        id = server.api.submit(uploads, seed=1, extra_samples=0)
        assert server.api.ended(id)["status"] == "finished"
        assert server.api.download(id) == Path("found/results.tsv").read_bytes()

        page = fetch(server.administrator_link)
        assets = re.findall(r'"(/static/[^"]+)"', page.body.decode())
        assert page.status == 200
        assert assets
        for asset in [*assets, "/static/plotly/plotly.min.js", "/static/permsure/charts.js"]:
            assert fetch(server.url + asset).status == 200, asset
        assert server.stop() == 0
