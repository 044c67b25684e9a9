"""A Krylov method's run: a projected problem, its solutions y_k, and the basis that makes them iterates."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.error_split import ErrorParts, split_error
from solvers.core.history import History, history_from, withhold_doubtful_residuals
from solvers.core.merging import MergedSystem
from solvers.core.run import Run
from solvers.core.system import System
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.krylov.projecting import ProblemAndBasis
from solvers.linalg.basics import Array, Progress, Steps, divide, no_progress, norm
from solvers.linalg.decomposition import Decomposition, DenseDecomposition
from solvers.rules.path import SolutionPath
from solvers.rules.robust_gcv import Samples

INVISIBLE = 1e-8
"""The size below which a coordinate of a basis vector cannot show in a plot."""


@dataclass(frozen=True)
class Basis:
    """Rows V in the coordinates of `merged`, a shorter `system`, which is in the basis of `svd` if there is one."""

    V: Array
    merged: MergedSystem
    system: System
    svd: Decomposition | None

    def coordinates(self) -> Array:
        """Return V in the coordinates of `system`."""
        return self.merged.unmerge(self.V)

    def assemble(self, X: Array) -> Array:
        """Return rows like V's in the coordinates that A works in."""
        return X if self.svd is None else self.svd.assemble(self.merged.unmerge(X))


def basis_of(projected: ProblemAndBasis, merged: MergedSystem, system: System, svd: Decomposition | None) -> Basis:
    return Basis(projected.V, merged, system, svd)


def single_precision_vectors(svd: DenseDecomposition) -> Array:
    """Return A's right singular vectors in rows, in single precision."""
    return np.ascontiguousarray(svd.V.T, np.float32)


def assemble_roughly(basis: Basis, vectors: Array) -> Array:
    """Return a basis in the coordinates that A works in, to the precision of a plot."""
    V = basis.coordinates()[:, : len(vectors)]
    V = np.where(np.abs(V) > INVISIBLE, V, 0).astype(np.float32)
    used = np.flatnonzero(V.any(axis=0)).max(initial=0) + 1
    return V[:, :used] @ vectors[:used]


class Regularized(NamedTuple):
    """A hybrid's y_1, y_2, … in rows, and at each step the candidate that it chose and its λ, which is NaN for TSVD."""

    Y: Array
    choices: list[int]
    lambdas: Array


@dataclass(frozen=True)
class KrylovRun(Run):
    """x_k = V_k y_k, with the y_k in the rows of Y. Only iterates and their parts need the basis, which is large.

    Y is the method's own, `problem.Y`, unless a hybrid gives `regularized` solutions in its place.
    """

    problem: ProjectedProblem
    regularized: Regularized | None = None
    basis: Basis | None = None

    @property
    def Y(self) -> Array:
        return self.problem.Y if self.regularized is None else self.regularized.Y

    def history(self, steps: int) -> History:
        problem = self.problem
        history = history_from(problem.path_for(self.Y), problem.status, problem.rounding_k)
        return withhold_doubtful_residuals(history, problem.norm_A, norm(problem.b))

    def path(self, k: Steps) -> SolutionPath:
        return self.problem.path_for(self.Y[k - 1])

    def samples(self) -> Samples:
        return self.problem.samples_for(self.Y)

    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        assert self.basis is not None
        last = k.max(initial=0)
        X = self.Y[k - 1, :last] @ self.basis.V[:last]
        return self.basis.system.to_x(self.basis.assemble(X))

    def error_parts(self, k: Steps, progress: Progress = no_progress) -> ErrorParts:
        assert self.basis is not None
        basis, system, svd = self.basis, self.basis.system, self.basis.svd
        if system.back_transform is None:
            return split_error(system, basis.merged, self.Y[k - 1], basis.V)
        assert svd is not None and system.x_true is not None
        X = basis.merged.unmerge(self.Y[k - 1] @ basis.V)
        signal_share = divide(svd.values * system.x_true, system.b)
        return ErrorParts(*system.back_transform.error_parts([(svd.assemble(X), svd.assemble(X * signal_share))]))

    def filter_factors(self, k: Steps, indices: Steps) -> Array:
        problem = self.problem
        assert problem.sampled_indices is not None and problem.basis_filters is not None
        return self.Y[k - 1] @ problem.basis_filters[:, np.searchsorted(problem.sampled_indices, indices)]

    def projected_sigma(self, steps: int) -> list[Array]:
        return self.problem.singular_values

    def lambdas(self, k: Steps) -> Array | None:
        if self.regularized is None or np.isnan(self.regularized.lambdas).all():
            return None
        return self.regularized.lambdas[k - 1]
