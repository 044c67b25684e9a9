"""A run of more steps than can be listed, and the few hundred steps that stand for it."""

from collections.abc import Callable

import numpy as np

from solvers.core.filters import SmoothFilterRun
from solvers.core.history import COMPLETE, History, SampledHistory, history_from, round_error
from solvers.core.run import Run, first_steps
from solvers.linalg.basics import Array, Steps
from solvers.rules.choice import Stops, best
from solvers.rules.path import SolutionPath

LAST_STEP = 10**12
EVERY_STEP_UP_TO = 200
STEPS_PER_DECADE = 16
PAST_THE_TURN = 30
"""How many times its best step a long run goes on for, at least."""


def log_spaced_steps(steps: int, last: int) -> Steps:
    """Return each of the first steps, and then steps evenly spaced in log k, up to `last`."""
    first = np.arange(1, min(steps, EVERY_STEP_UP_TO) + 1)
    spaced = np.rint(np.logspace(0, 12, 12 * STEPS_PER_DECADE + 1)).astype(np.int64)
    return np.unique(np.concatenate([first, spaced[spaced < last], [steps, last]]))


def history_at(run: Run, k: Steps, best_step: int | None, status: str) -> SampledHistory:
    """Return the norms at the steps k alone, of a run with this best step and this status."""
    path = run.path(k)
    error = None if path.error is None else round_error(path.error)
    return SampledHistory(error, path.residual_norm, path.solution_norm, None, status, k, best_step)


def refine_step(run: Run, k: Steps, index: int, choose: Callable[[SolutionPath], int | None]) -> int:
    """Return the very step that a rule chooses, between the neighbours of k[index]."""
    while True:
        low, high = k[max(index - 1, 0)], k[min(index + 1, len(k) - 1)]
        if high - low <= 2:
            return int(k[index])
        between = np.linspace(low, high, 17).round().astype(np.int64)
        k = np.union1d(between, [k[index]])
        index = choose(run.path(k)) or 0


class LongRun(SmoothFilterRun):
    """An iteration given by its filter factors, which reach any step at once. The filter's parameter is k."""

    def parameters(self, k: Steps) -> Array:
        return k.astype(float)

    def status(self, path: SolutionPath) -> str:
        return COMPLETE

    def history(self, steps: int) -> History:
        path = self.path(first_steps(steps))
        return history_from(path, self.status(path))

    def long_history(self, steps: int, stops: Stops) -> SampledHistory:
        """Return the run well past its turn and past these stops, with its exact best step.

        Without x_true, Auto's stop stands for the turn.
        """
        k = log_spaced_steps(steps, LAST_STEP)
        path = self.path(k)
        coarse = history_from(path, self.status(path))  # its "steps" count the entries of k
        best_step = coarse.best_k and refine_step(self, k, coarse.best_k - 1, best)
        turn = best_step or stops.get("auto") or steps
        past_the_turn = 10 ** int(np.ceil(np.log10(PAST_THE_TURN * turn)))
        notable = [step for step in (best_step, *stops.values()) if step]
        last = min(LAST_STEP, max(past_the_turn, steps, *notable))
        return history_at(self, np.unique([*notable, last]), best_step, coarse.status)
