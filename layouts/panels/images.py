"""An image problem's pictures."""

from dataclasses import dataclass

from dash import html

from layouts.elements import attributes
from layouts.panels.panel import Panel, Sheet, Unavailable
from semiconv.runs import images
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_TRUTH, Traits


@dataclass(frozen=True)
class Picture:
    """`frames` is the address, less the step, of a picture that follows the slider."""

    address: str
    description: str
    frames: str | None = None


def address_of(experiment: Experiment, name: str, keys: str) -> str:
    # With the code's version in its address, the browser may keep an image for good.
    return f"image/{name}.png?{keys}&v={experiment.lab.shared.version}"


def truth(experiment: Experiment) -> Picture:
    if not experiment.traits.has_truth:
        raise Unavailable(NO_TRUTH)
    images.still(experiment, "true")
    return Picture(address_of(experiment, "true", experiment.problem_key), "The true image.")


def data(experiment: Experiment) -> Picture:
    images.still(experiment, "data")
    return Picture(address_of(experiment, "data", experiment.data_key), "The data b: all that a method is given.")


def restored(experiment: Experiment) -> Picture:
    images.restored(experiment, experiment.shown, 1)
    frames = address_of(experiment, "restored", f"{experiment.query}&show={experiment.shown}")
    return Picture(f"{frames}&k={experiment.step()}", "The iterate at step k.", frames)


def draw(picture: Picture) -> Sheet:
    image = html.Img(src=picture.address, alt=picture.description, **attributes(data_frames=picture.frames))
    return Sheet(image, picture.description, "picture")


def x_is_image(traits: Traits) -> bool:
    return traits.solution.kind != "curve"


PANELS = [
    Panel("solution", "Step {k}: {method}", restored, draw, suits=x_is_image),
    Panel("restored", "Step {k}: {method}", restored, draw, suits=x_is_image),
    Panel("true", "True image", truth, draw, suits=x_is_image),
    Panel("data", "Data", data, draw, suits=lambda traits: traits.data.kind != "curve"),
]
