"""A full hall: each student asks for a new noise level every 10 s, through the page's own request."""

import random
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from http.client import HTTPConnection
from statistics import median, quantiles
from typing import Any
from urllib.parse import urlsplit

from benchmarks.measuring import RELEASE, duration, new_server, page_request, released_server, table
from tests.harness import Server

EVERY = 10
ROUNDS = 3
PATIENCE = 20


def wait_for_plots(connection: HTTPConnection, request: Callable[[str], bytes], noise: float) -> float:
    """Asks again for as long as the answer is only progress, as the page does, but gives up after `PATIENCE`."""
    body, start = request(f"noise={noise}"), time.perf_counter()
    while time.perf_counter() - start < PATIENCE:
        try:
            connection.request("POST", "/_dash-update-component", body, {"Content-Type": "application/json"})
            answer = connection.getresponse().read()
        except TimeoutError:
            connection.close()
            break
        if b'"wait":' not in answer:
            assert b"Projected singular values" in answer
            break
    return time.perf_counter() - start


def hall(name: str, start_server: Callable[[], AbstractContextManager[Server]], students: int) -> list[Any]:
    with start_server() as server:
        request, address = page_request(server), urlsplit(server.url).netloc

        def student(seed: int) -> list[float]:
            draw, waits = random.Random(seed), []
            arrival = start + draw.uniform(0, EVERY)
            with closing(HTTPConnection(address, timeout=PATIENCE)) as connection:
                while len(waits) < ROUNDS and max(waits, default=0) < PATIENCE:
                    time.sleep(max(0, arrival + EVERY * len(waits) - time.perf_counter()))
                    waits.append(wait_for_plots(connection, request, 10 ** draw.uniform(-5, -2)))
            return waits

        with closing(HTTPConnection(address)) as connection:
            alone = median([wait_for_plots(connection, request, 10 ** (-5 + turn / 7)) for turn in range(21)][1:])
        start = time.perf_counter() + 1
        with ThreadPoolExecutor(students) as pool:
            waits = [wait for each in pool.map(student, range(students)) for wait in each]
    most = quantiles(waits, n=20)[-1]
    return [name, students, duration(alone), duration(median(waits)), duration(most), f"{most / alone:.1f}"]


if __name__ == "__main__":
    cases = [("now", new_server, 300), (RELEASE, released_server, 300)]
    head = ["version", "students", "a lone user", "median wait", "95% wait at most", "over a lone user's"]
    table(f"A new noise level every {EVERY} s", head, (hall(*case) for case in cases))
