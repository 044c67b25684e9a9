"""Mathematics, in running text and on its own.

Running text is written as σₖ₊₁, x_true and j^(−α). Few fonts have those small letters, so real sub- and superscripts
are shown. Formulas are written in LaTeX, and shown as MathML, which browsers typeset by themselves.
"""

import re
import unicodedata
from functools import lru_cache
from html import escape
from typing import Any

from dash import html
from latex2mathml.converter import convert
from markupsafe import Markup

RAISED = "[⁰¹²³⁴-⁻ᵀ]+"
SCRIPT = re.compile(rf"([₀-₎ₐ-ₜᵢⱼ]+|{RAISED}|(?<=\bx)_true|\^\([^()]*\))")


def parse_script(text: str) -> tuple[str, str]:
    """Return the tag, sub or sup, and the content of one match of `SCRIPT`."""
    if text.startswith("^"):
        return "sup", text[2:-1]
    tag = "sup" if re.match(RAISED, text) else "sub"
    return tag, unicodedata.normalize("NFKC", text.removeprefix("_"))  # which makes small letters ordinary ones


def rich_text(text: str) -> list[Any]:
    """Return text as components. Any text is safe, as they are only strings, subscripts and superscripts."""
    parts: list[Any] = SCRIPT.split(text)
    parts[1::2] = [(html.Sup if tag == "sup" else html.Sub)(content) for tag, content in map(parse_script, parts[1::2])]
    return parts


def rich_html(text: str) -> str:
    """Return the same as `rich_text`, but as HTML, which Plotly also reads."""
    return SCRIPT.sub(lambda match: "<{0}>{1}</{0}>".format(*parse_script(match[0])), escape(text, quote=False))


@lru_cache(maxsize=512)
def typeset(latex: str) -> Any:
    """Return LaTeX as MathML. It is not escaped, so this is for our own formulas only."""
    # As in TeX, a slash and a norm's bars get next to no space, and a function's name a thin one.
    mathml = convert(latex).replace("<mo>&#x0002F;", '<mo lspace="0.1em" rspace="0.1em">&#x0002F;')
    mathml = mathml.replace(">&#x02016;", ' lspace="0" rspace="0">&#x02016;')
    return Markup(re.sub(r"<mi>([a-z]{3,4})</mi>", r'<mo lspace="0.1em" rspace="0.17em">\1</mo>', mathml))
