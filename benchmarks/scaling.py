"""Time and memory as the job grows, each size on a new server with an empty cache."""

import json
import time
import urllib.request
from typing import Any

from benchmarks.measuring import duration, median_seconds, new_server, page_request, seconds, table, watching_memory
from solvers.methods.registry import PAPER_METHODS
from tests.harness import DIRECT, Server

EVERYTHING = f"methods={','.join(PAPER_METHODS)}"
COLOUR = "problem=blur&image=sign&colour=1&n=1024"
LARGEST = {
    "n = 4096, 200 steps, seven methods, Theory": f"n=4096&steps=200&{EVERYTHING}&view=theory",
    "1024² image, 64 steps, seven methods": f"problem=blur&n=1024&steps=64&{EVERYTHING}",
    "the same with `reorth=0`, Theory": f"problem=blur&n=1024&steps=64&{EVERYTHING}&reorth=0&view=theory",
    "1024² image, 64 steps, Claims with 3 draws": "problem=blur&n=1024&steps=64&view=claims&draws=3",
    "1024² colour, defocus, reflective": f"{COLOUR}&psf=defocus&boundary=reflective",
    "1024² colour, oblique motion, reflective": f"{COLOUR}&psf=motion&boundary=reflective",
    "1024², total variation, 300 steps": "problem=blur&n=1024&methods=tv&steps=300",
    "1024² colour, FISTA and total variation, 170 steps": f"{COLOUR}&methods=fista,tv&nonnegative=1&steps=170",
}


def growth(name: str, keys: str) -> list[str]:
    with new_server() as server, watching_memory(server) as memory:
        first = seconds(server.json, f"api/run?{keys}&seed=99")
        peak = max(memory) - memory[0]
        again = median_seconds(lambda seed: server.json(f"api/run?{keys}&seed={seed}"), 3)
    return [name, duration(first), duration(again), f"{peak:.0f} MB"]


def ask_as_the_page(server: Server, keys: str) -> dict[str, Any]:
    body, headers = page_request(server)(keys), {"Content-Type": "application/json"}
    request = urllib.request.Request(f"{server.url}_dash-update-component", body, headers)
    with DIRECT.open(request, timeout=60) as response:
        return json.load(response)["response"]["answer"]["data"]


def largest(name: str, keys: str) -> list[Any]:
    with new_server() as server, watching_memory(server) as memory:
        start, reports = time.perf_counter(), 0
        while "wait" in (answer := ask_as_the_page(server, keys)):
            reports += 1
        assert answer["rows"]
        return [name, duration(time.perf_counter() - start), f"{max(memory):.0f} MB", reports]


if __name__ == "__main__":
    sizes = {f"gravity, n = {n}": f"n={n}" for n in (256, 512, 1024, 2048, 4096)}
    sizes |= {f"blur, {n}²": f"problem=blur&n={n}" for n in (256, 512, 1024)}
    table("Growth", ["problem", "first request", "new seed", "memory added"], (growth(*size) for size in sizes.items()))
    head = ["largest requests", "time", "peak memory", "progress reports"]
    table("The largest requests", head, (largest(*case) for case in LARGEST.items()))
