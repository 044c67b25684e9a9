"""Putting the claims to the test over many noise draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

import numpy as np

from problems import Problem
from semiconv.cache.workers import Pending
from semiconv.link.query import BadSetting
from semiconv.link.settings import LAST_SEED
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import NO_SVD, NO_TRUTH, ProblemInfo
from semiconv.runs.setup import Noise, noisy_data
from semiconv.teaching.claims import CLAIMS, NoiseDraw
from semiconv.teaching.outcomes import Outcome, score_claim
from semiconv.teaching.scoring import is_long_enough
from solvers import Decomposition
from solvers.core.options import Options
from solvers.engine import measures
from solvers.engine.pipeline import Pipeline
from solvers.engine.tasks import Constant, Evaluator, Task
from solvers.linalg.basics import Array, Progress

T = TypeVar("T")

MOST_WORK = 2**29
"""The limit on unknowns × steps × draws."""
TESTED = ("minres", "mr2", "lsqr", "hybrid-minres", "hybrid-mr2")
NOT_TESTABLE = "The claims cannot be tested on this problem."


@dataclass(frozen=True)
class MethodSummary:
    """A method's results over all draws. The curves are the 10th, 50th and 90th percentiles of its error."""

    low: Array
    median: Array
    high: Array
    median_best_k: float
    median_ratio: float


@dataclass(frozen=True)
class ClaimResults:
    """The results of all draws: each claim's outcome, each method's summary, and TSVD's median best."""

    draws: int
    outcomes: dict[str, Outcome]
    summaries: dict[str, MethodSummary]
    tsvd_k: float
    tsvd_error: float


def check_testable(experiment: Experiment) -> None:
    """Raise `BadSetting` if the claims mean nothing on this problem, or would cost too much."""
    info, settings = experiment.info, experiment.settings
    for possible, reason in (
        (info.symmetric, "They are about symmetric matrices, and A is not symmetric."),
        (info.has_truth, NO_TRUTH),
        (info.has_svd, NO_SVD),
    ):
        if not possible:
            raise BadSetting("problem", f"{NOT_TESTABLE} {reason}")
    if settings.smooth:
        raise BadSetting("smooth", "The claims are about methods with no smoothness prior. Turn it off to test them.")
    if settings.lambda_:
        raise BadSetting("lambda", "The claims are about hybrids that choose their parameter. Clear λ to test them.")
    most = MOST_WORK // (info.size * experiment.krylov_steps)
    if settings.draws > most:
        limit = "unknowns × steps × draws may be at most 2²⁹"
        raise BadSetting("draws", f"draws must be from 1 to {most} at this size and number of steps: {limit}.")


def noise_draw(experiment: Experiment) -> NoiseDraw:
    """Return the results for the experiment's seed. One job keeps only these, so many seeds do not crowd the cache."""
    setup, pipeline, info = experiment.setup, experiment.pipeline, experiment.info
    options = pipeline.options._replace(steps=experiment.krylov_steps)
    inputs = setup.problem, pipeline.svd, setup.noise, info, options
    memory = info.vectors(2 * options.steps + 12)
    return experiment.get(Task(solve_draw, *inputs, label="Drawing", memory=memory, slow=True))


def solve_draw(
    problem: Problem, svd: Decomposition, noise: Noise, info: ProblemInfo, options: Options, progress: Progress
) -> NoiseDraw:
    A, data = Constant("A", problem.A), Constant("data", noisy_data(problem, noise))
    given_svd = Constant("svd", svd)
    pipeline = Pipeline(info, A, data, options, options.steps, given_svd, keeps_iterates=not info.image_shape)
    get = Evaluator(progress)
    histories = {method: get(pipeline.history(method)) for method in TESTED}
    errors = {}
    for method, history in histories.items():
        if history.error is None or not history.steps:
            raise BadSetting("problem", f"{NOT_TESTABLE} {history.status}")
        errors[method] = history.error
    long_enough = frozenset(method for method in TESTED if is_long_enough(method, histories[method], info))
    gamma, angle = get(measures.gamma(pipeline, "mr2")), get(measures.sin_theta(pipeline, "mr2"))
    best, sigma = get(pipeline.optimum("tsvd")), svd.sigma[: options.steps + 1].copy()
    entries = theory.projected_entries(get(pipeline.projected_problem("mr2")))
    least_sigma = np.array([values[-1] for values in get(pipeline.projected_problem("minres")).singular_values])
    tsvd = best.k0, best.best_error, float(svd.sigma[best.k0 :].max(initial=0))
    return NoiseDraw(noise.seed, *tsvd, errors, long_enough, least_sigma, sigma, gamma, angle, *entries)


def over_draws(
    measure: Callable[[Experiment], T], experiment: Experiment, draws: int, levels: Sequence[float]
) -> list[T]:
    """Return a measure for so many seeds from the link's on, at each noise level in turn. `Pending` counts them."""
    cases, results = list(product(levels, range(draws))), list[T]()
    for index, (noise, offset) in enumerate(cases):
        seed = (experiment.settings.seed + offset) % (LAST_SEED + 1)
        try:
            results.append(measure(experiment.with_settings(noise=noise, seed=seed)))
        except Pending:
            raise Pending(f"Noise draw {index + 1} of {len(cases)}", index / len(cases)) from None
    return results


def score_claims(experiment: Experiment) -> ClaimResults:
    """Return how the claims fare over the experiment's noise draws."""
    check_testable(experiment)
    draws = over_draws(noise_draw, experiment, experiment.settings.draws, [experiment.settings.noise])
    return ClaimResults(
        draws=len(draws),
        outcomes={key: score_claim(experiment, claim, draws) for key, claim in CLAIMS.items()},
        summaries={method: summarize_method(method, draws) for method in TESTED},
        tsvd_k=float(np.median([draw.tsvd_k for draw in draws])),
        tsvd_error=float(np.median([draw.tsvd_error for draw in draws])),
    )


def summarize_method(method: str, draws: list[NoiseDraw]) -> MethodSummary:
    steps = min(len(draw.errors[method]) for draw in draws)
    low, median, high = np.percentile([draw.errors[method][:steps] for draw in draws], [10, 50, 90], axis=0)
    best_k, ratio = np.median([(draw.best_k(method), draw.over_tsvd(method)) for draw in draws], axis=0)
    return MethodSummary(low, median, high, float(best_k), float(ratio))
