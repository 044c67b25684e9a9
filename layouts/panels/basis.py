"""The k-th basis vector of each Krylov space, beside the k-th singular vector."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from layouts import style
from layouts.panels.images import ZOOMING, at_step, x_is_image
from layouts.panels.mounting import Picture, Pictures, draw_row
from layouts.panels.panel import Panel
from layouts.panels.series import one_for_each_space
from layouts.panels.solution import along, x_is_curve
from layouts.plotting.axes import Axis, Spec
from layouts.plotting.plot import Plot
from layouts.plotting.traces import line, method_line, moving
from semiconv.runs.experiment import Experiment
from semiconv.runs.images import StepPicture
from semiconv.runs.iterates import basis_curves, curves
from solvers.linalg.basics import Array, Steps, divide
from solvers.methods.registry import METHODS

TITLE = "Basis vector {k}"
HINT = "The iterate xₖ is made of a method’s first k basis vectors, so noise in them can reach it."
SINGULAR = "the k-th singular vector of A, which TSVD adds at step k and which does not depend on the noise."
LANE = 2.2
"""The distance between two spaces' curves, each of which reaches from −1 to 1."""


@dataclass(frozen=True)
class Space:
    """`vectors` and `singular` have a row for each of `steps`."""

    method: str
    steps: Steps
    vectors: Array
    singular: Array | None


def spaces(experiment: Experiment) -> tuple[list[Space], Array, str]:
    """Also the grid, and its name."""

    def space(method: str) -> Space:
        singular = basis_curves(experiment, method, singular=True) if experiment.info.has_svd else None
        return Space(
            METHODS[method].pure, experiment.plotted_history(method).k, basis_curves(experiment, method), singular
        )

    found, grid = [space(method) for method in one_for_each_space(experiment, "basis")], curves(experiment)
    return found, grid.t, "t" if grid.has_grid else "index"


def lane(space: Space, t: Array, middle: float) -> list[Spec]:
    """At each step, both vectors have one length, and the higher one fills the lane."""
    pair = [space.vectors] if space.singular is None else [space.vectors, space.singular]
    height = np.abs(np.hstack(pair)).max(axis=1, keepdims=True)
    looks = [
        method_line([], space.method, x=t, width=1.8, label=None),
        line([], "vₖ", x=t, color=style.INK, dash="dot", width=2, label=None),
    ]
    return [
        moving(look, space.steps, coarse=True, y=middle + divide(rows, height)) | {"hoverinfo": "name"}
        for look, rows in zip(looks, pair, strict=False)
    ]


def draw_curves(numbers: tuple[list[Space], Array, str]) -> Plot:
    """Each space has a lane of its own, as a noisy vector would hide the others."""
    found, t, title = numbers
    middles = [-LANE * index for index in range(len(found))]
    traces = [trace for space, middle in zip(found, middles, strict=True) for trace in lane(space, t.round(6), middle)]
    names = tuple((middle, METHODS[space.method].label) for space, middle in zip(found, middles, strict=True))
    y = Axis("", middles[-1] - LANE / 2, LANE / 2, rigid=True, names=names)
    if found[0].singular is None:
        return Plot(traces, along(t, title), y, HINT)
    traces[1]["showlegend"] = True
    return Plot(traces, along(t, title), y, f"{HINT} Dotted is vₖ, {SINGULAR}", r"\text{dotted: singular vector } v_k")


def picture(experiment: Experiment, name: StepPicture, method: str, caption: str) -> Picture:
    history = experiment.plotted_history(method)
    captions = {k: f"{caption} {k}" for k in history.k.tolist()}
    k = int(history.k[history.index(experiment.step())])
    return replace(at_step(experiment, name, method, k, captions[k]), captions=captions)


def basis_picture(experiment: Experiment, method: str) -> Picture:
    pure = METHODS[method].pure
    return replace(picture(experiment, "basis", method, f"{METHODS[pure].label}: vector"), method=pure)


def pictures(experiment: Experiment) -> Pictures:
    methods, hint = one_for_each_space(experiment, "basis"), f"{HINT} Mid-grey is 0."
    found = [basis_picture(experiment, method) for method in methods]
    if experiment.info.has_svd:
        longest = max(methods, key=lambda key: experiment.plotted_history(key).steps)
        found.append(picture(experiment, "singular", longest, "Singular vector"))
        hint += f" The last picture is {SINGULAR}"
    return Pictures(found, f"{hint} {ZOOMING}")


def note(experiment: Experiment) -> str:
    if not experiment.info.has_svd:
        return "No singular vector is shown, as A is not decomposed."
    return "The vectors of the transformed problem, as they enter x." if experiment.settings.smooth else ""


PANELS: list[Panel[Any]] = [
    Panel("basis", TITLE, spaces, draw_curves, suits=x_is_curve, note=note),
    Panel("basis", TITLE, pictures, draw_row, suits=x_is_image, note=note),
]
