"""The paper's statements, each as a figure that one noise draw gives and a test of that figure."""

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
class Draw:
    """What the claims need from one seed. `sigma` is A's, and the lists after it are MR-II's.

    Attributes:
        cutoff: σ_{k0+1}, the largest singular value that TSVD's best solution leaves out, or 0.
        settled: The methods whose runs were long enough to show their best.
        least_sigma: The least singular value of MINRES's T_k, at each step.
    """

    seed: int
    tsvd_k: int
    tsvd_error: float
    cutoff: float
    errors: dict[str, Array]
    settled: frozenset[str]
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


def unless_settled(*methods: str) -> Callable[[Draw], str | None]:
    return lambda draw: None if draw.settled.issuperset(methods) else STILL_FALLING


def hybrids_undecided(draw: Draw) -> str | None:
    """A hybrid need not turn. Once it has reached TSVD, further steps cannot undo that."""
    decided = (key in draw.settled or (len(draw.errors[key]) > 1 and draw.over_tsvd(key) <= FULL) for key in HYBRIDS)
    return None if all(decided) else STILL_FALLING


def lead_undecided(draw: Draw) -> str | None:
    return unless_settled("minres")(draw) or (NOTHING_TO_COMPARE if draw.best_k("minres") == 1 else None)


def turn_undecided(draw: Draw) -> str | None:
    turns = draw.best_k("minres") < len(draw.least_sigma) and draw.cutoff
    return unless_settled("minres")(draw) or (None if turns else NO_TURN)


ALWAYS: dict[str | None, bool] = {"severely": True, "moderately": True, "mildly": True}
UNLESS_MILD: dict[str | None, bool] = {"severely": True, "moderately": True}


@dataclass(frozen=True)
class Claim:
    """A statement holds in a draw if `test(figure(draw), bound)`.

    Attributes:
        evidence: The settings that put a draw's verdict on screen.
        why_inapplicable: Why a draw cannot be judged, if it cannot.
        expected: Whether the paper says that it holds, for each degree of ill-posedness on which it speaks.
        of_basis: Whether it is about the Lanczos basis, and not about errors.
    """

    statement: str
    criterion: str
    figure: Callable[[Draw], float]
    test: Callable[[float, float], bool]
    bound: float
    evidence: dict[str, str]
    why_inapplicable: Callable[[Draw], str | None]
    expected: dict[str | None, bool]
    of_basis: bool = False

    def holds(self, figure: float) -> bool:
        return bool(self.test(figure, self.bound))


def within(figure: float, bound: float) -> bool:
    return figure <= bound * (1 + 1e-8)


CLAIMS = {
    "minres-partial": Claim(
        "MINRES regularizes only partially",
        f"MINRES’s best error over TSVD’s is above {FULL}",
        lambda draw: draw.over_tsvd("minres"),
        operator.gt,
        FULL,
        {"methods": "minres,tsvd"},
        unless_settled("minres"),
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
        unless_settled("minres", "mr2"),
        ALWAYS,
    ),
    "mr2-full": Claim(
        "MR-II regularizes fully",
        f"MR-II’s best error over TSVD’s is at most {FULL}",
        lambda draw: draw.over_tsvd("mr2"),
        operator.le,
        FULL,
        {"methods": "mr2,tsvd"},
        unless_settled("mr2"),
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
        minres_lead,
        operator.lt,
        1,
        {"methods": "minres,mr2"},
        lead_undecided,
        ALWAYS,
    ),
    "gamma-near-sigma": Claim(
        "γₖ ≈ σₖ₊₁ for MR-II",
        f"γₖ / σₖ₊₁ is at most {NEAR_BEST_RANK:g} for every k up to MR-II’s best",
        gamma_excess,
        operator.le,
        NEAR_BEST_RANK,
        {"methods": "mr2"},
        unless_settled("mr2"),
        UNLESS_MILD,
        of_basis=True,
    ),
    "mr2-matches-lsqr": Claim(
        "MR-II matches LSQR at half the products",
        f"With half the products of LSQR’s best step, plus one, MR-II’s error over LSQR’s best is at most {FULL}",
        against_lsqr,
        operator.le,
        FULL,
        {"methods": "mr2,lsqr", "view": "theory"},
        unless_settled("mr2", "lsqr"),
        ALWAYS,
    ),
    "theorem-5.2": Claim(
        "Theorem 5.2: σₖ₊₁ ≤ γₖ ≤ σₖ₊₁ + σ₁‖sin Θ‖",
        "In both inequalities, the left side over the right is at most 1 for every k, up to rounding",
        theorem_5_2,
        within,
        1,
        {"methods": "mr2", "view": "theory"},
        lambda draw: None,
        UNLESS_MILD,
        of_basis=True,
    ),
    "theorem-5.3": Claim(
        "Theorem 5.3: βₖ₊₁ ≤ γₖ and |αₖ₊₂| ≤ γₖ",
        "In both inequalities, the left side over the right is at most 1 for every k, up to rounding",
        theorem_5_3,
        within,
        1,
        {"methods": "mr2", "view": "theory"},
        lambda draw: None if len(draw.beta) > 1 else NOTHING_TO_COMPARE,
        ALWAYS | {None: True},
        of_basis=True,
    ),
}
