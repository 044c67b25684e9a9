"""The k-th basis vector of each Krylov space, beside the k-th singular vector."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from layouts import style
from layouts.panels.images import ZOOM_HINT, step_picture, x_is_image
from layouts.panels.panel import Panel
from layouts.panels.picture_html import Picture, Pictures, draw_row
from layouts.panels.series import one_for_each_space
from layouts.panels.solution import grid_axis, x_is_curve
from layouts.plotting.axes import Axis, Spec
from layouts.plotting.plot import Plot
from layouts.plotting.traces import animated, line, method_line
from semiconv.runs.experiment import Experiment
from semiconv.runs.images import StepPicture
from semiconv.runs.iterates import Curves, basis_curves, curves
from solvers.linalg.basics import Array, Steps, divide
from solvers.methods.registry import METHODS

TITLE = "Basis vector {k}"
HINT = "The iterate xₖ is made of a method’s first k basis vectors, so noise in them can reach it."
SINGULAR = "the k-th singular vector of A, which TSVD adds at step k and which does not depend on the noise."
ROW_HEIGHT = 2.2
"""The distance between two spaces' curves, each of which reaches from −1 to 1."""


@dataclass(frozen=True)
class Basis:
    """One Krylov space's basis vectors, and A's singular vectors. Both have a row for each of `steps`."""

    method: str
    steps: Steps
    vectors: Array
    singular: Array | None


def bases(experiment: Experiment) -> tuple[list[Basis], Curves]:
    """Return the basis of each Krylov space, and the curves whose grid they are drawn on."""

    def basis(method: str) -> Basis:
        singular = basis_curves(experiment, method, singular=True) if experiment.info.has_svd else None
        steps = experiment.plotted_history(method).k
        return Basis(METHODS[method].pure, steps, basis_curves(experiment, method), singular)

    return [basis(method) for method in one_for_each_space(experiment, "basis")], curves(experiment)


def row_traces(basis: Basis, t: Array, middle: float) -> list[Spec]:
    """Return a space's two curves, about the height `middle`. Both have one norm, and the higher fills the row."""
    pair = [basis.vectors] if basis.singular is None else [basis.vectors, basis.singular]
    height = np.abs(np.hstack(pair)).max(axis=1, keepdims=True)
    lines = [
        method_line([], basis.method, x=t, width=1.8, label=None),
        line([], "vₖ", x=t, color=style.INK, dash="dot", width=2, label=None),
    ]
    return [
        animated(trace, basis.steps, coarse=True, y=middle + divide(rows, height)) | {"hoverinfo": "name"}
        for trace, rows in zip(lines, pair, strict=False)
    ]


def draw_curves(numbers: tuple[list[Basis], Curves]) -> Plot:
    """Draw each space in a row of its own, as a noisy vector would hide the others."""
    found, grid = numbers
    middles = [-ROW_HEIGHT * index for index in range(len(found))]
    t = grid.t.round(6)
    traces = [trace for each, middle in zip(found, middles, strict=True) for trace in row_traces(each, t, middle)]
    names = tuple((middle, METHODS[each.method].label) for each, middle in zip(found, middles, strict=True))
    y = Axis("", middles[-1] - ROW_HEIGHT / 2, ROW_HEIGHT / 2, rigid=True, names=names)
    if found[0].singular is None:
        return Plot(traces, grid_axis(grid), y, HINT)
    traces[1]["showlegend"] = True
    return Plot(traces, grid_axis(grid), y, f"{HINT} Dotted is vₖ, {SINGULAR}", r"\text{dotted: singular vector } v_k")


def vector_picture(experiment: Experiment, name: StepPicture, method: str, caption: str) -> Picture:
    history = experiment.plotted_history(method)
    captions = {k: f"{caption} {k}" for k in history.k.tolist()}
    k = int(history.k[history.index(experiment.step())])
    return replace(step_picture(experiment, name, method, k, captions[k]), captions=captions)


def basis_picture(experiment: Experiment, method: str) -> Picture:
    pure = METHODS[method].pure
    return replace(vector_picture(experiment, "basis", method, f"{METHODS[pure].label}: vector"), method=pure)


def pictures(experiment: Experiment) -> Pictures:
    methods, hint = one_for_each_space(experiment, "basis"), f"{HINT} Mid-grey is 0."
    found = [basis_picture(experiment, method) for method in methods]
    if experiment.info.has_svd:
        longest = max(methods, key=lambda key: experiment.plotted_history(key).steps)
        found.append(vector_picture(experiment, "singular", longest, "Singular vector"))
        hint += f" The last picture is {SINGULAR}"
    return Pictures(found, f"{hint} {ZOOM_HINT}")


def note(experiment: Experiment) -> str:
    if not experiment.info.has_svd:
        return "No singular vector is shown, as A is not decomposed."
    return "The vectors of the transformed problem, as they enter x." if experiment.settings.smooth else ""


PANELS: list[Panel[Any]] = [
    Panel("basis", TITLE, bases, draw_curves, suits=x_is_curve, note=note),
    Panel("basis", TITLE, pictures, draw_row, suits=x_is_image, note=note),
]
