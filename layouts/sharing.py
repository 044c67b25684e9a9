"""Copy link and the QR code. assets/scripts/sharing.js shows those of their texts that apply to the link."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, attributes, dialog

HOSTING_HINTS: dict[str, list[Component | str]] = {
    "computer": ["To let in others on your network, start semiconv with ", html.Code("--host 0.0.0.0"), "."],
    "container": [
        "A container cannot see the address at which others reach it. Start it with ",
        html.Code("-e SEMICONV_PUBLIC_URL=http://YOUR-ADDRESS:PORT/"),
        ", or open this page at that address.",
    ],
}


def local_link_advice(warning: str) -> list[Component]:
    """Return the advice for a link that nobody else can open."""
    return [
        html.P(html.Strong(warning)),
        html.P("An interactive page is one file that anyone can open, with no server."),
        action("Save an interactive page", "savePage", className="primary"),
        *(html.P(words, className=f"hint for-{reach}") for reach, words in HOSTING_HINTS.items()),
    ]


def copy_link() -> Component:
    note = html.Div(local_link_advice("Nobody else can open this link."), id="link-note")
    return html.Div([action("Copy link", "copyLink", className="primary"), note], className="menu")


def code_dialog() -> Component:
    parts = [
        html.Div(id="code-picture"),
        html.P(id="code-text"),
        html.Select(id="code-address", **attributes(aria_label="This computer’s address")),
        html.P(id="code-caveat", className="hint"),
        html.Div(local_link_advice("There is no code, as this link works on this computer only."), id="code-note"),
    ]
    return dialog("code", parts, **attributes(aria_label="The link as a QR code"))
