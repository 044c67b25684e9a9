"""Small parts that the whole page shares."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component
from markupsafe import Markup

from layouts.markup import attribute
from layouts.style import colour, is_dashed
from layouts.text import rich_text
from solvers.methods.registry import METHODS


def attributes(**values: Any) -> dict[str, Any]:
    """Return aria-… and data-… attributes, whose names Python cannot spell. None leaves one out."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def action(label: Any, name: str, /, **options: Any) -> Component:
    """Return a button that assets/scripts/actions.js handles."""
    return html.Button(label, type="button", **attributes(data_action=name), **options)


def icon_button(name: str, label: str, **options: Any) -> Component:
    return action("", name, className=f"icon {name}", title=label, **attributes(aria_label=label), **options)


def set_button(label: Any, changes: dict[str, Any], **options: Any) -> Component:
    """Return a button that sets some keys of the link. None removes a key."""
    return action(label, "set", **attributes(data_set=json.dumps(changes)), **options)


def set_menu(options: Iterable[tuple[str, dict[str, Any], bool]], label: str) -> Component:
    """Return a menu that sets keys of the link. An option is its text, its changes, and whether it is selected."""
    listed = [html.Option(text, value=json.dumps(changes), selected=chosen) for text, changes, chosen in options]
    return html.Select(listed, className="setter", **attributes(aria_label=label))


def card_button(label: Any, card: str, **options: Any) -> Component:
    return action(label, "openCard", value=card, className="plain", **options)


def native_input(**values: Any) -> Any:
    """Return an <input>, which Dash's `html` lacks."""
    return Markup(f"<input{''.join(attribute(name, value) for name, value in attributes(**values).items())}>")


def menu(label: str, content: Any, **options: Any) -> Component:
    return html.Details([html.Summary(label, className="button", **options), content], className="menu")


def dialog(name: str, parts: list[Component], **options: Any) -> Component:
    return html.Dialog(html.Div([action("Close", "closeDialog"), *parts]), id=name, **options)


def hint(text: str) -> Component:
    return html.P(rich_text(text), className="hint")


def swatch(method: str) -> Component:
    return html.Span(className="swatch dashed" if is_dashed(method) else "swatch", style={"color": colour(method)})


def verdict_badge(verdict: str) -> Component:
    """Return a verdict on a statement of the paper, such as "agrees", in its colour."""
    kind = {"agrees": "good", "mixed": "mixed", "disagrees": "bad"}.get(verdict, "muted")
    return html.Span(verdict, className=f"badge {kind}")


def table(columns: Iterable[str], rows: Sequence[Component], **options: Any) -> Component:
    head = html.Tr([html.Th(rich_text(label), scope="col") for label in columns])
    return html.Table([html.Thead(head), html.Tbody(rows)], **options)


def method_row(method: str, cells: Iterable[Component], label: str = "") -> Component:
    return html.Tr([html.Th([swatch(method), label or METHODS[method].label], scope="row"), *cells])
