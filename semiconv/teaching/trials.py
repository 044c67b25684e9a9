"""Putting the claims to the test over many noise draws."""

from dataclasses import dataclass

import numpy as np

from problems import Problem
from semiconv.cache.workers import Pending
from semiconv.link.query import BadSetting
from semiconv.link.settings import LAST_SEED
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import NO_SVD, NO_TRUTH, ProblemInfo
from semiconv.runs.setup import Noise, noisy
from semiconv.teaching.claims import CLAIMS, Draw
from semiconv.teaching.outcomes import Outcome, outcome
from semiconv.teaching.scoring import shows_its_best
from solvers import Decomposition
from solvers.core.options import Options
from solvers.engine import measures
from solvers.engine.pipeline import Pipeline
from solvers.engine.tasks import Constant, Evaluator, Task
from solvers.linalg.basics import Array, Progress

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
    info, settings = experiment.info, experiment.settings
    for possible, reason in (
        (info.symmetric, "They are about symmetric matrices, and A is not symmetric."),
        (info.has_truth, NO_TRUTH),
        (info.has_svd, NO_SVD),
    ):
        if not possible:
            raise BadSetting("problem", f"The claims cannot be tested on this problem. {reason}")
    if settings.smooth:
        raise BadSetting("smooth", "The claims are about methods with no smoothness prior. Turn it off to test them.")
    most = LARGEST_TRIAL // (info.size * experiment.krylov_steps)
    if settings.draws > most:
        limit = "unknowns × steps × draws may be at most 2²⁹"
        raise BadSetting("draws", f"draws must be from 1 to {most} at this size and number of steps: {limit}.")


def draw(experiment: Experiment) -> Draw:
    """Solve in one job and keep only the figures, so that many seeds do not crowd the cache."""
    setup, pipeline, info = experiment.setup, experiment.pipeline, experiment.info
    options = pipeline.options._replace(steps=experiment.krylov_steps)
    inputs = setup.problem, pipeline.svd, setup.noise, info, options
    memory = info.vectors(2 * options.steps + 12)
    return experiment.get(Task(one_draw, *inputs, label="Drawing", memory=memory, slow=True))


def one_draw(
    problem: Problem, svd: Decomposition, noise: Noise, info: ProblemInfo, options: Options, progress: Progress
) -> Draw:
    A, data = Constant("A", problem.A), Constant("data", noisy(problem, noise))
    pipeline = Pipeline(info, A, data, options, options.steps, Constant("svd", svd), keeps_bases=not info.image_shape)
    get = Evaluator(progress)
    histories = {method: get(pipeline.history(method)) for method in TESTED}
    errors = {}
    for method, history in histories.items():
        if history.error is None or not history.steps:
            raise BadSetting("problem", f"The claims cannot be tested on this problem. {history.status}")
        errors[method] = history.error
    settled = frozenset(method for method in TESTED if shows_its_best(method, histories[method], info))
    gamma, angle = get(measures.gamma(pipeline, "mr2")), get(measures.sin_theta(pipeline, "mr2"))
    best, sigma = get(pipeline.optimum("tsvd")), svd.sigma[: options.steps + 1].copy()
    entries = theory.entries(get(pipeline.projected_problem("mr2")))
    least_sigma = np.array([values[-1] for values in get(pipeline.projected_problem("minres")).singular_values])
    tsvd = best.k0, best.best_error, float(svd.sigma[best.k0 :].max(initial=0))
    return Draw(noise.seed, *tsvd, errors, settled, least_sigma, sigma, gamma, angle, *entries)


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
