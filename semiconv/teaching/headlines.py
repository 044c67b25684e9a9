"""The headline of each tab: a sentence on the whole run. Most functions here are named for their tab."""

from collections import Counter

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import data_error_dominates, data_error_source
from semiconv.teaching.formatting import count_of, factor, first_fitting, join_with_and, number, percent
from semiconv.teaching.noise_draws import ClaimResults
from semiconv.teaching.paper import FIGURES
from semiconv.teaching.rule_remarks import lambda_loss
from semiconv.teaching.scoring import NEAR, error_over_least, is_best_known, method_name, ratio, verdict, with_lambda
from solvers.diagnostics.decay import Decay, is_well_conditioned
from solvers.methods.registry import METHODS

MAX_LENGTH = 170
"""The most characters in a headline."""
LESSONS = "Each step of a lesson sets up the dashboard, says what to look at, and gives you one thing to try."


def describe_error(experiment: Experiment, method: str) -> str:
    """Return a clause on what became of one method's error."""
    history = experiment.plotted_history(method)
    assert history.error is not None
    least, best, last = float(history.error.min()), history.best_k, history.steps
    subject = method_name(experiment, method, opens=True)
    if experiment.pipeline.is_constant(method):
        return f"{subject} has an error of {percent(least)} at every step"
    if least >= 1:
        never = "never beats" if is_best_known(experiment, method) else "has yet to beat"
        return f"{subject} {never} x = 0: its least error is {percent(least)}"
    fall = f"is least, {percent(least)}, at step 1" if best == 1 else f"falls to {percent(least)} at step {best:,}"
    fall = with_lambda(f"{subject}’s error {fall}", experiment, method, best or 1)
    growth = ratio(history.error[-1], least)
    if not is_best_known(experiment, method):
        if growth > NEAR:
            return f"{fall}, its best so far, and ends {factor(growth)} times as high"
        return f"{fall} and {'has not turned yet' if best == last else 'may fall further'}"
    if growth > NEAR:
        cause = (
            f" as {data_error_source(experiment)} takes over" if data_error_dominates(experiment, method)[-1] else ""
        )
        return f"{fall}, then grows {factor(growth)}-fold{cause}"
    if best == last:
        return f"{fall}, where the run ends"
    highest = history.error[history.index(best or 1) :].max()
    return f"{fall} and {'stays' if ratio(highest, least) <= NEAR else 'ends'} near there"


def explore(experiment: Experiment) -> str:
    method = experiment.shown_method
    history = experiment.plotted_history(method)
    if not history.steps:
        return history.status
    if method == "tikhonov" and experiment.info.image_shape:
        return tikhonov(experiment)
    if history.error is None:
        return f"With no true solution to compare against, {auto_stop(experiment, method)}."
    keys = [key for key in experiment.plotted_methods if key != method and not METHODS[key].is_reference]
    others = [verdict(experiment, key) for key in keys]
    rival = min(others, key=lambda other: (METHODS[other.method].error_levels_off, other.error or 0), default=None)
    clauses = []
    if rival and rival.error is not None and rival.k:
        never = "never beats" if rival.is_best_known else "has yet to beat"
        result = f"{never} x = 0" if rival.error >= 1 else f"reaches {percent(rival.error)} at step {rival.k:,}"
        clauses.append(f"{method_name(experiment, rival.method)} {result}")
    reference = experiment.best_tsvd()
    if reference and reference.best_error is not None and method != "tsvd":
        clauses.append(f"TSVD’s best is {percent(reference.best_error)}")
    opening = describe_error(experiment, method)
    longer = (f"{opening}; {join_with_and(clauses[:count])}." for count in range(len(clauses), 0, -1))
    return first_fitting([*longer, f"{opening}."], MAX_LENGTH)


def tikhonov(experiment: Experiment) -> str:
    """Return a sentence on Tikhonov over all λ, and at the λ that is given."""
    best, error = experiment.optimum("tikhonov"), experiment.history("tikhonov").best_error
    if best.best_error is None:
        return f"With no true solution to compare against, {auto_stop(experiment, 'tikhonov')}."
    sentence = (
        f"Over all λ, Tikhonov’s error is least at λ = {number(best.best_lambda)}, with {percent(best.best_error)}."
    )
    if experiment.settings.lambda_ and error is not None:
        return f"{sentence} At {experiment.qualifier('tikhonov')} it is {percent(error)}."
    return sentence


