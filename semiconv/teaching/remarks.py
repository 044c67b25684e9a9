"""What is said beside the results: the tables' small print, and why a method failed."""

from dataclasses import dataclass, field
from typing import Any

from semiconv.link.relevance import taken_options
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, number, percent
from semiconv.teaching.scoring import FULL, error_over_least, is_erratic, method_names, verdict
from solvers.iterative.rows import SHORT_ROWS
from solvers.methods.registry import METHODS
from solvers.rules.choice import RULES
from solvers.rules.photo import SMALLEST_SIDE

SUGGESTED_DAMPING = 0.1


def auto_assumptions(experiment: Experiment) -> str:
    """Return what the rule Auto assumes in this run."""
    info = experiment.info
    if experiment.settings.problem == "blur" and min(info.image_shape or (0,)) >= SMALLEST_SIDE:
        text = "Auto assumes white noise, or that of a JPEG."
    elif info.has_svd:
        text = "Auto assumes white noise, unless the data show that it is correlated."
    else:
        text = "Auto assumes white noise here. Correlated noise can make it stop late."
    if any(experiment.pipeline.is_nonlinear_iteration(key) for key in experiment.settings.methods):
        text += " For a method that is not linear in b it is a rule of thumb: it stops where xₖ comes to a lull."
    return text


def no_corner_note(experiment: Experiment) -> str:
    """Return the L-curve's note on the methods whose curves have no corner."""
    without = [METHODS[key].label for key in experiment.plotted_methods if not METHODS[key].has_lcurve]
    return " ".join(f"{label} does not keep ‖xₖ‖ small, so its curve has no corner." for label in without)


def prior_note(experiment: Experiment) -> str:
    """Return the note for the plots of singular values, which a smoothness prior changes."""
    return "Of the problem as transformed by the smoothness prior." if experiment.settings.smooth else ""


def footnotes(experiment: Experiment) -> list[str]:
    """Return the notes under the table of results."""
    settings, notes = experiment.settings, []
    verdicts = {verdict(experiment, method).regularization for method in settings.methods} - {None}
    if verdicts & {"full", "partial"}:
        notes.append(f"Regularization is full if the best error is at most {FULL} times TSVD’s, and else partial.")
    if "fails" in verdicts:
        notes.append("A method fails if it never beats x = 0, whose error is 100%.")
    if "not yet" in verdicts:
        notes.append("“Not yet”: the run is too short to show that the error has stopped falling.")
    if settings.smooth and experiment.info.has_svd:
        notes.append("TSVD has the same smoothness prior.")
    if not experiment.info.has_truth:
        notes.append(f"With no x_true, the rule Auto picks each step. {auto_assumptions(experiment)}")
    if "rule" in taken_options(settings):
        if settings.rule == "best":
            notes.append("Hybrids pick their parameter by looking at x_true, which nobody can in practice.")
        else:
            notes.append(f"Hybrids pick their parameter by {RULES[settings.rule].label}.")
    if "tikhonov" in settings.methods and (tikhonov := experiment.best_tikhonov()):
        best, least = tikhonov.best_lambda, tikhonov.best_error
        over_all = f" Over all λ its least error is {percent(least or 0)}, at λ = {number(best)}." if best else ""
        notes.append(f"Tikhonov’s step k has λ = σₖ.{over_all}")
    for key in settings.methods:
        method, history = METHODS[key], experiment.plotted_history(key)
        ended = method.has_step_limit and history.steps < experiment.krylov_steps
        if ended and not (method.pure != key and method.pure in settings.methods):
            notes.append(f"{experiment.label(key)} ended at step {history.steps}. {history.status}")
    return notes


@dataclass(frozen=True)
class Failure:
    """Why some methods failed. `remedy` holds the keys of a link that helps, if there is one."""

    text: str
    remedy_label: str = ""
    remedy: dict[str, Any] = field(default_factory=dict)


def failures(experiment: Experiment) -> list[Failure]:
    """Return the known causes for methods that never beat x = 0."""
    settings, found = experiment.settings, []
    histories = {key: experiment.plotted_history(key) for key in settings.methods}

    def never_beat_zero(keys: list[str]) -> str:
        return f"{method_names(experiment, keys)} never {'beat' if len(keys) > 1 else 'beats'} x = 0"

    if with_short_rows := [key for key in histories if histories[key].status == SHORT_ROWS]:
        cause = "the noise in each row is divided by the row’s length, and some rows of A are very short"
        text = f"{never_beat_zero(with_short_rows)}: {cause}."
        found.append(Failure(text, "Damp the short rows", {"damping": SUGGESTED_DAMPING}))
    erratic = [key for key in histories if is_erratic(key, experiment.info) and (histories[key].best_error or 0) >= 1]
    if erratic and settings.noise <= 0.1:  # more noise would be cause enough
        text = f"{never_beat_zero(erratic)}: A is not symmetric, and its powers times b are unlike the solution."
        with_lsqr = Failure(text, "Add LSQR, which uses Aᵀ", {"methods": (*settings.methods, "lsqr")})
        found.append(Failure(text) if "lsqr" in histories else with_lsqr)
    return found


@dataclass(frozen=True)
class StopCell:
    """A cell of the table of rules: a step and its loss, such as "×1.02", or no step and the reason."""

    k: int | None
    text: str


def stop_cell(experiment: Experiment, method: str, rule: str) -> StopCell:
    history = experiment.plotted_history(method)
    if k := history.stops[rule]:
        excess = error_over_least(history, k)
        return StopCell(k, f"×{factor(excess)}" if excess else "")
    if rule == "discrepancy" and not experiment.system().noise_norm:
        return StopCell(None, "needs ‖e‖")
    if rule == "lcurve" and not METHODS[method].has_lcurve:
        return StopCell(None, "has no L")
    if rule == "gcv" and (reason := theory.unavailable_reason(experiment, method, "gcv")):
        if experiment.pipeline.is_nonlinear_iteration(method):
            return StopCell(None, "not linear in b")
        return StopCell(None, "needs SVD" if reason == experiment.info.why_no_svd else "no filter factors")
    return StopCell(None, "no stop found")


def stops_caption(experiment: Experiment) -> tuple[str, str]:
    """Return the title of the table of rules, and its hint."""
    hint = f"Click a step to see it. {auto_assumptions(experiment)} GCV assumes white noise."
    if experiment.info.has_truth:
        return "What each rule loses", f"The step chosen, and its error over the least. {hint}"
    return "Where each rule stops", hint
