"""An image problem's pictures, formed as they are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import imagecodecs
import numpy as np

from problems import Problem
from semiconv.runs.brightness import Pixels, Scale, data_share_the_scale, difference_scale, scale_over, solution_scale
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import solution_at_best
from semiconv.runs.problem_info import Display
from solvers.core.run import NUMBERS_AT_ONCE, Run
from solvers.core.system import Data
from solvers.engine import measures
from solvers.engine.tasks import CostNeutral, Task, inline
from solvers.linalg.basics import Array, Progress, Steps
from solvers.methods.registry import METHODS

T = TypeVar("T")
FixedPicture = Literal["true", "data"]
StepPicture = Literal["restored", "difference", "basis", "singular"]

MOST_IN_A_BATCH = 16
DIRECTION_SCALE = Scale(-3, 3)
"""The scale for a basis vector or a singular vector, whose mean square is made 1."""


@dataclass(frozen=True)
class Painter:
    """A function that turns x into pixels, after it subtracts any `origin`."""

    scale: Scale
    display: Display
    origin: Array | None = None

    def __call__(self, x: Array) -> Pixels:
        return self.scale.paint(x if self.origin is None else x - self.origin, self.display)


def drawing_task(experiment: Experiment, work: Callable[..., T], *inputs: Any, vectors: int) -> Task[T]:
    return Task(work, *inputs, label="Drawing the images", memory=experiment.info.vectors(vectors), keep="memory")


def data_picture_and_error(experiment: Experiment) -> tuple[Pixels, float | None]:
    """Return the picture of b, and `data_error`."""
    scale = solution_scale(experiment) if data_share_the_scale(experiment) else None
    inputs = experiment.setup.problem, experiment.setup.data, scale, experiment.info.data
    return experiment.get(drawing_task(experiment, paint_data, *inputs, vectors=4))


def paint_data(problem: Problem, data: Data, scale: Scale | None, display: Display) -> tuple[Pixels, float | None]:
    x = data.x_true if scale else None
    error = None if x is None else float(np.linalg.norm(data.b - x) / np.linalg.norm(x))
    return (scale or scale_over(problem.b)).paint(data.b, display), error


def data_error(experiment: Experiment) -> float | None:
    """Return ‖b − x_true‖ / ‖x_true‖ if b is a blurred picture of x. It is the error of doing nothing."""
    return data_picture_and_error(experiment)[1] if experiment.info.data.kind == "image" else None


def fixed_picture(experiment: Experiment, name: FixedPicture) -> Pixels:
    """Return a picture that does not depend on the step."""
    if name == "data":
        return data_picture_and_error(experiment)[0]
    inputs = painter(experiment, "restored"), inline(truth_of, experiment.setup.problem)
    return experiment.get(drawing_task(experiment, paint_rows, *inputs, vectors=2))[0]


def truth_of(problem: Problem) -> Array:
    return np.atleast_2d(problem.x_true)  # type: ignore[arg-type]


def painter(experiment: Experiment, name: StepPicture) -> Task[Painter]:
    display = experiment.info.solution
    if name == "restored":
        return inline(Painter, CostNeutral(solution_scale(experiment)), display)
    if name != "difference":
        return inline(Painter, DIRECTION_SCALE, display)
    truth = inline(truth_of, experiment.setup.problem)
    return inline(Painter, CostNeutral(difference_scale(experiment)), display, truth)


def frames_task(experiment: Experiment, name: StepPicture, method: str, steps: Sequence[int]) -> Task[list[Pixels]]:
    """Return the task that forms the pictures of some rising steps together. Step 0 stands for the best solution."""
    paint = painter(experiment, name)
    if not steps[0]:
        return drawing_task(experiment, paint_rows, paint, solution_at_best(experiment, method), vectors=4)
    run: Task[Any] = experiment.pipeline.run(method, "exact")
    if name in ("basis", "singular"):
        run = measures.basis_vectors(experiment.pipeline, method if name == "basis" else None)
    return drawing_task(experiment, paint_steps, paint, run, np.array(steps), vectors=2 * len(steps) + 2)


def paint_rows(paint: Painter, X: Array) -> list[Pixels]:
    return list(map(paint, X))


def paint_steps(paint: Painter, run: Run, k: Steps, progress: Progress) -> list[Pixels]:
    return paint_rows(paint, run.iterates(k, progress))


def step_shown(experiment: Experiment, method: str, k: int) -> int:
    """Return the step to draw for k. TSVD and Tikhonov need thousands of terms, so they get 0: their best."""
    return 0 if METHODS[method].adds_one_term_per_step else experiment.step_reached(method, k)


def frame(experiment: Experiment, name: StepPicture, method: str, k: int) -> Pixels:
    """Return a method's picture at step k, formed alone so as to be on screen soon."""
    return experiment.get(frames_task(experiment, name, method, [step_shown(experiment, method, k)]))[0]


def frame_from_batch(experiment: Experiment, name: StepPicture, method: str, k: int) -> Pixels:
    """Return `frame`, for a caller who will want the neighbouring steps too. One pass over the basis forms them all."""
    k, steps = step_shown(experiment, method, k), experiment.plotted_history(method).k.tolist()
    if k not in steps or experiment.scheduler.memory.get(frames_task(experiment, name, method, [k]).key):
        return frame(experiment, name, method, k)
    length = min(MOST_IN_A_BATCH, max(1, NUMBERS_AT_ONCE // experiment.info.size))
    batch, place = divmod(steps.index(k), length)
    return experiment.get(frames_task(experiment, name, method, steps[batch * length : (batch + 1) * length]))[place]


def png(pixels: Pixels) -> bytes:
    """Return a PNG file, run-length coded only. Noise hardly compresses, and a search takes four times as long."""
    options = imagecodecs.PNG
    return bytes(imagecodecs.png_encode(pixels, level=1, strategy=options.STRATEGY.RLE, filter=options.FILTER.SUB))
