"""A figure's legend, in HTML. Plotly's own takes much of a small panel, and is used only in exported files."""

from dash import html
from dash.development.base_component import Component

from layouts.plotting import Spec
from layouts.style import INK
from layouts.text import for_page


def entry(item: Spec) -> Component:
    if "marker" in item and item["mode"] == "markers":
        colour, look = item["marker"]["color"], f"mark {item['marker'].get('symbol', 'circle').replace('-', ' ')}"
    else:
        colour, dash = item["line"]["color"], item["line"]["dash"]
        look = {"solid": "", "dot": "dotted", "dashdot": "dash-dotted"}.get(dash, "dashed")
    key = html.Span(className=f"swatch {look}", style={"color": "var(--ink)" if colour == INK else colour})
    return html.Span([key, *for_page(item["name"])])


def legend(figure: Spec) -> Component:
    traces = [trace for trace in figure["data"] if trace.get("showlegend", True)]
    shapes = [shape for shape in figure["layout"]["shapes"] if shape.get("showlegend")]
    return html.Div([entry(item) for item in traces + shapes], className="legend")
