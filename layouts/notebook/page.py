"""`show`, and the page that it gives."""

import base64
import sys
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from dash import html
from plotly import graph_objects as go

from layouts.lesson_card import open_lesson
from layouts.markup import markup
from layouts.notebook import arguments, figures
from layouts.notebook.scheduler import MemoryUploadStore, PrivateScheduler
from layouts.notebook.system import system_of
from layouts.panels import NAMES, unknown_panels
from layouts.saved.page import saved_page
from layouts.saved.preview import Preview, preview
from layouts.saved.writing import check_replaceable, write_page
from layouts.text import rich_text
from semiconv.config import from_environment
from semiconv.link import query
from semiconv.link.catalog import SOLUTION_KEYS
from semiconv.link.query import QueryDict
from semiconv.link.settings import PROBLEM_KEYS
from semiconv.runs.adapt_settings import label_of, why_inapplicable
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import query_in, settings_of_part
from semiconv.teaching.paper import with_open_figure
from solvers.linalg.threads import one_blas_thread
from solvers.methods.registry import METHODS, OWN_KEYS

MOST_FOR_A_CURVE, MOST_FOR_AN_IMAGE = 2_950_000, 6_000_000
"""The most bytes in a cell's output, which the notebook's file holds too."""
FRAME = (
    '<iframe title="semiconv" allow="fullscreen; clipboard-write" srcdoc=\'{page}\' '
    'style="width: 100%; height: 640px; border: 1px solid #8884; box-sizing: border-box">{untrusted}</iframe>'
)
"""A cell's output. From an untrusted notebook, JupyterLab takes the frame away and shows what is between its tags."""
HOW_TO_TRUST = (
    "Trust this notebook to get the whole page with its sliders. In JupyterLab, run the command Trust Notebook."
)
NOT_FOR_ARRAYS = {"problem", "pin", "lesson", "part", "figure", *PROBLEM_KEYS - set(SOLUTION_KEYS)}


def untrusted_output(found: Preview) -> str:
    address = f"data:image/svg+xml;base64,{base64.b64encode(found.svg.encode()).decode()}"
    picture = html.Img(src=address, alt=found.title) if found.svg else None
    sentence = " ".join(found.sentence.split())
    return markup([html.P(rich_text(sentence)), picture, html.P(HOW_TO_TRUST)])


class Page:
    """The dashboard for one experiment. A notebook shows it, with its sliders."""

    def __init__(self, scheduler: PrivateScheduler, given: QueryDict) -> None:
        self._link, self._output = query.join(given), ""
        self._experiment = experiment = Experiment(scheduler, with_open_figure(given))
        if experiment.faults:
            raise ValueError(" ".join(map(str, experiment.faults)))
        if unknown := unknown_panels(experiment.settings):
            raise ValueError(f"panels must name some of {', '.join(NAMES)}, not “{unknown[0]}”.")
        open_lesson(experiment)
        self._is_one_run = experiment.info.is_matrix_free or experiment.is_large
        if self._is_one_run:  # then nothing is worth dropping, to be computed again
            scheduler.memory.limit_large_entries(sys.maxsize)
        experiment.last_step()  # runs the methods now, so that the caller sees what an operator raises

    def save(self, path: str | PathLike[str]) -> None:
        """Write the page as one HTML file, which needs no server. It shows your data to whoever has it."""
        if not isinstance(path, str | PathLike):
            raise TypeError(f"path must name a file, not be {type(path).__name__}.")
        file = Path(path).expanduser()
        if file.is_dir() or not file.parent.is_dir():
            raise ValueError(f"path must name a file in a folder that exists, not “{path}”.")
        check_replaceable(file)
        write_page(file, self._html(None))

    def figure(self, panel: str = "error") -> go.Figure:
        """Return a panel as a figure at the page's step, with titles and a legend. The key `panels` lists the names."""
        return figures.figure(self._experiment, panel)

    def _html(self, most_bytes: int | None) -> str:
        scheduler = self._experiment.scheduler
        from_arrays = isinstance(scheduler.uploads, MemoryUploadStore)
        # A page takes many small products, between which BLAS's other threads would only spin.
        with nullcontext() if self._is_one_run else one_blas_thread():
            return saved_page(
                scheduler, self._link, most_bytes=most_bytes, one_run=self._is_one_run, from_arrays=from_arrays
            )

    def _repr_html_(self) -> str:
        """Return the page in an iframe, which keeps its ids, styles and scripts apart from the notebook's."""
        if not self._output:
            page = self._html(MOST_FOR_AN_IMAGE if self._experiment.info.image_shape else MOST_FOR_A_CURVE)
            # On one line, since in Markdown a blank line ends the HTML.
            escaped = escape(page, quote=False).replace("'", "&#39;").replace("\n", "&#10;")
            self._output = FRAME.format(page=escaped, untrusted=untrusted_output(preview(self._experiment)))
        return self._output

    def __repr__(self) -> str:
        experiment = self._experiment
        rows, columns = experiment.info.shape
        methods = ", ".join(map(experiment.label, experiment.settings.methods))
        return f"<semiconv page: {methods}, {rows} × {columns}. See it in a trusted notebook, or with .save(path)>"


