"""The paper's statements, each as a figure that one noise draw gives and a test of that figure."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from semiconv.runs.theory import gamma_bounds, next_sigma
from semiconv.teaching.scoring import EXACT, FULL, ratio
from solvers.operators import EPS, Array

NEAR_BEST_RANK = 2.0


@dataclass(frozen=True)
class Draw:
    """What the claims need from one seed. `sigma` is A's, and the lists after it are MR-II's."""

    seed: int
    tsvd_k: int
    tsvd_error: float
    errors: dict[str, Array]
    sigma: Array
    gamma: Array
    sin_theta: Array
    alpha: Array
    beta: Array

    def best(self, method: str) -> float:
        return float(self.errors[method].min())

    def best_k(self, method: str) -> int:
        return int(self.errors[method].argmin()) + 1

    def over_tsvd(self, method: str) -> float:
        return ratio(self.best(method), self.tsvd_error)

    def largest_ratio(self, above: Array, below: Array) -> float:
        """The largest above/below, where singular values at rounding level count as equal. 0 if there are none."""
        count, rounding = min(len(above), len(below)), 100 * EPS * self.sigma[0]
        return float(np.nanmax(above[:count] / (below[:count] + rounding), initial=0.0))


def minres_lead(draw: Draw) -> float:
    last = min(draw.best_k("minres"), len(draw.errors["mr2"]) + 1)
    return float(np.max(draw.errors["minres"][1:last] / np.maximum(draw.errors["mr2"][: last - 1], EXACT), initial=0.0))


def gamma_excess(draw: Draw) -> float:
    return draw.largest_ratio(draw.gamma, next_sigma(draw.sigma, draw.best_k("mr2")))


def against_lsqr(draw: Draw) -> float:
    return ratio(float(draw.errors["mr2"][: draw.best_k("lsqr")].min()), draw.best("lsqr"))


def theorem_5_2(draw: Draw) -> float:
    lower, upper = gamma_bounds(draw.sigma, draw.sin_theta)
    return max(draw.largest_ratio(lower, draw.gamma), draw.largest_ratio(draw.gamma, upper))


def theorem_5_3(draw: Draw) -> float:
    return max(draw.largest_ratio(draw.beta[1:], draw.gamma), draw.largest_ratio(np.abs(draw.alpha[2:]), draw.gamma))


@dataclass(frozen=True)
class Claim:
    """`evidence` holds the settings that put a draw's verdict on screen."""

    statement: str
    criterion: str
    figure: Callable[[Draw], float]
    holds: Callable[[float], bool]
    evidence: dict[str, str]


def within_bound(figure: float) -> bool:
    return figure <= 1 + 1e-8


CLAIMS = {
    "minres-partial": Claim(
        "MINRES regularizes only partially",
        f"MINRES’s best error over TSVD’s is above {FULL}",
        lambda draw: draw.over_tsvd("minres"),
        lambda figure: figure > FULL,
        {"methods": "minres,tsvd"},
    ),
    "mr2-beats-minres": Claim(
        "MR-II beats MINRES",
        "MR-II’s best error over MINRES’s is below 1",
        lambda draw: ratio(draw.best("mr2"), draw.best("minres")),
        lambda figure: figure < 1,
        {"methods": "minres,mr2"},
    ),
    "mr2-full": Claim(
        "MR-II regularizes fully",
        f"MR-II’s best error over TSVD’s is at most {FULL}",
        lambda draw: draw.over_tsvd("mr2"),
        lambda figure: figure <= FULL,
        {"methods": "mr2,tsvd"},
    ),
    "hybrids-reach-tsvd": Claim(
        "Hybrids reach TSVD",
        f"The best errors of hybrid MINRES and hybrid MR-II over TSVD’s are both at most {FULL}",
        lambda draw: max(draw.over_tsvd("hybrid-minres"), draw.over_tsvd("hybrid-mr2")),
        lambda figure: figure <= FULL,
        {"methods": "hybrid-minres,hybrid-mr2,tsvd"},
    ),
    "minres-one-step-ahead": Claim(
        "MINRES at k beats MR-II at k − 1",
        "The ratio of those errors is below 1 for every k up to MINRES’s best",
        minres_lead,
        lambda figure: figure < 1,
        {"methods": "minres,mr2"},
    ),
    "gamma-near-sigma": Claim(
        "γₖ ≈ σₖ₊₁ for MR-II",
        f"γₖ / σₖ₊₁ is at most {NEAR_BEST_RANK:g} for every k up to MR-II’s best",
        gamma_excess,
        lambda figure: figure <= NEAR_BEST_RANK,
        {"methods": "mr2"},
    ),
    "mr2-matches-lsqr": Claim(
        "MR-II matches LSQR at half the products",
        f"With half the products of LSQR’s best step, plus one, MR-II’s error over LSQR’s best is at most {FULL}",
        against_lsqr,
        lambda figure: figure <= FULL,
        {"methods": "mr2,lsqr", "view": "theory"},
    ),
    "theorem-5.2": Claim(
        "Theorem 5.2: σₖ₊₁ ≤ γₖ ≤ σₖ₊₁ + σ₁‖sin Θ‖",
        "In both inequalities, the left side over the right is at most 1 for every k, up to rounding",
        theorem_5_2,
        within_bound,
        {"methods": "mr2", "view": "theory"},
    ),
    "theorem-5.3": Claim(
        "Theorem 5.3: βₖ₊₁ ≤ γₖ and |αₖ₊₂| ≤ γₖ",
        "In both inequalities, the left side over the right is at most 1 for every k, up to rounding",
        theorem_5_3,
        within_bound,
        {"methods": "mr2", "view": "theory"},
    ),
}
