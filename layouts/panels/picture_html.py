"""Pictures as HTML: one alone, or several in a row at one size."""

import json
import math
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, swatch
from layouts.panels.panel import HtmlBody
from semiconv.runs.problem_info import Display

BLOCKY_UP_TO = 128
"""The longest side of a picture that shows its pixels as squares."""


@dataclass(frozen=True)
class Picture:
    """One picture, for assets/scripts/images.js.

    Attributes:
        address: Its address, without the step.
        k: The step that it shows first.
        captions: For a picture that follows the slider, its caption at each step that it has.
        method: The method whose colour marks its caption.
    """

    address: str
    display: Display
    caption: str
    k: int | None = None
    captions: dict[int, str] | None = None
    method: str | None = None


@dataclass(frozen=True)
class Pictures:
    """A panel's pictures. `title` goes to its `HtmlBody`. `limit` asks for a grey scale over ±limit."""

    pictures: list[Picture]
    hint: str
    title: str | None = None
    limit: float | None = None


def picture_frame(picture: Picture, shape: tuple[int, int]) -> Component:
    """Return the picture in a frame, stretched to this shape. A sinogram takes no part in the shared zoom."""
    assert picture.display.shape is not None
    source = picture.address if picture.k is None else f"{picture.address}&k={picture.k}"
    frames = {"data_frames": picture.address, "data_captions": json.dumps(picture.captions)} if picture.captions else {}
    classes = "frame zooms" if picture.display.kind == "image" else "frame"
    if max(picture.display.shape) <= BLOCKY_UP_TO:
        classes += " blocky"
    image = html.Img(src=source, alt=picture.caption, draggable="false", **attributes(**frames))
    return html.Div(image, className=classes, style={"--ratio": round(shape[1] / shape[0], 4)})


def draw_one(found: Pictures) -> HtmlBody:
    display = found.pictures[0].display
    assert display.shape is not None
    frame = picture_frame(found.pictures[0], display.shape if display.kind == "image" else (1, 1))
    ends = [f"+{found.limit:g}", "0", f"−{found.limit:g}"] if found.limit else []
    bar = html.Div([html.Span(text) for text in ends], className="greys") if ends else None
    return HtmlBody([bar, html.Div(frame, className="mount")], found.hint, "picture", found.title)


def draw_row(found: Pictures) -> HtmlBody:
    shape, count = found.pictures[-1].display.shape, len(found.pictures)
    assert shape is not None
    captioned = []
    for each in found.pictures:
        caption = html.Figcaption([each.method and swatch(each.method), html.Span(each.caption)])
        captioned.append(html.Figure([caption, html.Div(picture_frame(each, shape), className="mount")]))
    rows = math.ceil(count / 5) if count < 11 else 3
    grid = {"--columns": math.ceil(count / rows), "--rows": rows, "--ratio": round(shape[1] / shape[0], 4)}
    return HtmlBody(html.Div(captioned, className="strip", style=grid), found.hint, "wide", found.title)
