"""The frame of the page, which is the same for every link."""

from pathlib import Path
from urllib.parse import quote

from dash import dcc, html
from dash.development.base_component import Component

from layouts.controls import controls
from layouts.elements import action, attributes, dialog, icon_button, menu, native_input
from layouts.markup import markup
from layouts.sharing import code_dialog, copy_link
from layouts.upload_dialog import upload_dialog
from semiconv.config import Config
from semiconv.link.settings import VIEWS

ASSETS = Path(__file__).parents[1] / "assets"
# In the page itself, since Chromium fetches an icon's address again whenever the link changes.
ICON = "data:image/svg+xml," + quote((ASSETS / "icon.svg").read_text())
PREAMBLE = """
window.semiconv = {};
document.documentElement.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
try { if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme } catch {}
"""
INDEX = """<!DOCTYPE html>
<html lang="en">
  <head>
    {%metas%}
    <title>{%title%}</title>
    <link rel="icon" href="{%icon%}">
    <script>{%preamble%}</script>
    {%css%}
  </head>
  <body>
    <noscript>semiconv needs JavaScript.</noscript>
    {%frame%}
    {%app_entry%}
    {%config%}
    {%scripts%}
    {%renderer%}
  </body>
</html>
""".replace("{%icon%}", ICON).replace("{%preamble%}", PREAMBLE)


def masthead(config: Config) -> Component:
    tabs = [html.A(label, href=f"?view={key}", **attributes(data_view=key)) for key, label in VIEWS.items()]
    upload = [action("Upload", "openUpload")] if config.uploads else []
    tools = [
        action("Present", "present", id="present", title="Fill the window with the panels (P)"),
        *upload,
        menu("Export", html.Div(id="exports")),
        copy_link(),
        icon_button("theme", "Switch between light and dark"),
    ]
    return html.Header(
        [
            action("Skip to the results", "skip", id="skip"),
            html.H1(html.A([html.Img(src=ICON, alt=""), "semiconv"], href="?")),
            html.Nav(tabs, className="tabs", **attributes(aria_label="Views")),
            html.Div(tools, className="actions"),
        ],
        className="masthead",
    )


def step_controls() -> Component:
    parts = [
        icon_button("back", "One step back"),
        icon_button("play", "Play", id="play"),
        icon_button("forward", "One step on"),
        native_input(type="range", id="step", min=1, **attributes(aria_label="Step k")),
        html.Span(["k = ", html.Span(**attributes(data_step=""))], id="step-label"),
        action("Best step", "bestStep"),
    ]
    return html.Div(parts, id="stepper", role="group", **attributes(aria_label="Step"))


def frame(config: Config) -> Component:
    """Return the page's frame. The scripts fill its empty parts with what `layouts.screen` gives."""
    settings = html.Section(controls(), id="controls", tabIndex=-1, **attributes(aria_label="Settings"))
    bar = [
        step_controls(),
        action("Settings", "toggleSettings", id="toggle-settings", **attributes(aria_expanded="false")),
        menu("Panels", html.Div(id="picker")),
        action("QR", "showCode", id="show-code", title="Show the link as a QR code (Q)"),
        action("Exit", "present", id="exit", title="Leave Present (Esc)"),
    ]
    main = [
        html.Div(id="notices"),
        html.Div(id="lesson"),
        html.P(id="headline", tabIndex=-1, **attributes(aria_live="polite")),
        html.Div(bar, id="player", className="bar"),
        html.Div(id="contents"),
        html.Div(id="view"),
    ]
    status = [html.Span(id="status-text"), html.Progress(**attributes(aria_labelledby="status-text"))]
    parts = [
        masthead(config),
        html.Aside([html.Div(id="caption"), settings, html.P(id="welcome")]),
        html.Main(main, tabIndex=-1),
        html.Div(status, id="status", role="status"),
        dialog("card", [html.Div(id="card-text"), html.Div(id="card-panels")], **attributes(aria_label="About")),
        code_dialog(),
        upload_dialog() if config.uploads else None,
    ]
    return html.Div(parts, id="page")


def index(config: Config) -> str:
    """Return index.html. The frame is plain HTML, as Dash walks its own layout several times for every answer."""
    return INDEX.replace("{%frame%}", markup(frame(config)))


def dash_layout() -> Component:
    """Return Dash's own layout: the two stores that the page's callback reads and writes."""
    return html.Div([dcc.Store(id="request"), dcc.Store(id="answer")], id="wiring", hidden=True)
