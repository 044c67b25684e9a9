"""The iterates themselves, formed for showing."""

import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from experiments.experiment import Experiment
from experiments.lab import Work
from solvers.methods import METHODS
from solvers.operators import Array, Progress
from solvers.tsvd import tsvd_solution

PLOTTED_POINTS = 512
NUMBERS_AT_ONCE = 2**21

Pixels = NDArray[np.uint8]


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
            batch, parts = max(1, NUMBERS_AT_ONCE // experiment.facts.size), []
            for first in range(1, steps + 1, batch):
                parts.append(reduce(form(range(first, min(first + batch, steps + 1)))))
                progress(first / steps)
            return np.concatenate(parts) if parts else reduce(np.zeros((1, experiment.facts.shape[1])))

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
    problem, (rows, columns) = experiment.problem(), experiment.facts.shape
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


def to_pixels(experiment: Experiment) -> Callable[[Array], Pixels]:
    """Turns stacked images, in rows, into grey levels. One scale, from the true image or the data, serves them all."""
    problem, shape = experiment.problem(), experiment.facts.image_shape
    assert shape is not None
    source = problem.b if problem.x_true is None else problem.x_true
    black, white = min(0.0, source.min()), max(0.0, source.max())

    def convert(X: Array) -> Pixels:
        levels = np.clip((X - black) * (255 / (white - black or 1.0)) + 0.5, 0, 255).astype(np.uint8)
        return levels.reshape(len(X), shape[1], shape[0]).transpose(0, 2, 1)

    return convert


def still(experiment: Experiment, name: str) -> Pixels:
    """An image that does not depend on the step: "true", "data", or "tsvd" at its best truncation."""

    def plan() -> Work[Pixels]:
        convert, problem = to_pixels(experiment), experiment.problem()
        if name == "tsvd":
            form, reference = former(experiment, "tsvd"), experiment.reference()
            assert reference is not None
            return lambda progress: convert(form(range(reference.k0, reference.k0 + 1)))[0]
        return lambda progress: convert(np.array([problem.x_true if name == "true" else experiment.noisy(problem)[0]]))[
            0
        ]

    key = experiment.problem_key if name == "true" else experiment.data_key
    return experiment.cached(f"still/{name}?{key}", "Drawing the images", plan, memory=experiment.vectors(5))


def restored(experiment: Experiment, method: str, k: int) -> Pixels:
    """A method's image at step k. TSVD needs thousands of terms for an image, so it always shows its best."""
    if method == "tsvd":
        return still(experiment, "tsvd")
    frames = every_step(experiment, method, lambda: to_pixels(experiment))
    return frames[min(k, len(frames)) - 1]


def png(pixels: Pixels) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=1)
    return file.getvalue()
