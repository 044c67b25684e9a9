"""The computed half of each figure's caption."""

import numpy as np

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, listing, percent, scientific
from semiconv.teaching.scoring import ratio, verdict
from solvers.methods import METHODS
from solvers.operators import divide


def turns(experiment: Experiment) -> str:
    rows, reference = [verdict(experiment, method) for method in experiment.settings.methods], experiment.reference()
    assert reference is not None
    sentences = [
        f"{METHODS[row.method].label} is best at step {row.k}, "
        f"with {factor(row.ratio)} times TSVD’s error ({row.regularization})."
        for row in rows
        if row.ratio
    ]
    return " ".join([f"On {experiment.settings.problem}, k₀ is {reference.k0}.", *sentences])


def condition(experiment: Experiment) -> str:
    sigma = theory.decomposition(experiment).sigma
    return factor(float(divide(sigma[:1], sigma[-1:], np.inf)[0]))


def turns_and_degree(experiment: Experiment) -> str:
    decay = theory.decay(experiment)
    return turns(experiment) + (f" By its fitted decay, the problem is {decay.degree} ill-posed." if decay else "")


def turns_and_width(experiment: Experiment) -> str:
    narrower = experiment.but(sigma=max(0.01, experiment.settings.sigma / 2))
    widths = f"A’s condition number is {condition(experiment)}, and {condition(narrower)} with half this sigma."
    return f"{turns_and_degree(experiment)} {widths}"


def hybrid_gain(experiment: Experiment) -> str:
    pure, *hybrids = (experiment.history(method).best_error or 0.0 for method in experiment.settings.methods)
    excess = factor(ratio(pure, min(hybrids)))
    return f"On {experiment.settings.problem}, MR-II’s least error is {excess} times the better hybrid’s."


def gamma_gap(experiment: Experiment) -> str:
    history, settings = experiment.history("mr2"), experiment.settings
    k = history.best_k or 1
    gap = divide(theory.gamma(experiment, "mr2")[:k], theory.next_sigma(theory.decomposition(experiment).sigma, k))
    rounding = f"; rounding from step {history.rounding_k}" if history.rounding_k else ""
    case = f"{settings.problem} at {scientific(settings.noise)}"
    return f"On {case}, γₖ/σₖ₊₁ ≤ {factor(float(gap.max()))} up to the best step{rounding}."


def noise_levels(experiment: Experiment) -> str:
    cases = {other.settings.noise: other.history("mr2") for other in map(experiment.with_noise_times, (10, 1, 0.1))}
    clauses = [
        f"{percent(run.best_error or 0.0)} at step {run.best_k} for ε = {scientific(noise)}"
        for noise, run in cases.items()
    ]
    return f"On {experiment.settings.problem}, the least error is {listing(clauses)}."


def entry_gap(experiment: Experiment) -> str:
    small = experiment.sketch("mr2").small
    count = max(1, (small.rounding_k or small.steps + 1) - 1)
    gap = np.median(divide(theory.entries(small)[1][:count], theory.decomposition(experiment).sigma[:count]))
    until = f" until rounding takes over at step {small.rounding_k}" if small.rounding_k else ""
    return f"On {experiment.settings.problem}, the median of βₖ/σₖ is {factor(float(gap))}{until}."
