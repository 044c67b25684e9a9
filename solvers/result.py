"""What `solve` returns."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.core.direct import DirectRun, numerical_rank
from solvers.core.history import History
from solvers.core.options import as_number
from solvers.core.run import Run
from solvers.engine import measures, stopping
from solvers.engine.pipeline import Pipeline
from solvers.engine.tasks import Evaluator
from solvers.iterative.long_run import LAST_STEP, LongRun, history_at
from solvers.linalg.adapter import DOUBLE_GAP
from solvers.linalg.basics import Array
from solvers.linalg.fingerprint import Fingerprint, are_alike, fingerprint_of
from solvers.linalg.threads import one_blas_thread
from solvers.methods.registry import METHODS
from solvers.rules.choice import Stops


@dataclass
class FinishedRun:
    """What a result keeps so as to compute stops, iterates and γ_k later. It pickles whenever A does.

    Attributes:
        evaluate: The evaluator, which holds what the run has computed.
        fingerprint: That of A at the time of the run.
        limits_blas: Whether BLAS was kept to one thread for it.
    """

    method: str
    pipeline: Pipeline
    evaluate: Evaluator
    run: Run
    fingerprint: Fingerprint
    limits_blas: bool
    known_stops: Stops | None = None
    known_gamma: Array | None = None

    def stops(self) -> Stops:
        if self.known_stops is None:
            if not self.pipeline.info.has_svd or METHODS[self.method].can_run_long:
                self.check_A_is_unchanged("stops")
            with one_blas_thread() if self.limits_blas else nullcontext():
                self.known_stops = self.evaluate(stopping.stops(replace(self.pipeline), self.method))
        return dict(self.known_stops)

    def solution(self, k: int) -> Array:
        if self.run.recomputes(k):
            self.check_A_is_unchanged("solution")
        return self.run.iterates(np.array([k]))[0]

    def gamma(self) -> Array:
        if self.known_gamma is None:
            if not self.pipeline.info.has_svd:
                self.check_A_is_unchanged("gamma")
            with_svd = replace(self.pipeline, info=replace(self.pipeline.info, decomposition="dense"))
            self.known_gamma = self.evaluate(measures.gamma(with_svd, self.method))
        return self.known_gamma.copy()

    def check_A_is_unchanged(self, wanted: str) -> None:
        """Raise ValueError if the caller has changed an A that was too large to copy."""
        A = self.evaluate(self.pipeline.A)
        if not are_alike(self.fingerprint, fingerprint_of(A), A, DOUBLE_GAP):
            raise ValueError(
                f"A has changed since solve was called, and {wanted} is computed from it. Solve again, or give solve "
                "a copy of A."
            )


@dataclass(frozen=True)
class Result(History):
    """What `solve` returns: a `History`, the projected singular values, and on request the stops and any iterate.

    It pickles whenever A does. It has its own copies of b, x_true and a small matrix A. If a larger A or an operator
    has changed by the time that `stops`, `solution` or `gamma` needs it, they raise ValueError.

    Attributes:
        projected_sigma: The singular values of T_1, T_2, …, each largest first. Empty for Tikhonov and the methods that
            repeat one step, which project nothing. So is `gamma`.
    """

    projected_sigma: list[Array] = field(repr=False)
    _finished: FinishedRun = field(repr=False)

    @property
    def stops(self) -> Stops:
        """A dict with the step that each stopping rule picks, or None where the run has not gone clearly past one.

        It is computed at the first request, which may take a second run. Each gives a new dict.
        """
        return self._finished.stops()

    def solution(self, k: int) -> Array:
        """Return the iterate x_k as a new array, for k from 1 to `steps`."""
        step = as_number(k)
        if not (1 <= step <= self.steps and step.is_integer()):
            raise ValueError(f"k must be from 1 to {self.steps}, not {k}.")
        return self._finished.solution(int(step))

    def at(self, k: Sequence[int]) -> History:
        """Return the history of the steps k alone, which has them as its own `k`, and the best among them.

        They may lie past `steps` where filter factors give the method: for TSVD and Tikhonov up to A's rank, and for
        Landweber and Cimmino, if `solve` had `svd`, up to 10¹².
        """
        run, last = self._finished.run, self.steps
        if isinstance(run, DirectRun):
            last = max(last, numerical_rank(run.system))
        elif isinstance(run, LongRun):
            last = LAST_STEP
        steps = np.unique([as_number(step) for step in k])
        if not (len(steps) and steps[0] >= 1 and steps[-1] <= last and np.array_equal(steps, steps.round())):
            raise ValueError(f"k must list whole numbers from 1 to {last}.")
        history = history_at(run, steps.astype(np.int64), None, self.status)
        return history if history.error is None else replace(history, best_step=int(steps[history.error.argmin()]))

    @property
    def gamma(self) -> Array:
        """γ_k = ‖A − U_{k+1} T_k V_kᵀ‖, the error of the method's rank-k approximation of A.

        It is computed at the first request, which decomposes A unless `solve` had `svd`. Each gives a new array.
        """
        return self._finished.gamma() if self.projected_sigma else np.zeros(0)


def result_of(pipeline: Pipeline, method: str, fingerprint: Fingerprint, limits_blas: bool) -> Result:
    """Run a method, and return its result."""
    evaluate = Evaluator()
    history = evaluate(pipeline.history(method))
    run = evaluate(pipeline.run(method, "exact"))
    without_tasks = replace(pipeline)  # those that it has cached would not pickle
    return Result(
        **vars(history),
        projected_sigma=run.projected_sigma(history.steps),
        _finished=FinishedRun(method, without_tasks, evaluate, run, fingerprint, limits_blas),
    )
