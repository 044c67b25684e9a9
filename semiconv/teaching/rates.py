"""The best error against the noise level. A regularization method's must vanish with the noise, at some rate."""

import csv
import io
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import numpy as np

from semiconv.link.query import BadSetting
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.reports import Report, to_json_values
from semiconv.teaching.noise_draws import MOST_WORK, over_draws
from semiconv.teaching.scoring import EXACT, Verdict, verdict
from solvers.linalg.basics import Array
from solvers.linalg.lapack import fit_line
from solvers.methods.registry import METHODS

LEVELS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
SEEDS = 9


@dataclass(frozen=True)
class Rate:
    """One method's medians over the seeds, with an entry for each of `LEVELS`. The API has the same fields.

    Attributes:
        best_error, best_k, best_lambda: As in the sidebar, and NaN where that has none. Only Tikhonov has a λ, which
            may belong to no step.
        turned: Whether most runs were long enough to show their best.
        slope: That of the least-squares line through the logarithms, at the levels that have turned. It takes two.
    """

    best_error: Array
    best_k: Array
    best_lambda: Array
    turned: list[bool]
    slope: float | None


def rerunnable_methods(experiment: Experiment) -> tuple[str, ...]:
    return tuple(key for key in experiment.settings.methods if METHODS[key].can_rerun)


def why_no_rates(experiment: Experiment) -> str | None:
    """Return why the rates mean nothing here or would cost too much, or None if they can be had."""
    methods, size = rerunnable_methods(experiment), experiment.info.size
    if not methods:
        return "Your iterates belong to one b, so they have one noise level. Add a method that can be run again."
    if reason := theory.unavailable_reason(experiment, methods[0], "error"):
        return reason
    runs = len(LEVELS) * SEEDS
    most = MOST_WORK // (size * runs)
    if max(map(experiment.pipeline.steps, methods)) > most:
        limit = "unknowns × steps × runs may be at most 2²⁹"
        return f"This takes {runs} runs of each method, and {limit}. Lower the size, or the steps to {most:,}."
    return None


def find_rates(experiment: Experiment) -> dict[str, Rate]:
    """Return each method's rate. Raise `BadSetting` if there are none."""
    if reason := why_no_rates(experiment):
        raise BadSetting("problem", reason)
    # An estimate of the noise would be wrong at all levels but one. The tab and the panels could ask for the stops.
    dropped = dict.fromkeys(("noise", "noise_estimate", "view", "panels"))
    base = experiment.with_settings(methods=rerunnable_methods(experiment), steps=experiment.settings.steps, **dropped)
    memory, key = experiment.scheduler.memory, f"rates?{base.with_settings(noise=1).query}"
    rates = memory.get(key)  # to gather the runs' cached results would take as long as a whole page
    if rates is None:
        draws = over_draws(verdicts, base, SEEDS, LEVELS)
        rates = {method: rate_of([draw[method] for draw in draws]) for method in base.settings.methods}
        memory.set(key, rates)
    return rates


def verdicts(run: Experiment) -> dict[str, Verdict]:
    """Return each method's result in one run. No basis is kept, as so many would crowd the cache."""
    run.pipeline = replace(run.pipeline, keeps_iterates=False)
    return {method: verdict(run, method) for method in run.settings.methods}


def rate_of(results: list[Verdict]) -> Rate:
    """Return the rate of a method's results, which are listed level by level."""

    def medians(values: Iterable[float | None]) -> Array:
        return np.median(np.array(list(values), dtype=float).reshape(len(LEVELS), SEEDS), axis=1)

    best_error = medians(1.0 if each.error is None else each.error for each in results)  # with no step, x stays 0
    turned = medians(not each.is_best_so_far for each in results) == 1
    logs = np.log(LEVELS)[turned], np.log(np.maximum(best_error[turned], EXACT))
    slope = fit_line(*logs)[0] if turned.sum() > 1 else None
    best_k, best_lambda = medians(each.k for each in results), medians(each.lambda_ for each in results)
    return Rate(best_error, best_k, best_lambda, turned.tolist(), slope)


def rates_report(experiment: Experiment) -> Report:
    """Return the answer of /api/rates."""
    methods = {method: asdict(rate) for method, rate in find_rates(experiment).items()}
    for rate in methods.values():
        rate["best_k"] = [None if np.isnan(k) else int(k) for k in rate["best_k"]]
    return to_json_values({"query": experiment.query, "notes": experiment.notes, "noise": LEVELS, "methods": methods})


def rates_csv(experiment: Experiment) -> str:
    """Return the same as a table, with a row for each method and noise level."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["method", "noise", "best_error", "best_k", "turned", "slope", "best_lambda"])
    for method, rate in rates_report(experiment)["methods"].items():
        for i, noise in enumerate(LEVELS):
            cells = rate["best_error"][i], rate["best_k"][i], int(rate["turned"][i])
            writer.writerow([method, noise, *cells, rate["slope"], rate["best_lambda"][i]])
    return text.getvalue()
