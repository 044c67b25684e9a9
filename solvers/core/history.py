"""What a run reports."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.linalg.basics import EPS, Array, Steps
from solvers.rules.path import SolutionPath

COMPLETE = "All steps were made."
"""The status of a run that did not end early."""


@dataclass(frozen=True)
class History:
    """A method's error and norms, step by step. Entry k − 1 of each array belongs to step k.

    Attributes:
        error: ‖x_k − x_true‖ / ‖x_true‖, or None without x_true.
        residual_norm: ‖b − A x_k‖, or NaN where x_k is so large that rounding decides it.
        solution_norm: ‖x_k‖, or ‖L x_k‖ under a smoothness prior.
        rounding_k: The step from which the projected matrix is singular to working precision, or None.
        status: Why the run ended, in words.
    """

    error: Array | None
    residual_norm: Array
    solution_norm: Array
    rounding_k: int | None
    status: str

    @property
    def steps(self) -> int:
        """How many steps were made."""
        return len(self.residual_norm)

    @property
    def k(self) -> Steps:
        """The step that each entry belongs to."""
        return np.arange(1, self.steps + 1)

    def index(self, k: int) -> int:
        """Return the entry of step k. A run that ended earlier stays at its last."""
        return max(0, int(np.searchsorted(self.k, k, side="right")) - 1)

    @property
    def best_k(self) -> int | None:
        """The first step with the smallest error."""
        return None if self.error is None or not self.steps else int(np.argmin(self.error)) + 1

    @property
    def best_error(self) -> float | None:
        """The smallest error."""
        return None if self.error is None or not self.steps else float(self.error.min())


@dataclass(frozen=True)
class SampledHistory(History):
    """The history of a run of which only some steps are listed. Its arrays belong to `sampled_steps`."""

    sampled_steps: Steps
    best_step: int | None

    @property
    def steps(self) -> int:
        return int(self.sampled_steps[-1])

    @property
    def k(self) -> Steps:
        return self.sampled_steps

    @property
    def best_k(self) -> int | None:
        return self.best_step


def round_error(error: Array) -> Array:
    """Round to 36 bits. On a plateau the last bits differ between machines, and must not decide the best step."""
    mantissa, exponent = np.frexp(error)
    return np.ldexp(np.round(mantissa * 2.0**36) / 2.0**36, exponent)


def history_from(path: SolutionPath, status: str, rounding_k: int | None = None) -> History:
    """Return the history of a path of steps."""
    error = None if path.error is None else round_error(path.error)
    return History(error, path.residual_norm, path.solution_norm, rounding_k, status)


def withhold_doubtful_residuals(history: History, norm_A: float, norm_b: float) -> History:
    """Put NaN for each residual norm that rounding in A x could change. It was not computed from its iterate."""
    doubt = 4 * EPS * norm_A * history.solution_norm
    unknown = doubt > np.maximum(1e-3 * history.residual_norm, 1e-12 * norm_b)
    return replace(history, residual_norm=np.where(unknown, np.nan, history.residual_norm))
