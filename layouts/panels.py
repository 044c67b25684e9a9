"""The frames around plots and images."""

import json
import re
from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.legend import legend
from layouts.plotting import Plot
from layouts.style import colour
from layouts.text import for_page, plain
from semiconv.runs import images
from semiconv.runs.experiment import Experiment
from solvers.methods import METHODS

GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "doubleClick": "reset",
}


def attributes(**values: Any) -> dict[str, Any]:
    """The aria-… and data-… attributes, whose names Python cannot spell. None leaves one out."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def action(label: Any, name: str, /, **options: Any) -> Component:
    """A button that assets/actions.js handles."""
    return html.Button(label, type="button", **attributes(data_action=name), **options)


def setter(label: Any, changes: dict[str, Any], **options: Any) -> Component:
    """A button that changes some keys of the link."""
    return action(label, "set", **attributes(data_set=json.dumps(changes)), **options)


def native_input(**values: Any) -> Component:
    """A holder, in which assets/actions.js puts an <input> with these attributes.

    Dash has no plain one. Its checklist and dropdown fail an accessibility scan, and its upload box drops a large file
    without a word.
    """
    return html.Span(className="input", **attributes(data_input=json.dumps(values)))


def swatch(method: str) -> Component:
    return html.Span(className="swatch dashed" if METHODS[method].hybrid else "swatch", style={"color": colour(method)})


def panel(title: str, body: Any, hint: str = "", tools: Sequence[Component] = (), kind: str = "") -> Component:
    head = html.Header([html.H2(for_page(title)), html.Div(list(tools), className="tools")])
    return html.Section(
        [head, *(body if isinstance(body, list) else [body]), html.P(for_page(hint), className="hint")],
        className=f"panel {kind}".strip(),
    )


def enlarge_button(title: str) -> Component:
    return action(
        "", "enlarge", className="icon enlarge", title="Enlarge", **attributes(aria_label=f"Enlarge: {title}")
    )


def plot_panel(plot: Plot, kind: str = "") -> Component:
    if plot.figure is None:
        return panel(plot.title, html.P(for_page(plot.hint), className="reason"), kind=kind)
    name = "-".join(
        re.findall(r"\w+", plain(plot.title).replace("γ", "gamma ").replace("σ", "sigma ").lower(), re.ASCII)
    )
    tools = [
        action(
            form.upper(),
            "savePlot",
            value=form,
            name=name,
            **attributes(aria_label=f"Save as {form.upper()}: {plot.title}"),
        )
        for form in ("svg", "png")
    ]
    graph = dcc.Graph(figure=plot.figure, config=GRAPH_CONFIG, responsive=True, className="graph")
    return panel(plot.title, [legend(plot.figure), graph], plot.hint, [*tools, enlarge_button(plot.title)], kind)


def method_chooser(experiment: Experiment, label: str) -> Component:
    chips = [
        setter(
            [swatch(key), METHODS[key].label],
            {"show": key},
            **attributes(aria_pressed=str(key == experiment.settings.show).lower()),
        )
        for key in experiment.settings.methods
    ]
    return html.Div([html.Span(label), *chips], className="chips", role="group", **attributes(aria_label=label))


def image_panel(
    experiment: Experiment, name: str, title: str, hint: str, keys: str, *, moving: bool = False
) -> Component:
    # With the code's version in its address, the browser may keep an image for good.
    address = f"image/{name}.png?{keys}&v={experiment.lab.shared.version}"
    source = f"{address}&k={experiment.step()}" if moving else address
    image = html.Img(src=source, alt=title, **attributes(data_frames=address if moving else None))
    return panel(title, html.Div(image, className="picture"), hint, [enlarge_button(title)], "image")


def true_image(experiment: Experiment, prefix: str = "") -> Component:
    rows, columns = images.still(experiment, "true").shape
    hint = f"{columns} × {rows} pixels. All the images share its grey scale."
    return image_panel(experiment, "true", f"{prefix}True image", hint, experiment.problem_key)


def data_image(experiment: Experiment, prefix: str = "") -> Component:
    images.still(experiment, "data")
    title = "Blurred and noisy" if experiment.settings.noise else "Blurred"
    return image_panel(
        experiment, "data", prefix + title, "The data b: all that a method is given.", experiment.data_key
    )


def restored_image(experiment: Experiment, prefix: str = "") -> Component:
    method, reference = experiment.settings.show, experiment.reference()
    assert method is not None and reference is not None
    images.restored(experiment, method, 1)  # made now, so that the page shows progress and no frame is ever late
    hint = "The iterate at step k."
    if method == "tsvd":
        hint = f"With k₀ = {reference.k0} terms at every step: the first few show nothing."
    keys = f"{experiment.query}&show={method}"
    return image_panel(
        experiment, "restored", f"{prefix}Restored by {METHODS[method].label}", hint, keys, moving=method != "tsvd"
    )


def grid(panels: Sequence[Component], kind: str) -> Component:
    return html.Div(list(panels), className=f"grid {kind}")
