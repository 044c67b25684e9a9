"""The diagnostics of one experiment. `why_not` says which of them a method has."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_TRUTH
from solvers import Decomposition
from solvers.diagnostics import spectral, subspace
from solvers.diagnostics.decay import Decay, fit_decay
from solvers.diagnostics.parts import ErrorParts, split_error
from solvers.krylov.projected import ProjectedProblem
from solvers.methods import METHODS, SPACES
from solvers.operators import Array, Progress
from solvers.rules.choice import gcv_function
from solvers.tsvd import tsvd_parts

Quantity = Literal[
    "error", "split", "sigma", "gamma", "angle", "filters", "gcv", "entries", "ritz", "orthogonality", "cost"
]


def why_not(experiment: Experiment, method: str, quantity: Quantity) -> str | None:
    """Why a method has no such quantity here, as a sentence for the page. None if it has."""
    traits, chosen = experiment.traits, METHODS[method]
    if quantity in ("error", "split") and not traits.has_truth:
        return NO_TRUTH
    if quantity in ("error", "split") and experiment.history(method).error is None:
        return "The true solution is zero, so there is no relative error."
    if quantity == "cost" and chosen.direct:
        return f"{chosen.label} is computed from the SVD, not by products with A."
    if quantity in ("entries", "ritz", "orthogonality") and not chosen.space:
        return f"{chosen.label} builds no Krylov basis."
    if quantity == "ritz" and "symmetric" not in chosen.needs:
        return f"The projected matrix of {chosen.label} is not that of a symmetric A."
    if quantity in ("split", "gamma", "angle", "filters", "gcv") and not traits.has_svd:
        return traits.why_no_svd
    return None


def decomposition(experiment: Experiment) -> Decomposition:
    svd = experiment.svd()
    assert svd is not None
    return svd


def of_space(experiment: Experiment, space: str, name: str, measure: Callable[[Array, Array], Array]) -> Array:
    """Apply `measure` to A's values and a Krylov basis. An image's basis is too long, so its small twin stands in."""

    def plan() -> Work[Array]:
        steps = experiment.sketch(space).small.steps
        if experiment.traits.image_shape:
            values, V = twin(experiment, space)
        else:
            values, V = decomposition(experiment).values, experiment.basis(space)
        return lambda progress: padded(measure(values, V[:steps]), steps)

    return experiment.cached(f"{name}/{space}?{experiment.run_key}", f"Measuring {SPACES[space].label}'s space", plan)


def padded(values: Array, length: int) -> Array:
    return np.append(values, np.full(length - len(values), np.nan))


def twin(experiment: Experiment, space: str) -> tuple[Array, Array]:
    def plan() -> Work[tuple[Array, Array]]:
        values, b, steps = decomposition(experiment).values, experiment.system().b, experiment.settings.steps
        return lambda progress: subspace.small_twin(SPACES[space].process, values, b, steps)

    key, label = f"twin/{space}?{experiment.run_key}", f"Measuring {SPACES[space].label}'s space"
    return experiment.cached(key, label, plan, memory=experiment.vectors(8), keep="memory")


def next_sigma(sigma: Array, steps: int) -> Array:
    """σ_{k+1} for k = 1, …, steps, and 0 past the last."""
    return np.append(sigma[1 : steps + 1], np.zeros(steps))[:steps]


def gamma(experiment: Experiment, method: str) -> Array:
    space = METHODS[method].space
    if space is None:
        return next_sigma(decomposition(experiment).sigma, experiment.history(method).steps)
    return of_space(experiment, space, "gamma", subspace.gamma)


def sin_theta(experiment: Experiment, method: str) -> Array:
    space = METHODS[method].space
    if space is None:
        return np.zeros(experiment.history(method).steps)
    return of_space(experiment, space, "sin-theta", lambda values, V: subspace.sin_theta(V))


def sin_theta_estimate(experiment: Experiment) -> Array:
    return subspace.sin_theta_estimate(
        decomposition(experiment).values, experiment.system().b, experiment.settings.steps
    )


def gamma_bounds(sigma: Array, sin_theta: Array) -> tuple[Array, Array]:
    """The two sides of Theorem 5.2: σ_{k+1} ≤ γ_k ≤ σ_{k+1} + σ_1 ‖sin Θ‖."""
    lower = next_sigma(sigma, len(sin_theta))
    return lower, lower + sigma[0] * sin_theta


def entries(small: ProjectedProblem) -> tuple[Array, Array]:
    """The diagonal α_k and the subdiagonal β_k of the projected matrix."""
    return np.diag(small.T), np.diag(small.T, -1)


def harmonic_ritz(experiment: Experiment, space: str) -> list[Array]:
    def plan() -> Work[list[Array]]:
        T = experiment.sketch(space).small.T
        return lambda progress: spectral.harmonic_ritz(T)

    key, slow = f"harmonic-ritz/{space}?{experiment.run_key}", experiment.settings.steps > 100
    return experiment.cached(key, "Finding harmonic Ritz values", plan, slow=slow)


def filter_factors(experiment: Experiment, method: str) -> Array:
    """f_i at the indices `experiment.sampled`, with a row for each step."""
    (history, Y), space, sampled = experiment.solved(method), METHODS[method].space, experiment.sampled
    if space is None or Y is None:
        return (sampled < np.arange(1, history.steps + 1)[:, None]).astype(float)
    X = Y @ experiment.sketch(space).sampled_basis
    return spectral.filter_factors(decomposition(experiment).values[sampled], experiment.system().b[sampled], X)


def error_parts(experiment: Experiment, method: str) -> ErrorParts:
    """The regularization error and the noise, at the steps `history.k`."""

    def plan() -> Work[ErrorParts]:
        (history, Y), space, system = experiment.solved(method), METHODS[method].space, experiment.system()
        if space is None or Y is None:
            return lambda progress: tsvd_parts(system, history.steps)
        V = experiment.basis(space)
        return lambda progress: split_error(system, Y, V)

    key = f"parts/{experiment.method_key(method)}"
    return experiment.cached(key, "Splitting the error", plan, memory=experiment.vectors(4))


def projected_sigma(experiment: Experiment, method: str) -> list[Array]:
    """The singular values of T_1, T_2, …"""
    space = METHODS[method].space
    if space is None:
        sigma = decomposition(experiment).sigma
        return [sigma[:k] for k in range(1, experiment.history(method).steps + 1)]
    return experiment.sketch(space).small.singular_values


def gcv_curve(experiment: Experiment, method: str) -> Array:
    (history, Y), space = experiment.solved(method), METHODS[method].space
    if space is None or Y is None:
        freedom = np.arange(1.0, history.steps + 1)
    else:
        weights = experiment.sketch(space).small.trace_weights
        assert weights is not None
        freedom = Y @ weights
    return gcv_function(history.residual_norm, freedom, experiment.traits.shape[0])


def decay(experiment: Experiment) -> Decay | None:
    def plan() -> Work[tuple[Decay | None]]:
        sigma = decomposition(experiment).sigma

        def work(progress: Progress) -> tuple[Decay | None]:
            return (fit_decay(sigma),)  # in a tuple, as the cache takes None for a miss

        return work

    return experiment.cached(f"decay?{experiment.problem_key}", "Fitting the spectrum", plan)[0]


def noise_floor(experiment: Experiment) -> float | None:
    """‖e‖ / √m: the typical size of a coefficient of the noise."""
    system = experiment.system()
    return None if system.noise_norm is None else system.noise_norm / system.rows**0.5


def cutoff(experiment: Experiment) -> float | None:
    """σ_{k0+1}, the largest singular value that the best TSVD solution leaves out, if it leaves any."""
    sigma, reference = experiment.sigma(), experiment.reference()
    if sigma is None or reference is None or reference.k0 >= len(sigma):
        return None
    return float(sigma[reference.k0]) or None
