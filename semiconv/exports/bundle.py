"""The problem and its results as a bundle, which uploads again."""

from typing import Any, Literal

import numpy as np

from problems.files import LinearSystem, write_bundle
from semiconv.link import query
from semiconv.link.relevance import canonical_keys
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution, iterate
from semiconv.runs.reports import columns, norms_of
from semiconv.teaching.scoring import verdict
from semiconv.uploads.intake import CARRIED_KEYS
from solvers.engine.operator_info import FLOAT
from solvers.engine.tasks import Constant, Task


def bundle(experiment: Experiment, file_format: Literal["npz", "mat"]) -> bytes:
    """Return a file of the noisy problem, its results, and the settings that give the same curves when uploaded."""
    info, prefixes = experiment.info, {method: method.replace("-", "_") for method in experiment.settings.methods}
    results = {
        f"{prefix}_{name}": value
        for method, prefix in prefixes.items()
        for name, value in results_of(experiment, method).items()
        if value is not None
    }
    inputs = Constant(experiment.query, system_of(experiment)), Constant(experiment.query, results), file_format
    memory = 3 * FLOAT * info.stored_numbers + info.vectors(20)
    return experiment.get(Task(write_bundle, *inputs, label="Writing the file", memory=memory, keep="nowhere"))


def system_of(experiment: Experiment) -> LinearSystem:
    settings, info, data = experiment.settings, experiment.info, experiment.data()
    estimate = data.noise_norm and min(1.0, data.noise_norm / float(np.linalg.norm(data.b)))
    carried = query.split(query.canonical(settings, canonical_keys(settings, CARRIED_KEYS)))
    link = query.join(query.with_changes(carried, noise_estimate=estimate))
    X, k = experiment.get(experiment.setup.own["own"]) if "own" in settings.methods else (None, None)
    shapes = info.solution.shape, info.data.shape
    return LinearSystem(
        experiment.problem().A, data.b, data.x_true, (), link, *shapes, X, k if info.last_own_step else None
    )


def results_of(experiment: Experiment, method: str) -> dict[str, Any]:
    """Return a method's steps, its curves as plotted, what the sidebar names as its best, and its best solution."""
    plotted, best = experiment.plotted_history(method), verdict(experiment, method)
    x, x_true = best_solution(experiment, method), experiment.data().x_true
    error = np.linalg.norm(x - x_true) / np.linalg.norm(x_true) if x_true is not None and x_true.any() else None
    k, lam = place_of_best_solution(experiment, method)
    return {
        **columns(experiment, method),
        "plotted_k": plotted.k.astype(float),
        **{f"plotted_{name}": column for name, column in norms_of(plotted).items()},
        "best_k": best.k and float(best.k),
        "best_lambda": best.lambda_,
        "best_error": best.error,
        # Tikhonov's `solution` is the best over all λ, and the sidebar may name the best of its steps.
        "best_solution": iterate(experiment, method, best.k) if method == "tikhonov" and best.k else None,
        "solution": x,
        "solution_k": k and float(k),
        "solution_lambda": lam,
        "solution_error": error,
    }


def place_of_best_solution(experiment: Experiment, method: str) -> tuple[int | None, float | None]:
    """Return the step of `best_solution`, or for Tikhonov its λ, which need not be that of a step."""
    if method == "tikhonov":
        return None, experiment.settings.lambda_ or experiment.optimum(method).lambda0
    if method == "tsvd":
        return experiment.optimum(method).k0, None
    return experiment.step_reached(method, experiment.best_step(method)), None
