"""/api/run with a new seed, over HTTP, and the solvers alone, against their peers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

import problems
from benchmarks.measuring import new_server, seconds, table
from benchmarks.peers import compare, library_errors, plain_numpy
from solvers import decompose, solve
from solvers.methods.registry import METHODS, PAPER_METHODS

BLUR = "problem=blur&band=7&sigma=2"


def all_methods() -> list[str]:
    problem = problems.gravity(1024)
    values, vectors = np.linalg.eigh(problem.A)

    def ours(seed: int) -> Any:
        methods = server.json(f"api/run?methods={','.join(PAPER_METHODS)}&seed={seed}")["methods"]
        return [methods[key]["error"][:10] for key in PAPER_METHODS] + [methods["mr2"]["gamma"][:10]]

    def peer(seed: int) -> Any:
        b = problems.add_noise(problem.b, 1e-3, seed=seed)
        found = plain_numpy(problem.A, b, problem.x_true, (values[::-1], vectors[:, ::-1]))
        return [found[key][:10] for key in (*PAPER_METHODS, "gamma")]

    with new_server() as server:
        return compare("`/api/run`, n = 1024, seven methods, against plain NumPy", ours, peer, 5)


def blur(method: str, library: str) -> list[list[str]]:
    problem = problems.blur(band=7, sigma=2)
    left, right = map(sparse.csr_array, problem.A.kronecker_factors)
    matrix, svd, label = sparse.kron(left, right, format="csr"), decompose(problem.A), METHODS[method].label

    def banded(x: np.ndarray) -> np.ndarray:
        return (left @ x.reshape(256, 256) @ right).ravel()

    def noisy(seed: int) -> np.ndarray:
        return problems.add_noise(problem.b, 5e-3, seed=seed)

    def peer_on(A: Any) -> Callable[[int], Any]:
        return lambda seed: library_errors(method, A, noisy(seed), problem.x_true)[:10]

    def served(seed: int) -> Any:
        return server.json(f"api/run?{BLUR}&methods={method}&seed={seed}")["methods"][method]["error"][:10]

    def alone(seed: int) -> Any:
        return solve(problem.A, noisy(seed), method, x_true=problem.x_true, svd=svd).error[:10]

    forms = [problem.A, LinearOperator(matrix.shape, banded, banded, dtype=float)]
    separable = min(forms, key=lambda A: min(seconds(peer_on(A), seed) for seed in range(3)))
    with new_server() as server:
        rows = [
            compare(f"`/api/run`, blur, {label}, against {library} on the sparse matrix", served, peer_on(matrix), 15)
        ]
    return [
        *rows,
        compare(f"`solve`, blur, {label}, against {library} on a separable operator", alone, peer_on(separable), 15),
    ]


if __name__ == "__main__":
    rows = [all_methods(), *blur("minres", "SciPy"), *blur("lsqr", "PyLops")]
    table("Speed", ["work", "ours", "peer", "times faster"], rows)
