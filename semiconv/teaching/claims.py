"""The paper's statements, each as a ratio that one noise draw gives and a bound on that ratio."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from semiconv.runs.theory import gamma_bounds
from semiconv.teaching.scoring import EXACT, FULL, ratio
from solvers.diagnostics.spectral import next_sigma
from solvers.linalg.basics import EPS, Array

NEAR_BEST_RANK = 2.0
HYBRIDS = ("hybrid-minres", "hybrid-mr2")

STILL_FALLING = "An error may still be falling at the last step. Allow more steps."
NOTHING_TO_COMPARE = "There is no pair of steps to compare."
NO_TURN = "MINRES does not turn, or TSVD leaves nothing out."
NOT_ORTHONORMAL = "It is about an orthonormal basis, which is lost without reorthogonalization."


@dataclass(frozen=True)
class NoiseDraw:
    """What the claims need from one seed of the noise. `sigma` is A's, and the arrays after it are MR-II's.

    Attributes:
        cutoff: σ_{k0+1}, the largest singular value that TSVD's best solution leaves out, or 0.
        long_enough: The methods whose runs were long enough to show their best.
        least_sigma: The least singular value of MINRES's T_k, at each step.
    """

    seed: int
    tsvd_k: int
    tsvd_error: float
    cutoff: float
    errors: dict[str, Array]
    long_enough: frozenset[str]
    least_sigma: Array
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
        """Return the largest above/below, or 0 if there is none. Values at rounding level count as equal."""
        count, rounding = min(len(above), len(below)), 100 * EPS * self.sigma[0]
        return float(np.nanmax(above[:count] / (below[:count] + rounding), initial=0.0))


def minres_over_mr2(draw: NoiseDraw) -> float:
    """Return the largest ratio of MINRES's error at step k to MR-II's at k − 1, up to MINRES's best step."""
    last = min(draw.best_k("minres"), len(draw.errors["mr2"]) + 1)
    return float(np.max(draw.errors["minres"][1:last] / np.maximum(draw.errors["mr2"][: last - 1], EXACT), initial=0.0))


def gamma_over_sigma(draw: NoiseDraw) -> float:
    return draw.largest_ratio(draw.gamma, next_sigma(draw.sigma, draw.best_k("mr2")))


def mr2_over_lsqr(draw: NoiseDraw) -> float:
    """Return MR-II's least error within the steps that LSQR takes to its best, over that best."""
    return ratio(float(draw.errors["mr2"][: draw.best_k("lsqr")].min()), draw.best("lsqr"))


def theorem_5_2(draw: NoiseDraw) -> float:
    lower, upper = gamma_bounds(draw.sigma, draw.sin_theta)
    return max(draw.largest_ratio(lower, draw.gamma), draw.largest_ratio(draw.gamma, upper))


def theorem_5_3(draw: NoiseDraw) -> float:
    return max(draw.largest_ratio(draw.beta[1:], draw.gamma), draw.largest_ratio(np.abs(draw.alpha[2:]), draw.gamma))


def unless_long_enough(*methods: str) -> Callable[[NoiseDraw], str | None]:
    return lambda draw: None if draw.long_enough.issuperset(methods) else STILL_FALLING


def hybrids_undecided(draw: NoiseDraw) -> str | None:
    """Return why the hybrids cannot be judged yet, or None. One need not turn: reaching TSVD's error is final."""
    short = (key for key in HYBRIDS if key not in draw.long_enough)
    return None if all(len(draw.errors[key]) > 1 and draw.over_tsvd(key) <= FULL for key in short) else STILL_FALLING


def lead_undecided(draw: NoiseDraw) -> str | None:
    return unless_long_enough("minres")(draw) or (NOTHING_TO_COMPARE if draw.best_k("minres") == 1 else None)


def turn_undecided(draw: NoiseDraw) -> str | None:
    turns = draw.best_k("minres") < len(draw.least_sigma) and draw.cutoff
    return unless_long_enough("minres")(draw) or (None if turns else NO_TURN)


ALWAYS: dict[str | None, bool] = {"severely": True, "moderately": True, "mildly": True}
UNLESS_MILD: dict[str | None, bool] = {"severely": True, "moderately": True}


@dataclass(frozen=True)
class Claim:
    """A statement of the paper. It holds in a draw if `test(statistic(draw), bound)`.

    Attributes:
        evidence: The settings that put a draw's verdict on screen.
        why_inapplicable: Why a draw cannot be judged, if it cannot.
        expected: Whether the paper says that it holds, for each degree of ill-posedness on which it speaks.
        is_about_basis: Whether it is about the Lanczos basis, and not about errors.
    """

    statement: str
    criterion: str
    statistic: Callable[[NoiseDraw], float]
    test: Callable[[float, float], bool]
    bound: float
    evidence: dict[str, str]
    why_inapplicable: Callable[[NoiseDraw], str | None]
    expected: dict[str | None, bool]
    is_about_basis: bool = False

    def holds(self, statistic: float) -> bool:
        return bool(self.test(statistic, self.bound))


