import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from webapp.analyses.models import Analysis


@pytest.fixture
def owner(client, make_member):
    """The member whom `client` is signed in as."""
    member = make_member("owner")
    client.force_login(member)
    return member


@pytest.fixture(scope="session")
def marks_table():
    """40 regions whose marks lie ever less near the start, and one with too few marks."""
    random = np.random.default_rng(1)
    rows = []
    for number in range(40):
        # Gaps in rising order put the marks near the start. Noise makes that order more random.
        order = np.argsort(np.arange(25) + random.normal(0, 0.05 * number**2, 25))
        gaps = np.sort(random.dirichlet(np.ones(25)))[order]
        rows += [f"gene{number},{position:.6f}" for position in np.cumsum(gaps)[:-1]]
    return "\n".join(["region,position", *rows, "sparse,0.5"]).encode()


@pytest.fixture
def upload(client, owner, marks_table):
    """Send the form for one table, and return the response."""

    def send(content=marks_table, **typed):
        form = {"samples": "2000", "extra_samples": "0", "seed": "1", **typed}
        table = SimpleUploadedFile("marks.csv", content)
        return client.post("/new/positions?files=table", {"table": table, **form})

    return send


@pytest.fixture
def analyse(upload, run_steps):
    """Upload, let the worker's code take so many steps, and return the analysis."""

    def run(*content, steps=10_000, **typed):
        address = upload(*content, **typed).url
        run_steps(steps)
        return Analysis.objects.get(pk=address.rpartition("/")[2])

    return run
