"""Which values are drawn as black and as white."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from problems import Problem
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import solution_at_best
from semiconv.runs.problem_info import Display
from solvers.engine.tasks import Task
from solvers.linalg.basics import Array

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class Scale:
    """The values that are drawn as black and as white."""

    black: float
    white: float

    def paint(self, vector: Array, display: Display) -> Pixels:
        """Return a vector as rows of grey levels, or of red, green and blue."""
        assert display.shape is not None
        levels = (vector - self.black) * (255 / (self.white - self.black or 1.0))
        levels += 0.5
        pixels = levels.clip(0, 255, out=levels).astype(np.uint8).reshape((*display.shape, -1), order="F")
        return (pixels if display.planes == 3 else pixels[..., 0]).copy(order="C")


def scale_over(values: Array) -> Scale:
    """Return the scale that spans the values and 0."""
    return Scale(min(0.0, float(values.min())), max(0.0, float(values.max())))


def solution_scale(experiment: Experiment) -> Scale:
    """Return the scale for x. It spans the true image, or else the blurred one, or else the first method's solution."""
    settings, info = experiment.settings, experiment.info
    if info.has_truth or info.is_blur:
        return experiment.get(Task(scale_of, experiment.setup.problem, keep="memory"))
    solution = solution_at_best(experiment, (experiment.plotted_methods or settings.methods)[0])
    return experiment.get(Task(scale_over, solution, label="Drawing the images"))


def scale_of(problem: Problem) -> Scale:
    if problem.x_true is not None:
        return scale_over(problem.x_true)
    scale = scale_over(problem.b)
    # A camera may fill only a few percent of 16 bits. Its brightest few pixels may be hot.
    highlight = float(np.quantile(problem.b, 0.9999, method="lower"))
    if 0 < highlight < 0.5:
        return Scale(scale.black, 1.2 * highlight)  # highlights come back brighter than they were blurred
    return Scale(scale.black, max(scale.white, 1.0))


def data_share_the_scale(experiment: Experiment) -> bool:
    """Whether b is drawn as x is. An uploaded A may have any norm."""
    problem, info = experiment.problem(), experiment.info
    if info.is_blur or info.data != info.solution or problem.x_true is None:
        return info.is_blur
    return bool(0.25 * problem.x_true.max() < problem.b.max() < 1.25 * problem.x_true.max())


def difference_scale(experiment: Experiment) -> Scale:
    """Return the scale for x_k − x_true. Mid-grey is 0, and each end a round number near 4 times the best RMS error."""
    x_true = experiment.problem().x_true
    assert x_true is not None
    least = min((experiment.long_history(key).best_error or 0.0 for key in experiment.plotted_methods), default=1.0)
    limit = 4 * max(least, 1e-12) * float(np.linalg.norm(x_true)) / math.sqrt(len(x_true)) or 1.0
    power = 10.0 ** math.floor(math.log10(limit))
    limit = min((digit * power for digit in (1, 2, 5, 10)), key=lambda near: abs(math.log(near / limit)))
    return Scale(-limit, limit)
