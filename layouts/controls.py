"""The sidebar's controls, made from the table of settings, and their state for one link."""

from collections.abc import Collection
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.panels import action, attributes, native_input, swatch
from layouts.text import for_page
from problems.imaging.images import IMAGES
from semiconv.link.catalog import PROBLEMS
from semiconv.link.kinds import Choice, Choices, Switch, write
from semiconv.link.query import Given
from semiconv.link.settings import PROBLEM_KEYS, TABLE, Settings
from semiconv.runs.fitting import obstacle
from semiconv.runs.traits import Traits

MAIN = ["problem", "noise", "methods"]
OF_THE_PROBLEM = [key for key in TABLE if key in PROBLEM_KEYS - {"n", "upload"}]
FOLDED = ["n", "steps", "seed", "noise_estimate", "inner", "rule", "reorth"]
KEYS = [*MAIN, *OF_THE_PROBLEM, "draws", *FOLDED]

SLIDERS = {"noise": (1e-7, 1e-1), "alpha": (0.05, 5.0)}
"""The ends of the logarithmic sliders. The box beside one takes any value."""


def checkbox(key: str, value: str, label: Any) -> Component:
    return html.Label([native_input(type="checkbox", name=key, value=value), *label], className="check")


def control(key: str) -> Component:
    setting, name = TABLE[key], f"set-{key}"
    frame: dict[str, Any] = {"id": f"field-{key}", "title": setting.meaning}
    if isinstance(setting.kind, Choices):
        boxes = [checkbox(key, method, [swatch(method), label]) for method, label in setting.kind.labels.items()]
        return html.Fieldset([html.Legend(setting.label), html.Div(boxes, id=name)], className="field whole", **frame)
    if isinstance(setting.kind, Switch):
        return html.Div(checkbox(key, "1", [setting.label]), className="field whole", **frame)
    parts: list[Component] = [html.Label(for_page(setting.label), htmlFor=name)]
    if isinstance(setting.kind, Choice):
        return html.Div([*parts, html.Select(id=name, name=key)], className="field", **frame)
    parts.append(native_input(type="text", id=name, name=key, autocomplete="off", spellcheck="false"))
    if key in SLIDERS:
        low, high = SLIDERS[key]
        ends = attributes(data_low=low, data_high=high, aria_label=f"{setting.label}, on a log scale")
        return html.Div([*parts, native_input(type="range", name=key, **ends)], className="field slid", **frame)
    if key == "seed":
        return html.Div([*parts, action("New noise", "newNoise")], className="field seed", **frame)
    return html.Div(parts, className="field", **frame)


def controls() -> list[Component]:
    more = html.Details([html.Summary("More settings"), html.Div([control(key) for key in FOLDED], className="fields")])
    return [html.Div([control(key) for key in KEYS if key not in FOLDED], className="fields"), more]


def is_relevant(key: str, settings: Settings) -> bool:
    if key in PROBLEM_KEYS and key not in PROBLEMS[settings.problem].keys:
        return False
    if key == "draws":
        return settings.view == "claims"
    return settings.view != "paper" or key not in ("problem", "methods", "blurred", "noise_estimate")


def options(key: str, settings: Settings, kind: Choice) -> dict[str, str]:
    if key == "image":
        return {settings.image: "your image", **kind.labels} if settings.image not in IMAGES else dict(kind.labels)
    has_upload = settings.upload or settings.problem == "upload"
    return {value: label for value, label in kind.labels.items() if has_upload or (key, value) != ("problem", "upload")}


def control_state(key: str, settings: Settings, given: Given, traits: Traits | None) -> dict[str, Any]:
    value, kind = getattr(settings, key), TABLE[key].kind
    if isinstance(kind, Choices):
        return {"ticked": value, "off": {method: traits and obstacle(traits, method) for method in kind.labels}}
    if isinstance(kind, Switch):
        return {"ticked": ["1"] if value else []}
    if isinstance(kind, Choice):
        return {"chosen": value, "options": list(options(key, settings, kind).items())}
    # A box keeps its text as typed, so that it never changes under the user's fingers.
    return {"text": given.get(key, "" if value is None else write(value)), "number": value}


def control_states(settings: Settings, given: Given, traits: Traits | None, faulty: Collection[str]) -> dict[str, Any]:
    """What assets/controls.js puts into each control."""
    states = {
        key: control_state(key, settings, given, traits)
        | {"hidden": not is_relevant(key, settings), "invalid": key in faulty}
        for key in KEYS
    }
    # These keys mean something else, or nothing, for another problem or other data.
    is_image = PROBLEMS[settings.problem].is_image
    states["problem"]["drops"] = {
        key: ["k", "noise_estimate", *["n"] * (entry.is_image != is_image)] for key, entry in PROBLEMS.items()
    }
    states["blurred"]["drops"] = dict.fromkeys("01", ("k", "noise", "noise_estimate"))
    return states
