"""What the Lanczos, Arnoldi and Golub-Kahan processes have in common."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solvers.operators import EPS, Array, Operator, Progress, norm

COMPLETE = "All steps were made."
ZERO_START = "No step was possible: b is zero, or A maps it to zero."
EXHAUSTED = "The Krylov space stopped growing, so further steps would change nothing."

BREAKDOWN = 1e-13
ORTHOGONAL = 1e-14
LONG = 2**13
"""From this length on, reading a basis costs more than the rest of a step."""


@dataclass(frozen=True)
class Projection:
    """A V_k = U_{k+1} T_k for every k up to the number of steps made, K.

    Attributes:
        V: The K basis vectors of the solution space, one in each row.
        U: K + 1 vectors in rows. After a breakdown the last is zero. None if they were not kept: b is then the first.
        T: The (K+1) × K projected matrix. T_k is its leading block.
        rhs: Uᵀb.
        status: Why the process ended, in words.
    """

    V: Array
    U: Array | None
    T: Array
    rhs: Array
    status: str


def orthogonalize(w: Array, basis: Array) -> float:
    """Remove from w, in place, its part along the orthonormal rows of `basis`. Return what is left of its norm."""
    length = norm(w)
    # A pass that removes little leaves w orthogonal to rounding, so one pass is nearly always enough.
    for _ in range(3):
        overlap = basis.dot(w)
        if norm(overlap) <= ORTHOGONAL * length:
            break  # which saves reading the basis a second time
        w -= overlap.dot(basis)
        before, length = length, norm(w)
        if length >= 0.7 * before:
            break
    return length


class Orthogonalizer:
    """`orthogonalize` against a basis that grows by one row between calls.

    A long basis is read only if w overlaps the sum of its rows, taken with random signs. Mostly it does not, as
    orthogonality is lost only once a Ritz value has converged.
    """

    def __init__(self, length: int, reorth: bool) -> None:
        self.reorth, self.probe = reorth, np.zeros(length) if length >= LONG else None

    def __call__(self, w: Array, basis: Array) -> float:
        if not (self.reorth and len(basis)):
            return norm(w)
        if self.probe is not None:
            (np.add if math.sin(len(basis) ** 2) > 0 else np.subtract)(self.probe, basis[-1], out=self.probe)
            if abs(self.probe.dot(w)) <= 10 * ORTHOGONAL * (length := norm(w)):
                return length
        return orthogonalize(w, basis)


def breaks_down(length: float, product_norm: float, largest_product: float) -> bool:
    """Whether a new vector is only the rounding error of the product it came from.

    The test is not against ‖A‖: a run that sinks to rounding level goes on, so that one can see it do so.
    """
    return length <= max(BREAKDOWN * product_norm, EPS**2 * largest_product)


def first_coordinate(b: Array, length: int) -> Array:
    """‖b‖ e_1: the coordinates of b in a basis that starts with it."""
    return np.linalg.norm(b) * np.eye(1, length)[0]


def one_basis(
    recurrence: Callable[[Array, Array, Array], None],
    A: Operator,
    b: Array,
    steps: int,
    reorth: bool,
    progress: Progress,
) -> Projection:
    """Project a square A on K_k(A, b), with V and U in one array.

    `recurrence(w, Q, T)` takes from w = A q_k its parts along the basis so far, and puts them in T's last column.
    """
    n = len(b)
    Q, T = np.empty((min(steps, n) + 1, n)), np.zeros((min(steps, n) + 1,) * 2)
    Q[0] = b / (norm(b) or 1.0)
    made, largest, status = 0, 0.0, COMPLETE if b.any() else ZERO_START
    keep_orthogonal = Orthogonalizer(n, reorth)
    while made < steps and status == COMPLETE:
        made += 1
        w = Q[made]
        w[:] = A @ Q[made - 1]
        product_norm = norm(w)
        largest = max(largest, product_norm)
        recurrence(w, Q[:made], T[:made, :made])
        length = keep_orthogonal(w, Q[:made])
        if breaks_down(length, product_norm, largest) or (made == n and reorth):
            w[:], status = 0, EXHAUSTED
        else:
            w *= 1 / length
            T[made, made - 1] = length
            status = EXHAUSTED if made == n else COMPLETE
        progress(made / steps)
    return Projection(Q[:made], Q[: made + 1], T[: made + 1, :made], first_coordinate(b, made + 1), status)


def range_restricted(projection: Projection, b: Array) -> Projection:
    """Give b's coordinates to a projection that started from Ab. b lies partly outside its basis."""
    # Taking each part off b in turn keeps the coordinates meaningful once orthogonality is lost.
    assert projection.U is not None
    rest, rhs = b.copy(), np.zeros(len(projection.U))
    for j, q in enumerate(projection.U):
        rhs[j] = q.dot(rest)
        rest -= rhs[j] * q
    return replace(projection, rhs=rhs)
