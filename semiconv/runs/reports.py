"""The answers of the JSON API. Their fields are public."""

import math
from typing import Any

import numpy as np

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.theory import projected_sigma
from semiconv.runs.traits import NO_SVD
from solvers.methods import METHODS

Report = dict[str, Any]


def strict(value: Any) -> Any:
    """Plain lists and numbers, with None for whatever is not finite."""
    if isinstance(value, np.ndarray):
        finite = np.isfinite(value)
        return (value if finite.all() else np.where(finite, value.astype(object), np.array(None))).tolist()
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def run_report(experiment: Experiment) -> Report:
    traits, sigma, reference = experiment.traits, experiment.sigma(), experiment.reference()

    def method_report(method: str) -> Report:
        history = experiment.history(method)
        return {
            "error": history.error,
            "residual_norm": history.residual_norm,
            "solution_norm": history.solution_norm,
            "best_k": history.best_k,
            "best_error": history.best_error,
            "projected_sigma": projected_sigma(experiment, method),
            "gamma": theory.gamma(experiment, method) if traits.has_svd and not traits.image_shape else None,
            "stops": history.stops,
            "rounding_k": history.rounding_k,
            "status": history.status,
        }

    return strict(
        {
            "query": experiment.query,
            "notes": experiment.notes,
            "sigma": None if sigma is None else sigma[: experiment.leading],
            "tsvd": {"best_k": reference and reference.best_k, "best_error": reference and reference.best_error},
            "methods": {method: method_report(method) for method in experiment.settings.methods},
        }
    )


def theory_report(experiment: Experiment) -> Report:
    has_svd, leading, reference = experiment.traits.has_svd, experiment.leading, experiment.reference()
    decay = theory.decay(experiment) if has_svd else None

    def method_report(method: str) -> Report:
        space = METHODS[method].space
        alpha, beta = theory.entries(experiment.sketch(space).small) if space else (None, None)
        parts = None if theory.why_not(experiment, method, "split") else theory.error_parts(experiment, method)
        return {
            "regularization_error": parts and parts.regularization,
            "noise_error": parts and parts.noise,
            "sin_theta": theory.sin_theta(experiment, method) if has_svd else None,
            "gamma": theory.gamma(experiment, method) if has_svd else None,
            "alpha": alpha,
            "beta": beta,
            "harmonic_ritz": theory.harmonic_ritz(experiment, space)
            if space and not theory.why_not(experiment, method, "ritz")
            else None,
            "filter_factors": theory.filter_factors(experiment, method)[:, :leading] if has_svd else None,
        }

    return strict(
        {
            "query": experiment.query,
            "notes": experiment.notes + ([] if has_svd else [NO_SVD]),
            "sigma": theory.decomposition(experiment).sigma[:leading] if has_svd else None,
            "picard": np.abs(experiment.system().b[:leading]) if has_svd else None,
            "noise_floor": theory.noise_floor(experiment),
            "k0": reference and reference.k0,
            "decay": decay
            and {"law": "exp" if decay.exponential else "power", "alpha": decay.alpha, "degree": decay.degree},
            "methods": {method: method_report(method) for method in experiment.settings.methods},
        }
    )
