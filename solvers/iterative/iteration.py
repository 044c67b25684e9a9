"""What a method that repeats one step provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from solvers.core.method import Method
from solvers.iterative.long_run import LongRun
from solvers.linalg.basics import Array, Operator


@dataclass
class State:
    """An iterate, its residual b − A x, and in a subclass whatever else the next step needs."""

    x: Array
    residual: Array


@dataclass(frozen=True)
class Iteration(ABC):
    """The step that a method repeats. It depends on A alone, and serves every b.

    Attributes:
        nonnegative: Whether `clip` enforces x ≥ 0.
        row_scales: The square roots of the weights that it gives A's rows.
    """

    A: Operator
    nonnegative: bool
    row_scales: Array | float = field(default=1.0, kw_only=True)

    def start(self, b: Array) -> State:
        """Return the state at x = 0."""
        return State(np.zeros(self.A.shape[1]), b.copy())

    @abstractmethod
    def step(self, state: Any, b: Array) -> None:
        """Advance, in place, a state that `start` gave."""

    @cached_property
    def transpose(self) -> Operator:
        return self.A.T

    def clip(self, x: Array) -> Array:
        """Set x's negative entries to zero in place, if that was asked for, and return x."""
        return np.maximum(x, 0, out=x) if self.nonnegative else x


@dataclass(frozen=True, kw_only=True, repr=False)
class IterativeMethod(Method):
    """A method that repeats one step, and keeps no basis.

    Attributes:
        iteration: The function that makes its `Iteration`, from A, σ_1² and the options. If the method needs A's rows,
            it takes A, the options and `progress`.
        linear: Whether its iterates are linear in b, unless they are clipped. Only then can the error be split into a
            run on the exact data and a run on the noise.
        filter_run: The function that makes its run from filter factors, which give any step at once, if it has that
            form. It takes the system, the decomposition and the options. If the method needs A's rows, it takes A, the
            system, `WeightedDecomposition` and the options.
    """

    iteration: Callable[..., Iteration]
    linear: bool
    filter_run: Callable[..., LongRun] | None = None
    has_step_limit: bool = False
    can_run_long: bool = True
