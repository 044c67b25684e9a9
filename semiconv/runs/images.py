"""An image problem's pictures, formed as they are asked for."""

from collections.abc import Callable, Sequence
from typing import Literal

import imagecodecs
import numpy as np

from semiconv.lab import Work
from semiconv.runs.brightness import Pixels, data_share_the_scale, difference_scale, solution_scale, spanning
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import NUMBERS_AT_ONCE, best_solution, former
from solvers.methods import METHODS
from solvers.operators import Array, Progress

Still = Literal["true", "data"]
Moving = Literal["restored", "difference"]

MOST_IN_A_REEL = 16


def drawn_data(experiment: Experiment) -> tuple[Pixels, float | None]:
    """The picture of b and `data_error`, from one draw of the noise."""

    def plan() -> Work[tuple[Pixels, float | None]]:
        problem, shares = experiment.problem(), data_share_the_scale(experiment)
        scale, x = (solution_scale(experiment), problem.x_true) if shares else (spanning(problem.b), None)

        def work(progress: Progress) -> tuple[Pixels, float | None]:
            b = experiment.noisy(problem)[0]
            error = None if x is None else float(np.linalg.norm(b - x) / np.linalg.norm(x))
            return scale.paint(b, experiment.traits.data), error

        return work

    key, memory = f"pixels/data?{experiment.data_key}", experiment.vectors(4)
    return experiment.cached(key, "Drawing the images", plan, memory=memory, keep="memory")


def data_error(experiment: Experiment) -> float | None:
    """‖b − x_true‖ / ‖x_true‖, where b is a blurred picture of x: what doing nothing achieves."""
    return drawn_data(experiment)[1] if experiment.traits.data.kind == "image" else None


def still(experiment: Experiment, name: Still) -> Pixels:
    """A picture that does not depend on the step."""
    if name == "data":
        return drawn_data(experiment)[0]

    def plan() -> Work[Pixels]:
        x_true = experiment.problem().x_true
        assert x_true is not None
        return lambda progress: spanning(x_true).paint(x_true, experiment.traits.solution)

    key, memory = f"pixels/true?{experiment.problem_key}", experiment.vectors(2)
    return experiment.cached(key, "Drawing the images", plan, memory=memory, keep="memory")


def pictured(experiment: Experiment) -> str:
    """The method whose pictures are shown. TSVD and Tikhonov have no curve on an image, but may be asked for."""
    show = experiment.settings.show
    return show if show and show == experiment.given.get("show") else experiment.shown


def painter(experiment: Experiment, name: Moving) -> Callable[[Array], Pixels]:
    display = experiment.traits.solution
    if name == "restored":
        scale = solution_scale(experiment)
        return lambda x: scale.paint(x, display)
    scale, x_true = difference_scale(experiment), experiment.problem().x_true
    assert x_true is not None
    return lambda x: scale.paint(x - x_true, display)


def frames_key(experiment: Experiment, name: Moving, method: str, steps: Sequence[int]) -> str:
    methods = ",".join(experiment.settings.methods)  # the scale may depend on them all
    return f"pixels/{name}/{methods}/{experiment.steps_key(method, np.array(steps))}"


def frames(experiment: Experiment, name: Moving, method: str, steps: Sequence[int]) -> list[Pixels]:
    """The pictures of some rising steps, formed together. Step 0 stands for the method's best solution."""

    def plan() -> Work[list[Pixels]]:
        paint = painter(experiment, name)
        if not steps[0]:
            x = best_solution(experiment, method)
            return lambda progress: [paint(x)]
        form = former(experiment, method)
        return lambda progress: [paint(x) for x in form(steps, progress)]

    key, memory = frames_key(experiment, name, method, steps), experiment.vectors(2 * len(steps) + 2)
    return experiment.cached(key, "Drawing the images", plan, memory=memory, keep="memory")


def step_shown(experiment: Experiment, method: str, k: int) -> int:
    """A run that has ended stays at its last step. TSVD and Tikhonov need thousands of terms for an image, so they
    always show their best, which is step 0 here."""
    if METHODS[method].direct:
        return 0
    return k if experiment.runs_long(method) else min(k, experiment.whole(method).steps)


def frame(experiment: Experiment, name: Moving, method: str, k: int) -> Pixels:
    """A method's picture at step k, formed alone so as to be on screen soon."""
    return frames(experiment, name, method, [step_shown(experiment, method, k)])[0]


def reel_length(experiment: Experiment) -> int:
    """How many frames are formed at once."""
    return min(MOST_IN_A_REEL, max(1, NUMBERS_AT_ONCE // experiment.traits.size))


def frame_of_reel(experiment: Experiment, name: Moving, method: str, k: int) -> Pixels:
    """The same, for a caller who will want its neighbours too. One pass over the basis forms them all."""
    k, steps = step_shown(experiment, method, k), experiment.history(method).k.tolist()
    if k not in steps or experiment.lab.memory.get(frames_key(experiment, name, method, [k])):
        return frame(experiment, name, method, k)
    length = reel_length(experiment)
    reel, place = divmod(steps.index(k), length)
    return frames(experiment, name, method, steps[reel * length : (reel + 1) * length])[place]


def png(pixels: Pixels) -> bytes:
    """Noise hardly compresses, so searching for more than runs would take four times as long for nothing."""
    options = imagecodecs.PNG
    return bytes(imagecodecs.png_encode(pixels, level=1, strategy=options.STRATEGY.RLE, filter=options.FILTER.SUB))
