"""The command's arguments, and what it shows in the terminal. app.py carries it out."""

import argparse
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from semiconv import __version__
from semiconv.link import query
from semiconv.teaching.lessons import query_in

BAR = 20
LINK_HELP = "an address from anyone's semiconv, or only its query. Put it in quotes"


def link(text: str) -> str:
    """Return a link's settings as a query, whatever its host. Warn of any key that means nothing."""
    given = query.split(query_in(text))
    for warning in query.unknown_key_warnings(query_in(text)) if "=" in text else []:
        print(f"semiconv: warning: {warning}", file=sys.stderr)
    if not given and text.strip() and "?" not in text and "://" not in text:
        raise argparse.ArgumentTypeError(f"“{text}” is neither an address nor a query such as problem=shaw&noise=0.01")
    return query.join(given)


def port(text: str) -> int:
    if not 0 <= int(text) < 2**16:
        raise argparse.ArgumentTypeError("a port must be from 0 to 65535")
    return int(text)


def writable_file(text: str) -> Path:
    path = Path(text).expanduser()
    if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112, as these never raise
        raise argparse.ArgumentTypeError(f"“{text}” must name a file in a folder that exists")
    if not os.access(path if os.access(path, os.F_OK) else path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"“{text}” cannot be written to")
    return path


def parse(arguments: list[str] | None = None) -> argparse.Namespace:
    # With no defaults here, a flag may stand before `open` or after it.
    flags = argparse.ArgumentParser(add_help=False, argument_default=argparse.SUPPRESS)
    flags.add_argument("--host", help="the address to listen on (default 127.0.0.1); 0.0.0.0 lets others in")
    flags.add_argument("--port", type=port, help="the port (default 8050); 0 picks a free one")
    flags.add_argument("--no-browser", action="store_true", help="do not open the page")
    parser = argparse.ArgumentParser(
        "semiconv", description="A dashboard for seeing semi-convergence.", parents=[flags]
    )
    parser.add_argument("--version", action="version", version=f"semiconv {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", description="With none, the dashboard starts.")
    opening = commands.add_parser("open", help="open a link on this computer", parents=[flags])
    opening.add_argument("link", metavar="LINK", type=link, help=LINK_HELP)
    saving = commands.add_parser("save", help="save a link as one HTML file, which needs no server")
    saving.add_argument("link", metavar="LINK", type=link, help=LINK_HELP)
    saving.add_argument("path", metavar="FILE", type=writable_file, help="such as page.html")
    site = commands.add_parser("site", help="write the lessons as a static web site")
    site.add_argument("path", metavar="FOLDER", type=Path, help="a new folder, or one that holds an earlier site")
    return parser.parse_args(arguments, argparse.Namespace(host="127.0.0.1", port=8050, no_browser=False, link=""))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yield a function that shows progress: on one line in a terminal, and on a line for each tenth in a log."""
    is_terminal = sys.stderr.isatty()
    width = shutil.get_terminal_size().columns - 1
    tenths = set()

    def show(text: str, fraction: float) -> None:
        line = f"[{'#' * round(BAR * fraction):{BAR}}] {fraction:4.0%} {text}"
        if is_terminal:
            print(f"\r{line:{width}.{width}}", end="", file=sys.stderr, flush=True)
        elif int(10 * fraction) not in tenths:
            tenths.add(int(10 * fraction))
            print(line, file=sys.stderr)

    try:
        yield show
    finally:
        if is_terminal:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
