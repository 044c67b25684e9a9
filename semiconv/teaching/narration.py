"""The sentence that follows the step slider: what is true of each method at step k."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from semiconv.runs.experiment import Experiment
from semiconv.teaching.causes import mostly_noise
from semiconv.teaching.formatting import factor, first_fitting, listing, percent
from semiconv.teaching.scoring import EXACT, NEAR, is_settled, name, norm_of, ratio
from solvers.methods.registry import METHODS

ROOM = 95
"""The characters that fit on one line of a projector."""
GROWN = 1.5
"""Without x_true, an iterate that has grown by this factor since Auto's stop is taken to hold noise."""


@dataclass(frozen=True, eq=False)
class Stage:
    """Where a method stands, said of one method, of several, and of one that has the sentence to itself."""

    one: str
    many: str
    alone: str


def stage(one: str, many: str, more: str) -> Stage:
    return Stage(one, many, one + more)


IMPROVING = stage("is still improving", "are still improving", ": its error is down to {error}")
STARTING = stage("starts out", "start out", " with an error of {error}")
PAUSING = stage("pauses", "pause", " at an error of {error}, but its best is still to come")
SET_BACK = stage("has a setback", "have a setback", ": its error is {error}, up from {record}")
LEVEL = stage("barely moves", "barely move", ": its error stays at {error}")
UNDECIDED = stage("is past its best so far", "are past their best so far", ": {error}, against {record}")
BEST = stage("is at its best", "are at their best", ", with an error of {error}")
NEAR_BEST = stage("is near its best", "are near their best", ", with an error of {error}")
HOLDING = stage("holds steady", "hold steady", " at an error of {error}")
PAST = stage("is past its best", "are past their best", ": its error is {loss} times that of step {best}")
NOISY = Stage(
    "is fitting noise", "are fitting noise", "is fitting noise: its error is {loss} times that of step {best}"
)
SWAMPED = stage("is lost in noise", "are lost in noise", ": its error is larger than the solution itself")
USELESS = stage("is no better than x = 0", "are no better than x = 0", ": its error is {error}")
SOLVED = stage("is exact", "are exact", ", to rounding")
ENDED = stage("has ended", "have ended", ": its last step was {last}")
SHORT = stage("is short of Auto’s stop", "are short of Auto’s stop", ", which the data put at step {stop}")
STOPPED = stage("is where Auto stops", "are where Auto stops", ", judging by the data alone")
BEYOND = stage("is past Auto’s stop", "are past Auto’s stop", ", which the data put at step {stop}")
SWELLING = stage("probably fits noise", "probably fit noise", ": {norm} has grown {growth}-fold since Auto’s stop")
UNSTOPPED = stage("has no stop in sight", "have no stop in sight", ": Auto finds none up to step {last}")
REASONS = {
    IMPROVING: "each step adds more signal than noise",
    NOISY: "they have gone too far",
    SWAMPED: "the error exceeds the solution",
}
"""For a step at which all methods are at the same stage."""


