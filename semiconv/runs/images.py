"""An image problem's pictures, on one scale of brightness."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import NUMBERS_AT_ONCE, best_solution, former
from semiconv.runs.traits import Display
from solvers.methods import METHODS
from solvers.operators import Array, Progress

Pixels = NDArray[np.uint8]
Still = Literal["true", "data"]
Moving = Literal["restored", "difference"]

MOST_IN_A_REEL = 16


@dataclass(frozen=True)
class Scale:
    """The values that are drawn as black and as white."""

    black: float
    white: float

    def paint(self, vector: Array, display: Display) -> Pixels:
        """Rows of grey levels, or of red, green and blue."""
        assert display.shape is not None
        levels = (vector - self.black) * (255 / (self.white - self.black or 1.0))
        levels += 0.5
        pixels = levels.clip(0, 255, out=levels).astype(np.uint8).reshape((*display.shape, -1), order="F")
        return (pixels if display.planes == 3 else pixels[..., 0]).copy(order="C")


def spanning(values: Array) -> Scale:
    return Scale(min(0.0, float(values.min())), max(0.0, float(values.max())))


def solution_scale(experiment: Experiment) -> Scale:
    """It spans the true image, or else the blurred one, or else the first method's solution."""
    problem, settings = experiment.problem(), experiment.settings
    if problem.x_true is not None:
        return spanning(problem.x_true)
    if not experiment.traits.is_blur:
        first = (experiment.plotted or settings.methods)[0]

        def plan() -> Work[Scale]:
            scale = spanning(best_solution(experiment, first))
            return lambda progress: scale

        return experiment.cached(f"scale/{experiment.method_key(first)}", "Drawing the images", plan)
    scale = spanning(problem.b)
    # A photo's highlights come back brighter than they were blurred. With the zero boundary, old links keep their look.
    is_photo = settings.problem == "blur" and settings.boundary != "zero"
    return Scale(scale.black, max(scale.white, min(1.0, 2 * scale.white))) if is_photo else scale


def data_share_the_scale(experiment: Experiment) -> bool:
    """Whether b is drawn as x is. An uploaded A may have any norm."""
    problem, traits = experiment.problem(), experiment.traits
    if traits.is_blur or traits.data != traits.solution or problem.x_true is None:
        return traits.is_blur
    return bool(0.25 * problem.x_true.max() < problem.b.max() < 1.25 * problem.x_true.max())


def difference_scale(experiment: Experiment) -> Scale:
    """Mid-grey is 0. Either end is a round number near four times the best iterate's error in a typical pixel."""
    x_true = experiment.problem().x_true
    assert x_true is not None
    least = min((experiment.whole(key).best_error or 0.0 for key in experiment.plotted), default=1.0)
    reach = 4 * max(least, 1e-12) * float(np.linalg.norm(x_true)) / math.sqrt(len(x_true)) or 1.0
    power = 10.0 ** math.floor(math.log10(reach))
    reach = min((digit * power for digit in (1, 2, 5, 10)), key=lambda near: abs(math.log(near / reach)))
    return Scale(-reach, reach)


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