def show(
    A: Any, b: Any = None, *, x_true: Any = None, iterates: Mapping[str, Iterable[Any]] | None = None, **keys: Any
) -> Page:
    """Return the dashboard for A x ≈ b, or for a link. It needs no server, and writes nothing to disk.

    Args:
        A: An array, a sparse matrix or a `LinearOperator`, such as PyLops's. Or a link, whole or only its query.
        b: The data, with their noise.
        x_true: The true solution, for the errors. A 2-D one is shown as an image, and so are 2-D b and iterates.
        iterates: Your own methods by name, each a list, an array or a generator of x_1, x_2, …
        keys: A link's, such as methods="lsqr,tsvd", steps=50 or k=7. A list may stand for a comma list.

    Returns:
        A page, which a notebook shows. It has `figure(panel)` and `save(path)`.
    """
    changes = arguments.link_keys(keys)
    if isinstance(A, str):
        for name, value in {"b": b, "x_true": x_true, "iterates": iterates}.items():
            if value is not None:
                raise TypeError(f"{name} goes with a matrix, but A is text, which is read as a link.")
        return page_from_link(A, changes)
    if b is None:
        raise TypeError("b is missing. Give a matrix and its data, as in show(A, b), or a link.")
    page = page_from_arrays(A, b, x_true, iterates, query.with_changes({}, **changes))
    for note in warning_texts(page._experiment):
        warnings.warn(note, stacklevel=2)
    return page


def warning_texts(experiment: Experiment) -> list[str]:
    """Return the page's notes on the caller's data and on methods that cannot run. A figure would not show them."""
    info = experiment.info
    asked = query.read(experiment.given)[0].methods if "methods" in experiment.given else info.own
    off = [f"{reason}, so {label_of(info, key)} is off." for key in asked if (reason := why_inapplicable(info, key))]
    return [*info.notes, *off]


def page_from_link(link: str, changes: Mapping[str, str | None]) -> Page:
    given, scheduler = query.split(query_in(link)), PrivateScheduler(from_environment())
    if link.strip() and not (given or "?" in link or "://" in link):
        raise ValueError(f"A must be a matrix, or a link such as problem=shaw&noise=0.01, not “{link[:60]}”.")
    return Page(scheduler, query.with_changes(settings_of_part(given, scheduler.config.lessons_dir) | given, **changes))


def page_from_arrays(A: Any, b: Any, x_true: Any, iterates: Any, given: dict[str, str]) -> Page:
    if misplaced := sorted(given.keys() & NOT_FOR_ARRAYS):
        raise TypeError(f"{misplaced[0]} is for a link, and has no meaning with your own A.")
    given = query.with_changes(given, problem="upload", upload=MemoryUploadStore.ID)
    settings = query.read(given)[0]
    if settings.view in ("paper", "lessons"):
        raise ValueError(f"view={settings.view} is for a link, and would not show your own A.")
    needs = {need for key in settings.methods for need in METHODS[key].needs} if "methods" in given else set()
    system, runs = system_of(A, b, x_true, iterates, needs_matrix=bool(needs & {"svd", "rows"}))
    own = {name: key for (name, _), key in zip(runs, OWN_KEYS, strict=False)}
    if "methods" in given:
        given["methods"] = ",".join(filter(None, [*own.values(), given["methods"]]))
    if "show" in given:
        given["show"] = own.get(given["show"], given["show"])
    return Page(PrivateScheduler(from_environment({}), MemoryUploadStore(system, runs)), given)
