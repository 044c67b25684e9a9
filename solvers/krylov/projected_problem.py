"""The small problem that a Krylov process leaves, from which every curve is computed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.core.system import System
from solvers.krylov.method import KrylovSolution
from solvers.linalg.basics import EPS, Array, Steps, norm, row_norms
from solvers.linalg.lapack import small_svd
from solvers.rules.path import SolutionPath
from solvers.rules.robust_gcv import Samples

COLUMNS_AT_ONCE = 4096


@dataclass(frozen=True)
class ProjectedProblem:
    """The problem T_k y ≈ rhs for every k, with what it takes to measure x = V_k y without forming it.

    V and AV, and the vectors measured against them, are compressed: they have few coordinates, and the same lengths and
    angles as the real ones. So the norms are the true ones even where orthogonality is lost.

    Attributes:
        T, status: As in `KrylovFactorization`.
        rhs, Y: As in `KrylovSolution`.
        singular_values: Those of T_1, T_2, …
        V: The compressed basis, in rows.
        MV, x_true: The basis and the true solution, where errors are measured. MV is V, but for a smoothness prior.
        truth_norm: ‖x_true‖, or 0 if it is not known.
        AV, b: The rows A v_j and the data, compressed together.
        rows, noise_norm: As in `System`.
        trace_weights, trace_offset: Where V_k y has filter factors, they sum to trace_weights · y + trace_offset.
        sampled_indices, basis_filters: The filter factors of V_k y at those indices are y · basis_filters.
        basis_samples: If robust GCV has asked for them, `Probe.sample` of V_k y is y · basis_samples.
    """

    T: Array
    status: str
    rhs: Array
    Y: Array
    singular_values: list[Array]
    V: Array
    MV: Array
    truth_norm: float
    x_true: Array | None
    AV: Array
    b: Array
    rows: int
    noise_norm: float | None
    trace_weights: Array | None = None
    trace_offset: int = 0
    sampled_indices: Steps | None = None
    basis_filters: Array | None = None
    basis_samples: Array | None = None

    @property
    def steps(self) -> int:
        return self.T.shape[1]

    @property
    def norm_A(self) -> float:
        """‖T‖, which stands for ‖A‖."""
        return float(self.singular_values[-1][0]) if self.steps else 0.0

    @property
    def rounding_k(self) -> int | None:
        """The first step at which T_k is singular to working precision."""
        return next((len(s) for s in self.singular_values if s[-1] <= 4 * EPS * s[0]), None)

    def path_for(self, Y: Array) -> SolutionPath:
        """Return the norms of the solutions V_k y, for each row y of Y."""
        k = Y.shape[1]
        X = Y @ self.MV[:k]
        return SolutionPath(
            residual_norm=row_norms(Y @ self.AV[:k] - self.b),
            solution_norm=row_norms(Y @ self.V[:k]),
            error=row_norms(X - self.x_true) / self.truth_norm if self.x_true is not None and self.truth_norm else None,
            degrees_of_freedom=None if self.trace_weights is None else Y @ self.trace_weights[:k] + self.trace_offset,
            rows=self.rows,
            noise_norm=self.noise_norm,
        )

    def samples_for(self, Y: Array) -> Samples:
        """Return the samples of the solutions V_k y, for each row y of Y."""
        assert self.basis_samples is not None
        return Samples(np.arange(1, len(Y) + 1), Y @ self.basis_samples[: Y.shape[1]])


def compress_AV_and_b(solution: KrylovSolution, b: Array, orthonormal: bool = True) -> tuple[Array, Array]:
    """Return the rows A v_j = Σ T_ij u_i and b, compressed together."""
    U, T = solution.factorization.U, solution.factorization.T
    if U is None:
        U, b = np.eye(len(T)), solution.rhs
    compressed_U, compressed_b = compress_basis(U, b, orthonormal)
    assert compressed_b is not None
    return T.T @ compressed_U, compressed_b


def projected_problem_of(
    solution: KrylovSolution, AV_and_b: tuple[Array, Array], V: Array, system: System, orthonormal: bool = True
) -> ProjectedProblem:
    """Return the projected problem, given the compressed AV and b, and the basis V in the coordinates of `system`."""
    T = solution.factorization.T
    compressed_V, x_true = compress_basis(V, system.x_true, orthonormal)
    return ProjectedProblem(
        T=T,
        status=solution.factorization.status,
        rhs=solution.rhs,
        Y=solution.Y,
        singular_values=[small_svd(T[: k + 1, :k], vectors=False)[1] for k in range(1, len(V) + 1)],
        V=compressed_V,
        MV=compressed_V,
        truth_norm=0.0 if x_true is None else norm(x_true),
        x_true=x_true,
        AV=AV_and_b[0],
        b=AV_and_b[1],
        rows=system.rows,
        noise_norm=system.noise_norm,
    )


def compress_basis(basis: Array, x: Array | None, orthonormal: bool) -> tuple[Array, Array | None]:
    """Rewrite a basis and a vector in few coordinates, keeping the vector's distance to every combination."""
    size = len(basis)
    if orthonormal:
        if x is not None:
            inside = basis @ x
            x = np.append(inside, np.linalg.norm(x - inside @ basis))
        return np.eye(size, size + 1), x

    # The R of a QR factorization keeps all inner products. Built block by block, it needs no copy of the basis.
    given = [] if x is None else [x]
    R: Any = np.zeros((0, size + len(given)))
    for start in range(0, basis.shape[1], COLUMNS_AT_ONCE):
        columns = slice(start, start + COLUMNS_AT_ONCE)
        block = np.vstack([basis[:, columns], *(vector[columns] for vector in given)])
        R = np.linalg.qr(np.vstack([R, block.T]), mode="r")
    return R.T[:size], None if x is None else R.T[size]
