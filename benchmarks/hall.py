"""A full lecture hall, which sends the page's own request, beside the last release."""

import argparse
import gzip
import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from functools import lru_cache, partial
from http.client import HTTPConnection
from pathlib import Path
from statistics import mean, median, quantiles
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from benchmarks.measuring import RELEASE, cpu_seconds, duration, new_server, page_request, released_server, table
from semiconv.hosting.connections import raise_open_file_limit
from tests.harness import Server

HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip, deflate"}
STOPS = [f"{digit}e{power}" for power in range(-5, -1) for digit in (1, 2, 5)] + ["0.1"]
DRAGGERS, DRAG_SECONDS = 30, 10
PATIENCE = 20
ACCEPTABLE_WAIT = 1.0
"""The seconds that 95% of the waits must keep within, for a hall to count as holding."""

Start = Callable[[], AbstractContextManager[Server]]


class Load(NamedTuple):
    """What each student does: ask for a `noise` level `every` so many seconds, for some `rounds`."""

    name: str
    noise: Callable[[random.Random], Any]
    every: float
    rounds: int
    sizes: range


NEW_LEVELS = Load("a new noise level every 10 s", lambda rng: 10 ** rng.uniform(-5, -2), 10, 3, range(300, 2001, 50))
SAME_STOPS = Load("one of 13 stops every second", lambda rng: rng.choice(STOPS), 1, 10, range(250, 2001, 250))


@lru_cache(maxsize=32)
def has_plots(body: bytes) -> bool:
    answer = gzip.decompress(body) if body.startswith(b"\x1f\x8b") else body
    assert b'"wait":' in answer or b"Projected singular values" in answer
    return b'"wait":' not in answer


def ask(connection: HTTPConnection, body: bytes) -> tuple[float, int]:
    """Return the wait and the answer's size. Like the page, ask again after a report of progress, up to `PATIENCE`."""
    start, answer = time.perf_counter(), b""
    try:
        while not (answer and has_plots(answer)) and time.perf_counter() - start < PATIENCE:
            connection.request("POST", "/_dash-update-component", body, HEADERS)
            answer = connection.getresponse().read()
    except TimeoutError:
        connection.close()
    return time.perf_counter() - start, len(answer)


def connect(server: Server) -> closing[HTTPConnection]:
    return closing(HTTPConnection(urlsplit(server.url).netloc, timeout=PATIENCE))


def warm_up(server: Server) -> Callable[[str], bytes]:
    """Ask for each of the slider's stops, as the lecturer would have, and return the maker of requests."""
    request = page_request(server)
    with connect(server) as connection:
        for stop in STOPS:
            ask(connection, request(f"noise={stop}"))
    return request


def measure_dragging(start_server: Start) -> tuple[float, float, list[int]]:
    """Return the answers a second, the server's CPU seconds for each, and their sizes."""

    def student(seed: int) -> list[int]:
        sizes = list[int]()
        with connect(server) as connection:
            while time.perf_counter() < start + DRAG_SECONDS:
                sizes.append(ask(connection, request(f"noise={STOPS[(seed + len(sizes)) % len(STOPS)]}"))[1])
        return sizes

    with start_server() as server, ThreadPoolExecutor(DRAGGERS) as pool:
        request = warm_up(server)
        start, used = time.perf_counter(), cpu_seconds(server)
        sizes = [size for each in pool.map(student, range(DRAGGERS)) for size in each]
        return len(sizes) / (time.perf_counter() - start), (cpu_seconds(server) - used) / len(sizes), sizes


def rates(versions: dict[str, Start]) -> Iterator[list[str]]:
    measured = {name: measure_dragging(start_server) for name, start_server in versions.items()}
    for name, (rate, cpu, sizes) in measured.items():
        sent = [f"{size / 1000:.1f} kB" for size in (mean(sizes), max(sizes))]
        yield [name, f"{rate:.0f}", f"{rate / measured[RELEASE][0]:.1f}", f"{1000 * cpu:.1f} ms", *sent]


def measure_hall(start_server: Start, load: Load, students: int) -> tuple[float, float, float]:
    """Return the median wait, the 95th percentile, and the server's CPU seconds for an answer."""

    def student(seed: int) -> list[float]:
        rng, waits = random.Random(seed), list[float]()
        arrival = start + rng.uniform(0, load.every)
        with connect(server) as connection:
            while len(waits) < load.rounds and max(waits, default=0) < PATIENCE:
                time.sleep(max(0, arrival + load.every * len(waits) - time.perf_counter()))
                waits.append(ask(connection, request(f"noise={load.noise(rng)}"))[0])
        return waits

    with start_server() as server, ThreadPoolExecutor(students) as pool:
        request = warm_up(server)
        start, used = time.perf_counter() + 1, cpu_seconds(server)
        waits = [wait for each in pool.map(student, range(students)) for wait in each]
        return median(waits), quantiles(waits, n=20)[-1], (cpu_seconds(server) - used) / len(waits)


def growing_halls(load: Load) -> Iterator[list[Any]]:
    """Yield a row for each size of hall, up to the first that does not hold."""
    for students in load.sizes:
        middle, most, _ = measure_hall(new_server, load, students)
        yield [load.name, students, duration(middle), duration(most), "yes" if most <= ACCEPTABLE_WAIT else "no"]
        if most > ACCEPTABLE_WAIT:
            return


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help=f"a checkout of {RELEASE}; else one is made from git")
    parser.add_argument("--only", choices=["dragging", "new", "largest"], help="one of the three tables")
    options = parser.parse_args()
    raise_open_file_limit()
    versions: dict[str, Start] = {"now": new_server, RELEASE: partial(released_server, options.release)}
    waits = ["median wait", "95% wait at most"]
    if options.only in (None, "dragging"):
        head = ["version", "answers a second", "over the release", "CPU for each", "mean size", "largest"]
        table(f"{DRAGGERS} students drag over {len(STOPS)} stops with no pause", head, rates(versions))
    if options.only in (None, "new"):
        rows = ([name, *map(duration, measure_hall(start, NEW_LEVELS, 300))] for name, start in versions.items())
        table(f"300 students, each with {NEW_LEVELS.name}", ["version", *waits, "CPU for each"], rows)
    if options.only in (None, "largest"):
        rows = (row for load in (NEW_LEVELS, SAME_STOPS) for row in growing_halls(load))
        table("The largest hall that holds", ["each asks for", "students", *waits, "holds"], rows)
