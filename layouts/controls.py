"""The sidebar's controls, made from the table of settings. Their state for a link is in `control_states`."""

from itertools import groupby

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, attributes, card_button, native_input
from layouts.style import colour
from layouts.text import rich_text
from semiconv.link.kinds import Choice, Switch
from semiconv.link.settings import OPTION_KEYS, PROBLEM_KEYS, TABLE
from solvers.core.method import Method
from solvers.methods.own import OWN
from solvers.methods.registry import METHODS

UNDER_THE_METHODS = ["nonnegative", "damping"]
"""The options that appear with a method that takes them. Any other option is under More settings."""
FIRST_OF_MORE = ["n", "steps", "solution", "smooth", "seed", "noise_estimate"]
MORE_SETTINGS = [*FIRST_OF_MORE, *(key for key in OPTION_KEYS if key not in (*FIRST_OF_MORE, *UNDER_THE_METHODS))]
UNDER_THE_PROBLEM = [key for key in TABLE if key in PROBLEM_KEYS - {*MORE_SETTINGS, "upload", "drawing"}]
KEYS = ["problem", "noise", *UNDER_THE_PROBLEM, "methods", *UNDER_THE_METHODS, "draws", *MORE_SETTINGS]

SLIDERS = {"noise": (1e-7, 1e-1), "alpha": (0.05, 5.0)}
"""The ends of the logarithmic sliders. The box beside one takes any value."""
PLACEHOLDERS = {"relaxation": "default"}
"""The text in an empty box."""


def control(key: str) -> Component:
    setting, name = TABLE[key], f"set-{key}"
    parts: list[Component] = [html.Label(rich_text(setting.label), htmlFor=name)]
    if isinstance(setting.kind, Switch):
        box = native_input(type="checkbox", id=name, name=key, value="1")
        parts = [html.Label([box, setting.label], className="check")]
    elif isinstance(setting.kind, Choice):
        parts.append(html.Select(id=name, name=key))
    else:
        options = {"autocomplete": "off", "spellcheck": "false", "placeholder": PLACEHOLDERS.get(key)}
        parts.append(native_input(type="text", id=name, name=key, **options))
    if key in SLIDERS:
        low, high = SLIDERS[key]
        ends = attributes(data_low=low, data_high=high, aria_label=f"{setting.label}, on a log scale")
        parts.append(native_input(type="range", name=key, **ends))
    return html.Div(parts, className="field", id=f"field-{key}", title=setting.meaning)


def method_checkbox(method: Method) -> Component:
    box = native_input(type="checkbox", name="methods", value=method.key)
    parts = [
        html.Label([box, html.Span(method.label)], className="check", style={"--curve": colour(method.key)}),
        html.Span(id=f"result-{method.key}"),
        card_button("?", method.key, title=f"About {method.label}", **attributes(aria_label=f"About {method.label}")),
    ]
    return html.Div(parts, className="method", hidden="iterates" in method.needs)


def method_list() -> Component:
    """Return the list of methods. The chosen ones show their results, and the others appear on request."""
    families = list(dict.fromkeys(method.family for method in METHODS.values()))
    ordered = sorted(METHODS.values(), key=lambda method: families.index(method.family))
    rows: list[Component] = []
    for family, members in groupby(ordered, lambda method: method.family):
        rows += [html.H3(family, hidden=family == OWN.family), *map(method_checkbox, members)]
    parts = [
        html.H2("Methods", id="methods-title"),
        card_button(None, "results", id="results-title", title="Open the table of results"),
        html.Div(rows, id="set-methods", role="group", **attributes(aria_labelledby="methods-title")),
        action("+ Add a method", "listAllMethods", className="plain", **attributes(aria_expanded="false")),
        html.P(id="footnotes", className="hint"),
    ]
    return html.Div(parts, className="field", id="field-methods")


def controls() -> list[Component]:
    main = [
        control("problem"),
        html.Div(id="about"),
        *map(control, ["noise", *UNDER_THE_PROBLEM]),
        method_list(),
        *map(control, [*UNDER_THE_METHODS, "draws"]),
        html.Div([html.Span(id="pin"), action("New noise", "newNoise", title="Draw another seed")], className="run"),
    ]
    more = [html.Summary("More settings"), html.Div([control(key) for key in MORE_SETTINGS], className="fields")]
    return [html.Div(main, className="fields"), html.Details(more)]
