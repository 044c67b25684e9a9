"""The iterates themselves, formed and thinned for showing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from semiconv.runs.linear import linear_run
from solvers.decomposition import DenseDecomposition
from solvers.methods import METHODS
from solvers.operators import Array, Progress, no_progress
from solvers.tikhonov import Tikhonov

PLOTTED_POINTS = 256
NUMBERS_AT_ONCE = 2**21
INVISIBLE = 1e-8


def former(experiment: Experiment, method: str) -> Callable[..., Array]:
    """A function that forms a method's iterates at some rising steps, one in each row. It may be given a `Progress`."""
    space = METHODS[method].space
    if space is None:
        run = linear_run(experiment, method)
        return lambda steps, progress=no_progress: run.iterates(np.array(steps), progress)
    svd, Y, V = experiment.svd(), experiment.coefficients(method), experiment.basis(space)
    merged = experiment.merged(space)

    def form(steps: Sequence[int], progress: Progress = no_progress) -> Array:
        X = Y[np.array(steps) - 1, : steps[-1]] @ V[: steps[-1]]
        return X if svd is None else svd.assemble(merged.spread(X))

    return form


def iterate(experiment: Experiment, method: str, k: int) -> Array:
    """x_k alone. A run that ended earlier stays at its last, and one that made no step at 0."""
    k = k if experiment.runs_long(method) else min(k, experiment.whole(method).steps)

    def plan() -> Work[Array]:
        form = former(experiment, method)
        return lambda progress: form([k], progress)[0] if k else np.zeros(experiment.traits.shape[1])

    key, label = f"iterate/{experiment.steps_key(method, np.array([k]))}", "Forming a solution"
    return experiment.cached(key, label, plan, memory=experiment.vectors(4), keep="nowhere")


def best_solution(experiment: Experiment, method: str) -> Array:
    """The iterate at `best_step`. TSVD and Tikhonov are at their best over all truncations and all λ."""
    if method == "tikhonov" and (best := experiment.tikhonov()):
        run = linear_run(experiment, method)
        assert isinstance(run, Tikhonov)
        return run.solution(best.lambda0)
    if method == "tsvd" and (reference := experiment.reference()):
        return former(experiment, method)([reference.k0])[0]
    return iterate(experiment, method, experiment.best_step(method))


def curve_former(experiment: Experiment, method: str) -> Callable[..., Array]:
    """`former`, to the precision of a plot. A Krylov basis is assembled once, for a method and its hybrid."""
    space, svd = METHODS[method].space, experiment.svd()
    if space is None or not isinstance(svd, DenseDecomposition):
        return former(experiment, method)

    def plan_vectors() -> Work[Array]:
        return lambda progress: np.ascontiguousarray(svd.V.T, np.float32)

    def plan() -> Work[Array]:
        vectors = experiment.cached(f"vectors?{experiment.matrix_key}", "Decomposing A", plan_vectors, keep="memory")
        V = experiment.basis(space)[:, : len(vectors)]
        V = np.where(np.abs(V) > INVISIBLE, V, 0).astype(np.float32)
        used = np.flatnonzero(V.any(axis=0)).max(initial=0) + 1
        return lambda progress: V[:, :used] @ vectors[:used]

    key = f"assembled/{space}?{experiment.run_key}"
    Y, V = experiment.coefficients(method), experiment.cached(key, "Forming the basis", plan, keep="memory")
    return lambda steps, progress: Y[steps - 1] @ V


def every_step(experiment: Experiment, method: str, reducer: Callable[[], Callable[[Array], np.ndarray]]) -> np.ndarray:
    """The iterates at `history.k`, formed a few at a time and reduced to what the page shows."""
    k = experiment.history(method).k

    def plan() -> Work[np.ndarray]:
        reduce, form = reducer(), (former if experiment.traits.image_shape else curve_former)(experiment, method)

        def work(progress: Progress) -> np.ndarray:
            def progress_of(first: int) -> Progress:
                return lambda fraction: progress(first / len(k))

            batch, parts = max(1, NUMBERS_AT_ONCE // experiment.traits.size), []
            for first in range(0, len(k), batch):
                parts.append(reduce(form(k[first : first + batch], progress_of(first))))
                progress(first / len(k))
            return np.concatenate(parts) if parts else reduce(np.zeros((1, experiment.traits.shape[1])))

        return work

    key, memory = f"iterates/{experiment.steps_key(method, k)}", experiment.vectors(min(len(k), 64))
    return experiment.cached(key, f"Forming the iterates of {METHODS[method].label}", plan, memory=memory)


def thin(X: Array) -> Array:
    """Cut each row to `PLOTTED_POINTS`. Each stretch keeps its least and greatest value, so no spike is lost."""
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
    problem, columns = experiment.problem(), experiment.traits.shape[1]
    t = np.arange(1.0, columns + 1) if problem.grid is None else problem.grid

    def reduce(X: Array) -> Array:
        return thin(X * problem.scale)

    return Curves(
        t=thin(t),
        has_grid=problem.grid is not None,
        x_true=None if problem.x_true is None else reduce(problem.x_true),
        iterates={key: every_step(experiment, key, lambda: reduce) for key in experiment.settings.methods},
    )
