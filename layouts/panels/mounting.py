"""Pictures as markup: one alone, or several in a row at one size."""

import json
import math
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, swatch
from layouts.panels.panel import Sheet
from semiconv.runs.problem_info import Display

BLOCKY_UP_TO = 128
"""A picture no longer than this shows its pixels as squares."""


@dataclass(frozen=True)
class Picture:
    """One picture, for assets/scripts/images.js.

    Attributes:
        address: Less the step, if it has one.
        k: The step that it shows first.
        captions: For a picture that follows the slider, its caption at each step that it has.
        method: Whose colour marks its caption.
    """

    address: str
    display: Display
    caption: str
    k: int | None = None
    captions: dict[int, str] | None = None
    method: str | None = None


@dataclass(frozen=True)
class Pictures:
    """What a panel shows. `title` and `choice` are a `Sheet`'s, and a `reach` asks for a bar from −reach to reach."""

    pictures: list[Picture]
    hint: str
    title: str | None = None
    choice: tuple[tuple[str, ...], str] | None = None
    reach: float | None = None


def framed(picture: Picture, shape: tuple[int, int]) -> Component:
    """The picture, stretched to this shape. A sinogram has no part in the shared zoom."""
    assert picture.display.shape is not None
    source = picture.address if picture.k is None else f"{picture.address}&k={picture.k}"
    moving = {"data_frames": picture.address, "data_captions": json.dumps(picture.captions)} if picture.captions else {}
    classes = ["frame", *["zooms"] * (picture.display.kind == "image")]
    classes += ["blocky"] * (max(picture.display.shape) <= BLOCKY_UP_TO)
    image = html.Img(src=source, alt=picture.caption, draggable="false", **attributes(**moving))
    return html.Div(image, className=" ".join(classes), style={"--ratio": round(shape[1] / shape[0], 4)})


def draw_one(found: Pictures) -> Sheet:
    display = found.pictures[0].display
    assert display.shape is not None
    frame = framed(found.pictures[0], display.shape if display.kind == "image" else (1, 1))
    ends = [f"+{found.reach:g}", "0", f"−{found.reach:g}"] if found.reach else []
    bar = html.Div([html.Span(text) for text in ends], className="greys") if ends else None
    return Sheet([bar, html.Div(frame, className="mount")], found.hint, "picture", found.title, found.choice)


def draw_row(found: Pictures) -> Sheet:
    shape, count = found.pictures[-1].display.shape, len(found.pictures)
    assert shape is not None
    figures = [
        html.Figure(
            [
                html.Figcaption([each.method and swatch(each.method), html.Span(each.caption)]),
                html.Div(framed(each, shape), className="mount"),
            ]
        )
        for each in found.pictures
    ]
    rows = math.ceil(count / 5) if count < 11 else 3
    grid = {"--columns": math.ceil(count / rows), "--rows": rows, "--ratio": round(shape[1] / shape[0], 4)}
    return Sheet(html.Div(figures, className="strip", style=grid), found.hint, "wide", found.title, found.choice)
