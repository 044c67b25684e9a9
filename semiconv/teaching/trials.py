"""Putting the claims to the test over many noise draws."""

from dataclasses import dataclass

import numpy as np

from semiconv.cache.workers import Pending
from semiconv.lab import Work
from semiconv.link.query import BadSetting
from semiconv.link.settings import LAST_SEED
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_SVD, NO_TRUTH
from semiconv.teaching.claims import CLAIMS, Draw
from semiconv.teaching.outcomes import Outcome, outcome
from semiconv.teaching.scoring import shows_its_best
from solvers.diagnostics import subspace
from solvers.krylov.projected import project
from solvers.methods import METHODS, SPACES, solve_projected
from solvers.operators import Array, Progress
from solvers.system import prepare
from solvers.tsvd import reference

LARGEST_TRIAL = 2**29
"""The limit on unknowns × steps × draws."""
TESTED = ("minres", "mr2", "lsqr", "hybrid-minres", "hybrid-mr2")


@dataclass(frozen=True)
class Spread:
    """A method over all draws. The curves are the 10th, 50th and 90th percentiles of its error at each step."""

    low: Array
    median: Array
    high: Array
    median_best_k: float
    median_ratio: float


@dataclass(frozen=True)
class Trial:
    draws: int
    outcomes: dict[str, Outcome]
    spreads: dict[str, Spread]
    tsvd_k: float
    tsvd_error: float


def check_testable(experiment: Experiment) -> None:
    traits, settings = experiment.traits, experiment.settings
    for possible, reason in (
        (traits.symmetric, "They are about symmetric matrices, and A is not symmetric."),
        (traits.has_truth, NO_TRUTH),
        (traits.has_svd, NO_SVD),
    ):
        if not possible:
            raise BadSetting("problem", f"The claims cannot be tested on this problem. {reason}")
    most = LARGEST_TRIAL // (traits.size * experiment.krylov_steps)
    if settings.draws > most:
        limit = "unknowns × steps × draws may be at most 2²⁹"
        raise BadSetting("draws", f"draws must be from 1 to {most} at this size and number of steps: {limit}.")


def draw(experiment: Experiment) -> Draw:
    """Solve in one job and keep only the figures, so that many seeds do not crowd the cache."""
    settings = experiment.settings

    def plan() -> Work[Draw]:
        problem, svd = experiment.problem(), theory.decomposition(experiment)

        def work(progress: Progress) -> Draw:
            b, noise_norm = experiment.noisy(problem)
            system, errors, settled = prepare(b, problem.x_true, svd, noise_norm), {}, set()
            for key in ("minres", "mr2", "lsqr"):
                space = SPACES[key]
                small, V = project(
                    space.process, problem.A, b, system, svd, experiment.krylov_steps, settings.reorth, progress
                )
                for method in (method for method in TESTED if METHODS[method].space == key):
                    history = solve_projected(small, METHODS[method].hybrid, settings.inner, settings.rule)[0]
                    if history.error is None or not history.steps:
                        raise BadSetting("problem", f"The claims cannot be tested on this problem. {small.status}")
                    errors[method] = history.error
                    if shows_its_best(method, history, experiment.traits):
                        settled.add(method)
                if key == "mr2":
                    values = svd.values
                    if experiment.traits.image_shape:
                        values, V = subspace.small_twin(space.process, values, system.b, experiment.krylov_steps)
                    geometry = subspace.gamma(values, V), subspace.sin_theta(V), *theory.entries(small)
                del V  # the next space's basis needs its room
            best, sigma = reference(system), svd.sigma[: experiment.krylov_steps + 1].copy()
            assert best.best_error is not None
            return Draw(settings.seed, best.k0, best.best_error, errors, frozenset(settled), sigma, *geometry)

        return work

    key = f"draw?{experiment.run_key}&inner={settings.inner}&rule={settings.rule}"
    return experiment.cached(
        key, "Drawing", plan, memory=experiment.vectors(2 * experiment.krylov_steps + 12), slow=True
    )


def trial(experiment: Experiment) -> Trial:
    """Raises `BadSetting` where the claims mean nothing, or would cost too much."""
    check_testable(experiment)
    count, draws = experiment.settings.draws, list[Draw]()
    for index in range(count):
        try:
            draws.append(draw(experiment.but(seed=(experiment.settings.seed + index) % (LAST_SEED + 1))))
        except Pending:
            raise Pending(f"Noise draw {index + 1} of {count}", index / count) from None
    return Trial(
        draws=count,
        outcomes={key: outcome(experiment, claim, draws) for key, claim in CLAIMS.items()},
        spreads={method: spread(method, draws) for method in TESTED},
        tsvd_k=float(np.median([one.tsvd_k for one in draws])),
        tsvd_error=float(np.median([one.tsvd_error for one in draws])),
    )


def spread(method: str, draws: list[Draw]) -> Spread:
    steps = min(len(one.errors[method]) for one in draws)
    low, median, high = np.percentile([one.errors[method][:steps] for one in draws], [10, 50, 90], axis=0)
    best_k, ratio = np.median([(one.best_k(method), one.over_tsvd(method)) for one in draws], axis=0)
    return Spread(low, median, high, float(best_k), float(ratio))
