"""What is said of the stopping rules: what they assume, what they lose, and why one finds no stop."""

from dataclasses import dataclass

from semiconv.runs import theory
from semiconv.runs.adapt_settings import most_steps, steps_to_turn
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import count_of, factor
from semiconv.teaching.scoring import error_over_least, is_best_known, method_name, method_names, ratio
from solvers.core.history import COMPLETE
from solvers.engine.stopping import criterion_name
from solvers.methods.registry import METHODS
from solvers.rules.choice import RULES, STOPPING_RULES

NO_STOP, NO_LAMBDA = "no stop found", "no λ found"
LENGTHENING = 4
"""By what factor a run that is too short is offered more steps."""


def auto_assumptions(experiment: Experiment) -> str:
    """Return what the rule Auto goes by in this run, and what that assumes."""
    methods, sentences = experiment.settings.methods, []
    criteria = {key: criterion_name(experiment.pipeline, key) for key in methods if METHODS[key].can_rerun}
    if "pilot" in criteria.values():
        other_noise = "or that of a JPEG" if experiment.info.is_blur else "unless the data show that it is correlated"
        sentences.append(f"Auto assumes white noise, {other_noise}.")
    if cross_validated := [key for key in criteria if criteria[key] == "robust GCV"]:
        opening = f"For {method_names(experiment, cross_validated, opens=False)} it" if sentences else "Auto"
        sentences.append(f"{opening} is robust GCV, from a second run. Correlated noise can make that stop late.")
    if own := [key for key in methods if key not in criteria]:
        names = method_names(experiment, own, opens=False)
        sentences.append(f"For {names} Auto is only a guess: it cannot make those iterates again from other data.")
    if experiment.settings.mismatch:
        sentences.append("Every rule takes A to be right, and here it is a wrong model.")
    return " ".join(sentences)


def no_corner_note(experiment: Experiment) -> str:
    """Return the L-curve's note on the methods whose curves have no corner."""
    without = [METHODS[key].label for key in experiment.plotted_methods if not METHODS[key].has_lcurve]
    return " ".join(f"{label} does not keep ‖xₖ‖ small, so its curve has no corner." for label in without)


def no_fit_note(experiment: Experiment) -> str:
    """Return the residual's note on the methods that the discrepancy principle does not stop."""
    stepping = [key for key in experiment.plotted_methods if not experiment.pipeline.is_constant(key)]
    methods = [key for key in stepping if not experiment.stops(key)["discrepancy"]]
    if not methods or not experiment.data().noise_norm:
        return only_noise_note(experiment)
    names = method_names(experiment, methods, opens=False)
    no_fit = f"No step of {names} gets under the line, so the discrepancy principle finds no stop."
    return f"{no_fit} {only_noise_note(experiment)}".strip()


def only_noise_note(experiment: Experiment) -> str:
    """Return the note for a plot with a line at the noise, if the data hold a model error too."""
    settings = experiment.settings
    has_line = settings.noise and settings.noise_estimate is None
    return "The line is at the noise alone, without the model error." if settings.mismatch and has_line else ""


def no_stop_note(experiment: Experiment) -> str:
    """Return the note on the rules that apply to the method shown, but find no stop."""
    method = "tikhonov" if experiment.shows_tikhonov else experiment.shown_method
    rules = [rule for rule in STOPPING_RULES if stop_cell(experiment, method, rule).text in (NO_STOP, NO_LAMBDA)]
    opening = "No λ is found by" if method == "tikhonov" else "No stop in this run"
    return f"{opening}: {', '.join(RULES[rule].label for rule in rules)}." if rules else ""


@dataclass(frozen=True)
class StopCell:
    """A cell of the table of rules: a step or Tikhonov's λ, and its loss, such as "×1.02". Or neither, and why."""

    k: int | None
    text: str
    lambda_: float | None = None


def lambda_loss(experiment: Experiment, rule: str) -> float | None:
    """Return Tikhonov's error at a rule's λ over its least, or None without x_true."""
    found, least = experiment.lambda_path(), experiment.optimum("tikhonov").best_error
    if found.path.error is None or least is None:
        return None
    return ratio(float(found.path.error[found.index(found.choices[rule])]), least)


def stop_cell(experiment: Experiment, method: str, rule: str) -> StopCell:
    if method == "tikhonov":
        if lam := experiment.lambda_path().choices.get(rule):
            excess = lambda_loss(experiment, rule)
            return StopCell(None, f"×{factor(excess)}" if excess else "", lam)
    elif k := experiment.stops(method)[rule]:
        excess = error_over_least(experiment, method, k)
        return StopCell(k, f"×{factor(excess)}" if excess else "")
    if rule == "discrepancy" and not experiment.data().noise_norm:
        return StopCell(None, "needs ‖e‖")
    if rule == "lcurve" and not METHODS[method].has_lcurve:
        return StopCell(None, "has no L")
    if rule == "gcv" and (reason := theory.unavailable_reason(experiment, method, "gcv")):
        return StopCell(None, "needs SVD" if reason == experiment.info.why_no_svd else "no filter factors")
    return StopCell(None, NO_LAMBDA if method == "tikhonov" else NO_STOP)


def stops_caption(experiment: Experiment) -> tuple[str, str]:
    """Return the title of the table of rules, and its hint."""
    choice = "step or λ" if "tikhonov" in experiment.settings.methods else "step"
    hint = f"Click a {choice} to see it. {auto_assumptions(experiment)} GCV assumes white noise."
    if not experiment.info.has_truth:
        return "Where each rule stops", hint
    stepping = [key for key in experiment.plotted_methods if key != "tikhonov"]
    if unfinished := [key for key in stepping if not is_best_known(experiment, key)]:
        names = method_names(experiment, unfinished, opens=False)
        hint = f"The run is too short to show the least error of {names}. {hint}"
    return "What each rule loses", f"The {choice} chosen, and its error over the least. {hint}"


@dataclass(frozen=True)
class LongerRun:
    """Why the run is too short, and how many steps to try."""

    text: str
    steps: int


def gains_by_more_steps(experiment: Experiment, method: str) -> bool:
    """Whether a larger `steps` would show more of a method. On an image, TSVD would need thousands more."""
    entry, history = METHODS[method], experiment.long_history(method)
    if entry.can_run_long:
        return not experiment.pipeline.has_long_history(method)
    if not entry.can_rerun or experiment.is_stepless(method):
        return False
    return history.status == COMPLETE and not history.rounding_k


def longer_run(experiment: Experiment) -> LongerRun | None:
    """Return an offer of more steps, where the page goes by the rules and the method shown has not gone far enough."""
    method, info = experiment.shown_method, experiment.info
    history, entry = experiment.plotted_history(method), METHODS[method]
    if not experiment.shows_stops or experiment.shows_tikhonov:  # whose rules choose among all λ
        return None
    if not gains_by_more_steps(experiment, method):
        return None
    if not experiment.stops(method)["auto"]:
        aim = "Auto to find a stop"
    elif history.error is not None and not is_best_known(experiment, method):
        aim = "the least error to show"
    else:
        return None
    wanted = max(LENGTHENING * history.steps, steps_to_turn(info) if entry.has_momentum else 0)
    steps = min(wanted, most_steps(method, info))
    run = f"A run of {count_of(history.steps, 'step')} of {method_name(experiment, method)}"
    return LongerRun(f"{run} is too short for {aim}.", steps) if steps > history.steps else None
