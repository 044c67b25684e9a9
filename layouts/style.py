"""Each method's colour and marker, which are the same everywhere. A hybrid is its pure method, dashed."""

from itertools import cycle
from typing import Any

from solvers.methods.registry import METHODS

INK = "#1c2430"
"""The colour of text and reference curves. The style sheet finds it in a plot and lightens it for the dark theme."""
GREY = "#8a93a0"
FAINT = "rgba(138, 147, 160, 0.4)"
SHADE = "rgba(138, 147, 160, 0.16)"
AMBER = "#c48600"
TEAL = "#10a1b4"

# The first four colours are after Okabe and Ito. The rest keep their distance from those and from each other, in
# normal vision and in the three kinds of colour blindness. Each has a contrast of 3:1 in both themes, as WCAG asks.
CHOSEN_STYLES = {
    "minres": ("#d55e00", "circle"),
    "mr2": ("#0b7fc7", "x"),
    "lsqr": ("#009e73", "square"),
    "tsvd": ("#cc79a7", "diamond"),
    "gmres": ("#b42151", "triangle-up"),
    "rrgmres": ("#1447cc", "cross"),
    "cg": ("#05624b", "triangle-down"),
    "landweber": ("#694b01", "pentagon"),
    "cimmino": ("#ae9048", "hexagon"),
    "kaczmarz": ("#60466e", "star"),
    "tikhonov": ("#9084f6", "hourglass"),
    "fista": ("#604eea", "triangle-right"),
    "tv": ("#980098", "bowtie"),
    "own": ("#f23ff2", "hexagram"),
    "own2": ("#6c8a24", "triangle-left"),
    "own3": ("#5448a2", "diamond-tall"),
    "own4": ("#a84e00", "diamond-wide"),
    "own5": ("#6c9696", "star-square"),
    "own6": ("#846078", "star-diamond"),
}
SPARE_STYLES = cycle([(AMBER, "hexagon2"), (GREY, "octagon")])
STYLES = {key: CHOSEN_STYLES.get(key) or next(SPARE_STYLES) for key, method in METHODS.items() if key == method.pure}


def colour(method: str) -> str:
    return STYLES[METHODS[method].pure][0]


def is_dashed(method: str) -> bool:
    """Whether a method borrows its colour from another, as a hybrid does."""
    return method not in STYLES


def contrasting(method: str) -> str:
    """Return a colour that is cool beside a warm method, and warm beside a cool one."""
    red, _, blue = bytes.fromhex(colour(method)[1:])
    return TEAL if red > blue else AMBER


def symbol(method: str) -> str:
    return STYLES[METHODS[method].pure][1]


def line_style(method: str) -> dict[str, Any]:
    return {"color": colour(method), "dash": "dash" if is_dashed(method) else "solid"}


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"
