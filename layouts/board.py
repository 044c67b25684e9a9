"""Panels, filled with a run's numbers and set in rows, in the form that assets/scripts/board.js takes."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from dash import html

from layouts import headings
from layouts.markup import markup
from layouts.panels import panels_for
from layouts.panels.panel import Panel, Sheet, Unavailable
from layouts.panels.series import why_left_out
from layouts.pinning import Pin
from layouts.plotting.plot import Plot
from layouts.text import for_page
from semiconv.cache.workers import Abandoned, Busy, Pending
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.uploads.store import MissingUpload

log = logging.getLogger("semiconv")

Tile = dict[str, Any]

FOR_THE_WHOLE_PAGE = (Pending, Busy, Abandoned, BadSetting, MissingUpload)
FAILED = "Something went wrong while computing this panel. The server’s log has the details."


@dataclass(frozen=True)
class Cell:
    """A panel and the run that it shows. One from another run than the link's has a prefix, and a link of its own."""

    name: str
    experiment: Experiment
    prefix: str = ""
    link: str | None = None


def refusal(reason: str) -> Sheet:
    return Sheet(html.P(for_page(reason)), "", "reason")


def content(panel: Panel[Any], experiment: Experiment, pin: Pin | None) -> Plot | Sheet:
    try:
        found = panel.draw(panel.numbers(experiment))
    except Unavailable as reason:
        return refusal(str(reason))
    if isinstance(found, Plot) and found.is_empty:
        return refusal("There is nothing to draw here: at every step this is zero, or not defined.")
    if pin and isinstance(found, Plot) and panel.suits(pin.experiment.info):
        with suppress(Unavailable):
            return found.with_ghosts(panel.draw(panel.numbers(pin.experiment)), pin.name)  # type: ignore[arg-type]
    return found


def twin_of(panel: Panel[Any], names: Sequence[str]) -> tuple[str, str] | None:
    if not panel.twin or panel.twin[1] in names:
        return None
    return panel.twin[0], ",".join(panel.twin[1] if name == panel.name else name for name in names[:4])


def stand_in(name: str, title: str, reason: str) -> Panel[str]:
    return Panel(name, title, lambda experiment: reason, refusal)


def tile(cell: Cell, names: Sequence[str], pin: Pin | None) -> Tile:
    """A panel that fails says so in its own place, and the others are drawn."""
    panel = panels_for(cell.experiment.info).get(cell.name)
    panel = panel or stand_in(cell.name, cell.name, "This panel is for another kind of problem.")
    try:
        return filled(panel, cell, names, pin)
    except FOR_THE_WHOLE_PAGE:
        raise
    except Exception:
        log.exception("Could not draw the panel %s of ?%s", cell.name, cell.experiment.query)
        return filled(stand_in(cell.name, panel.label, FAILED), cell, names, None) | {"failed": True}


def filled(panel: Panel[Any], cell: Cell, names: Sequence[str], pin: Pin | None) -> Tile:
    experiment = cell.experiment
    found = content(panel, experiment, None if cell.link else pin)
    plot, sheet = (found, None) if isinstance(found, Plot) else (None, found)
    methods, shown = (sheet and sheet.choice) or (tuple(experiment.plotted_methods), experiment.shown_method)
    notes = [panel.note(experiment), why_left_out(experiment, panel.needs) if plot and panel.needs else ""]
    heading = headings.Heading(
        name=cell.name,
        title=cell.prefix + ((sheet and sheet.title) or panel.title),
        formula=plot.formula if plot else "",
        hint=found.hint,
        note="" if sheet and sheet.kind == "reason" else " ".join(filter(None, notes)),
        methods=tuple((key, experiment.label(key)) for key in methods or [shown]),
        shown=shown,
        last_step=plot.last_step if plot else None,
        is_plot=plot is not None,
        is_alone=experiment.settings.panels == (cell.name,),
        twin=None if cell.link or not panel.has_twin(experiment) else twin_of(panel, names),
        link=cell.link,
    )
    return {
        "name": cell.name,
        "key": cell.prefix[:3] + cell.name,
        "kind": sheet.kind if sheet else "drawable" if plot and plot.drawing else "",
        "head": headings.as_markup(heading),
        "body": markup(sheet.body) if sheet else None,
        "figure": plot.figure() if plot else None,
    }


def row_lengths(tiles: list[Tile], under_wide: bool) -> list[int]:
    """Pairs, as a rule. Three stand side by side only if they are pictures, or lie under a wide panel."""
    are_pictures = ["picture" in each["kind"] for each in tiles]
    if are_pictures[:3] == [True] * 3 or (under_wide and len(tiles) == 3):
        return [3, 2]
    if len(tiles) == 2 and tiles[1]["kind"] == "table":  # which needs width, and little height
        return [1, 1]
    return [1, 2] if len(tiles) == 3 and not are_pictures[0] else [2] * len(tiles)


def in_rows(tiles: list[Tile]) -> list[list[Tile]]:
    """A wide panel has a row to itself, at the top."""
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
