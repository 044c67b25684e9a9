"""The sentence that follows the step slider: what is true of each method at step k."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import MODEL_ERROR, data_error_dominates, data_error_source
from semiconv.teaching.formatting import factor, first_fitting, join_with_and, number, percent
from semiconv.teaching.scoring import EXACT, NEAR, is_best_known, method_name, norm_symbol, ratio, with_lambda
from solvers.methods.registry import METHODS

MAX_LENGTH = 95
"""The characters that fit on one line of a projector."""
NOISY_GROWTH = 1.5
"""The growth of ‖x_k‖ since Auto's stop at which, without x_true, an iterate is taken to hold noise."""


@dataclass(frozen=True, eq=False)
class Phase:
    """The words for how a method is doing: said of one, of several, and of one that has the sentence to itself."""

    singular: str
    plural: str
    detailed: str


def phase(singular: str, plural: str, detail: str) -> Phase:
    return Phase(singular, plural, singular + detail)


IMPROVING = phase("is still improving", "are still improving", ": its error is down to {error}")
STARTING = phase("starts out", "start out", " with an error of {error}")
PAUSING = phase("pauses", "pause", " at an error of {error}, but its best is still to come")
SET_BACK = phase("has a setback", "have a setback", ": its error is {error}, up from {record}")
LEVEL = phase("barely moves", "barely move", ": its error stays at {error}")
UNDECIDED = phase("is past its best so far", "are past their best so far", ": {error}, against {record}")
BEST_SO_FAR = phase("is at its best so far", "are at their best so far", ", with an error of {error}")
BEST = phase("is at its best", "are at their best", ", with an error of {error}")
NEAR_BEST = phase("is near its best", "are near their best", ", with an error of {error}")
HOLDING = phase("holds steady", "hold steady", " at an error of {error}")
PAST = phase("is past its best", "are past their best", ": its error is {loss} times that of step {best}")
NOISY = Phase(
    "is fitting noise", "are fitting noise", "is fitting noise: its error is {loss} times that of step {best}"
)
SWAMPED = phase("is lost in noise", "are lost in noise", ": its error is larger than the solution itself")
MISLED = phase("is fitting model error", "are fitting model error", ": {error}, against {record} at step {best}")
CONSTANT = phase("stays level", "stay level", ", with an error of {error}")
USELESS = phase("is no better than x = 0", "are no better than x = 0", ": its error is {error}")
SOLVED = phase("is exact", "are exact", ", to rounding")
UNSAVED = phase("was not saved", "were not saved", ", so its step {saved} is shown")
ENDED = phase("has ended", "have ended", ": its last step was {last}")
SHORT = phase("is short of Auto’s stop", "are short of Auto’s stop", ", which the data put at step {stop}")
STOPPED = phase("is where Auto stops", "are where Auto stops", ", judging by the data alone")
BEYOND = phase("is past Auto’s stop", "are past Auto’s stop", ", which the data put at step {stop}")
GROWING = phase("probably fits noise", "probably fit noise", ": {norm} has grown {growth}-fold since Auto’s stop")
UNSTOPPED = phase("has no stop in sight", "have no stop in sight", ": Auto finds none up to step {last}")
ABOVE = phase("has a larger λ than Auto’s", "have a larger λ than Auto’s", ", which is {auto}")
BELOW = phase("has a smaller λ than Auto’s", "have a smaller λ than Auto’s", ", which is {auto}")
AT_AUTO = phase("has about the λ that Auto picks", "have about the λ that Auto picks", " from the data alone")
REASONS = {
    IMPROVING: "each step adds more signal than noise",
    NOISY: "they have gone too far",
    SWAMPED: "the error exceeds the solution",
}
"""The reason that is added when all methods are in the same phase, if the data hold noise."""


