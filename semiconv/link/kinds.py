"""The kinds of value a setting can hold, each read as people type it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from problems.formulas.parsing import LONGEST_FORMULA, parse

UPLOAD_ID = re.compile(r"[0-9a-f]{32}")
NOTES_ID = re.compile(r"[0-9a-f]{12}")


class Kind(Protocol):
    @property
    def accepts(self) -> str:
        """The values allowed, in words."""

    def read(self, text: str) -> Any:
        """Return the value that the text stands for. Raise ValueError if it is not allowed."""


def write(value: Any) -> str:
    """Return the canonical text of a value, which its kind reads back exactly."""
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    return str(int(value) if isinstance(value, bool) else value)


def normalize_name(text: str) -> str:
    """Return a name without its case, spaces, underscores and dashes. A number keeps its minus sign."""
    name = re.sub(r"[\s_\-‐-―]", "", text.casefold())
    is_negative = name[:1].isdigit() and re.match(r"[\s_]*[\-‐-―]", text)
    return f"-{name}" if is_negative else name


def normalize_text(text: str) -> str:
    """Return a text in lower case, without spaces, and with a plain minus sign."""
    return "".join(text.split()).lower().replace("−", "-")


@dataclass(frozen=True)
class Integer:
    low: int
    high: int

    @property
    def accepts(self) -> str:
        return f"a whole number from {self.low} to {self.high}"

    def read(self, text: str) -> int:
        # 1,000 and 1.000 are refused: each is a thousand to some people and one to others.
        if not re.fullmatch(r"\+?[0-9]+(\.0{1,2})?|[0-9]+(\.[0-9]+)?e\+?[0-9]+", text := normalize_text(text)):
            raise ValueError
        value = float(text)
        if not (self.low <= value <= self.high and value.is_integer()):
            raise ValueError
        return int(value)


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    has_ends: bool = True

    @property
    def accepts(self) -> str:
        if self.has_ends:
            return f"a number from {self.low:g} to {self.high:g}"
        return f"a number between {self.low:g} and {self.high:g}"

    def read(self, text: str) -> float:
        text = re.sub(r"^10(\^|\*\*)", "1e", normalize_text(text).replace(",", "."))
        match = re.fullmatch(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[ed]([-+]?[0-9]{1,3}))?(%?)", text)
        if not match:
            raise ValueError
        digits, exponent, percent = match.groups()
        # Shifting the exponent, where dividing would round, makes 0.7% the very same number as 0.007.
        value = float(f"{digits}e{int(exponent or 0) - 2 * len(percent)}") + 0.0
        if not self.low <= value <= self.high or (value in (self.low, self.high) and not self.has_ends):
            raise ValueError
        return value


@dataclass(frozen=True)
class Choice:
    labels: Mapping[Any, str]
    """Each key, and how the page names it. Either may be typed."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other names that may be typed, with their keys."""
    unlisted: tuple[str, ...] = ()
    """Keys that a message does not offer."""

    @property
    def offered_keys(self) -> str:
        return ", ".join(str(key) for key in self.labels if key not in self.unlisted)

    @property
    def accepts(self) -> str:
        return f"one of {self.offered_keys}"

    def read(self, text: str) -> Any:
        if text in self.labels:
            return text
        aliases = [(key, alias) for alias, key in self.aliases.items()]
        for key, name in [*self.labels.items(), *aliases]:
            if normalize_name(text) in (normalize_name(str(key)), normalize_name(name)):
                return key
        raise ValueError


class Choices(Choice):
    @property
    def accepts(self) -> str:
        return f"a comma list of {self.offered_keys}"

    def read(self, text: str) -> tuple[str, ...]:
        """Return the keys that a comma list names, in the order of `labels`."""
        chosen = {Choice.read(self, part) for part in re.split("[,;]", text) if part.strip()}
        if not chosen:
            raise ValueError
        return tuple(key for key in self.labels if key in chosen)


class ImageName(Choice):
    @property
    def accepts(self) -> str:
        return f"{super().accepts}, or the id of an uploaded image"

    def read(self, text: str) -> str:
        return normalize_text(text) if UPLOAD_ID.fullmatch(normalize_text(text)) else super().read(text)


@dataclass(frozen=True)
class Switch:
    accepts = "1 or 0"

    def read(self, text: str) -> bool:
        if (text := normalize_text(text)) not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
            raise ValueError
        return text in ("1", "true", "yes", "on")


@dataclass(frozen=True)
class Name:
    pattern: re.Pattern[str]
    accepts: str

    def read(self, text: str) -> str:
        if not self.pattern.fullmatch(text := text.strip().lower()):
            raise ValueError
        return text


@dataclass(frozen=True)
class Names:
    """A comma list that keeps its order. Whoever uses it knows which names exist."""

    most: int

    @property
    def accepts(self) -> str:
        return f"a comma list of 1 to {self.most} names"

    def read(self, text: str) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(filter(None, re.split(r"[,;\s]", text.lower()))))
        if not (1 <= len(names) <= self.most and all(re.fullmatch(r"[a-z0-9-]{1,40}", name) for name in names)):
            raise ValueError
        return names


@dataclass(frozen=True)
class Query:
    """A query inside a query. `query.read` checks what it says."""

    longest: int

    @property
    def accepts(self) -> str:
        return f"another run's query, escaped, of at most {self.longest} characters"

    def read(self, text: str) -> str:
        if len(text) > self.longest:
            raise ValueError
        return text.strip().rpartition("?")[2]


@dataclass(frozen=True)
class Heights:
    """A curve drawn by hand."""

    accepts = "a comma list of 2 to 64 whole numbers from -99 to 99, not all 0"

    def read(self, text: str) -> tuple[int, ...]:
        if not re.fullmatch(r"[-+]?[0-9]{1,2}([,;][-+]?[0-9]{1,2}){1,63}", text := normalize_text(text)):
            raise ValueError
        heights = tuple(map(int, re.split("[,;]", text)))
        if not any(heights):
            raise ValueError
        return heights


@dataclass(frozen=True)
class Formula:
    """A formula in some variables. A mistake raises `FormulaError`, which names its cause."""

    variables: tuple[str, ...]

    @property
    def accepts(self) -> str:
        return f"a formula in {', '.join(self.variables)}, of at most {LONGEST_FORMULA} characters"

    def read(self, text: str) -> str:
        parse(text.strip(), self.variables)
        return "".join(text.split())
