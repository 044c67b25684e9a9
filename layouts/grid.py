"""The grid of panels: each is drawn as a tile, and the tiles are set in rows for assets/scripts/grid.js."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from dash import html

from layouts import headings
from layouts.markup import markup
from layouts.panels import panel_for
from layouts.panels.panel import HtmlBody, Panel, Unavailable
from layouts.panels.series import why_left_out
from layouts.pinning import Pin
from layouts.plotting.plot import Plot
from layouts.svd_remedy import with_svd_remedy
from layouts.text import rich_text
from semiconv.cache.workers import Abandoned, Busy, Pending
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.uploads.store import MissingUpload

log = logging.getLogger("semiconv")

Tile = dict[str, Any]
"""A drawn panel as JSON: its heading, and either a Plotly figure or HTML."""
Rows = list[list[Tile]]

PAGE_LEVEL_ERRORS = (Pending, Busy, Abandoned, BadSetting, MissingUpload)
FAILED = "Something went wrong while computing this panel. The server’s log has the details."


@dataclass(frozen=True)
class Cell:
    """A panel and the run that it shows.

    Attributes:
        prefix, link: For another run than the link's, the start of its title and a link of its own.
        has_one_method: Whether the run is narrowed to one method, as a pinned run then must be too.
    """

    name: str
    experiment: Experiment
    prefix: str = ""
    link: str | None = None
    has_one_method: bool = False


def reason_body(reason: str) -> HtmlBody:
    return HtmlBody(html.P(html.Span(rich_text(reason))), "", "reason")


def draw_panel(panel: Panel[Any], experiment: Experiment, pin: Pin | None) -> Plot | HtmlBody:
    """Return a panel's plot, with the pinned run behind it, or its HTML, or the reason why it has neither."""
    try:
        drawn = panel.draw(panel.numbers(experiment))
    except Unavailable as reason:
        if experiment.info.why_no_svd in str(reason):
            return HtmlBody(html.P(with_svd_remedy(str(reason), experiment)), "", "reason")
        return reason_body(str(reason))
    if isinstance(drawn, Plot) and drawn.is_empty:
        return reason_body("There is nothing to draw here: at every step this is zero, or not defined.")
    if pin and isinstance(drawn, Plot) and panel.suits(pin.experiment.info):
        with suppress(Unavailable):
            return drawn.with_ghosts(panel.draw(panel.numbers(pin.experiment)), pin.name)  # type: ignore[arg-type]
    return drawn


def alternate_button(panel: Panel[Any], names: Sequence[str]) -> tuple[str, str] | None:
    """Return the label of the button to a panel's alternate, and the `panels` that it sets. None if it is on screen."""
    if not panel.alternate or panel.alternate[1] in names:
        return None
    label, other = panel.alternate
    return label, ",".join(other if name == panel.name else name for name in names[:4])


def placeholder(name: str, title: str, reason: str) -> Panel[str]:
    return Panel(name, title, lambda experiment: reason, reason_body)


def why_unsuited(experiment: Experiment) -> str:
    if experiment.info.solution.kind == experiment.info.data.kind == "curve":
        return "This panel is for another kind of problem: it shows pictures, and here x and b are curves."
    return "This panel is for another kind of problem: it draws curves, and this problem has pictures."


def tile(cell: Cell, names: Sequence[str], pin: Pin | None) -> Tile:
    """Return a cell's tile. A panel that fails says so in its own place, so that the others are still drawn."""
    panel = panel_for(cell.experiment, cell.name) or placeholder(cell.name, cell.name, why_unsuited(cell.experiment))
    try:
        return build_tile(panel, cell, names, pin)
    except PAGE_LEVEL_ERRORS:
        raise
    except Exception:
        log.exception("Could not draw the panel %s of ?%s", cell.name, cell.experiment.query)
        return build_tile(placeholder(cell.name, panel.label, FAILED), cell, names, None) | {"failed": True}


def build_tile(panel: Panel[Any], cell: Cell, names: Sequence[str], pin: Pin | None) -> Tile:
    experiment = cell.experiment
    if pin and cell.has_one_method:
        pin = pin.with_one_method()
    drawn = draw_panel(panel, experiment, None if cell.link else pin)
    plot = drawn if isinstance(drawn, Plot) else None
    body = None if isinstance(drawn, Plot) else drawn
    methods, shown = panel.menu(experiment)
    notes = [panel.note(experiment)]
    if plot:
        notes += [plot.note, why_left_out(experiment, panel.needs) if panel.needs else ""]
    heading = headings.Heading(
        name=cell.name,
        title=cell.prefix + ((body and body.title) or panel.title),
        formula=plot.formula if plot else "",
        hint=drawn.hint,
        note="" if body and body.kind == "reason" else " ".join(filter(None, notes)),
        methods=tuple((key, experiment.label(key)) for key in methods or [shown]),
        shown=shown,
        last_step=plot.last_step if plot else None,
        is_plot=plot is not None,
        is_alone=experiment.settings.panels == (cell.name,),
        alternate=None if cell.link or not panel.has_alternate(experiment) else alternate_button(panel, names),
        link=cell.link,
    )
    return {
        "name": cell.name,
        "key": cell.prefix[:3] + cell.name,
        "kind": drawn.kind,
        "head": headings.heading_html(heading),
        "body": markup(body.children) if body else None,
        "figure": plot.figure() if plot else None,
    }


def row_lengths(tiles: list[Tile], under_wide: bool) -> list[int]:
    """Return the number of tiles in each row: two as a rule, and three only for pictures or under a wide panel."""
    are_pictures = ["picture" in each["kind"] for each in tiles]
    if are_pictures[:3] == [True, True, True] or (under_wide and len(tiles) == 3):
        return [3, 2]
    if len(tiles) == 2 and tiles[1]["kind"] == "table":  # which needs width, and little height
        return [1, 1]
    return [1, 2] if len(tiles) == 3 and not are_pictures[0] else [2] * len(tiles)


def in_rows(tiles: list[Tile]) -> Rows:
    """Return the tiles in rows. A wide panel has a row to itself, at the top."""
    rows = [[each] for each in tiles if "wide" in each["kind"]]
    rest = [each for each in tiles if "wide" not in each["kind"]]
    remaining = iter(rest)
    rows += [list(islice(remaining, length)) for length in row_lengths(rest, bool(rows))]
    return [row for row in rows if row]


def tiles(cells: Sequence[Cell], pin: Pin | None = None) -> list[Tile]:
    names = [cell.name for cell in cells]
    return [tile(cell, names, pin) for cell in cells]


def has_failure(answer: dict[str, Any]) -> bool:
    """Whether a panel failed. The cause may pass, so such an answer must not be kept."""
    rows = [*answer.get("rows", ()), *(answer.get("card") or {}).get("rows", ())]
    return any("failed" in each for row in rows for each in row)
