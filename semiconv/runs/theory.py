"""The diagnostics of one experiment. `unavailable_reason` says which of them a method has."""

import numpy as np

from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import NO_TRUTH
from solvers import Decomposition
from solvers.core.error_split import ErrorParts
from solvers.diagnostics import subspace
from solvers.diagnostics.decay import Decay, fit_decay
from solvers.diagnostics.spectral import next_sigma
from solvers.engine import capabilities, measures
from solvers.engine.capabilities import Quantity
from solvers.engine.tasks import Task
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.linalg.basics import Array, Steps
from solvers.rules.choice import gcv_function


def unavailable_reason(experiment: Experiment, method: str, quantity: Quantity) -> str | None:
    """Return a sentence for the page on why a method has no such quantity here, or None if it has."""
    if quantity in ("error", "split") and not experiment.info.has_truth:
        return NO_TRUTH
    if quantity in ("error", "split") and experiment.long_history(method).error is None:
        return "The true solution is zero, so there is no relative error."
    return capabilities.unavailable_reason(experiment.pipeline, method, quantity, experiment.label(method))


def decomposition(experiment: Experiment) -> Decomposition:
    svd = experiment.svd()
    assert svd is not None
    return svd


def gamma(experiment: Experiment, method: str) -> Array:
    return experiment.get(measures.gamma(experiment.pipeline, method))


def sin_theta(experiment: Experiment, method: str) -> Array:
    return experiment.get(measures.sin_theta(experiment.pipeline, method))


def sin_theta_estimate(experiment: Experiment) -> Array:
    return subspace.sin_theta_estimate(decomposition(experiment).values, experiment.system().b, experiment.krylov_steps)


def gamma_bounds(sigma: Array, sin_theta: Array) -> tuple[Array, Array]:
    """Return the two sides of Theorem 5.2: σ_{k+1} ≤ γ_k ≤ σ_{k+1} + σ_1 ‖sin Θ‖."""
    lower = next_sigma(sigma, len(sin_theta))
    return lower, lower + sigma[0] * sin_theta


def projected_entries(problem: ProjectedProblem) -> tuple[Array, Array]:
    """Return the diagonal α_k and the subdiagonal β_k of the projected matrix."""
    return np.diag(problem.T), np.diag(problem.T, -1)


def harmonic_ritz(experiment: Experiment, method: str) -> list[Array]:
    return experiment.get(measures.harmonic_ritz(experiment.pipeline, method))


def filter_factors(experiment: Experiment, method: str, steps: Steps | None = None) -> Array:
    """Return f_i at `pipeline.sampled_indices`, with a row for each step. The default steps are the plotted ones."""
    k = experiment.plotted_history(method).k if steps is None else steps
    return experiment.get(experiment.pipeline.run(method)).filter_factors(k, experiment.pipeline.sampled_indices)


def error_parts(experiment: Experiment, method: str, steps: Steps | None = None) -> ErrorParts:
    """Return the regularization error and the propagated noise at some steps, by default the plotted ones."""
    k = experiment.plotted_history(method).k if steps is None else steps
    return experiment.get(measures.error_parts(experiment.pipeline, method, k))


def projected_sigma(experiment: Experiment, method: str) -> list[Array]:
    """Return the singular values of T_1, T_2, …"""
    return experiment.get(experiment.pipeline.run(method)).projected_sigma(experiment.plotted_history(method).steps)


def gcv_curve(experiment: Experiment, method: str) -> Array:
    history = experiment.plotted_history(method)
    degrees = experiment.get(measures.degrees_of_freedom(experiment.pipeline, method, history.k))
    return gcv_function(history.residual_norm, degrees, experiment.info.shape[0])


def decay(experiment: Experiment) -> Decay | None:
    return experiment.get(Task(fitted_decay, experiment.pipeline.svd, label="Fitting the spectrum"))[0]


def fitted_decay(svd: Decomposition) -> tuple[Decay | None]:
    return (fit_decay(svd.sigma),)  # in a tuple, as the cache takes None for a miss


def noise_floor(experiment: Experiment) -> float | None:
    """Return ‖e‖ / √m, the typical size of a coefficient of the noise."""
    system = experiment.system()
    return None if system.noise_norm is None else system.noise_norm / system.rows**0.5


def cutoff(experiment: Experiment) -> float | None:
    """Return σ_{k0+1}, the largest singular value that the best TSVD solution leaves out, if it leaves any."""
    sigma, reference = experiment.sigma(), experiment.best_tsvd()
    if sigma is None or reference is None or reference.k0 >= len(sigma):
        return None
    return float(sigma[reference.k0]) or None
