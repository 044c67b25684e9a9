"""The frame of the page, which is the same for every link."""

from pathlib import Path
from urllib.parse import quote

from dash import dcc, html
from dash.development.base_component import Component

from layouts.controls import controls
from layouts.panels import action, attributes, native_input
from layouts.text import for_page
from problems.files import MAX_BYTES
from semiconv.config import MB, Config
from semiconv.link.settings import VIEWS

ASSETS = Path(__file__).parents[1] / "assets"
# In the page itself, since Chromium fetches an icon's address again whenever the link changes.
ICON = "data:image/svg+xml," + quote((ASSETS / "icon.svg").read_text())
INDEX = """<!DOCTYPE html>
<html lang="en">
  <head>
    {%metas%}
    <title>{%title%}</title>
    <link rel="icon" href="{%icon%}">
    <script>try { document.documentElement.dataset.theme = localStorage.theme ?? "" } catch {}</script>
    {%css%}
  </head>
  <body>
    <noscript>semiconv needs JavaScript.</noscript>
    {%app_entry%}
    {%config%}
    {%scripts%}
    {%renderer%}
  </body>
</html>
""".replace("{%icon%}", ICON)


def icon_button(name: str, label: str, **options: str) -> Component:
    return action("", name, className=f"icon {name}", title=label, **attributes(aria_label=label), **options)


def masthead(config: Config) -> Component:
    tabs = [html.A(label, href=f"?view={key}", **attributes(data_view=key)) for key, label in VIEWS.items()]
    export = html.Details([html.Summary("Export", className="button"), html.Div(id="exports")], className="menu")
    upload = [action("Upload", "openUpload")] if config.uploads else []
    tools = [
        *upload,
        export,
        action("Copy link", "copyLink", className="primary"),
        icon_button("theme", "Switch between light and dark"),
    ]
    return html.Header(
        [
            html.H1(html.A([html.Img(src=ICON, alt=""), "semiconv"], href="?")),
            html.Nav(tabs, className="tabs", **attributes(aria_label="Views")),
            html.Div(tools, className="actions"),
        ],
        className="masthead",
    )


def player() -> Component:
    parts = [
        icon_button("back", "One step back"),
        icon_button("play", "Play", id="play"),
        icon_button("forward", "One step on"),
        native_input(type="range", id="step", min=1, **attributes(aria_label="Step k")),
        html.Span(id="step-label"),
        action("Best step", "bestStep"),
    ]
    return html.Div(parts, id="player", role="group", **attributes(aria_label="Step"))


def upload_dialog() -> Component:
    def field(name: str, label: str) -> Component:
        return html.Label([html.B(for_page(label)), native_input(type="file", name=name)], className="file")

    parts = [
        html.Header([html.H2("Bring your own data", id="upload-title"), action("Close", "closeUpload")]),
        html.P("You can also drop files anywhere on the page. Anyone with the link can see what you upload."),
        html.H3("A picture to blur and restore"),
        field("image", "Image"),
        html.P("PNG, JPEG, TIFF or WebP.", className="hint"),
        html.H3("A linear system"),
        *(field(name, label) for name, label in (("A", "A"), ("b", "b"), ("x", "x_true"))),
        html.P(
            "A with b, the true solution or both, as .mat, .npz, .npy, Matrix Market or text. One .mat or .npz that "
            f"holds them all goes in as A. At most {MAX_BYTES // MB} MB together.",
            className="hint",
        ),
        action("Upload the system", "uploadSystem", className="primary"),
        html.P(id="upload-status", role="alert"),
    ]
    return html.Dialog(parts, id="upload", **attributes(aria_labelledby="upload-title", data_limit=MAX_BYTES))


def page(config: Config) -> Component:
    sidebar = html.Aside(
        [
            html.Section(controls(), id="controls", **attributes(aria_label="Settings")),
            html.Section(id="results", **attributes(aria_label="Results")),
        ]
    )
    main = html.Main(
        [
            html.Div(id="notices"),
            html.P(id="headline", **attributes(aria_live="polite")),
            html.Div([player(), html.Div(id="toolbar")], className="bar"),
            html.Div(id="view"),
        ]
    )
    status = html.Div(
        [html.Span(id="status-text"), html.Progress(**attributes(aria_labelledby="status-text"))],
        id="status",
        role="status",
    )
    stores = [dcc.Store(id="request"), dcc.Store(id="answer")]
    return html.Div(
        [masthead(config), sidebar, main, status, upload_dialog() if config.uploads else None, *stores], id="page"
    )
