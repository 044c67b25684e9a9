"""The diagnostics of one experiment. `why_not` says which of them a method has."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from semiconv.runs.linear import linear_run
from semiconv.runs.traits import NO_TRUTH
from solvers import Decomposition
from solvers.diagnostics import spectral, subspace
from solvers.diagnostics.decay import Decay, fit_decay
from solvers.diagnostics.parts import ErrorParts, split_error
from solvers.filters import SpectralRun
from solvers.krylov.projected import ProjectedProblem
from solvers.methods import METHODS, SPACES
from solvers.operators import Array, Progress, Steps
from solvers.rules.choice import gcv_function

Quantity = Literal[
    "error", "split", "sigma", "gamma", "angle", "filters", "gcv", "entries", "ritz", "orthogonality", "cost"
]


OF_A_BASIS = ("entries", "ritz", "orthogonality")
OF_A_SUBSPACE = ("sigma", "gamma", "angle")
LOST_ORTHOGONALITY = 1e-8


def why_not(experiment: Experiment, method: str, quantity: Quantity) -> str | None:
    """Why a method has no such quantity here, as a sentence for the page. None if it has."""
    traits, chosen = experiment.traits, METHODS[method]
    label, space = chosen.label, chosen.space and SPACES[chosen.space]
    if quantity in ("error", "split") and not traits.has_truth:
        return NO_TRUTH
    if quantity in ("error", "split") and experiment.whole(method).error is None:
        return "The true solution is zero, so there is no relative error."
    if quantity == "cost" and chosen.direct:
        return f"{label} is computed from the SVD, not by products with A."
    if not space and (quantity in OF_A_BASIS or (quantity in OF_A_SUBSPACE and method != "tsvd")):
        return f"{label} builds no Krylov basis, so it has no projected matrix."
    if quantity == "ritz" and space and (space.two_sided or not traits.symmetric):
        return f"The projected matrix of {label} is not that of a symmetric A."
    if space and not space.filters(traits.symmetric):
        if quantity in ("split", "filters", "gcv"):
            return f"On a nonsymmetric A, {label} mixes the singular vectors, so it has no filter factors."
        if quantity in ("gamma", "angle") and traits.decomposition == "structured":
            return f"The basis of {label} is too long to measure on a nonsymmetric blur."
    if "rows" in chosen.needs and (quantity == "filters" or (quantity == "gcv" and not experiment.runs_long(method))):
        return f"{label} treats each row of A in its own way, so it has no filter factors on A's singular vectors."
    needs_svd = quantity in ("gamma", "angle", "filters", "gcv") or (quantity == "split" and not chosen.stationary)
    return traits.why_no_svd if needs_svd and not traits.has_svd else None


def decomposition(experiment: Experiment) -> Decomposition:
    svd = experiment.svd()
    assert svd is not None
    return svd


def of_space(experiment: Experiment, space: str, name: str, measure: Callable[[Array, Array], Array]) -> Array:
    """Apply `measure` to A's values and a Krylov basis.

    A blur's basis is too long, so its small twin stands in. The twin stays orthogonal, so it says nothing of the
    steps at which the real basis no longer is, and those get NaN.
    """

    def plan() -> Work[Array]:
        small, has_twin = experiment.sketch(space).small, experiment.traits.decomposition == "structured"
        values, V = twin(experiment, space) if has_twin else (decomposition(experiment).values, experiment.basis(space))

        def work(progress: Progress) -> Array:
            steps = small.steps
            if has_twin and not experiment.settings.reorth:
                steps = int(np.sum(spectral.orthogonality_loss(small.V) <= LOST_ORTHOGONALITY))
            found = measure(values, V[:steps])
            return np.append(found, np.full(small.steps - len(found), np.nan))

        return work

    return experiment.cached(f"{name}/{space}?{experiment.run_key}", f"Measuring {SPACES[space].label}'s space", plan)


def twin(experiment: Experiment, space: str) -> tuple[Array, Array]:
    steps = experiment.krylov_steps

    def plan_system() -> Work[tuple[Array, Array]]:
        values, b = decomposition(experiment).values, experiment.system().b
        return lambda progress: subspace.twin_system(values, b, steps)

    def plan() -> Work[tuple[Array, Array]]:
        system = experiment.cached(f"twin?{experiment.run_key}", label, plan_system, memory=experiment.vectors(5))
        return lambda progress: subspace.twin_basis(SPACES[space].process, *system, steps)

    label = f"Measuring {SPACES[space].label}'s space"
    return experiment.cached(f"twin/{space}?{experiment.run_key}", label, plan, keep="memory")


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
    return subspace.sin_theta_estimate(decomposition(experiment).values, experiment.system().b, experiment.krylov_steps)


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

    key, slow = f"harmonic-ritz/{space}?{experiment.run_key}", experiment.krylov_steps > 100
    return experiment.cached(key, "Finding harmonic Ritz values", plan, slow=slow)


def filter_factors(experiment: Experiment, method: str, steps: Steps | None = None) -> Array:
    """f_i at the indices `experiment.sampled`, with a row for each of the steps: by default `history.k`."""
    space, sampled = METHODS[method].space, experiment.sampled
    k = experiment.history(method).k if steps is None else steps
    if space is None:
        run = linear_run(experiment, method)
        assert isinstance(run, SpectralRun)
        return run.filter_factors(k, sampled)
    X = experiment.coefficients(method)[k - 1] @ experiment.sketch(space).sampled_basis
    return spectral.filter_factors(decomposition(experiment).values[sampled], experiment.system().b[sampled], X)


def error_parts(experiment: Experiment, method: str, steps: Steps | None = None) -> ErrorParts:
    """The regularization error and the noise at some steps: by default `history.k`."""
    space, k = METHODS[method].space, experiment.history(method).k if steps is None else steps

    def plan() -> Work[ErrorParts]:
        if space is None:
            run = linear_run(experiment, method)
            return lambda progress: run.parts(k, progress)
        system, Y, V = experiment.system(), experiment.coefficients(method)[k - 1], experiment.basis(space)
        merged = experiment.merged(space)
        return lambda progress: split_error(system, merged, Y, V)

    key = f"parts/{experiment.steps_key(method, k)}"
    return experiment.cached(key, "Splitting the error", plan, memory=experiment.vectors(8))


def projected_sigma(experiment: Experiment, method: str) -> list[Array]:
    """The singular values of T_1, T_2, …"""
    space = METHODS[method].space
    if space is None:
        sigma = decomposition(experiment).sigma
        return [sigma[:k] for k in range(1, experiment.history(method).steps + 1)]
    return experiment.sketch(space).small.singular_values


def gcv_curve(experiment: Experiment, method: str) -> Array:
    history, space = experiment.history(method), METHODS[method].space

    def plan() -> Work[Array]:
        if space is None:
            run = linear_run(experiment, method)
            return lambda progress: curve(run.path(history.k).freedom)
        Y, weights = experiment.coefficients(method), experiment.sketch(space).small.trace_weights
        return lambda progress: curve(None if weights is None else Y @ weights)

    def curve(freedom: Array | None) -> Array:
        assert freedom is not None
        return gcv_function(history.residual_norm, freedom, experiment.traits.shape[0])

    key = f"gcv/{experiment.steps_key(method, history.k)}"
    return experiment.cached(key, "Cross-validating", plan, memory=experiment.vectors(8), keep="memory")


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