def decay_formula(decay: Decay, index: str) -> str:
    return f"exp(−{number(decay.alpha)} {index})" if decay.exponential else f"{index}^(−{number(decay.alpha)})"


def ill_posedness(experiment: Experiment) -> str:
    decay, sigma = theory.decay(experiment), theory.decomposition(experiment).sigma
    if is_well_conditioned(sigma):
        return f"The condition number is only {factor(sigma[0] / sigma[-1])}, so this problem is not ill-posed"
    if decay is None:
        return "Too few singular values decay above rounding level to fit a law to them"
    if not decay.close:
        return f"The singular values follow no simple law. By their overall fall this is {decay.degree} ill-posed"
    link = "but so slowly that" if decay.exponential and decay.degree != "severely" else "so"
    stretch = f"Singular values {decay.first:,} to {decay.count:,}"
    return f"{stretch} fall like {decay_formula(decay, 'j')}, {link} this problem is {decay.degree} ill-posed"


def spectrum(experiment: Experiment) -> str:
    """Return the headline of the Theory tab."""
    reference = experiment.best_tsvd()
    if reference is None:
        return "A has no decomposition here, so only what needs no SVD is drawn."
    keeps = "TSVD is best with" if reference.best_k else "Auto would keep"
    opening = "Transformed problem. " if experiment.settings.smooth else ""
    return f"{opening}{ill_posedness(experiment)}. {keeps} k₀ = {count_of(reference.k0, 'term')}."


def auto_stop(experiment: Experiment, method: str) -> str:
    if method == "tikhonov":
        return f"Auto picks λ = {number(experiment.lambda_path().choices['auto'])} for Tikhonov"
    history = experiment.plotted_history(method)
    if k := experiment.stops(method)["auto"]:
        doubt = "" if METHODS[method].can_rerun else " (only a guess)"
        return f"Auto stops {method_name(experiment, method)} at step {k:,}{doubt}"
    return f"Auto finds no stop for {method_name(experiment, method)} in {count_of(history.steps, 'step')}"


def stopping(experiment: Experiment) -> str:
    if experiment.shows_tikhonov:
        excess, best = lambda_loss(experiment, "auto"), experiment.optimum("tikhonov").best_lambda
        loss = (
            f" The error there is {factor(excess)} times the least, which is at λ = {number(best)}." if excess else ""
        )
        return f"From the data alone, {auto_stop(experiment, 'tikhonov')}.{loss}"
    method = experiment.shown_method
    history = experiment.plotted_history(method)
    if not history.steps:
        return history.status
    k, sentence = experiment.stops(method)["auto"], auto_stop(experiment, method)
    if k and (excess := error_over_least(experiment, method, k)):
        if k == history.best_k:
            sentence += ", where its error is least"
        else:
            sentence += f". The error there is {factor(excess)} times the least, at step {history.best_k:,}"
    elif history.error is not None and not is_best_known(experiment, method):
        sentence += ". The run is too short to show the least error"
    beyond_the_data = {"best": "x_true", "discrepancy": "‖e‖"}.get(experiment.settings.rule)
    if beyond_the_data and "rule" in METHODS[method].takes and not experiment.settings.lambda_:
        return f"{sentence}. The hybrid’s iterates themselves used {beyond_the_data}."
    return f"From the data alone, {sentence}."


def paper(experiment: Experiment) -> str:
    return f"Figure {experiment.settings.figure}. {FIGURES[experiment.settings.figure].title}."


def claims(results: ClaimResults) -> str:
    counts = Counter(outcome.agreement for outcome in results.outcomes.values())
    clauses = {
        "agrees": "{} came out as it expects",
        "mixed": "{} did so in some draws only",
        "disagrees": "{} came out the other way",
        "no prediction": "{} had no prediction for this problem",
        "not scored": "{} could not be scored",
    }
    tally = join_with_and([clause.format(counts[key]) for key, clause in clauses.items() if counts[key]])
    return f"Of the paper’s {len(results.outcomes)} statements, {tally}."
