"""The rows of the table beside each of the paper's figures: what the paper reports, and how to compute it here."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.claims import NEAR_BEST_RANK
from semiconv.teaching.formatting import factor, factor_beside, join_with_and, percent
from semiconv.teaching.scoring import FULL, in_sentence, is_best_known, ratio, verdict
from solvers.linalg.basics import divide
from solvers.linalg.lapack import fit_line
from solvers.methods.registry import METHODS

NEAR_RATE = 1.25
"""The factor within which one rate of decay counts as another's."""
CRITERIA = (
    "Steps agree within one, or a tenth, as the paper had other noise. Errors count as equal within a factor of "
    f"{FULL}, γₖ and σₖ₊₁ within {NEAR_BEST_RANK:g}, and rates within {NEAR_RATE}. A σ is small if TSVD leaves it out."
)


class Finding(NamedTuple):
    """What is computed here, and whether that agrees with the paper. None if it cannot be judged."""

    text: str
    agrees: bool | None


@dataclass(frozen=True)
class Row:
    """A row of a figure's table: what is compared, what the paper reports, and a function that finds it here."""

    what: str
    reported: str
    find: Callable[[Experiment], Finding]


def for_problems(problems: str, *rows: Row) -> list[Row]:
    """Return the same rows for each of some problems, whose names are separated by spaces."""

    def moved(row: Row, problem: str) -> Row:
        return Row(f"{problem}: {row.what}", row.reported, lambda base: row.find(base.with_settings(problem=problem)))

    return [moved(row, problem) for problem in problems.split() for row in rows]


def best_step_text(experiment: Experiment, method: str) -> str:
    """Return the best step as text, with a plus if the run is too short to be sure."""
    return f"{experiment.plotted_history(method).best_k}{'' if is_best_known(experiment, method) else '+'}"


def are_near(step: int, other: int) -> bool:
    """Whether a step agrees with another, by the first of the `CRITERIA`."""
    return abs(step - other) <= max(1, other / 10)


def step_row(what: str, reported: int, find: Callable[[Experiment], int | None]) -> Row:
    """Return a row for a step or an index, which may not have been reached."""

    def finding(experiment: Experiment) -> Finding:
        step = find(experiment)
        return Finding(str(step), are_near(step, reported)) if step else Finding("none", False)

    return Row(what, str(reported), finding)


def best_step_row(method: str, reported: int) -> Row:
    def find(experiment: Experiment) -> Finding:
        step = experiment.best_step(method)
        agrees = are_near(step, reported)
        is_settled = is_best_known(experiment, method) or (step > reported and not agrees)
        return Finding(best_step_text(experiment, method), agrees if is_settled else None)

    return Row(f"{METHODS[method].label}’s best step", str(reported), find)


def first_small_sigma(experiment: Experiment) -> int | None:
    """Return MINRES's first step with a projected singular value below σ_{k0+1}."""
    cutoff, projected = theory.cutoff(experiment) or 0, theory.projected_sigma(experiment, "minres")
    return next((k for k, values in enumerate(projected, 1) if values[-1] < cutoff), None)


def small_sigma_row(reported: int) -> Row:
    return step_row("MINRES’s first step with a small σ", reported, first_small_sigma)


def turn_and_small_sigma(experiment: Experiment) -> Finding:
    """Return MINRES's best step beside `first_small_sigma`. The paper has them coincide."""
    first, best = first_small_sigma(experiment), experiment.best_step("minres")
    text = f"turns at {best_step_text(experiment, 'minres')}, small σ {f'at {first}' if first else 'never'}"
    return Finding(text, bool(first and are_near(first, best)))


def k0_row(reported: int) -> Row:
    return step_row("k₀", reported, lambda run: verdict(run, "tsvd").k)


def corner_row(method: str, reported: int) -> Row:
    return step_row("Its L-curve’s corner", reported, lambda run: run.stops(method)["lcurve"])


def rounding_row(reported: int) -> Row:
    return step_row("rounding from step", reported, lambda run: run.plotted_history("mr2").rounding_k)


def tsvd_row(method: str, reported: str) -> Row:
    def find(experiment: Experiment) -> Finding:
        row = verdict(experiment, method)
        agrees = None if row.regularization == "not yet" else row.regularization == reported
        return Finding(f"{row.regularization} ({row.ratio_text})", agrees)

    return Row(f"{in_sentence(METHODS[method].label)} against TSVD", reported, find)


