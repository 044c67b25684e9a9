"""The iterates themselves, formed and downsampled for showing."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from semiconv.runs.experiment import Experiment
from solvers.core.direct import DirectRun
from solvers.core.run import Run, iterates_in_batches
from solvers.engine import measures
from solvers.engine.tasks import Task, inline
from solvers.linalg.basics import Array, Operator, Progress, Steps
from solvers.methods.registry import METHODS

PLOTTED_POINTS = 256


def iterate(experiment: Experiment, method: str, k: int) -> Array:
    return experiment.get(solution_at(experiment, method, k))[0]


def solution_at(experiment: Experiment, method: str, k: int) -> Task[Array]:
    """Return the task for x_k as one row. A run that ended earlier stays at its last step, or at 0 if it made none."""
    if k := experiment.step_reached(method, k):
        return experiment.pipeline.iterates(method, np.array([k]))
    return inline(zero_row, experiment.info.shape[1])


def zero_row(length: int) -> Array:
    return np.zeros((1, length))


def best_solution(experiment: Experiment, method: str) -> Array:
    return experiment.get(solution_at_best(experiment, method))[0]


def solution_at_best(experiment: Experiment, method: str) -> Task[Array]:
    """Return the task for the iterate at `best_step`, as one row. A reference method is at its best parameter.

    A given λ leaves Tikhonov only one solution.
    """
    if METHODS[method].is_reference and not experiment.pipeline.is_constant(method):
        return experiment.pipeline.task_on_run(method, optimum_as_row, experiment.optimum(method), keep="nowhere")
    return solution_at(experiment, method, experiment.best_step(method))


def solution_on_screen(experiment: Experiment, method: str) -> Task[Array]:
    """Return the task for the solution that the page shows. On an image, TSVD and Tikhonov stand at their best."""
    if experiment.is_stepless(method):
        return solution_at_best(experiment, method)
    return solution_at(experiment, method, experiment.step())


def optimum_as_row(run: DirectRun, optimum: Any) -> Array:
    return run.solution_at(optimum)[None]


def downsample(X: Array) -> Array:
    """Return each row cut to `PLOTTED_POINTS`. Each stretch keeps its least and greatest value, so no spike is lost."""
    if X.shape[-1] <= PLOTTED_POINTS:
        return X
    edges = np.linspace(0, X.shape[-1], PLOTTED_POINTS // 2 + 1).astype(int)
    # One row of `members` for each place in a stretch; a short stretch repeats its last.
    members = X.T[np.minimum(edges[:-1] + np.arange(np.diff(edges).max())[:, None], edges[1:] - 1)]
    low, high, rising = members.min(axis=0), members.max(axis=0), members[0] <= members[-1]
    pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=1)
    return np.ascontiguousarray(pairs.reshape(PLOTTED_POINTS, *X.shape[:-1]).T)


@dataclass(frozen=True)
class Curves:
    """A 1-D problem as functions of t. `iterates` has a row for each step in `history.k`."""

    t: Array
    has_grid: bool
    x_true: Array | None
    iterates: dict[str, Array]


def curves(experiment: Experiment) -> Curves:
    problem, info = experiment.problem(), experiment.info
    t = np.arange(1.0, info.shape[1] + 1) if problem.grid is None else problem.grid

    def iterates_of(method: str) -> Array:
        k = experiment.plotted_history(method).k
        label = f"Forming the iterates of {METHODS[method].label}"
        inputs = experiment.pipeline.run(method, "rough"), k, len(t), problem.scale
        return experiment.get(Task(downsampled_iterates, *inputs, label=label, memory=info.vectors(min(len(k), 64))))

    return Curves(
        t=downsample(t),
        has_grid=problem.grid is not None,
        x_true=None if problem.x_true is None else downsample(problem.x_true * problem.scale),
        iterates={method: iterates_of(method) for method in experiment.settings.methods},
    )


def basis_curves(experiment: Experiment, method: str, *, singular: bool = False) -> Array:
    """Return a method's Krylov basis vectors, or as many singular vectors, downsampled like `Curves.iterates`."""
    vectors = measures.basis_vectors(experiment.pipeline, None if singular else method)
    k, info = experiment.plotted_history(method).k, experiment.info
    memory = info.vectors(4 * min(len(k), 64))
    inputs = vectors, k, info.shape[1], 1.0
    return experiment.get(Task(downsampled_iterates, *inputs, label="Forming the basis", memory=memory))


def downsampled_iterates(run: Run, k: Steps, length: int, scale: float, progress: Progress) -> Array:
    parts = [downsample(X * scale) for X in iterates_in_batches(run, k, length, progress)]
    return np.concatenate(parts) if parts else downsample(zero_row(length))


def fits(experiment: Experiment, method: str) -> Array:
    """Return A x_k for each plotted step, downsampled. It takes exact iterates, as a ruined one is huge."""
    k, info = experiment.plotted_history(method).k, experiment.info
    inputs = experiment.pipeline.run(method, "exact"), k, experiment.setup.A
    label = f"Applying A to the iterates of {METHODS[method].label}"
    return experiment.get(Task(downsampled_fits, *inputs, label=label, memory=info.vectors(2 * min(len(k), 64))))


def downsampled_fits(run: Run, k: Steps, A: Operator, progress: Progress) -> Array:
    return np.concatenate([downsample((A @ X.T).T) for X in iterates_in_batches(run, k, max(A.shape), progress)])
