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
from layouts.exports import shows_upload
from layouts.markup import markup
from layouts.page import ASSETS, ICON, PREAMBLE, frame
from layouts.saved.collection import Collection
from layouts.saved.store import as_json
from semiconv import __version__
from semiconv.link import query

SCRIPTS = ASSETS / "scripts"
BOOTSTRAP = SCRIPTS / "saved" / "files.js"
"""The script that runs first, and unpacks the others."""
NEEDS_A_SERVER = ("live.js", "answer_cache.js", "upload.js", "dropping.js")
OWN_DATA = "It shows its author’s data to whoever has it."
DOCUMENT = """<!DOCTYPE html>
<html lang="en" data-saved="{kind}" data-home="{home}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="semiconv {version}">
<title>semiconv</title>
<link rel="icon" href="{icon}">
{first_script}
<style>{styles}</style>
</head>
<body>
<div id="without-scripts">{without_scripts}</div>
<div id="with-scripts" hidden>{frame}{note}</div>
{files}</body>
</html>
"""
NEEDS_SCRIPTS = "These lessons need JavaScript. Open this page in a web browser that allows it."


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
def program() -> str:
    """Return plotly.js and the page's scripts."""
    paths = [path for path in sorted(SCRIPTS.rglob("*.js")) if path != BOOTSTRAP and path.name not in NEEDS_A_SERVER]
    return ";\n".join([get_plotlyjs(), *map(text_of, paths)])


@cache
def gzipped_program() -> bytes:
    return gzip.compress(program().encode(), 6, mtime=0)


def index_file(collection: Collection, archives: dict[str, list[str]] | None = None) -> bytes:
    """Return the gzipped index of the saved links. A site's also lists the files in each of its archives."""
    return gzip.compress(as_json(collection.index() | {"archives": archives or {}}), mtime=0)


def saved_note(kind: str, own_data: bool, from_arrays: bool) -> Component:
    """Return the note on what was saved. assets/scripts/saved/limits.js shows it, and updates its command."""
    further = "change the arguments of semiconv.show." if from_arrays else "install semiconv and run:"
    parts = [
        html.P([html.B(f"Saved {kind}"), f" · semiconv {__version__}"]),
        html.P(id="saved-losses"),
        html.P(OWN_DATA) if own_data or from_arrays else None,
        html.P(f"What is greyed out was not saved. To go further, {further}"),
        None if from_arrays else html.Code(id="saved-command"),
        html.P("An upload opens only where its files were uploaded.") if own_data and not from_arrays else None,
    ]
    return html.Section(parts, id="saved-note", hidden=True, **attributes(aria_label="About this copy"))


def document(collection: Collection, kind: str, home: str, *, from_arrays: bool = False, **parts: str) -> str:
    """Return the HTML of a "page" or a "site", which opens on the query `home`. `parts` fill the rest of `DOCUMENT`."""
    own_data = any(shows_upload(query.read(query.split(link))[0]) for link in collection.links)
    return DOCUMENT.format(
        kind=kind,
        home=markup(home),
        version=__version__,
        icon=ICON,
        styles=styles(),
        frame=markup(frame(replace(collection.scheduler.config, uploads=False))),
        note=markup(saved_note(kind, own_data, from_arrays)),
        **parts,
    )


def page_document(collection: Collection, home: str, without_scripts: str, *, from_arrays: bool) -> str:
    """Return a saved page, with all its files in it."""
    files = {"program": gzipped_program(), "index": index_file(collection)} | collection.store.files
    embedded = "".join(
        f'<script type="text/plain" id="saved-{name}">{base64.b64encode(data).decode()}</script>\n'
        for name, data in files.items()
    )
    parts = {"first_script": f"<script>{PREAMBLE}{text_of(BOOTSTRAP)}</script>", "files": embedded}
    return document(collection, "page", home, from_arrays=from_arrays, without_scripts=without_scripts, **parts)


def site_document(collection: Collection, home: str, scripts: list[str]) -> str:
    """Return a site's index.html, which runs the scripts at these paths. None is inline, as some hosts forbid that."""
    first, *others = scripts
    return document(
        collection,
        "site",
        home,
        first_script=f'<script src="{first}"></script>',
        without_scripts=markup(html.P(NEEDS_SCRIPTS)),
        files="".join(f'<script src="{path}" defer></script>\n' for path in others),
    )
