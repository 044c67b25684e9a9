"""The points that the paper makes with its figures, each with a way to compute it here."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, percent
from semiconv.teaching.scoring import is_settled, ratio, verdict
from solvers.linalg.basics import divide
from solvers.linalg.lapack import fit_line
from solvers.methods.registry import METHODS


@dataclass(frozen=True)
class Point:
    """A row of a figure's table. All three texts are a few words long."""

    what: str
    reported: str
    find: Callable[[Experiment], str]


def on(problems: str, *points: Point) -> list[Point]:
    """The same points for each of some problems."""

    def moved(point: Point, problem: str) -> Point:
        return Point(f"{problem}: {point.what}", point.reported, lambda base: point.find(base.but(problem=problem)))

    return [moved(point, problem) for problem in problems.split() for point in points]


def name(method: str) -> str:
    return METHODS[method].label.replace("Hybrid", "hybrid")


def best_step(experiment: Experiment, method: str) -> str:
    """With a plus where the run is too short to be sure."""
    return f"{experiment.plotted_history(method).best_k}{'' if is_settled(experiment, method) else '+'}"


def turn(method: str, reported: int) -> Point:
    return Point(f"{METHODS[method].label}’s best step", str(reported), lambda run: best_step(run, method))


def mechanism(reported: str) -> Point:
    """MINRES's best step, and the first at which a projected singular value is below σ_{k0+1}."""

    def find(experiment: Experiment) -> str:
        cutoff, projected = theory.cutoff(experiment) or 0, theory.projected_sigma(experiment, "minres")
        first = next((k for k, values in enumerate(projected, 1) if values[-1] < cutoff), "none")
        return f"{best_step(experiment, 'minres')}; {first}"

    return Point("MINRES’s turn; first small σ", reported, find)


def transition(reported: int) -> Point:
    return Point("k₀", str(reported), lambda run: str(verdict(run, "tsvd").k))


def corner(method: str, reported: int) -> Point:
    return Point(
        "Its L-curve’s corner", str(reported), lambda run: str(run.plotted_history(method).stops["lcurve"] or "none")
    )


def regularizes(method: str, reported: str) -> Point:
    def find(experiment: Experiment) -> str:
        row = verdict(experiment, method)
        return f"{row.regularization} ({row.ratio_text})"

    return Point(f"{name(method)} against TSVD", reported, find)


def error_ratio(method: str, other: str, reported: str) -> Point:
    def find(experiment: Experiment) -> str:
        return factor(ratio(*(experiment.plotted_history(key).best_error or 0.0 for key in (method, other))))

    return Point(f"{name(method)} over {name(other)}", reported, find)


def degree(reported: str) -> Point:
    def find(experiment: Experiment) -> str:
        decay = theory.decay(experiment)
        return decay.degree if decay else "no decay to fit"

    return Point("Ill-posed", reported, find)


def gamma_gap(*noise_factors: float) -> Point:
    def largest(experiment: Experiment) -> float:
        k, sigma = experiment.best_step("mr2"), theory.decomposition(experiment).sigma
        return float(divide(theory.gamma(experiment, "mr2")[:k], theory.next_sigma(sigma, k)).max())

    def find(experiment: Experiment) -> str:
        return ", ".join(factor(largest(experiment.with_noise_times(each))) for each in noise_factors)

    return Point("largest γₖ/σₖ₊₁ to the turn, each ε", "about 1", find)


def rounding(reported: int) -> Point:
    return Point(
        "rounding from step", str(reported), lambda run: str(run.plotted_history("mr2").rounding_k or "not reached")
    )


def as_noise_falls(find: Callable[[Experiment], str]) -> Callable[[Experiment], str]:
    return lambda experiment: ", ".join(find(experiment.with_noise_times(each)) for each in (10, 1, 0.1))


def entry_gap(experiment: Experiment) -> str:
    small = experiment.projected_problem("mr2")
    count = max(1, (small.rounding_k or small.steps + 1) - 1)
    beta, sigma = theory.entries(small)[1][:count], theory.decomposition(experiment).sigma[:count]
    beta, sigma = beta[beta > 0], sigma[beta > 0]  # a breakdown leaves a last β of 0
    return factor(fit_line(np.log(sigma), np.log(beta))[0]) if len(beta) > 2 else "too few steps"


def wider_blur(experiment: Experiment) -> str:
    """By the share of large singular values, with a band that holds the whole blur.

    A fixed band cuts a wide blur into a box, whose condition number rises and falls with sigma.
    """
    width = experiment.settings.sigma
    uncut = experiment.but(band=math.ceil(4 * width) + 1, boundary=None, colour=None)
    spectra = (theory.decomposition(uncut.but(sigma=max(0.01, each))).sigma for each in (width / 2, width))
    narrow, wide = (float(np.mean(sigma >= sigma[0] / 10)) for sigma in spectra)
    change = "no change" if percent(wide) == percent(narrow) else f"{'more' if wide < narrow else 'less'} ill-posed"
    return f"{change}: σᵢ ≥ σ₁/10 for {percent(narrow)}, then {percent(wide)}"


LESS_NOISE = (
    Point("best step as ε falls", "rises", as_noise_falls(lambda run: best_step(run, "mr2"))),
    Point(
        "least error as ε falls",
        "falls",
        as_noise_falls(lambda run: percent(run.plotted_history("mr2").best_error or 0)),
    ),
)
ENTRY_GAP = Point("βₖ’s rate of decay over σₖ’s", "1", entry_gap)
WIDER_BLUR = Point("Uncut blur, from half this sigma", "less ill-posed", wider_blur)
