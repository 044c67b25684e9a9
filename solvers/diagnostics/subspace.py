"""How well a Krylov space captures A's dominant singular vectors (Section 5 of Huang and Jia).

Bases are in the coordinates of A's decomposition, where v_i is the i-th unit vector.
"""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from solvers.krylov.projected import Process
from solvers.krylov.projection import BREAKDOWN
from solvers.operators import Array, Diagonal, no_progress

SPARE_VECTORS = 20
TAIL_POWERS = 8
STACK = 10


def gamma(values: Array, V: Array) -> Array:
    """γ_k = ‖A (I − V_k V_kᵀ)‖ for every k: the error of the rank-k approximation U_{k+1} T_k V_kᵀ.

    Notes:
        The vector that attains γ_k lies, very nearly, in the span of the basis, the leading singular vectors and a
        few more Krylov vectors. With W an orthonormal basis of that span whose first columns span V_k, γ_k is the
        norm of A W without its first k columns. Those are dropped before squaring, so small γ_k survive it.

        A basis that has lost its orthogonality does not give a projector. γ_k is then the norm as it is written.
    """
    steps, n = V.shape
    if not steps:
        return np.zeros(0)
    head = min(n, steps + SPARE_VECTORS)
    relative = values / (abs(values[0]) or 1.0)
    tail = tail_basis(relative[head:], V[:, head:])
    # In these coordinates the span is the whole space, so a complete QR factorization of V gives W.
    W, R = np.linalg.qr(np.vstack([V[:, :head].T, tail.T @ V[:, head:].T]), mode="complete")
    A_head, A_tail = relative[:head, None] * W[:head], relative[head:, None] * tail
    if np.abs(R.T @ R - np.eye(steps)).max() > BREAKDOWN:
        return abs(values[0]) * oblique_norms(np.vstack([A_head, np.linalg.qr(A_tail, mode="r") @ W[head:]]), R)
    gram = A_head.T @ A_head + W[head:].T @ (A_tail.T @ A_tail) @ W[head:]
    return abs(values[0]) * np.sqrt(trailing_norms(gram, steps))


def oblique_norms(A: Array, V: Array) -> Array:
    """‖A (I − V_k V_kᵀ)‖ for every k, for any columns V."""
    rest, norms = A.copy(), []
    for v in V.T:
        rest -= np.outer(A @ v, v)
        norms.append(np.linalg.eigvalsh(rest.T @ rest)[-1])
    return np.sqrt(np.maximum(norms, 0))


def tail_basis(values: Array, V: Array) -> Array:
    """Orthonormal columns that span a Krylov basis, cut to the end of the spectrum, and its next few vectors."""
    if len(values) and values[0]:
        # Chebyshev polynomials in σ² continue the space without losing their independence.
        angle = np.arccos(np.minimum(2 * (values / values[0]) ** 2 - 1, 1))
        following = np.cos(np.outer(np.arange(1, TAIL_POWERS + 1), angle))[:, None] * V[-2:]
        V = np.vstack([V, *following])
    return np.linalg.qr(V.T)[0]


def trailing_norms(gram: Array, count: int) -> Array:
    """The largest eigenvalue of gram[k:, k:] for k = 1, …, count.

    NumPy lets other threads run during a stack of such problems, and not during a single one.
    """
    gram, norms = np.pad(gram, (0, 1)), []
    for first in range(1, count + 1, STACK):
        inside = np.arange(first, len(gram)) >= np.arange(first, min(first + STACK, count + 1))[:, None]
        norms.append(np.linalg.eigvalsh(gram[first:, first:] * inside[:, None] * inside[..., None])[:, -1])
    return np.maximum(np.concatenate(norms), 0)


def sin_theta(V: Array) -> Array:
    """‖sin Θ‖ between the span of the first k basis vectors and that of v_1, …, v_k, for every k."""
    steps = len(V)
    Q = np.linalg.qr(V.T)[0]
    # Only the lengths and angles of the rows below `steps` matter, and their R factor has the same.
    Q = np.vstack([Q[:steps], np.linalg.qr(Q[steps:], mode="r"), np.zeros((1, steps))])
    return np.minimum([np.linalg.norm(Q[k:, :k], 2) for k in range(1, steps + 1)], 1.0)


def sin_theta_estimate(values: Array, b: Array, steps: int) -> Array:
    """The bound of Theorem 5.1 on MR-II's ‖sin Θ‖, with its unknown factor 1 + O(e^−α) taken as 1."""
    n = len(values)
    k = np.arange(1, min(steps, n - 1) + 1)
    size = np.abs(b)
    above = np.abs(values[k]) * np.maximum.accumulate(size[::-1])[::-1][k] * np.sqrt(k * (n - k))
    below = np.abs(values[k - 1]) * np.minimum.accumulate(size)[k - 1]
    return np.sin(np.arctan2(above, below))  # Δ / √(1 + Δ²) for Δ = above / below


def small_twin(process: Process, values: Array, b: Array, steps: int) -> tuple[Array, Array]:
    """The values and the Krylov basis of a small problem with the same γ_k and sin Θ as a large symmetric one.

    The leading coordinates are kept. The rest give way to their Gauss quadrature, which the first steps of a
    Krylov process cannot tell from them.
    """
    head = steps + 2 * SPARE_VECTORS
    if len(values) > 4 * head and b[head:].any():
        diagonal, off_diagonal = jacobi_matrix(values[head:], b[head:], 2 * (steps + SPARE_VECTORS))
        nodes, vectors = eigh_tridiagonal(diagonal, off_diagonal)
        order = np.argsort(-np.abs(nodes))
        values = np.append(values[:head], nodes[order])
        b = np.append(b[:head], np.linalg.norm(b[head:]) * vectors[0, order])
    return values, process(Diagonal(values), b, steps, True, no_progress).V


def jacobi_matrix(values: Array, b: Array, size: int) -> tuple[Array, Array]:
    """The diagonals of Lanczos's matrix, keeping two vectors only: quadrature does not need orthogonality."""
    previous, q = np.zeros_like(b), b / np.linalg.norm(b)
    alpha, beta = [], [0.0]
    for _ in range(size):
        w = values * q - beta[-1] * previous
        alpha.append(q @ w)
        w -= alpha[-1] * q
        beta.append(float(np.linalg.norm(w)))
        if beta[-1] <= BREAKDOWN * abs(values[0]):
            break
        previous, q = q, w / beta[-1]
    return np.array(alpha), np.array(beta[1:-1])