class Course:
    """One method's run, as the stages that it passes through."""

    def __init__(self, experiment: Experiment, method: str, ladder: list[int]) -> None:
        self.history, self.levels_off = experiment.plotted_history(method), METHODS[method].error_levels_off
        self.errors = None if self.history.error is None else self.history.error.tolist()
        self.records = np.minimum.accumulate(self.errors or []).tolist()
        self.best, self.least = self.history.best_k or 0, self.history.best_error or 0.0
        self.last, self.norm = self.history.steps, norm_of(experiment)
        self.stop = self.history.stops["auto"] if self.errors is None else None  # reading it runs the rule
        self.settled = is_settled(experiment, method)
        self.noisy = mostly_noise(experiment, method)
        entries = self.history.k.searchsorted(ladder, side="right") - 1
        self.index = dict(zip(ladder, entries.tolist(), strict=True))

    def stage(self, k: int) -> Stage:
        if k > self.last:
            return ENDED
        if self.errors is None:
            return self.without_truth(k)
        index = self.index[k]
        error, before = self.errors[index], self.errors[max(0, index - 1)]
        if error <= EXACT:
            return SOLVED
        if error >= 1 and (k <= self.best or self.least >= 1):
            return USELESS
        if self.settled and k >= self.best:
            return self.after_best(k, error, before)
        if not index:
            return STARTING
        if k > self.best:
            return UNDECIDED
        if ratio(error, self.records[index]) > NEAR:
            return SET_BACK
        if abs(error / max(before, EXACT) - 1) < 1e-4:
            return LEVEL
        return IMPROVING if error < before else PAUSING

    def without_truth(self, k: int) -> Stage:
        if not self.stop:
            return UNSTOPPED
        if k <= self.stop:
            return SHORT if k < self.stop else STOPPED
        residuals = self.history.residual_norm
        diverges = residuals[self.index[k]] > NEAR * residuals[self.history.index(self.stop)]  # so it fits nothing
        return SWELLING if self.growth(k) >= GROWN and not diverges else BEYOND

    def growth(self, k: int) -> float:
        """‖x_k‖ over the norm at Auto's stop."""
        norms = self.history.solution_norm
        return float(norms[self.index[k]] / (norms[self.history.index(self.stop or k)] or np.inf))

    def after_best(self, k: int, error: float, before: float) -> Stage:
        loss = ratio(error, self.least)
        if k == self.best:
            return BEST
        if self.levels_off and abs(error - before) < 0.01 * error:
            return HOLDING
        if loss <= NEAR:
            return NEAR_BEST
        if loss < 1.5 or not self.noisy[self.index[k]]:
            return PAST
        return SWAMPED if error >= 1 else NOISY

    def in_full(self, k: int) -> str:
        figures = {"best": f"{self.best:,}", "last": f"{self.last:,}", "stop": f"{self.stop or 0:,}"}
        if self.errors is None:
            figures |= {"norm": self.norm, "growth": factor(self.growth(k))}
        else:
            error, record = self.errors[self.index[k]], self.records[self.index[k]]
            figures |= {"error": percent(error), "record": percent(record), "loss": factor(ratio(error, self.least))}
        return self.stage(k).alone.format_map(figures)


def versions(names: tuple[str, ...], stages: tuple[Stage, ...]) -> Iterator[str]:
    """Ever shorter accounts of these methods. The last ones are left out first, unless this step is their best."""
    kept = sorted(range(len(names)), key=lambda index: index > 0 and stages[index] not in (BEST, STOPPED))
    for count in range(len(kept), 0, -1):
        groups: dict[Stage, list[str]] = {}
        for index in sorted(kept[:count]):
            groups.setdefault(stages[index], []).append(names[index])
        clauses = {each: f"{listing(some)} {each.many if some[1:] else each.one}" for each, some in groups.items()}
        if count == len(kept) and count > 1 and len(groups) == 1 and (reason := REASONS.get(each := stages[0])):
            yield f"{clauses[each]}: {reason}"
            yield f"all methods {each.many}: {reason}"
        yield "; ".join(clauses.values())
        largest = max(groups, key=lambda each: len(groups[each]))
        if count == len(kept) and len(groups[largest]) > 1:
            del clauses[largest]
            yield "; ".join([*clauses.values(), f"{'the others' if clauses else 'all methods'} {largest.many}"])


@lru_cache(maxsize=4096)
def account(names: tuple[str, ...], stages: tuple[Stage, ...], room: int) -> str:
    return first_fitting(versions(names, stages), room)


def step_sentences(experiment: Experiment) -> list[str]:
    """One sentence for each step of `experiment.slider_steps()`."""
    shown, ladder, sentences = experiment.shown, experiment.slider_steps(), []
    methods = tuple(
        sorted(
            experiment.plotted, key=lambda key: (key != shown, METHODS[key].is_reference, METHODS[key].error_levels_off)
        )
    )
    courses = [Course(experiment, key, ladder) for key in methods]
    names = tuple(name(experiment, key) for key in methods)
    for k in ladder:
        opening = f"At step {k:,} "
        room = ROOM - len(opening) - 1
        text = account(names, tuple([course.stage(k) for course in courses]), room)
        if len(methods) == 1:
            text = first_fitting([f"{names[0]} {courses[0].in_full(k)}", text], room)
        sentences.append(f"{opening}{text}.")
    return sentences
