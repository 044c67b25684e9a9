"""Dash components as HTML.

The whole page travels in this form. The browser then replaces only the elements that differ, and
keeps every graph, where Dash would take some 100 ms to build them all anew.
"""

from typing import Any

from dash.development.base_component import Component
from markupsafe import Markup, escape

RENAMED = {"className": "class", "htmlFor": "for"}
EMPTY_TAGS = {"br", "hr", "img"}


def markup(node: Any) -> Markup:
    """Return components as HTML. Every string is escaped, unless it is `Markup` already."""
    return Markup(to_html(node))


def to_html(node: Any) -> str:
    if isinstance(node, list | tuple):
        return "".join(map(to_html, node))
    if not isinstance(node, Component):
        return "" if node is None else str(escape(node))
    tag, given = type(node).__name__.lower(), vars(node)
    # Sorted, since Dash's own order changes from one process to the next.
    names = sorted(name for name in given if name in node._prop_names or "-" in name)
    attributes = "".join(attribute(name, given[name]) for name in names if name != "children")
    return f"<{tag}{attributes}>" + ("" if tag in EMPTY_TAGS else f"{to_html(given.get('children'))}</{tag}>")


def attribute(name: str, value: Any) -> str:
    if value is None or value is False:
        return ""
    if name == "style":
        value = ";".join(f"{key}:{setting}" for key, setting in value.items())
    return f' {RENAMED.get(name, name)}="{escape("" if value is True else value)}"'
