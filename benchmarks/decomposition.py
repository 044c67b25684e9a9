"""`decompose` beside NumPy's `eigh`, and the first request for a problem, which waits for it."""

import numpy as np
from threadpoolctl import threadpool_limits

import problems
from benchmarks.measuring import duration, new_server, seconds, table
from benchmarks.peers import compare
from solvers import decompose

NAMES = ("shaw", "gravity", "phillips", "deriv2", "foxgood")
"""The problems to time. All but foxgood are centrosymmetric."""


def row(name: str, n: int) -> list[str]:
    A = getattr(problems, name)(n).A

    def ours(seed: int) -> np.ndarray:
        return decompose(A).sigma[:10]

    def peer(seed: int) -> np.ndarray:
        return np.sort(np.abs(np.linalg.eigh(A)[0]))[::-1][:10]

    with new_server() as server:
        request = seconds(server.json, f"api/run?problem={name}&n={n}")
    return [*compare(f"{name}, {n}", ours, peer, 3, tolerance=1e-8), duration(request)]


if __name__ == "__main__":
    threadpool_limits(1)
    head = ["problem, n", "decompose", "numpy.linalg.eigh", "times faster", "first /api/run on a new server"]
    rows = (row(name, n) for n in (1024, 2048) for name in NAMES)
    table("Decomposing A on one thread, and a first request", head, rows)
