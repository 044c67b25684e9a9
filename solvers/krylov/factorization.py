"""The partial factorization of A that the Lanczos, Arnoldi and Golub-Kahan processes give."""

from dataclasses import dataclass

import numpy as np

from solvers.core.history import COMPLETE
from solvers.linalg.basics import Array

ZERO_START = "No step was possible: b is zero, or A maps it to zero."
EXHAUSTED = "The Krylov space stopped growing, so further steps would change nothing."


@dataclass(frozen=True)
class KrylovFactorization:
    """A V_k = U_{k+1} T_k for every k up to the number of steps made, K.

    Attributes:
        V: The K basis vectors of the solution space, one in each row.
        U: K + 1 vectors in rows, the last of which may be zero. None if they were not kept: b is then the first.
        T: The (K+1) × K projected matrix. T_k is its leading block.
        status: Why the process ended: `COMPLETE`, `EXHAUSTED` or `ZERO_START`.
    """

    V: Array
    U: Array | None
    T: Array
    status: str

    @property
    def steps(self) -> int:
        return len(self.V)

    def truncated(self, steps: int) -> "KrylovFactorization":
        """Return at most the first `steps` steps, for a method that runs its process further than it reports."""
        if self.steps <= steps:
            return self
        U = None if self.U is None else self.U[: steps + 1]
        return KrylovFactorization(self.V[:steps], U, self.T[: steps + 1, :steps], COMPLETE)

    def coordinates_of_start(self, start: Array) -> Array:
        """Return ‖start‖ e_1: the coordinates in U of the vector that the process started from."""
        coordinates = np.zeros(self.steps + 1)
        coordinates[0] = np.linalg.norm(start)
        return coordinates

    def coordinates_of(self, b: Array) -> Array:
        """Return Uᵀb for any b, which may lie partly outside the span of U."""
        assert self.U is not None
        rest, coordinates = b.copy(), np.zeros(len(self.U))
        # Taking each part off b in turn keeps the coordinates meaningful once orthogonality is lost.
        for j, u in enumerate(self.U):
            coordinates[j] = u.dot(rest)
            rest -= coordinates[j] * u
        return coordinates
