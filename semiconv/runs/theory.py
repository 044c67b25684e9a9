"""The quantities of the paper's theorems, for one experiment. All need A's decomposition."""

from collections.abc import Callable

import numpy as np

from semiconv.lab import Work
from semiconv.runs.experiment import Experiment
from solvers import Decomposition
from solvers.diagnostics import spectral, subspace
from solvers.diagnostics.decay import Decay, fit_decay
from solvers.krylov.projected import ProjectedProblem
from solvers.methods import METHODS, SPACES
from solvers.operators import Array, Progress
from solvers.rules.choice import gcv_function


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