class RunNarrator:
    """One method's run, as the phase that it is in at each of the slider's steps."""

    def __init__(self, experiment: Experiment, method: str, steps: list[int]) -> None:
        self.history = experiment.plotted_history(method)
        self.levels_off = METHODS[method].error_levels_off
        self.errors = None if self.history.error is None else self.history.error.tolist()
        self.least_so_far = np.minimum.accumulate(self.errors or []).tolist()
        self.best, self.least = self.history.best_k or 0, self.history.best_error or 0.0
        self.last, self.norm = self.history.steps, norm_symbol(experiment)
        self.stop = experiment.stops(method)["auto"] if self.errors is None else None
        self.is_best_known = is_best_known(experiment, method)
        self.is_constant = experiment.pipeline.is_constant(method)
        self.is_spoiled = data_error_dominates(experiment, method)
        self.blames_the_model = data_error_source(experiment) == MODEL_ERROR
        goes_by_lambda = method == "tikhonov" and self.errors is None
        self.lambdas = experiment.lambdas(method, self.history.k) if goes_by_lambda else None
        self.auto_lambda = experiment.optimum(method).lambda0 if goes_by_lambda else 0.0
        entries = (self.history.k.searchsorted(steps, side="right") - 1).clip(0)
        self.index = dict(zip(steps, entries.tolist(), strict=True))

    def phase(self, k: int) -> Phase:
        if k > self.last:
            return ENDED
        if self.history.k[self.index[k]] != k:
            return UNSAVED
        if self.errors is None:
            return self.without_truth(k)
        index = self.index[k]
        error, before = self.errors[index], self.errors[max(0, index - 1)]
        if error <= EXACT:
            return SOLVED
        if self.is_constant:
            return CONSTANT
        if error >= 1 and (k <= self.best or self.least >= 1):
            return USELESS
        if self.is_best_known and k >= self.best:
            return self.after_best(k, error, before)
        if k == self.best < self.last:
            return BEST_SO_FAR
        if not index:
            return STARTING
        if k > self.best:
            return UNDECIDED
        if ratio(error, self.least_so_far[index]) > NEAR:
            return SET_BACK
        if abs(error / max(before, EXACT) - 1) < 1e-4:
            return LEVEL
        return IMPROVING if error < before else PAUSING

    def without_truth(self, k: int) -> Phase:
        if self.lambdas is not None:
            over_auto = self.lambdas[self.index[k]] / self.auto_lambda
            if 1 / NEAR <= over_auto <= NEAR:
                return AT_AUTO
            return ABOVE if over_auto > 1 else BELOW
        if not self.stop:
            return UNSTOPPED
        if k <= self.stop:
            return SHORT if k < self.stop else STOPPED
        residuals = self.history.residual_norm
        diverges = residuals[self.index[k]] > NEAR * residuals[self.history.index(self.stop)]  # so it fits nothing
        return GROWING if self.growth(k) >= NOISY_GROWTH and not diverges else BEYOND

    def growth(self, k: int) -> float:
        """Return ‖x_k‖ over the norm at Auto's stop."""
        norms = self.history.solution_norm
        return float(norms[self.index[k]] / (norms[self.history.index(self.stop or k)] or np.inf))

    def after_best(self, k: int, error: float, before: float) -> Phase:
        loss = ratio(error, self.least)
        if k == self.best:
            return BEST
        if self.levels_off and abs(error - before) < 0.01 * error:
            return HOLDING
        if loss <= NEAR:
            return NEAR_BEST
        if loss < 1.5 or not self.is_spoiled[self.index[k]]:
            return PAST
        if self.blames_the_model:
            return MISLED
        return SWAMPED if error >= 1 else NOISY

    def describe(self, k: int) -> str:
        values = {"best": f"{self.best:,}", "last": f"{self.last:,}", "stop": f"{self.stop or 0:,}"}
        values["saved"] = f"{self.history.k[self.index[k]]:,}"
        if self.errors is None:
            values |= {"norm": self.norm, "growth": factor(self.growth(k)), "auto": number(self.auto_lambda)}
        else:
            error, record = self.errors[self.index[k]], self.least_so_far[self.index[k]]
            values |= {"error": percent(error), "record": percent(record), "loss": factor(ratio(error, self.least))}
        return self.phase(k).detailed.format_map(values)


def wordings(names: tuple[str, ...], phases: tuple[Phase, ...], has_noise: bool) -> Iterator[str]:
    """Yield ever shorter sentences on the methods. The last ones are left out first, unless this step is their best."""
    kept = sorted(range(len(names)), key=lambda index: index > 0 and phases[index] not in (BEST, STOPPED))
    for count in range(len(kept), 0, -1):
        groups: dict[Phase, list[str]] = {}
        for index in sorted(kept[:count]):
            groups.setdefault(phases[index], []).append(names[index])
        verbs = {each: each.plural if len(group) > 1 else each.singular for each, group in groups.items()}
        clauses = {each: f"{join_with_and(group)} {verbs[each]}" for each, group in groups.items()}
        all_alike = count == len(kept) and count > 1 and len(groups) == 1
        if all_alike and has_noise and (reason := REASONS.get(each := phases[0])):
            yield f"{clauses[each]}: {reason}"
            yield f"all methods {each.plural}: {reason}"
        yield "; ".join(clauses.values())
        largest = max(groups, key=lambda each: len(groups[each]))
        if count == len(kept) and len(groups[largest]) > 1:
            del clauses[largest]
            yield "; ".join([*clauses.values(), f"{'the others' if clauses else 'all methods'} {largest.plural}"])


@lru_cache(maxsize=4096)
def describe_methods(names: tuple[str, ...], phases: tuple[Phase, ...], has_noise: bool, room: int) -> str:
    return first_fitting(wordings(names, phases, has_noise), room)


def step_sentences(experiment: Experiment) -> list[str]:
    """Return one sentence for each of `experiment.slider_steps()`."""

    def priority(key: str) -> tuple[bool, ...]:
        return key != experiment.shown_method, METHODS[key].is_reference, METHODS[key].error_levels_off

    methods = sorted(experiment.plotted_methods, key=priority)
    steps = experiment.slider_steps()
    narrators = [RunNarrator(experiment, key, steps) for key in methods]
    plain_names = {key: method_name(experiment, key) for key in methods}
    has_noise = experiment.info.has_truth and data_error_source(experiment) == "noise"
    sentences = []
    for k in steps:
        names = tuple(with_lambda(name, experiment, key, k) for key, name in plain_names.items())
        opening = f"At step {k:,} "
        room = MAX_LENGTH - len(opening) - 1
        text = describe_methods(names, tuple([narrator.phase(k) for narrator in narrators]), has_noise, room)
        if len(methods) == 1:
            text = first_fitting([f"{names[0]} {narrators[0].describe(k)}", text], room)
        sentences.append(f"{opening}{text}.")
    return sentences
