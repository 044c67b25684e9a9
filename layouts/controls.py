"""The sidebar's controls, made from the table of settings. Their state for a link is in `control_states`."""

from itertools import groupby

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, attributes, card_button, native_input
from layouts.style import colour
from layouts.text import rich_text
from semiconv.link.kinds import Choice, Formula, Switch
from semiconv.link.settings import OPTION_KEYS, PROBLEM_KEYS, TABLE
from solvers.core.method import Method
from solvers.methods.own import OWN
from solvers.methods.registry import METHODS

UNDER_THE_METHODS = ["nonnegative", "damping"]
"""The options that appear with a method that takes them. Any other option is under More settings."""
FIRST_OF_MORE = ["n", "steps", "solution", "truth", "mismatch", "smooth", "seed", "noise_estimate"]
MORE_SETTINGS = [*FIRST_OF_MORE, *(key for key in OPTION_KEYS if key not in (*FIRST_OF_MORE, *UNDER_THE_METHODS))]
ABOVE_THE_NOISE = ["kernel", "p"]
PLACED_ELSEWHERE = {*MORE_SETTINGS, *ABOVE_THE_NOISE, "upload", "drawing"}
UNDER_THE_PROBLEM = [*ABOVE_THE_NOISE, "noise", *(key for key in TABLE if key in PROBLEM_KEYS - PLACED_ELSEWHERE)]
KEYS = ["problem", *UNDER_THE_PROBLEM, "methods", *UNDER_THE_METHODS, "draws", *MORE_SETTINGS]

SLIDERS = {"noise": (1e-7, 1e-1), "alpha": (0.05, 5.0), "p": (0.005, 1.0)}
"""The ends of the logarithmic sliders. The box beside one takes any value."""
PLACEHOLDERS = {"relaxation": "default", "lambda": "not set"}
"""The text in an empty box."""
FORMULA_KEYS = ("kernel", "p", "truth")
"""The boxes that assets/scripts/formulas.js keeps out of the link while they have a mistake."""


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
        if key in FORMULA_KEYS:
            options |= {"autocapitalize": "off", "aria_describedby": f"mistake-{key}"}
        parts.append(native_input(type="text", id=name, name=key, **options))
    if key in SLIDERS:
        low, high = SLIDERS[key]
        ends = attributes(data_low=low, data_high=high, aria_label=f"{setting.label}, on a log scale")
        parts.append(native_input(type="range", name=key, **ends))
    if key in FORMULA_KEYS:
        parts.append(html.P(id=f"mistake-{key}", className="mistake", **attributes(aria_live="polite")))
    if isinstance(setting.kind, Formula):
        # It takes the focus so that the keys can scroll it.
        as_read = attributes(aria_label="The formula as it was read")
        parts.append(html.Div(id=f"read-{key}", className="as-read", tabIndex=0, role="group", **as_read))
    classes = "field with-formula" if isinstance(setting.kind, Formula) else "field"
    return html.Div(parts, className=classes, id=f"field-{key}", title=setting.meaning)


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


def shortcuts_switch() -> Component:
    """Return the box that turns off the single-key shortcuts. The browser remembers it, and no link does."""
    label = html.Label([native_input(type="checkbox", id="shortcuts"), "Shortcuts P, Q, +, − and 0"], className="check")
    return html.Div(label, className="field")


def controls() -> list[Component]:
    main = [
        control("problem"),
        html.Div(id="about"),
        *map(control, UNDER_THE_PROBLEM),
        method_list(),
        *map(control, [*UNDER_THE_METHODS, "draws"]),
        html.Div([html.Span(id="pin"), action("New noise", "newNoise", title="Draw another seed")], className="run"),
    ]
    fields = [*map(control, MORE_SETTINGS), shortcuts_switch()]
    more = [html.Summary("More settings"), html.Div(fields, className="fields")]
    return [html.Div(main, className="fields"), html.Details(more)]
