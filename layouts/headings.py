"""A panel's heading: its title, its formula and its buttons."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, attributes, hint, icon_button, menu, set_button, set_menu
from layouts.markup import markup
from layouts.text import rich_text, typeset


@dataclass(frozen=True)
class Heading:
    """All that a heading shows.

    Attributes:
        title: With {k} and {method} still to be filled in.
        note: Why some methods are left out.
        methods, shown: The choices for {method}, each with its name, and the present one.
        alternate: A button's label, and the panels that it puts in the link.
        link: Where enlarging leads, if not to this link with this panel alone.
    """

    name: str
    title: str
    formula: str
    hint: str
    note: str
    methods: tuple[tuple[str, str], ...]
    shown: str
    last_step: int | None
    is_plot: bool
    is_alone: bool
    alternate: tuple[str, str] | None
    link: str | None


def title_part(heading: Heading, text: str) -> Any:
    if text == "{k}":
        return html.Span(**attributes(data_step=heading.last_step or ""))
    if text != "{method}":
        return rich_text(text)
    if len(heading.methods) < 2:
        return heading.methods[0][1]
    return set_menu([(label, {"show": key}, key == heading.shown) for key, label in heading.methods], "Method")


def help_menu(heading: Heading) -> Component:
    buttons = [action(f"Save as {form.upper()}", "savePlot", value=form) for form in ("svg", "png")]
    content = [html.P(rich_text(heading.hint)), html.Div(buttons, className="chips") if heading.is_plot else None]
    return menu("?", html.Div(content), title="How to read this", **attributes(aria_label="How to read this"))


def size_button(heading: Heading) -> Component:
    if heading.is_alone:
        return icon_button("shrink", "Back to the other panels")
    if heading.link:
        named = attributes(aria_label="Open this experiment")
        return html.A(href=f"?{heading.link}", className="button icon enlarge", title="Open this experiment", **named)
    return icon_button("enlarge", "Enlarge", value=heading.name)


@lru_cache(maxsize=1024)
def heading_html(heading: Heading) -> str:
    title = html.H2([title_part(heading, text) for text in re.split(r"({k}|{method})", heading.title)])
    tools = [
        heading.alternate and set_button(heading.alternate[0], {"panels": heading.alternate[1]}, className="alternate"),
        help_menu(heading) if heading.hint else None,
        size_button(heading),
    ]
    text = [title, typeset(heading.formula) if heading.formula else None]
    return markup([html.Div(text), html.Div(tools, className="tools"), hint(heading.note) if heading.note else None])
