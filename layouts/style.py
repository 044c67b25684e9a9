"""One look for each method, everywhere. The colours are after Okabe and Ito, for colour-blind readers."""

from itertools import cycle
from typing import Any

from solvers.methods import METHODS, SPACES

INK = "#1c2430"
"""The style sheet finds this colour in a plot and lightens it for the dark theme."""
GREY = "#8a93a0"
FAINT = "rgba(138, 147, 160, 0.4)"
SHADE = "rgba(138, 147, 160, 0.14)"
AMBER = "#c98a00"
TSVD = "#cc79a7"

SPACE_COLOURS = dict(zip(SPACES, cycle(["#d55e00", "#0b7fc7", "#009e73", AMBER])))
SPACE_SYMBOLS = dict(zip(SPACES, cycle(["circle", "diamond", "square", "triangle-up"])))


def colour(method: str) -> str:
    space = METHODS[method].space
    return SPACE_COLOURS[space] if space else TSVD


def symbol(method: str) -> str:
    space = METHODS[method].space
    return SPACE_SYMBOLS[space] if space else "cross"


def pen(method: str) -> dict[str, Any]:
    return {"color": colour(method), "dash": "7px,4px" if METHODS[method].hybrid else "solid"}


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"
