"""The live page's frame, styles and scripts, with no server behind them."""

import base64
import gzip
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from dash import html
from dash.development.base_component import Component
from plotly.offline import get_plotlyjs

from layouts.elements import attributes
from layouts.markup import markup
from layouts.page import ASSETS, ICON, PREAMBLE, frame
from layouts.saved.collection import Collection
from layouts.saved.store import as_json
from semiconv import __version__
from semiconv.config import Config

SCRIPTS = ASSETS / "scripts"
BOOTSTRAP = SCRIPTS / "saved" / "files.js"
"""The script that runs first, and unpacks the others."""
NEEDS_A_SERVER = ("live.js", "answer_cache.js", "upload.js", "dropping.js")
DOCUMENT = """<!DOCTYPE html>
<html lang="en" data-saved="{kind}" data-home="{home}" data-folder="{folder}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="semiconv {version}">
<title>semiconv</title>
<link rel="icon" href="{icon}">
<script>{preamble}</script>
<style>{styles}</style>
</head>
<body>
<noscript>semiconv needs JavaScript.</noscript>
{frame}
{note}
<script>{first}</script>
</body>
</html>
"""


def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def styles() -> str:
    def embedded(match: re.Match[str]) -> str:
        return f'url("data:font/woff2;base64,{base64.b64encode((ASSETS / match[1]).read_bytes()).decode()}")'

    sheets = "".join(map(text_of, sorted((ASSETS / "styles").glob("*.css"))))
    licence = f"/* The font's licence:\n{text_of(ASSETS / 'fonts' / 'OFL.txt')}*/\n"
    return licence + re.sub(r'url\("\.\./(fonts/[^"]+)"\)', embedded, sheets)


@cache
def program() -> bytes:
    """Return plotly.js and the page's scripts, gzipped."""
    paths = [path for path in sorted(SCRIPTS.rglob("*.js")) if path != BOOTSTRAP and path.name not in NEEDS_A_SERVER]
    return gzip.compress(";\n".join([get_plotlyjs(), *map(text_of, paths)]).encode(), 6, mtime=0)


def saved_note(kind: str, own_data: bool, from_arrays: bool) -> Component:
    """Return the note on what was saved. assets/scripts/saved/limits.js shows it, and updates its command."""
    further = "change the arguments of semiconv.show." if from_arrays else "install semiconv and run:"
    parts = [
        html.P([html.B(f"Saved {kind}"), f" · semiconv {__version__}"]),
        html.P(id="saved-losses"),
        html.P("It shows its author’s data to whoever has it.") if own_data or from_arrays else None,
        html.P(f"What is greyed out was not saved. To go further, {further}"),
        None if from_arrays else html.Code(id="saved-command"),
        html.P("An upload opens only where its files were uploaded.") if own_data and not from_arrays else None,
    ]
    return html.Section(parts, id="saved-note", hidden=True, **attributes(aria_label="About this copy"))


def document(config: Config, home: str, *, folder: str = "", own_data: bool = False, from_arrays: bool = False) -> str:
    """Return the HTML, which opens on the query `home`. A site's files are in `folder`; a page's go into its body."""
    kind = "site" if folder else "page"
    return DOCUMENT.format(
        kind=kind,
        home=markup(home),
        folder=folder,
        version=__version__,
        icon=ICON,
        preamble=PREAMBLE,
        styles=styles(),
        frame=markup(frame(replace(config, uploads=False))),
        note=markup(saved_note(kind, own_data, from_arrays)),
        first=text_of(BOOTSTRAP),
    )


def all_files(collection: Collection) -> dict[str, bytes]:
    """Return all the files that a document reads."""
    return {"program": program(), "index": gzip.compress(as_json(collection.index()), mtime=0)} | collection.store.files
