"""Numbers as people read them."""

import math
from collections.abc import Iterable, Sequence

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scientific(value: float, digits: int = 2) -> str:
    """Return a number written like 5×10⁻³, 1.2×10⁴ or 10⁻²."""
    if not value or not math.isfinite(value):
        return "∞" if value else "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


def number(value: float) -> str:
    """Return a number to three significant digits, with a power of ten only where decimals would be long."""
    return f"{value:#.3g}".rstrip(".") if 1e-3 <= abs(value) < 999.5 else scientific(value)


def factor(value: float) -> str:
    """Return a ratio written like 1.02, 12.5 or 4.5×10⁷."""
    return f"{value:.2f}" if value < 9.995 else number(value)


def factor_beside(value: float, bound: float) -> str:
    """Return a ratio with enough digits to show on which side of a bound it lies: 1.104 beside 1.1, never 1.10."""
    if value == bound or factor(value) != factor(bound):
        return factor(value)
    digits = next((count for count in range(3, 7) if round(value, count) != bound), None)
    return f"{value:.{digits}f}" if digits else f"{'<' if value < bound else '>'} {bound:g}"


def percent(value: float) -> str:
    return f"{number(100 * value)}%" if 1e-5 <= value < 9.99 else scientific(value)


def join_with_and(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_fitting(versions: Iterable[str], room: int) -> str:
    """Return the first version of a text that has at most `room` characters, or else the last."""
    text = ""
    for text in versions:
        if len(text) <= room:
            break
    return text
