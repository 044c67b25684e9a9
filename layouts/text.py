"""Mathematics in running text.

The source writes σₖ₊₁, x_true and j^(−α). Few fonts have those small letters, so real sub- and superscripts are shown.
"""

import re
import unicodedata
from typing import Any

from dash import html

SCRIPT = re.compile(r"([₀-₎ₐ-ₜᵢⱼ]+|(?<=\bx)_true|\^\([^()]*\)|<su[bp]>[^<>]*</su[bp]>)")


def plain(text: str) -> str:
    """Small letters as ordinary ones."""
    return unicodedata.normalize("NFKC", text)


def script(text: str) -> tuple[str, str]:
    """The tag and the content of one match of `SCRIPT`."""
    if text.startswith("<"):
        return text[1:4], text[5:-6]
    return ("sup", text[2:-1]) if text.startswith("^") else ("sub", plain(text.removeprefix("_")))


def for_page(text: str) -> list[Any]:
    """Safe for any text: it gives only strings, subscripts and superscripts. It also reads what `for_plot` wrote."""
    parts: list[Any] = SCRIPT.split(text)
    parts[1::2] = [(html.Sup if tag == "sup" else html.Sub)(content) for tag, content in map(script, parts[1::2])]
    return parts


def for_plot(text: str) -> str:
    """For our own labels only, as Plotly reads them as HTML."""
    return SCRIPT.sub(lambda match: "<{0}>{1}</{0}>".format(*script(match[0])), text)
