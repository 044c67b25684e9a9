"""The parts that the page's tables share."""

from collections.abc import Iterable
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.panels import swatch
from solvers.methods import METHODS


def table(columns: Iterable[str], rows: list[Component], **options: Any) -> Component:
    head = html.Tr([html.Th(label, scope="col") for label in columns])
    return html.Table([html.Thead(head), html.Tbody(rows)], **options)


def method_row(method: str, cells: Iterable[Component]) -> Component:
    return html.Tr([html.Th([swatch(method), METHODS[method].label], scope="row"), *cells])