def ratio_row(method: str, other: str, reported: Literal["1", "well above 1", "not given"]) -> Row:
    """Return the row for one method's best error over another's."""

    def find(experiment: Experiment) -> Finding:
        value = ratio(*(experiment.plotted_history(key).best_error or 0.0 for key in (method, other)))
        agrees = {"1": 1 / FULL <= value <= FULL, "well above 1": value > FULL, "not given": None}[reported]
        return Finding(factor_beside(value, FULL), agrees)

    return Row(f"{in_sentence(METHODS[method].label)} over {in_sentence(METHODS[other].label)}", reported, find)


def degree_row(reported: str) -> Row:
    def find(experiment: Experiment) -> Finding:
        decay = theory.decay(experiment)
        return Finding(decay.degree, decay.degree == reported) if decay else Finding("no decay to fit", None)

    return Row("Ill-posed", reported, find)


def gamma_row(*noise_factors: float) -> Row:
    """Return the row for MR-II's largest γ_k / σ_{k+1} up to its best step, at some multiples of the noise level."""

    def largest(experiment: Experiment) -> float:
        k, sigma = experiment.best_step("mr2"), theory.decomposition(experiment).sigma
        return float(divide(theory.gamma(experiment, "mr2")[:k], theory.next_sigma(sigma, k)).max())

    def find(experiment: Experiment) -> Finding:
        ratios = [largest(experiment.with_noise_times(each)) for each in noise_factors]
        return Finding(join_with_and(list(map(factor, ratios))), max(ratios) <= NEAR_BEST_RANK)

    return Row("largest γₖ/σₖ₊₁ to the turn, at each ε", "about 1", find)


def as_noise_falls(experiment: Experiment) -> list[Experiment]:
    """Return the experiment at ten times its noise level, at that level, and at a tenth of it."""
    return [experiment.with_noise_times(each) for each in (10, 1, 0.1)]


def best_steps(experiment: Experiment) -> Finding:
    """Return MR-II's best steps as the noise falls. The paper has them rise."""
    runs = as_noise_falls(experiment)
    steps = [run.best_step("mr2") for run in runs]
    rises = steps == sorted(steps) and steps[0] < steps[-1]
    return Finding(", ".join(best_step_text(run, "mr2") for run in runs), rises)


def least_errors(experiment: Experiment) -> Finding:
    """Return MR-II's least errors as the noise falls. The paper has them fall."""
    errors = [run.plotted_history("mr2").best_error or 0 for run in as_noise_falls(experiment)]
    return Finding(", ".join(map(percent, errors)), errors[0] > errors[1] > errors[2])


def beta_decay_rate(experiment: Experiment) -> Finding:
    """Return the slope of log β_k against log σ_k for MR-II, before rounding sets in."""
    problem = experiment.projected_problem("mr2")
    count = max(1, (problem.rounding_k or problem.steps + 1) - 1)
    beta, sigma = theory.projected_entries(problem)[1][:count], theory.decomposition(experiment).sigma[:count]
    beta, sigma = beta[beta > 0], sigma[beta > 0]  # a breakdown leaves a last β of 0
    if len(beta) < 3:
        return Finding("too few steps", None)
    slope = fit_line(np.log(sigma), np.log(beta))[0]
    return Finding(factor(slope), bool(1 / NEAR_RATE <= slope <= NEAR_RATE))


def wider_blur_effect(experiment: Experiment) -> Finding:
    """Return whether doubling sigma makes the blur more ill-posed, judged by the share of large singular values.

    The band holds the whole blur. A fixed one would cut it to a box, whose condition number rises and falls with sigma.
    """
    width = experiment.settings.sigma
    uncut = experiment.with_settings(band=math.ceil(4 * width) + 1, boundary=None, colour=None)
    spectra = (theory.decomposition(uncut.with_settings(sigma=max(0.01, each))).sigma for each in (width / 2, width))
    narrow, wide = (float(np.mean(sigma >= sigma[0] / 10)) for sigma in spectra)
    direction = "more" if wide < narrow else "less"
    change = "no change" if percent(wide) == percent(narrow) else f"{direction} ill-posed"
    return Finding(f"{change}: σᵢ ≥ σ₁/10 for {percent(narrow)}, then {percent(wide)}", change == "less ill-posed")


TURN_AND_SMALL_SIGMA = Row("MINRES’s turn, and its first small σ", "together", turn_and_small_sigma)
LESS_NOISE = (Row("best step as ε falls", "rises", best_steps), Row("least error as ε falls", "falls", least_errors))
BETA_DECAY = Row("βₖ’s rate of decay over σₖ’s", "1", beta_decay_rate)
WIDER_BLUR = Row("Uncut blur, from half this sigma", "less ill-posed", wider_blur_effect)
