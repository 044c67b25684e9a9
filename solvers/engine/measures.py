"""The tasks that measure a run against A's spectrum. `unavailable_reason` says which of them a method has."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.error_split import ErrorParts
from solvers.core.history import History
from solvers.core.run import Run
from solvers.core.system import System
from solvers.diagnostics import spectral, subspace, surrogate
from solvers.engine.pipeline import Pipeline, pure_krylov_method
from solvers.engine.tasks import Task, inline
from solvers.krylov.method import KrylovMethod
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.krylov.run import Basis
from solvers.linalg.basics import Array, Progress, Steps, divide, no_progress
from solvers.linalg.decomposition import Decomposition, assemble_leading
from solvers.methods.registry import METHODS

LOST_ORTHOGONALITY = 1e-8


def gamma(pipeline: Pipeline, key: str) -> Task[Array]:
    """Return the task for γ_k, the error of the rank-k approximation of A that a Krylov method or TSVD makes."""
    if METHODS[key].space:
        return task_on_subspace(pipeline, key, gamma_of)
    return inline(truncation_errors, pipeline.svd, pipeline.history(key))


def sin_theta(pipeline: Pipeline, key: str) -> Task[Array]:
    """Return the task for ‖sin Θ_k‖, between the method's space and the first k singular vectors."""
    if METHODS[key].space:
        return task_on_subspace(pipeline, key, sin_theta_of)
    return inline(zero_angles, pipeline.history(key))


def error_parts(pipeline: Pipeline, key: str, k: Steps) -> Task[ErrorParts]:
    run = pipeline.run(key, "exact")
    return Task(error_parts_of, run, k, label="Splitting the error", memory=pipeline.info.vectors(8))


def degrees_of_freedom(pipeline: Pipeline, key: str, k: Steps) -> Task[Array]:
    """Return the task for the sums of the filter factors at the steps k."""
    memory = pipeline.info.vectors(8)
    return Task(degrees_of_freedom_of, pipeline.run(key), k, label="Cross-validating", memory=memory, keep="memory")


def harmonic_ritz(pipeline: Pipeline, key: str) -> Task[list[Array]]:
    problem, slow = pipeline.projected_problem(key), pipeline.krylov_steps > 100
    return Task(harmonic_ritz_of, problem, label="Finding harmonic Ritz values", slow=slow)


def basis_vectors(pipeline: Pipeline, key: str | None) -> Task["BasisVectors"]:
    """Return the task for a method's basis vectors. With no method or no basis, it gives the singular vectors."""
    basis = pipeline.basis(key) if key and METHODS[key].space else None
    return inline(BasisVectors, pipeline.system, pipeline.svd, basis)


@dataclass(frozen=True)
class BasisVectors:
    """The vectors of a Krylov basis, or else the singular vectors, formed as a run forms its iterates.

    Each has a mean square of 1. The k-th singular vector points along the data's part there, and the k-th basis vector
    along that, so that no sign is left to LAPACK.
    """

    system: System
    svd: Decomposition | None
    basis: Basis | None = None

    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        """Return the k-th vectors, in rows."""
        X = self.singular_vectors(k) if self.basis is None else self.in_x(self.basis.assemble(self.basis.V[k - 1]))
        if self.basis and self.svd:
            X *= np.where(np.vecdot(X, self.singular_vectors(k)) < 0, -1, 1)[:, None]
        return divide(X, np.sqrt(np.mean(X**2, axis=1, keepdims=True)))

    def singular_vectors(self, k: Steps) -> Array:
        assert self.svd is not None
        values = self.svd.values
        units = np.zeros((len(k), len(values)))
        units[np.arange(len(k)), k - 1] = np.where(self.system.b[k - 1] * values[k - 1] < 0, -1, 1)
        return self.in_x(assemble_leading(self.svd, units))

    def in_x(self, X: Array) -> Array:
        return X if self.system.back_transform is None else self.system.back_transform.form.M(X)


class Subspace(NamedTuple):
    """A's values, a Krylov basis in the coordinates of its singular vectors, and how many steps the run made."""

    values: Array
    V: Array
    steps: int


def task_on_subspace(pipeline: Pipeline, key: str, function: Callable[[Subspace], Array]) -> Task[Array]:
    """Return the task `function(subspace)`. A blur's basis is too long, so that of a small surrogate stands in."""
    method, steps = pure_krylov_method(key), pipeline.krylov_steps
    label = f"Measuring {method.label}'s space"
    if pipeline.info.decomposition != "structured":
        return Task(function, inline(subspace_of, pipeline.basis(key)), label=label)
    system = Task(surrogate_of, pipeline.system, steps, label=label, memory=pipeline.info.vectors(5))
    inputs = system, method, steps, pipeline.projected_problem(key), pipeline.options.reorth
    return Task(function, Task(surrogate_subspace, *inputs, label=label, keep="memory"), label=label)


def subspace_of(basis: Basis) -> Subspace:
    assert basis.svd is not None
    return Subspace(basis.svd.values, basis.coordinates(), len(basis.V))


def surrogate_of(system: System, steps: int) -> tuple[Array, Array]:
    assert system.values is not None
    return surrogate.surrogate_system(system.values, system.b, steps)


def surrogate_subspace(
    system: tuple[Array, Array], method: KrylovMethod, steps: int, problem: ProjectedProblem, reorth: bool
) -> Subspace:
    """Return the surrogate's subspace. It stays orthogonal, so it is cut where the real basis no longer is."""
    values, b = system
    V = surrogate.surrogate_basis(method, values, b, steps)
    trusted = problem.steps if reorth else int(np.sum(spectral.orthogonality_loss(problem.V) <= LOST_ORTHOGONALITY))
    return Subspace(values, V[:trusted], problem.steps)


def gamma_of(space: Subspace) -> Array:
    return padded(subspace.gamma(space.values, space.V), space.steps)


def sin_theta_of(space: Subspace) -> Array:
    return padded(subspace.sin_theta(space.V), space.steps)


def padded(values: Array, steps: int) -> Array:
    return np.append(values, np.full(steps - len(values), np.nan))


def truncation_errors(svd: Decomposition, history: History) -> Array:
    return spectral.next_sigma(svd.sigma, history.steps)


def zero_angles(history: History) -> Array:
    return np.zeros(history.steps)


def error_parts_of(run: Run, k: Steps, progress: Progress) -> ErrorParts:
    return run.error_parts(k, progress)


def degrees_of_freedom_of(run: Run, k: Steps) -> Array:
    degrees = run.path(k).degrees_of_freedom
    assert degrees is not None
    return degrees


def harmonic_ritz_of(problem: ProjectedProblem) -> list[Array]:
    return spectral.harmonic_ritz(problem.T)
