"""The iterates themselves, formed and thinned for showing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from solvers.methods import METHODS
from solvers.operators import Array, Progress
from solvers.tsvd import tsvd_solution

PLOTTED_POINTS = 512
NUMBERS_AT_ONCE = 2**21


def former(experiment: Experiment, method: str) -> Callable[[range], Array]:
    """A function that forms a method's iterates at some steps, one in each row."""
    svd, space = experiment.svd(), METHODS[method].space
    if space is None:
        system = experiment.system()
        assert svd is not None
        return lambda steps: svd.assemble(np.array([tsvd_solution(system, k) for k in steps]))
    Y = experiment.solved(method)[1]
    V = experiment.basis(space)

    def form(steps: range) -> Array:
        assert Y is not None
        X = Y[steps.start - 1 : steps.stop - 1] @ V
        return X if svd is None else svd.assemble(X)

    return form


def every_step(experiment: Experiment, method: str, reducer: Callable[[], Callable[[Array], np.ndarray]]) -> np.ndarray:
    """All of a method's iterates, formed a few at a time and reduced to what the page shows."""

    def plan() -> Work[np.ndarray]:
        steps, reduce = experiment.history(method).steps, reducer()
        form = former(experiment, method)

        def work(progress: Progress) -> np.ndarray:
            batch, parts = max(1, NUMBERS_AT_ONCE // experiment.traits.size), []
            for first in range(1, steps + 1, batch):
                parts.append(reduce(form(range(first, min(first + batch, steps + 1)))))
                progress(first / steps)
            return np.concatenate(parts) if parts else reduce(np.zeros((1, experiment.traits.shape[1])))

        return work

    key, memory = f"iterates/{experiment.method_key(method)}", experiment.vectors(experiment.settings.steps)
    return experiment.cached(key, f"Forming the iterates of {METHODS[method].label}", plan, memory=memory)


def thin(X: Array) -> Array:
    """Cut each row to `PLOTTED_POINTS`. Each stretch keeps its least and greatest value, so no spike is lost."""
    if X.shape[-1] <= PLOTTED_POINTS:
        return X
    starts, ends = stretches(X.shape[-1])
    low, high = np.minimum.reduceat(X, starts, axis=-1), np.maximum.reduceat(X, starts, axis=-1)
    rising = X[..., starts] <= X[..., ends]
    return np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=-1).reshape(*X.shape[:-1], -1)


def stretches(length: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    edges = np.linspace(0, length, PLOTTED_POINTS // 2 + 1).astype(int)
    return edges[:-1], edges[1:] - 1


@dataclass(frozen=True)
class Curves:
    """A 1-D problem as functions of t. `iterates` has a row for each step."""

    t: Array
    has_grid: bool
    x_true: Array | None
    data_t: Array
    data: Array
    iterates: dict[str, Array]


def curves(experiment: Experiment) -> Curves:
    problem, (rows, columns) = experiment.problem(), experiment.traits.shape
    t = np.arange(1.0, columns + 1) if problem.grid is None else problem.grid

    def reduce(X: Array) -> Array:
        return thin(X * problem.scale)

    return Curves(
        t=thin(t),
        has_grid=problem.grid is not None,
        x_true=None if problem.x_true is None else reduce(problem.x_true),
        data_t=thin(t if rows == columns else np.linspace(t[0], t[-1], rows)),
        data=reduce(experiment.noisy(problem)[0]),
        iterates={key: every_step(experiment, key, lambda: reduce) for key in experiment.settings.methods},
    )
