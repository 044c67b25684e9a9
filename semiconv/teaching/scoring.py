"""Judging one run against TSVD, in figures and in a sentence."""

from dataclasses import dataclass

from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, listing, percent
from solvers.history import History
from solvers.methods import METHODS, SPACES

FULL = 1.1
"""A method regularizes fully if its best error is at most this many times TSVD's."""
EXACT = 1e-12
"""Errors below this are rounding, and their ratios mean nothing."""


def ratio(error: float, reference: float) -> float:
    return max(error, EXACT) / max(reference, EXACT)


def loss(history: History, k: int) -> float | None:
    """The error at step k over the least error."""
    return None if history.error is None else ratio(float(history.error[k - 1]), float(history.error.min()))


@dataclass(frozen=True)
class Verdict:
    """A row of the results table. Without x_true, `k` is the step that `auto` picks."""

    method: str
    k: int | None
    error: float | None
    ratio: float | None
    products: int | None
    still_falling: bool = False

    @property
    def regularization(self) -> str | None:
        if self.ratio is None or self.method == "tsvd":
            return None
        return "full" if self.ratio <= FULL else "not yet" if self.still_falling else "partial"


def verdict(experiment: Experiment, method: str) -> Verdict:
    reference, space = experiment.reference(), METHODS[method].space
    least = reference.best_error if reference else None
    if space is None:
        return Verdict(method, reference.k0 if reference else None, least, None if least is None else 1.0, None)
    history = experiment.history(method)
    k, error = history.best_k or history.stops["auto"], history.best_error
    return Verdict(
        method,
        k,
        error,
        None if error is None or least is None else ratio(error, least),
        SPACES[space].products(k) if k else None,
        still_falling=k == experiment.settings.steps,
    )


def summary(experiment: Experiment) -> str:
    """One sentence on what happened."""
    methods = experiment.settings.methods
    lead, label = methods[0], METHODS[methods[0]].label
    history, row = experiment.history(lead), verdict(experiment, lead)
    if not history.steps:
        return history.status
    if history.error is None:
        stop = f"stops {label} at step {row.k}" if row.k else f"finds no stop for {label} in {history.steps} steps"
        return f"With no true solution to compare against, the rule Auto {stop}."

    least, last = float(history.error.min()), float(history.error[-1])
    story = f"{label}’s error falls to {percent(least)} at step {history.best_k}"
    if history.best_k == 1:
        story = f"{label}’s error is least, {percent(least)}, at step 1"
    if ratio(last, least) > 1.05:
        cause = "noise" if experiment.settings.noise else "small errors in the data and the arithmetic"
        story += f", then grows {factor(ratio(last, least))}-fold as {cause} take{'s' * (cause == 'noise')} over"
    elif history.best_k == experiment.settings.steps:
        story += " and has not turned yet"
    elif history.best_k != history.steps:
        story += " and stays near there"

    others = [verdict(experiment, key) for key in methods[1:] if key != "tsvd"]
    rival = min(
        (other for other in others if other.error is not None),
        key=lambda other: (METHODS[other.method].hybrid, other.error or 0),
        default=None,
    )
    clauses = (
        [f"{METHODS[rival.method].label} reaches {percent(rival.error)} at step {rival.k}"]
        if rival and rival.error is not None
        else []
    )
    reference = experiment.reference()
    if reference and reference.best_error is not None and lead != "tsvd":
        clauses.append(f"TSVD’s best is {percent(reference.best_error)}")
    return f"{story}; {listing(clauses)}." if clauses else f"{story}."
