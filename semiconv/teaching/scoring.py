"""Judging one run: whether its error has turned, and how its best compares with TSVD's."""

from dataclasses import dataclass

import numpy as np

from semiconv.runs.adapt_settings import MOST_KRYLOV_STEPS, label_of
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import ProblemInfo
from semiconv.teaching.formatting import factor, factor_beside, join_with_and, number
from solvers.core.history import COMPLETE, History
from solvers.linalg.basics import Array, Steps
from solvers.methods.own import OWN
from solvers.methods.registry import METHODS
from solvers.rules.turning import DECISIVE_RISE, USUAL_PATIENCE

FULL = 1.1
"""The largest ratio of a method's best error to TSVD's at which it counts as regularizing fully."""
NEAR = 1.05
"""The factor within which one error is near another."""
EXACT = 1e-12
"""The error below which there is only rounding, so that ratios mean nothing."""


def in_sentence(label: str) -> str:
    """Return a method's label as it is written inside a sentence, where only a proper name keeps its capital."""
    is_plain_words = label.startswith(("Hybrid ", "Total variation", OWN.label))
    return label[0].lower() + label[1:] if is_plain_words else label


def method_name(experiment: Experiment, method: str, *, opens: bool = False) -> str:
    """Return a method's name for a sentence, which it may open. A comma in it would read as part of a list."""
    label, qualifier = label_of(experiment.info, method), experiment.qualifier(method)
    label = f"{label} ({qualifier})" if qualifier else label
    return label if opens else in_sentence(label)


def method_names(experiment: Experiment, methods: list[str], *, opens: bool = True) -> str:
    """Return several methods' names as one phrase, which by default opens a sentence."""
    return join_with_and([method_name(experiment, key, opens=opens and key == methods[0]) for key in methods])


def lambda_at(experiment: Experiment, method: str, k: int) -> float | None:
    """Return λ = σ_k where it hides behind Tikhonov's step k. Return None for other methods, and for a given λ."""
    if method != "tikhonov" or experiment.pipeline.is_constant(method):
        return None
    lambdas = experiment.lambdas(method, np.array([experiment.step_reached(method, k)]))
    return None if lambdas is None else float(lambdas[0])


def with_lambda(text: str, experiment: Experiment, method: str, k: int) -> str:
    """Return some words on a method's step k, followed by `lambda_at` in brackets if there is one."""
    lam = lambda_at(experiment, method, k)
    return f"{text} (λ = {number(lam)})" if lam else text


def norm_symbol(experiment: Experiment) -> str:
    """Return the symbol for what `History.solution_norm` measures."""
    return "‖Lxₖ‖" if experiment.settings.smooth else "‖xₖ‖"


def ratio(error: float, reference: float) -> float:
    """Return one error over another. Errors at rounding level count as equal."""
    return max(error, EXACT) / max(reference, EXACT)


def has_turned(k: Steps, error: Array) -> bool:
    """Whether an error curve has left its least value for good."""
    return USUAL_PATIENCE.has_passed(k, error, int(np.argmin(error)))


def has_levelled(k: Steps, error: Array) -> bool:
    """Whether a hybrid's error, which need never turn, has gained under 1% for eight steps and a third of its run."""
    reached = k[np.argmax(error <= 1.01 * error.min())]
    return bool(k[-1] - reached >= max(8, reached / 2))


def is_erratic(method: str, info: ProblemInfo) -> bool:
    """Whether its error may stall or rise for long even on exact data, as that of GMRES on a nonsymmetric A."""
    return "square" in METHODS[method].needs and not info.symmetric


def is_long_enough(method: str, history: History, info: ProblemInfo) -> bool:
    """Whether a run was long enough, so that more steps would not lower its least error."""
    if history.error is None or not history.steps:
        return False
    exhausted = METHODS[method].has_step_limit and (history.status != COMPLETE or history.steps == info.size)
    if exhausted or history.error.min() <= EXACT:
        return True
    levels_off = METHODS[method].error_levels_off
    if levels_off and is_erratic(method, info):  # it may stall for long, and then fall again
        return history.steps >= MOST_KRYLOV_STEPS and has_levelled(history.k, history.error)
    # Momentum gives the error false minima, which on a curve can last a thousand steps.
    if METHODS[method].has_momentum and history.steps < (100 if info.image_shape else 2000):
        return ratio(history.error[-1], history.error.min()) >= DECISIVE_RISE
    has_stopped_falling = has_levelled if levels_off else has_turned
    return bool(history.rounding_k) or has_stopped_falling(history.k, history.error)


def is_best_known(experiment: Experiment, method: str) -> bool:
    """Whether a method's least error in this run is its best."""
    history, reference = experiment.plotted_history(method), experiment.best_tsvd()
    if method == "tsvd" and reference and reference.best_k:
        return reference.best_k <= history.steps
    if experiment.pipeline.is_constant(method):
        return history.error is not None
    return is_long_enough(method, history, experiment.info)


def error_over_least(experiment: Experiment, method: str, k: int) -> float | None:
    """Return the error at step k over the least error, or None if the run is too short to show the least."""
    history = experiment.plotted_history(method)
    if history.error is None or not is_best_known(experiment, method):
        return None
    return ratio(float(history.error[history.index(k)]), float(history.error.min()))


@dataclass(frozen=True)
class Verdict:
    """A row of the results table. Without x_true, `k` is the step that `auto` picks.

    `lambda_` is Tikhonov's λ, unless the link gives it. Tikhonov has no `k` if that λ belongs to none of its steps.
    """

    method: str
    k: int | None
    error: float | None
    ratio: float | None
    products: int | None
    is_best_known: bool = True
    lambda_: float | None = None

    @property
    def regularization(self) -> str | None:
        """The word for how well it regularizes: "full", "partial", "fails" or "not yet". None if it is not judged."""
        if self.error is None or METHODS[self.method].is_reference:
            return None
        if self.error >= 1:  # no better than x = 0, whatever TSVD can do
            return "fails" if self.is_best_known else "not yet"
        if self.ratio is None:
            return None
        if self.ratio <= FULL:
            return "full"
        return "partial" if self.is_best_known else "not yet"

    @property
    def is_best_so_far(self) -> bool:
        """Whether more steps may well find a smaller error than that of step `k`."""
        return self.k is not None and self.error is not None and not self.is_best_known

    @property
    def ratio_text(self) -> str | None:
        """The ratio to TSVD's best error, with digits enough to agree with `regularization`."""
        if self.ratio is None:
            return None
        return factor_beside(self.ratio, FULL) if self.ratio > FULL else factor(self.ratio)


def verdict(experiment: Experiment, method: str) -> Verdict:
    reference = experiment.best_tsvd()
    least = reference.best_error if reference else None
    if method == "tsvd":
        return Verdict(method, reference.k0 if reference else None, least, None if least is None else 1.0, None)
    history = experiment.plotted_history(method)
    products = METHODS[method].products
    is_known = is_best_known(experiment, method)
    k, error, lam = history.best_k, history.best_error, None
    if method != "tikhonov":
        k = k or experiment.stops(method)["auto"]
    elif experiment.pipeline.is_constant(method):
        k = None
    elif k and is_known:
        lam = lambda_at(experiment, method, k)
    else:  # there is no x_true, or the best λ lies beyond the steps, as on any image
        optimum = experiment.optimum(method)
        k, error, lam = None, optimum.best_error, optimum.lambda0
    excess = None if error is None or least is None else ratio(error, least)
    return Verdict(method, k, error, excess, products(k) if products and k else None, is_known, lam)
