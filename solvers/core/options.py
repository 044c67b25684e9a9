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
    lambda_: float | None = None

    def only(self, names: Collection[str]) -> "Options":
        """Return these options with all others at their defaults, so that the others are no part of a cache key."""
        return Options(**{name: getattr(self, name) for name in names})

    def checked(self) -> "Options":
        """Return these options with numbers as `int` or `float`. Raise ValueError for a value that one cannot take."""
        check_choice("reorth", self.reorth, (False, True))
        check_choice("inner", self.inner, ("tsvd", "tikhonov"))
        check_choice("rule", self.rule, RULES)
        check_choice("smooth", self.smooth, (0, 1, 2))
        check_choice("nonnegative", self.nonnegative, (False, True))
        if self.smooth and self.nonnegative:
            raise ValueError("smooth and nonnegative cannot be combined.")
        relaxation = None if self.relaxation is None else as_number(self.relaxation)
        if relaxation is not None and not 0 < relaxation < 2:
            raise ValueError(f"relaxation must be between 0 and 2, not {self.relaxation!r}.")
        steps = as_number(self.steps)
        if not (steps >= 1 and steps.is_integer()):
            raise ValueError(f"steps must be 1 or more, and a whole number, not {self.steps!r}.")
        lambda_ = None if self.lambda_ is None else as_number(self.lambda_)
        if lambda_ is not None and not 0 < lambda_ < np.inf:
            raise ValueError(f"lambda_ must be a number above 0, not {self.lambda_!r}.")
        damping, smooth = not_negative("damping", self.damping), int(self.smooth)
        return self._replace(steps=int(steps), smooth=smooth, relaxation=relaxation, damping=damping, lambda_=lambda_)


def as_number(value: Any) -> float:
    """Return one real number, which may be wrapped in an array, as a float. Return NaN for anything else."""
    array = np.asarray(value)
    is_number = isinstance(value, Real) or (array.size == 1 and array.dtype.kind in "biuf")
    return float(array.item()) if is_number else np.nan


def not_negative(name: str, value: Any) -> float:
    """Return a finite number that is 0 or more as a float. Raise ValueError for anything else."""
    if not 0 <= as_number(value) < np.inf:
        raise ValueError(f"{name} must be 0 or more, not {value!r}.")
    return as_number(value)


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if np.ndim(value) or value not in tuple(choices):  # type: ignore[arg-type]
        raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}.")
