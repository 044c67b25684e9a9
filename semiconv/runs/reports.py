"""The answers of the JSON API. Their fields are public."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from solvers.core.history import History
from solvers.diagnostics.decay import Decay
from solvers.engine import stopping
from solvers.engine.capabilities import Quantity
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS
from solvers.rules.choice import STOPPING_RULES, Stops

T = TypeVar("T")
Report = dict[str, Any]


def to_json_values(value: Any) -> Any:
    """Return a value as plain lists and numbers, with None for whatever is not finite, which JSON cannot hold."""
    if isinstance(value, np.ndarray):
        finite = np.isfinite(value)
        return (value if finite.all() else np.where(finite, value.astype(object), np.array(None))).tolist()
    if isinstance(value, dict):
        return {key: to_json_values(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json_values(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def or_none(experiment: Experiment, method: str, quantity: Quantity, find: Callable[..., T], *more: Any) -> T | None:
    """Return `find(experiment, method, *more)`, or None if the method has no such quantity here."""
    return None if theory.unavailable_reason(experiment, method, quantity) else find(experiment, method, *more)


def norms_of(history: History) -> dict[str, Array]:
    """Return a history's error, if it is known, and its two norms."""
    norms = {"residual_norm": history.residual_norm, "solution_norm": history.solution_norm}
    return norms if history.error is None else {"error": history.error, **norms}


def columns(experiment: Experiment, method: str) -> dict[str, Array]:
    """Return a method's numbers at each step of its history, as the exports name them, less those that it lacks."""
    history, products = experiment.history(method), METHODS[method].products
    projected = or_none(experiment, method, "sigma", theory.projected_sigma)
    found = {
        **norms_of(history),
        "gamma": or_none(experiment, method, "gamma", theory.gamma),
        "smallest_projected_sigma": None if projected is None else np.array([sigma[-1] for sigma in projected]),
        "products": products(history.k) if products else None,
        "lambda": experiment.lambdas(method, history.k),
    }
    return {name: column for name, column in found.items() if column is not None}


def best_and_stops(history: History, stops: Stops) -> Report:
    return {"best_k": history.best_k, "best_error": history.best_error, "stops": stops}


def run_report(experiment: Experiment) -> Report:
    sigma, reference, methods = experiment.sigma(), experiment.best_tsvd(), experiment.settings.methods

    def method_report(method: str) -> Report:
        history = experiment.history(method)
        return {
            **({"k": history.k} if method in experiment.info.own else {}),
            "error": history.error,
            "residual_norm": history.residual_norm,
            "solution_norm": history.solution_norm,
            **best_and_stops(history, experiment.get(stopping.stops(experiment.pipeline, method))),
            "projected_sigma": or_none(experiment, method, "sigma", theory.projected_sigma),
            "gamma": None if experiment.info.image_shape else or_none(experiment, method, "gamma", theory.gamma),
            "lambda": experiment.lambdas(method, history.k),
            "rounding_k": history.rounding_k,
            "status": history.status,
            "long_run": best_and_stops(experiment.long_history(method), experiment.stops(method))
            if experiment.pipeline.has_long_history(method)
            else None,
        }

    report: Report = {
        "query": experiment.query,
        "notes": experiment.notes,
        "sigma": None if sigma is None else sigma[: experiment.pipeline.leading_count],
        "tsvd": {"best_k": reference and reference.best_k, "best_error": reference and reference.best_error},
        "methods": {method: method_report(method) for method in methods},
    }
    if "tikhonov" in methods and (best := experiment.best_tikhonov()):
        lambdas = dict.fromkeys(STOPPING_RULES) | experiment.lambda_path().choices
        report["tikhonov"] = {"best_lambda": best.best_lambda, "best_error": best.best_error, "lambdas": lambdas}
    return to_json_values(report)


def decay_report(decay: Decay) -> Report:
    law = {"law": "exp" if decay.exponential else "power", "alpha": decay.alpha, "range": [decay.first, decay.count]}
    return {**(law if decay.close else dict.fromkeys(law)), "degree": decay.degree}


def theory_report(experiment: Experiment) -> Report:
    info, leading, reference = experiment.info, experiment.pipeline.leading_count, experiment.best_tsvd()
    decay = theory.decay(experiment) if info.has_svd else None

    def method_report(method: str) -> Report:
        k = experiment.history(method).k
        has_entries = not theory.unavailable_reason(experiment, method, "entries")
        alpha, beta = theory.projected_entries(experiment.projected_problem(method)) if has_entries else (None, None)
        parts = or_none(experiment, method, "split", theory.error_parts, k)
        factors = or_none(experiment, method, "filters", theory.filter_factors, k)
        return {
            "regularization_error": parts and parts.regularization,
            "noise_error": parts and parts.noise,
            "sin_theta": or_none(experiment, method, "angle", theory.sin_theta),
            "gamma": or_none(experiment, method, "gamma", theory.gamma),
            "alpha": alpha,
            "beta": beta,
            "harmonic_ritz": or_none(experiment, method, "ritz", theory.harmonic_ritz),
            "filter_factors": None if factors is None else factors[:, :leading],
        }

    return to_json_values(
        {
            "query": experiment.query,
            "notes": experiment.notes + ([] if info.has_svd else [info.why_no_svd]),
            "sigma": theory.decomposition(experiment).sigma[:leading] if info.has_svd else None,
            "picard": np.abs(experiment.system().b[:leading]) if info.has_svd else None,
            "noise_floor": theory.noise_floor(experiment),
            "k0": reference and reference.k0,
            "decay": decay and decay_report(decay),
            "methods": {method: method_report(method) for method in experiment.settings.methods},
        }
    )
