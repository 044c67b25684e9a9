"""How well a Krylov space captures A's dominant singular vectors (Section 5 of Huang and Jia).

Bases are in the coordinates of A's decomposition, where v_i is the i-th unit vector.
"""

import numpy as np
from scipy.linalg.lapack import dgeqrt

from solvers.krylov.orthonormal_basis import BREAKDOWN
from solvers.linalg import lapack
from solvers.linalg.basics import EPS, Array, Steps, divide, row_norms

EXTRA_VECTORS = 20
"""How many singular vectors past the k-th are kept as they are."""
TAIL_POWERS = 8
NEGLIGIBLE = 1e-4
POWER_STEPS = 24
CONVERGED = 1e-6
FLAT = 1e-9


def gamma(values: Array, V: Array) -> Array:
    """Return γ_k = ‖A (I − V_k V_kᵀ)‖ for every k: the error of the rank-k approximation U_{k+1} T_k V_kᵀ.

    Notes:
        The vector that attains γ_k lies, very nearly, in the span of the basis, the leading singular vectors and a
        few more Krylov vectors. With W an orthonormal basis of that span whose first columns span V_k, γ_k is the
        norm of A W without its first k columns. Those are dropped before squaring, so small γ_k survive it.

        A basis that has lost its orthogonality does not give a projector. γ_k is then the norm as it is written.
    """
    steps, n = V.shape
    if not steps:
        return np.zeros(0)
    head = min(n, steps + EXTRA_VECTORS)
    relative = values / (abs(values[0]) or 1.0)
    if head < n and abs(relative[head]) <= max(NEGLIGIBLE * abs(relative[steps]), EPS):
        # A is as good as zero on the tail, so only the lengths and angles of the basis there matter.
        V_tail = triangular_factor(V[:, head:].T)
        A_tail: Array = np.zeros((0, len(V_tail)))
    else:
        tail = tail_basis(relative[head:], V[:, head:])
        V_tail, A_tail = tail.T @ V[:, head:].T, triangular_factor(relative[head:, None] * tail)
    # In these coordinates the span is the whole space, so a complete QR factorization of V gives W.
    W, R = np.linalg.qr(np.vstack([V[:, :head].T, V_tail]), mode="complete")
    AW = np.vstack([relative[:head, None] * W[:head], A_tail @ W[head:]])
    is_orthogonal = np.abs(R.T @ R - np.eye(steps)).max() <= BREAKDOWN
    return abs(values[0]) * (trailing_norms(AW, steps) if is_orthogonal else oblique_norms(AW, R))


def triangular_factor(X: Array) -> Array:
    """Return the R of X = Q R."""
    return np.triu(dgeqrt(min(16, *X.shape), X)[0][: X.shape[1]]) if X.size else X[:0]


def oblique_norms(A: Array, V: Array) -> Array:
    """Return ‖A (I − V_k V_kᵀ)‖ for every k, for any columns V."""
    rest, norms = A.copy(), []
    for v in V.T:
        rest -= np.outer(A @ v, v)
        norms.append(lapack.top_eigenvalue(rest.T @ rest))
    return np.sqrt(np.maximum(norms, 0))


def tail_basis(values: Array, V: Array) -> Array:
    """Return orthonormal columns that span a Krylov basis, cut to the end of the spectrum, and its next few vectors."""
    if len(values) and values[0]:
        # Chebyshev polynomials in σ² continue the space without losing their independence.
        angle = np.arccos(np.minimum(2 * (values / values[0]) ** 2 - 1, 1))
        following = np.cos(np.outer(np.arange(1, TAIL_POWERS + 1), angle))[:, None] * V[-2:]
        V = np.vstack([V, *following])
    return np.linalg.qr(V.T)[0]


def trailing_norms(A: Array, count: int) -> Array:
    """Return ‖A[:, k:]‖ for k = 1, …, count.

    The power method finds them all at once where the spectrum has gaps. The rest are found one by one.
    """
    gram = np.pad(A.T @ A, (0, 1))
    inside = 1 - np.tri(count, len(gram))
    scaled = divide(inside, (inside * gram.diagonal()).max(axis=1, keepdims=True))
    X: Array = scaled * np.sqrt(gram.diagonal()) * (1.5 + np.cos(np.arange(len(gram)) ** 2))
    for _ in range(POWER_STEPS):
        X = X.dot(gram) * scaled
    X = divide(X, row_norms(X)[:, None])
    image = X.dot(gram) * inside
    squares = np.vecdot(X, image)
    unconverged = np.flatnonzero(row_norms(image - squares[:, None] * X) >= CONVERGED * squares)

    def compute_exactly(index: int) -> None:
        squares[index] = lapack.top_eigenvalue(gram[index + 1 :, index + 1 :])

    def compute_between(indices: Steps) -> None:
        """Bisect. The norms only fall, so those between two equal ones need no work: on an image, most of them."""
        first, last = squares[indices[[0, -1]]]
        if first <= (1 + FLAT) * last:
            squares[indices[1:-1]] = first
        elif len(indices) > 2:
            middle = len(indices) // 2
            compute_exactly(indices[middle])
            compute_between(indices[: middle + 1])
            compute_between(indices[middle:])

    if len(unconverged):
        compute_exactly(unconverged[0])
        compute_exactly(unconverged[-1])
        compute_between(unconverged)
    return np.sqrt(np.maximum(squares, 0))


def sin_theta(V: Array) -> Array:
    """Return ‖sin Θ‖ between the span of the first k basis vectors and that of v_1, …, v_k, for every k."""
    steps = len(V)
    Q = np.linalg.qr(V.T)[0]
    # Only the lengths and angles of the rows below `steps` matter, and their R factor has the same.
    Q = np.vstack([Q[:steps], np.linalg.qr(Q[steps:], mode="r"), np.zeros((1, steps))])
    return np.minimum([lapack.spectral_norm(Q[k:, :k]) for k in range(1, steps + 1)], 1.0)


def sin_theta_estimate(values: Array, b: Array, steps: int) -> Array:
    """Return the bound of Theorem 5.1 on MR-II's ‖sin Θ‖, with its unknown factor 1 + O(e^−α) taken as 1."""
    n = len(values)
    k = np.arange(1, min(steps, n - 1) + 1)
    size = np.abs(b)
    above = np.abs(values[k]) * np.maximum.accumulate(size[::-1])[::-1][k] * np.sqrt(k * (n - k))
    below = np.abs(values[k - 1]) * np.minimum.accumulate(size)[k - 1]
    return np.sin(np.arctan2(above, below))  # Δ / √(1 + Δ²) for Δ = above / below
