"""An image problem's pictures."""

import io
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import every_step, former
from solvers.operators import Array

Pixels = NDArray[np.uint8]


def to_pixels(experiment: Experiment) -> Callable[[Array], Pixels]:
    """Turns stacked images, in rows, into grey levels. One scale, from the true image or the data, serves them all."""
    problem, shape = experiment.problem(), experiment.traits.image_shape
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
