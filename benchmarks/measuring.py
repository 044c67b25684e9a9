"""What the benchmarks share."""

import io
import json
import subprocess
import tarfile
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from tests.harness import ROOT, Server, serving

MB = 2**20
RELEASE = "73dd60f"


def seconds(work: Callable[..., Any], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def median_seconds(work: Callable[[int], Any], repeats: int) -> float:
    """Return the median time of some calls, each with a new seed. The first, with seed 0, only warms up."""
    work(0)
    return median(seconds(work, seed) for seed in range(1, repeats + 1))


def duration(time_taken: float) -> str:
    return f"{time_taken:.1f} s" if time_taken >= 1 else f"{1000 * time_taken:.0f} ms"


def table(title: str, head: list[str], rows: Iterable[Iterable[Any]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(head)} |\n{'|---' * len(head)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


@contextmanager
def new_server(**settings: Any) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, serving(folder, **settings) as server:
        yield server


@contextmanager
def released_source() -> Iterator[Path]:
    """Yield a folder with the last release, from the repository's history."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


@contextmanager
def released_server(checkout: Path | None = None) -> Iterator[Server]:
    """Serve the last release, from a checkout of it or else from the repository's history."""
    source = nullcontext(checkout) if checkout else released_source()
    with source as folder, new_server(root=folder.resolve()) as server:
        yield server


def cpu_seconds(server: Server) -> float:
    """Return the CPU time that the server has used so far, with its helper process."""
    process = psutil.Process(server.process.pid)
    return sum(sum(each.cpu_times()[:2]) for each in [process, *process.children()])


def page_request(server: Server) -> Callable[[str], bytes]:
    """Return a function from a query to what Dash posts for the page's one callback."""
    [callback] = [each for each in server.json("_dash-dependencies") if not each["clientside_function"]]
    names = (name.split(".") for name in callback["output"].strip(".").split("..."))
    outputs = [{"id": element, "property": part} for element, part in names]
    request = {"output": callback["output"], "outputs": outputs, "changedPropIds": ["request.data"]}

    def body(keys: str) -> bytes:
        asked = {"id": "request", "property": "data", "value": {"query": keys, "serial": 1}}
        return json.dumps(request | {"inputs": [asked]}).encode()

    return body


@contextmanager
def watching_memory(server: Server) -> Iterator[list[float]]:
    """Yield a list that gets the resident memory of the server's main process in MB, every 5 ms."""
    process, done = psutil.Process(server.process.pid), threading.Event()
    samples = [process.memory_info().rss / MB]

    def watch() -> None:
        while not done.wait(0.005):
            samples.append(process.memory_info().rss / MB)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()
