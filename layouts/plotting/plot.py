"""A plot, and its form for the browser."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from layouts.plotting.axes import Axis, Spec
from layouts.style import GREY, INK
from layouts.text import rich_html


class LaterAxes(NamedTuple):
    step: int
    x: Axis
    y: Axis


@dataclass(frozen=True)
class Plot:
    """Traces on two axes.

    Attributes:
        hint: How to read it.
        formula: What the y axis measures, in LaTeX. It stands beside the title.
        cursor: Whether x is the step, so that a line marks the one on screen.
        later: A step, and the wider axes that take over from it on.
        drawing: The heights that the mouse changes, their unit and their limit.
        note: A line under its heading.
        sets_lambda: If a click on it sets λ, the other changes that this makes to the link.
        hovermode: Plotly's. With "x", the pointer and a click reach a curve from any height.
    """

    traces: list[Spec]
    x: Axis
    y: Axis
    hint: str
    formula: str = ""
    cursor: bool = False
    later: LaterAxes | None = None
    drawing: Spec | None = None
    note: str = ""
    sets_lambda: Spec | None = None
    hovermode: str = "closest"

    @property
    def kind(self) -> str:
        """Its class in the style sheet."""
        return "drawable" if self.drawing else ""

    @property
    def is_empty(self) -> bool:
        """Whether it has nothing but its shading and its guide lines."""
        floor = 0 if self.y.log else -np.inf
        curves = [trace for trace in self.traces if trace.get("hoverinfo") != "skip"]
        return not any(
            "rows" in each["meta"] or (np.isfinite(each["y"]) & (each["y"] > floor)).any() for each in curves
        )

    @property
    def last_step(self) -> int | None:
        """The last step that any of its animated traces has values for."""
        return max((int(trace["meta"]["steps"][-1]) for trace in self.traces if "rows" in trace["meta"]), default=None)

    def axes_at(self, k: int) -> tuple[Axis, Axis]:
        """Return the x and y axes that it has at step k."""
        return (self.later.x, self.later.y) if self.later and k >= self.later.step else (self.x, self.y)

    def opening_on(self, steps: int, y: Axis | None = None) -> "Plot":
        """Return it with axes for the first steps alone, so the turn fills it. They widen as the slider goes on."""
        if self.x.log or steps > 0.8 * self.x.end:
            return self
        return replace(self, x=replace(self.x, end=steps), y=y or self.y, later=LaterAxes(steps + 1, self.x, self.y))

    def with_ghosts(self, pinned: "Plot", name: str) -> "Plot":
        """Return it with the pinned run's curves faded behind its own, if both have the same kind of axes."""
        if not (self.x.fits(pinned.x) and self.y.fits(pinned.y)):
            return self
        ghosts = [faded(trace, name) for trace in pinned.traces if trace["meta"].get("ghost")]
        for ghost in ghosts[:1]:
            ghost["meta"] |= {"label": "legend", "text": rich_html(name), "colour": GREY}
        x, y = self.x.widened(pinned.x), self.y.widened(pinned.y)
        later = self.later and LaterAxes(self.later.step, self.later.x.widened(x), self.later.y.widened(y))
        return replace(self, traces=ghosts + self.traces, x=x, y=y, later=later)

    def figure(self) -> Spec:
        """Return Plotly's data and layout. assets/scripts/graphs adds the sizes, which follow the page's font."""
        layout = {
            **axes(self.x, self.y),
            "font": {"color": INK},
            "showlegend": False,
            "hovermode": self.hovermode,
            "hoverlabel": {"namelength": -1},
            "paper_bgcolor": "rgba(0, 0, 0, 0)",
            "plot_bgcolor": "rgba(0, 0, 0, 0)",
        }
        return {
            "data": self.traces,
            "layout": layout,
            "titles": {"x": rich_html(self.x.title), "y": rich_html(self.y.title)},
            "isError": self.y.title.endswith("relative error"),  # which is spoken of in percent
            "cursor": self.cursor,
            "last": self.last_step,
            "drawing": self.drawing,
            "setsLambda": self.sets_lambda,
            "later": self.later and {"from": self.later.step, "axes": axes(self.later.x, self.later.y)},
        }


def axes(x: Axis, y: Axis) -> Spec:
    return {"xaxis": x.spec(), "yaxis": y.spec() | {"automargin": "left"}}


def faded(trace: Spec, name: str) -> Spec:
    meta = trace["meta"] | {"label": None}
    return trace | {"name": f"{trace['name']}, {rich_html(name)}", "opacity": 0.35, "meta": meta}
