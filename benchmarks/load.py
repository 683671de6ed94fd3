"""Twenty members submit the example at once and watch their pages, on loopback.

Run it with `python -m benchmarks.load`. It ends with status 1 if anything went wrong.
"""

import argparse
import re
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from http.cookies import SimpleCookie
from urllib.parse import urljoin

import numpy as np

from benchmarks.measure import print_table
from tests.support.client import Answer, fetch
from tests.support.lab import Lab
from tests.support.server import Server

POLL_SECONDS = 0.5
LONGEST_WAIT = 900
IDLE_VISITS = 5
LARGE = 100_000

Times = dict[str, list[float]]


class Browser:
    """A signed-in member who asks for what the pages would, and notes how long each takes."""

    def __init__(self, link: str) -> None:
        self.link, self.cookies = link, SimpleCookie()
        self.times: Times = defaultdict(list)
        self.ask("", link)
        self.ask("", link, "POST")

    def ask(self, page: str, path: str, method: str = "GET") -> Answer:
        headers = {"Cookie": "; ".join(f"{n}={c.value}" for n, c in self.cookies.items())}
        if method == "POST":
            headers["X-CSRFToken"] = self.cookies["csrftoken"].value
        started = time.perf_counter()
        answer = fetch(urljoin(self.link, path), method, headers=headers)
        self.times[page].append(time.perf_counter() - started)
        if answer.status >= 400:
            raise SystemExit(f"{method} {path} answered {answer.status}.")
        for cookie in answer.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return answer

    def run_the_example(self, times: Times) -> None:
        self.times, started = times, time.perf_counter()
        self.ask("Form", "/new")
        page = self.ask("Submitting", "/new/positions/example", "POST").headers["Location"]
        self.ask("Running analysis", page)
        while self.ask("Progress", f"{page}/progress").json["active"]:
            if time.perf_counter() - started > LONGEST_WAIT:
                raise SystemExit(f"{page} did not finish.")
            time.sleep(POLL_SECONDS)
        self.read_result(page)
        self.ask("List of analyses", "/analyses")
        times["Whole visit"].append(time.perf_counter() - started)

    def read_result(self, page: str) -> None:
        self.ask("Result", page)
        self.ask("Tables", f"{page}/tables?sort=-p_upper&page=2&q=1")
        self.ask("Region", f"{page}/regions/4")


def browsers(server: Server | Lab, count: int) -> list[Browser]:
    script = f"for n in range({count}): print(SignInLink.issue(Member.objects.add(f'member{{n}}')))"
    paths = server.manage("shell", "--verbosity=0", "--command", script).split()
    return [Browser(server.url + path) for path in paths]


def milliseconds(times: list[float], *percentiles: int) -> list[float]:
    return [float(np.percentile(times, percentile)) * 1000 for percentile in percentiles]


def large_result(server: Server | Lab, browser: Browser) -> Times:
    """Page times for an analysis of `LARGE` regions."""
    fractions = np.random.default_rng(1).random((LARGE, 10)).tolist()
    lines = (f"r{i}\t{x:.6f}\n" for i, marks in enumerate(fractions) for x in marks)
    table = ("large.tsv", ("region\tposition\n" + "".join(lines)).encode())
    id = server.api.submit({"table": table}, samples=100, extra_samples=0)
    server.api.ended(id, LONGEST_WAIT)
    server.query("UPDATE analyses_analysis SET shared_with_lab = true")
    browser.times = defaultdict(list)
    for _ in range(IDLE_VISITS):
        browser.read_result(f"/analyses/{id}")
    return browser.times


def measure(server: Server | Lab, members: int) -> None:
    first, *_ = everyone = browsers(server, members)
    idle: Times = defaultdict(list)
    loaded: Times = defaultdict(list)
    with ThreadPoolExecutor(members) as pool:
        # Every process loads its kernels before anything is measured.
        list(pool.map(lambda browser: browser.run_the_example(defaultdict(list)), everyone[:6]))
        for _ in range(IDLE_VISITS):
            first.run_the_example(idle)
        list(pool.map(lambda browser: browser.run_the_example(loaded), everyone))
    print_table(
        f"Milliseconds for one member alone, and for {members} at once",
        ["Page", "Alone, median", "At once, median", "At once, 95th percentile"],
        [
            [page, *milliseconds(idle[page], 50), *milliseconds(loaded[page], 50, 95)]
            for page in idle
        ],
    )
    print_table(
        f"Milliseconds for an analysis of {LARGE:,} regions",
        ["Page", "Median"],
        [[page, *milliseconds(times, 50)] for page, times in large_result(server, first).items()],
    )

    unfinished = server.query("SELECT status FROM analyses_analysis WHERE status != 'finished'")
    faults = re.findall(r".*(?:Traceback|ERROR|locked).*", server.output)
    print(f"Analyses that did not finish: {len(unfinished)}. Faults in the log: {len(faults)}.")
    if unfinished or faults:
        raise SystemExit("\n".join(faults) or 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=20)
    parser.add_argument("--lab", action="store_true", help="use PostgreSQL, Redis and two workers")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, (Lab if given.lab else Server)(folder) as set_up:
        measure(set_up.start(), given.members)


if __name__ == "__main__":
    main()
