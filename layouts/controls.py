"""The sidebar's controls, made from the table of settings, and their state for one link."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from experiments.catalog import PROBLEMS
from experiments.facts import Facts
from experiments.query import Given
from experiments.settings import PROBLEM_KEYS, TABLE, Settings
from experiments.values import Choice, Choices, Switch, write
from layouts.panels import action, attributes, swatch
from layouts.text import for_page
from problems.images import IMAGES
from solvers.methods import METHODS

MAIN = ["problem", "noise", "methods"]
OF_THE_PROBLEM = [key for key in TABLE if key in PROBLEM_KEYS - {"n", "upload"}]
FOLDED = ["n", "steps", "seed", "noise_estimate", "inner", "rule", "reorth"]
KEYS = [*MAIN, *OF_THE_PROBLEM, "draws", *FOLDED]

SLIDERS = {"noise": (1e-7, 1e-1), "alpha": (0.05, 5.0)}
"""The ends of the logarithmic sliders. The box beside one takes any value."""
TYPING_PAUSE = 0.8


def control_id(key: str) -> str:
    return f"set-{key}"


def control(key: str) -> Component:
    setting, name = TABLE[key], control_id(key)
    label: Component = html.Label(for_page(setting.label), htmlFor=name, id=f"label-{key}")
    parts: list[Component]
    if isinstance(setting.kind, Choices):
        return html.Fieldset(
            [html.Legend(setting.label), dcc.Checklist([], [], id=name)], id=f"field-{key}", className="field whole"
        )
    if isinstance(setting.kind, Switch):
        parts, kind = [dcc.Checklist({"1": setting.label}, [], id=name)], "whole"
    elif isinstance(setting.kind, Choice):
        options = dict(setting.kind.labels)
        parts, kind = (
            [label, dcc.Dropdown(options, id=name, clearable=False, searchable=False, maxHeight=400)],
            "choice",
        )
    else:
        parts, kind = (
            [label, dcc.Input(id=name, type="text", debounce=TYPING_PAUSE, autoComplete="off", spellCheck=False)],
            "typed",
        )
    if key in SLIDERS:
        low, high = SLIDERS[key]
        data = attributes(data_slider=key, data_low=low, data_high=high, data_label=f"{setting.label}, on a log scale")
        parts, kind = [*parts, html.Div(className="slider", **data)], "slid"
    if key == "seed":
        parts, kind = [*parts, action("New noise", "newNoise")], "seed"
    return html.Div(parts, id=f"field-{key}", className=f"field {kind}", title=setting.meaning)


def controls() -> list[Component]:
    more = html.Details([html.Summary("More settings"), html.Div([control(key) for key in FOLDED], className="fields")])
    return [html.Div([control(key) for key in KEYS if key not in FOLDED], className="fields"), more]


def is_relevant(key: str, settings: Settings) -> bool:
    if key in PROBLEM_KEYS and key not in PROBLEMS[settings.problem].keys:
        return False
    if key == "draws":
        return settings.view == "claims"
    return settings.view != "paper" or key not in ("problem", "methods", "blurred", "noise_estimate")


def shown_value(key: str, settings: Settings, given: Given) -> Any:
    """A box keeps its text as typed, so that it never changes under the user's fingers."""
    value, kind = getattr(settings, key), TABLE[key].kind
    if isinstance(kind, Switch):
        return ["1"] if value else []
    if isinstance(kind, Choice):
        return value
    return given.get(key, "" if value is None else write(value))


def method_options(facts: Facts | None) -> list[dict[str, Any]]:
    def option(key: str) -> dict[str, Any]:
        obstacle = facts.obstacle(key) if facts else None
        return {
            "value": key,
            "label": [swatch(key), html.Span(METHODS[key].label)],
            "disabled": bool(obstacle),
            "title": obstacle or "",
        }

    return [option(key) for key in METHODS]


def control_states(settings: Settings, given: Given, facts: Facts | None, faulty: Iterable[str]) -> dict[str, Any]:
    """What assets/controls.js puts into each control."""
    states: dict[str, dict[str, Any]] = {
        key: {
            "props": {"value": shown_value(key, settings, given)},
            "hidden": not is_relevant(key, settings),
            "invalid": False,
        }
        for key in KEYS
    }
    for key in states.keys() & set(faulty):
        states[key]["invalid"] = True
    for key in SLIDERS:
        states[key]["number"] = getattr(settings, key)
    offered = [key for key in PROBLEMS if key != "upload" or settings.upload or settings.problem == key]
    states["problem"]["props"]["options"] = {key: f"{key} · {PROBLEMS[key].about}" for key in offered}
    states["image"]["props"]["options"] = {
        name: name if name in IMAGES else "your image" for name in (*IMAGES, settings.image)
    }
    states["methods"]["props"]["options"] = method_options(facts)
    # These keys mean something else, or nothing, for another problem.
    is_image = PROBLEMS[settings.problem].is_image
    states["problem"]["drops"] = {
        key: ["k", "noise_estimate", *["n"] * (entry.is_image != is_image)] for key, entry in PROBLEMS.items()
    }
    return states
