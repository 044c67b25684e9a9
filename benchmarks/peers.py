"""The peers: the same numbers as ours, computed with plain NumPy, SciPy or PyLops."""

from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
import pylops
from numpy.testing import assert_allclose
from scipy.sparse.linalg import minres

from benchmarks.measuring import duration, seconds
from problems.problem import Array

STEPS = 30


def compare(
    name: str, ours: Callable[[int], Any], peer: Callable[[int], Any], repeats: int, tolerance: float = 1e-5
) -> list[str]:
    """Check that both give the same numbers, then time them in turn with new seeds, and return the table's row."""
    assert_allclose(ours(0), peer(0), rtol=tolerance)
    times = [(seconds(ours, seed), seconds(peer, seed)) for seed in range(1, repeats + 1)]
    our_time, peer_time = map(median, zip(*times, strict=True))
    return [name, duration(our_time), duration(peer_time), f"{peer_time / our_time:.1f}"]


def append_orthonormal(basis: list[Array], w: Array) -> None:
    Q = np.array(basis).reshape(-1, len(w))
    for _ in range(2):
        w = w - (Q @ w) @ Q
    basis.append(w / np.linalg.norm(w))


def bases(A: Array, b: Array, method: str) -> tuple[Array, Array]:
    U: list[Array] = []
    V: list[Array] = []
    append_orthonormal(U, A @ b if method == "mr2" else b)
    for _ in range(STEPS):
        if method == "lsqr":
            append_orthonormal(V, A.T @ U[-1])
        else:
            V.append(U[-1])
        append_orthonormal(U, A @ V[-1])
    return np.array(U).T, np.array(V).T


def plain_numpy(A: Array, b: Array, x_true: Array, eigen: tuple[Array, Array]) -> dict[str, Any]:
    """Return the errors of all seven methods, and MR-II's γ_k. Like the server, it has A's eigenvectors already."""

    def errors(X: Array) -> Array:
        return np.linalg.norm(X - x_true[:, None], axis=0) / np.linalg.norm(x_true)

    values, vectors = eigen
    found: dict[str, Any] = {"tsvd": errors(np.cumsum(vectors * (b @ vectors / values), axis=1))[:STEPS]}
    for method in "minres", "mr2", "lsqr":
        U, V = bases(A, b, method)
        T, truncated = U.T @ A @ V, []
        for k in range(1, STEPS + 1):
            left, sigma, right = np.linalg.svd(T[: k + 1, :k], full_matrices=False)
            truncated.append(errors(V[:, :k] @ np.cumsum(right.T * (b @ U[:, : k + 1] @ left / sigma), axis=1)))
        found[method], found[f"hybrid-{method}"] = [each[-1] for each in truncated], [min(each) for each in truncated]
        if method == "mr2":
            ranks = range(1, STEPS + 1)
            found["gamma"] = [np.linalg.norm(A - U[:, : k + 1] @ T[: k + 1, :k] @ V[:, :k].T, 2) for k in ranks]
    return found


def library_errors(method: str, A: Any, b: Array, x_true: Array) -> list[float]:
    """Return the error at each step of SciPy's minres or PyLops's lsqr, with their own stopping tests turned off."""
    errors, size = [], np.linalg.norm(x_true)

    def record(x: Array) -> None:
        errors.append(float(np.linalg.norm(x - x_true) / size))

    if method == "minres":
        minres(A, b, rtol=0, maxiter=STEPS, callback=record)
    else:
        operator = pylops.aslinearoperator(A) if hasattr(A, "matvec") else pylops.MatrixMult(A)
        pylops.optimization.basic.lsqr(
            operator, b, niter=STEPS, atol=0, btol=0, conlim=0, calc_var=False, callback=record
        )
    assert len(errors) == STEPS
    return errors


def sweep_row_by_row(A: Any, weights: Array, b: Array) -> Array:
    """Return one Kaczmarz sweep from x = 0, made straight on the arrays of a CSR matrix."""
    x, starts = np.zeros(A.shape[1]), A.indptr.tolist()
    for i in np.flatnonzero(weights).tolist():
        columns, row = A.indices[starts[i] : starts[i + 1]], A.data[starts[i] : starts[i + 1]]
        x[columns] += weights[i] * (b[i] - row @ x[columns]) * row
    return x
