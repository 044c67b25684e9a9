"""What is said beside the results: the tables' small print, and why a method failed."""

from dataclasses import dataclass, field
from typing import Any

from semiconv.link.relevance import taken_options
from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import data_error_source
from semiconv.teaching.formatting import number, percent
from semiconv.teaching.rule_remarks import auto_assumptions
from semiconv.teaching.scoring import FULL, is_erratic, method_names, verdict
from solvers.iterative.rows import SHORT_ROWS
from solvers.methods.registry import METHODS
from solvers.rules.choice import RULES

SUGGESTED_DAMPING = 0.1


def prior_note(experiment: Experiment) -> str:
    """Return the note for the plots of singular values, which a smoothness prior changes."""
    return "Of the problem as transformed by the smoothness prior." if experiment.settings.smooth else ""


def footnotes(experiment: Experiment) -> list[str]:
    """Return the notes under the table of results."""
    settings, notes = experiment.settings, []
    results = [verdict(experiment, method) for method in settings.methods]
    verdicts = {result.regularization for result in results}
    if verdicts & {"full", "partial"}:
        notes.append(f"Regularization is full if the best error is at most {FULL} times TSVD’s, and else partial.")
    if "fails" in verdicts:
        notes.append("A method fails if it never beats x = 0, whose error is 100%.")
    if "not yet" in verdicts:
        notes.append("“Not yet”: the run is too short to show that the error has stopped falling.")
    if any(result.is_best_so_far for result in results):
        notes.append("“+” marks the best step so far, in a run that is too short to be sure of it.")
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
        notes.append(f"Tikhonov{' has one λ at every step' if settings.lambda_ else '’s step k has λ = σₖ'}.{over_all}")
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
        source = data_error_source(experiment)
        cause = f"the {source} in each row is divided by the row’s length, and some rows of A are very short"
        text = f"{never_beat_zero(with_short_rows)}: {cause}."
        found.append(Failure(text, "Damp the short rows", {"damping": SUGGESTED_DAMPING}))
    erratic = [key for key in histories if is_erratic(key, experiment.info) and (histories[key].best_error or 0) >= 1]
    if erratic and settings.noise <= 0.1 and not settings.mismatch:  # either would be cause enough
        text = f"{never_beat_zero(erratic)}: A is not symmetric, and its powers times b are unlike the solution."
        with_lsqr = Failure(text, "Add LSQR, which uses Aᵀ", {"methods": (*settings.methods, "lsqr")})
        found.append(Failure(text) if "lsqr" in histories else with_lsqr)
    return found
