"""The options of the methods. `Method.takes` names those that a method has."""

from collections.abc import Collection
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from solvers.rules.choice import RULES


class Options(NamedTuple):
    """The options that `solve` describes. A link's setting of the same name sets each but `shape`."""

    steps: int = 30
    reorth: bool = True
    inner: str = "tsvd"
    rule: str = "best"
    damping: float = 0.0
    relaxation: float | None = None
    smooth: int = 0
    nonnegative: bool = False
    shape: tuple[int, int] | None = None

    def only(self, names: Collection[str]) -> "Options":
        """Return these options with all others at their defaults, so that the others are no part of a cache key."""
        return Options(**{name: getattr(self, name) for name in names})

    def checked(self) -> "Options":
        """Return these options with whole numbers as `int`. Raise ValueError if one has a value that it cannot take."""
        check_choice("reorth", self.reorth, (False, True))
        check_choice("inner", self.inner, ("tsvd", "tikhonov"))
        check_choice("rule", self.rule, RULES)
        check_choice("smooth", self.smooth, (0, 1, 2))
        check_choice("nonnegative", self.nonnegative, (False, True))
        check_not_negative("damping", self.damping)
        if self.smooth and self.nonnegative:
            raise ValueError("smooth and nonnegative cannot be combined.")
        if self.relaxation is not None and not (is_number(self.relaxation) and 0 < self.relaxation < 2):
            raise ValueError(f"relaxation must be between 0 and 2, not {self.relaxation!r}.")
        if not (is_number(self.steps) and self.steps >= 1 and float(self.steps).is_integer()):
            raise ValueError(f"steps must be 1 or more, and a whole number, not {self.steps!r}.")
        return self._replace(steps=int(self.steps), smooth=int(self.smooth))


def is_number(value: Any) -> bool:
    """Whether a value is one real number, which may be wrapped in an array."""
    return isinstance(value, Real) or (np.size(value) == 1 and np.asarray(value).dtype.kind in "biuf")


def check_not_negative(name: str, value: Any) -> None:
    if not (is_number(value) and 0 <= value < np.inf):
        raise ValueError(f"{name} must be 0 or more, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if np.ndim(value) or value not in tuple(choices):  # type: ignore[arg-type]
        raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}.")
