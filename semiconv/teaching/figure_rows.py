"""The rows of the table beside each of the paper's figures: what the paper reports, and how to compute it here."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, percent
from semiconv.teaching.scoring import in_sentence, is_best_known, ratio, verdict
from solvers.linalg.basics import divide
from solvers.linalg.lapack import fit_line
from solvers.methods.registry import METHODS


@dataclass(frozen=True)
class Row:
    """A row of a figure's table: what is compared, what the paper reports, and a function that finds it here."""

    what: str
    reported: str
    find: Callable[[Experiment], str]


def for_problems(problems: str, *rows: Row) -> list[Row]:
    """Return the same rows for each of some problems, whose names are separated by spaces."""

    def moved(row: Row, problem: str) -> Row:
        return Row(f"{problem}: {row.what}", row.reported, lambda base: row.find(base.with_settings(problem=problem)))

    return [moved(row, problem) for problem in problems.split() for row in rows]


def best_step_text(experiment: Experiment, method: str) -> str:
    """Return the best step as text, with a plus if the run is too short to be sure."""
    return f"{experiment.plotted_history(method).best_k}{'' if is_best_known(experiment, method) else '+'}"


def best_step_row(method: str, reported: int) -> Row:
    return Row(f"{METHODS[method].label}’s best step", str(reported), lambda run: best_step_text(run, method))


def small_sigma_row(reported: str) -> Row:
    """Return the row for MINRES's best step, and the first step with a projected singular value below σ_{k0+1}."""

    def find(experiment: Experiment) -> str:
        cutoff, projected = theory.cutoff(experiment) or 0, theory.projected_sigma(experiment, "minres")
        first = next((k for k, values in enumerate(projected, 1) if values[-1] < cutoff), "none")
        return f"{best_step_text(experiment, 'minres')}; {first}"

    return Row("MINRES’s turn; first small σ", reported, find)


def k0_row(reported: int) -> Row:
    return Row("k₀", str(reported), lambda run: str(verdict(run, "tsvd").k))


def corner_row(method: str, reported: int) -> Row:
    return Row("Its L-curve’s corner", str(reported), lambda run: str(run.stops(method)["lcurve"] or "none"))


def tsvd_row(method: str, reported: str) -> Row:
    def find(experiment: Experiment) -> str:
        row = verdict(experiment, method)
        return f"{row.regularization} ({row.ratio_text})"

    return Row(f"{in_sentence(METHODS[method].label)} against TSVD", reported, find)


def ratio_row(method: str, other: str, reported: str) -> Row:
    def find(experiment: Experiment) -> str:
        return factor(ratio(*(experiment.plotted_history(key).best_error or 0.0 for key in (method, other))))

    return Row(f"{in_sentence(METHODS[method].label)} over {in_sentence(METHODS[other].label)}", reported, find)


def degree_row(reported: str) -> Row:
    def find(experiment: Experiment) -> str:
        decay = theory.decay(experiment)
        return decay.degree if decay else "no decay to fit"

    return Row("Ill-posed", reported, find)


def gamma_row(*noise_factors: float) -> Row:
    """Return the row for MR-II's largest γ_k / σ_{k+1} up to its best step, at some multiples of the noise level."""

    def largest(experiment: Experiment) -> float:
        k, sigma = experiment.best_step("mr2"), theory.decomposition(experiment).sigma
        return float(divide(theory.gamma(experiment, "mr2")[:k], theory.next_sigma(sigma, k)).max())

    def find(experiment: Experiment) -> str:
        return ", ".join(factor(largest(experiment.with_noise_times(each))) for each in noise_factors)

    return Row("largest γₖ/σₖ₊₁ to the turn, each ε", "about 1", find)


def rounding_row(reported: int) -> Row:
    return Row(
        "rounding from step", str(reported), lambda run: str(run.plotted_history("mr2").rounding_k or "not reached")
    )


def as_noise_falls(find: Callable[[Experiment], str]) -> Callable[[Experiment], str]:
    return lambda experiment: ", ".join(find(experiment.with_noise_times(each)) for each in (10, 1, 0.1))


def beta_decay_rate(experiment: Experiment) -> str:
    """Return the slope of log β_k against log σ_k for MR-II, before rounding sets in."""
    problem = experiment.projected_problem("mr2")
    count = max(1, (problem.rounding_k or problem.steps + 1) - 1)
    beta, sigma = theory.projected_entries(problem)[1][:count], theory.decomposition(experiment).sigma[:count]
    beta, sigma = beta[beta > 0], sigma[beta > 0]  # a breakdown leaves a last β of 0
    return factor(fit_line(np.log(sigma), np.log(beta))[0]) if len(beta) > 2 else "too few steps"


def wider_blur_effect(experiment: Experiment) -> str:
    """Return whether doubling sigma makes the blur more ill-posed, judged by the share of large singular values.

    The band holds the whole blur. A fixed one would cut it to a box, whose condition number rises and falls with sigma.
    """
    width = experiment.settings.sigma
    uncut = experiment.with_settings(band=math.ceil(4 * width) + 1, boundary=None, colour=None)
    spectra = (theory.decomposition(uncut.with_settings(sigma=max(0.01, each))).sigma for each in (width / 2, width))
    narrow, wide = (float(np.mean(sigma >= sigma[0] / 10)) for sigma in spectra)
    direction = "more" if wide < narrow else "less"
    change = "no change" if percent(wide) == percent(narrow) else f"{direction} ill-posed"
    return f"{change}: σᵢ ≥ σ₁/10 for {percent(narrow)}, then {percent(wide)}"


LESS_NOISE = (
    Row("best step as ε falls", "rises", as_noise_falls(lambda run: best_step_text(run, "mr2"))),
    Row(
        "least error as ε falls",
        "falls",
        as_noise_falls(lambda run: percent(run.plotted_history("mr2").best_error or 0)),
    ),
)
BETA_DECAY = Row("βₖ’s rate of decay over σₖ’s", "1", beta_decay_rate)
WIDER_BLUR = Row("Uncut blur, from half this sigma", "less ill-posed", wider_blur_effect)
