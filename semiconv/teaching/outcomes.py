"""How a claim fared over many noise draws, beside what the paper expects for the problem at hand."""

from dataclasses import dataclass

import numpy as np

from semiconv.link import query
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.claims import NOT_ORTHONORMAL, Claim, NoiseDraw
from semiconv.teaching.formatting import factor, factor_beside
from solvers.linalg.basics import Array

PAPERS_DEGREES = {
    "shaw": "severely",
    "foxgood": "severely",
    "gravity": "severely",
    "phillips": "moderately",
    "deriv2": "mildly",
}
PAPERS_BLURS = {(3, 0.7): "mildly", (7, 2.0): "moderately"}
"""The paper's degrees of ill-posedness for its two blurs, by band and sigma."""


def papers_degree(experiment: Experiment) -> str | None:
    """Return how ill-posed the paper calls this problem. One that it does not name has the degree of its decay."""
    settings = experiment.settings
    named = PAPERS_DEGREES.get(settings.problem)
    if settings.problem == "blur" and settings.psf == "gaussian":
        named = PAPERS_BLURS.get((settings.band, settings.sigma))
    decay = None if named else theory.decay(experiment)
    return decay.degree if decay else named


@dataclass(frozen=True)
class Outcome:
    """A row of the table of claims.

    Attributes:
        paper_expects: Whether the paper says that the claim holds here. None where it does not say.
        statistics: The criterion's ratio in each draw, and NaN where the draw could not be judged.
        why_inapplicable: Why some draws could not be judged, if any.
        failure, success: The query of the first draw in which the claim failed, and of the first in which it held.
    """

    claim: Claim
    paper_expects: bool | None
    statistics: Array
    why_inapplicable: str | None
    held: int
    failure: str | None
    success: str | None

    @property
    def scored(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.statistics)))

    @property
    def median(self) -> float | None:
        return float(np.nanmedian(self.statistics)) if self.scored else None

    @property
    def agreement(self) -> str:
        if not self.scored:
            return "not scored"
        if self.paper_expects is None:
            return "no prediction"
        as_expected = self.held if self.paper_expects else self.scored - self.held
        if as_expected == self.scored:
            return "agrees"
        return "mixed" if as_expected else "disagrees"

    @property
    def counterexample(self) -> str | None:
        """The query of the first draw that goes against the paper, or against the claim where the paper is silent."""
        return self.success if self.paper_expects is False else self.failure

    @property
    def expected_text(self) -> str:
        return {True: "holds", False: "fails", None: "does not say"}[self.paper_expects]

    @property
    def found_text(self) -> str:
        return f"held in {self.held} of {self.scored}" if self.scored else "–"

    @property
    def median_text(self) -> str:
        """The median, with enough digits to show on which side of the criterion it lies."""
        if self.median is None:
            return "–"
        misleads = self.claim.holds(round(self.median, 2)) != self.claim.holds(self.median)
        return factor_beside(self.median, self.claim.bound) if misleads else factor(self.median)

    @property
    def remark(self) -> str:
        left_out = len(self.statistics) - self.scored
        where = f" in {left_out}" if self.scored else ""
        return f"Not scored{where}: {self.why_inapplicable}" if left_out else ""


def score_claim(experiment: Experiment, claim: Claim, draws: list[NoiseDraw]) -> Outcome:
    """Return how a claim fared in the draws."""
    settings = experiment.settings
    unmet = NOT_ORTHONORMAL if claim.is_about_basis and not settings.reorth else None
    reasons = [unmet or claim.why_inapplicable(draw) for draw in draws]
    statistics = np.array([np.nan if why else claim.statistic(draw) for draw, why in zip(draws, reasons, strict=True)])
    held = {draw.seed: claim.holds(value) for draw, value in zip(draws, statistics, strict=True) if not np.isnan(value)}

    def first_query(result: bool) -> str | None:
        seed = next((seed for seed in held if held[seed] == result), None)
        changed = query.with_changes(query.split(experiment.query), seed=seed, **claim.evidence)
        return None if seed is None else query.join(changed)

    # What the paper says of errors, it says of noisy data and a right model.
    applies = claim.is_about_basis or (settings.noise and not settings.mismatch)
    expected = claim.expected.get(papers_degree(experiment)) if applies else None
    reason = next(filter(None, reasons), None)
    return Outcome(claim, expected, statistics, reason, sum(held.values()), first_query(False), first_query(True))