def at_most(statistic: float, bound: float) -> bool:
    """Whether the statistic is at most the bound, up to rounding."""
    return statistic <= bound * (1 + 1e-8)


CLAIMS = {
    "minres-partial": Claim(
        "MINRES regularizes only partially",
        f"MINRES’s best error over TSVD’s is above {FULL}",
        lambda draw: draw.over_tsvd("minres"),
        operator.gt,
        FULL,
        {"methods": "minres,tsvd"},
        unless_long_enough("minres"),
        ALWAYS,
    ),
    "small-sigma-turns-minres": Claim(
        "A small projected singular value turns MINRES",
        "One step past MINRES’s best, the least σ of its Tₖ over the largest that TSVD leaves out is below 1",
        lambda draw: float(draw.least_sigma[draw.best_k("minres")] / draw.cutoff),
        operator.lt,
        1,
        {"methods": "minres", "panels": "error,sigma-steps"},
        turn_undecided,
        ALWAYS,
    ),
    "mr2-beats-minres": Claim(
        "MR-II beats MINRES",
        "MR-II’s best error over MINRES’s is below 1",
        lambda draw: ratio(draw.best("mr2"), draw.best("minres")),
        operator.lt,
        1,
        {"methods": "minres,mr2"},
        unless_long_enough("minres", "mr2"),
        ALWAYS,
    ),
    "mr2-full": Claim(
        "MR-II regularizes fully",
        f"MR-II’s best error over TSVD’s is at most {FULL}",
        lambda draw: draw.over_tsvd("mr2"),
        operator.le,
        FULL,
        {"methods": "mr2,tsvd"},
        unless_long_enough("mr2"),
        UNLESS_MILD | {"mildly": False},
    ),
    "hybrids-reach-tsvd": Claim(
        "Hybrids reach TSVD",
        f"The best errors of hybrid MINRES and hybrid MR-II over TSVD’s are both at most {FULL}",
        lambda draw: max(map(draw.over_tsvd, HYBRIDS)),
        operator.le,
        FULL,
        {"methods": "hybrid-minres,hybrid-mr2,tsvd"},
        hybrids_undecided,
        ALWAYS,
    ),
    "minres-one-step-ahead": Claim(
        "MINRES at k beats MR-II at k − 1",
        "The ratio of those errors is below 1 for every k up to MINRES’s best",
        minres_over_mr2,
        operator.lt,
        1,
        {"methods": "minres,mr2"},
        lead_undecided,
        ALWAYS,
    ),
    "gamma-near-sigma": Claim(
        "γₖ ≈ σₖ₊₁ for MR-II",
        f"γₖ / σₖ₊₁ is at most {NEAR_BEST_RANK:g} for every k up to MR-II’s best",
        gamma_over_sigma,
        operator.le,
        NEAR_BEST_RANK,
        {"methods": "mr2"},
        unless_long_enough("mr2"),
        UNLESS_MILD,
        is_about_basis=True,
    ),
    "mr2-matches-lsqr": Claim(
        "MR-II matches LSQR at half the products",
        f"With half the products of LSQR’s best step, plus one, MR-II’s error over LSQR’s best is at most {FULL}",
        mr2_over_lsqr,
        operator.le,
        FULL,
        {"methods": "mr2,lsqr", "view": "theory"},
        unless_long_enough("mr2", "lsqr"),
        ALWAYS,
    ),
    "theorem-5.2": Claim(
        "Theorem 5.2: σₖ₊₁ ≤ γₖ ≤ σₖ₊₁ + σ₁‖sin Θ‖",
        "In both inequalities, the left side over the right is at most 1 for every k, up to rounding",
        theorem_5_2,
        at_most,
        1,
        {"methods": "mr2", "view": "theory"},
        lambda draw: None,
        UNLESS_MILD,
        is_about_basis=True,
    ),
    "theorem-5.3": Claim(
        "Theorem 5.3: βₖ₊₁ ≤ γₖ and |αₖ₊₂| ≤ γₖ",
        "In both inequalities, the left side over the right is at most 1 for every k, up to rounding",
        theorem_5_3,
        at_most,
        1,
        {"methods": "mr2", "view": "theory"},
        lambda draw: None if len(draw.beta) > 1 else NOTHING_TO_COMPARE,
        ALWAYS | {None: True},
        is_about_basis=True,
    ),
}
