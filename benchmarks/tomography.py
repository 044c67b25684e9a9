"""Tomography: Kaczmarz beside a loop over rows, LSQR beside SciPy's, and memory beside A's nonzeros."""

import tracemalloc

import numpy as np
from numpy.testing import assert_allclose
from scipy.sparse.linalg import lsqr

import problems
from benchmarks.measuring import MB, table
from benchmarks.peers import STEPS, compare, sweep_row_by_row
from solvers import solve
from solvers.core.options import Options
from solvers.methods.kaczmarz import kaczmarz


def sweep() -> list[str]:
    problem = problems.tomo(64)
    blocked = kaczmarz(problem.A, Options())
    data = [problems.add_noise(problem.b, 5e-2, seed=seed) for seed in range(16)]

    def ours(seed: int) -> np.ndarray:
        blocked.step(state := blocked.start(data[seed]), data[seed])
        return state.x

    def peer(seed: int) -> np.ndarray:
        return sweep_row_by_row(problem.A, blocked.row_scales**2, data[seed])

    assert_allclose(ours(0), peer(0), atol=1e-10)
    return compare("A Kaczmarz sweep, n = 64, against a loop over rows", ours, peer, 15)


def least_squares() -> list[str]:
    problem = problems.tomo(128)
    data = [problems.add_noise(problem.b, 5e-2, seed=seed) for seed in range(10)]

    def ours(seed: int) -> float:
        return float(np.linalg.norm(solve(problem.A, data[seed], "lsqr", steps=STEPS).solution(STEPS)))

    def peer(seed: int) -> float:
        return float(np.linalg.norm(lsqr(problem.A, data[seed], atol=0, btol=0, conlim=0, iter_lim=STEPS)[0]))

    # SciPy does not reorthogonalize, so by now it lags a few steps behind.
    return compare(f"LSQR, n = 128, {STEPS} steps, against SciPy's", ours, peer, 9, tolerance=0.1)


def memory(n: int, angles: int) -> list[str]:
    problem = problems.tomo(n, angles=angles)
    row = [f"{n}, {angles}", f"{problem.A.nnz:,}"]
    for method in "lsqr", "landweber", "cimmino", "kaczmarz":
        tracemalloc.start()
        solve(problem.A, problem.b, method, steps=STEPS)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row.append(f"{peak / MB:.0f} MB, {peak / problem.A.nnz:.0f}")
    return row


if __name__ == "__main__":
    table("Tomography", ["work", "ours", "peer", "times faster"], [sweep(), least_squares()])
    head = ["n, angles", "nonzeros", "LSQR", "Landweber", "Cimmino", "Kaczmarz"]
    sizes = [(32, 90), (64, 90), (128, 90), (128, 360)]
    table("Peak memory besides A, and its bytes for each nonzero", head, (memory(*size) for size in sizes))
