"""The small print of the tables of results and of stopping rules."""

from dataclasses import dataclass

from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor
from semiconv.teaching.scoring import FULL, loss, verdict
from solvers.methods import METHODS
from solvers.rules.choice import RULES

WHITE_NOISE = "Auto and GCV assume white noise. Correlated noise can make them stop late."


def footnotes(experiment: Experiment) -> list[str]:
    """What it takes to read the table of results."""
    settings, notes = experiment.settings, []
    verdicts = {verdict(experiment, method).regularization for method in settings.methods} - {None}
    if verdicts:
        notes.append(f"Regularization is full if the best error is at most {FULL} times TSVD’s, and else partial.")
    if "not yet" in verdicts:
        notes.append("“Not yet”: the run is too short to show that the error has stopped falling.")
    if not experiment.traits.has_truth:
        notes.append("With no x_true, the rule Auto picks each step. It assumes white noise.")
    if any(METHODS[key].hybrid for key in settings.methods):
        if settings.rule == "best":
            notes.append("Hybrids pick their parameter by looking at x_true, which nobody can in practice.")
        else:
            notes.append(f"Hybrids pick their parameter by {RULES[settings.rule].label}.")
    for key in settings.methods:
        method, history = METHODS[key], experiment.history(key)
        if history.steps < settings.steps and not (method.hybrid and method.space in settings.methods):
            notes.append(f"{method.label} ended at step {history.steps}. {history.status}")
    return notes


@dataclass(frozen=True)
class Stop:
    """A cell of the table of rules: a step and its loss, such as "×1.02", or no step and the reason."""

    k: int | None
    text: str


def stop(experiment: Experiment, method: str, rule: str) -> Stop:
    history = experiment.history(method)
    if k := history.stops[rule]:
        lost = loss(history, k)
        return Stop(k, f"×{factor(lost)}" if lost else "")
    if rule == "discrepancy" and not experiment.system().noise_norm:
        return Stop(None, "needs ‖e‖")
    if rule == "gcv" and not experiment.traits.has_svd:
        return Stop(None, "needs SVD")
    return Stop(None, "no stop found")


def stops_caption(experiment: Experiment) -> tuple[str, str]:
    """The title of the table of rules, and its hint."""
    hint = f"Click a step to see it. {WHITE_NOISE}"
    if experiment.traits.has_truth:
        return "What each rule loses", f"The step chosen, and its error over the least. {hint}"
    return "Where each rule stops", hint
