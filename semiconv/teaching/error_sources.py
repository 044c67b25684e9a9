"""What an error is made of, and so when noise may be blamed for it."""

import numpy as np

from problems import Problem
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import percent
from semiconv.teaching.scoring import EXACT, NEAR, is_best_known, is_erratic, method_name, with_lambda
from solvers.engine.tasks import Task
from solvers.linalg.basics import Array, Steps
from solvers.methods.registry import METHODS

OVERSHOOTING_STEPS = 60
"""The steps for which the error of Landweber and Cimmino zigzags, as they overshoot by 0.9^k."""
MODEL_ERROR = "model error"


def relative_misfit(problem: Problem) -> float:
    """Return ‖b − A x_true‖ / ‖b‖ before any noise. A test problem's b is an exact integral, and A x_true is not."""
    return float(np.linalg.norm(problem.b - problem.A @ problem.x_true) / (np.linalg.norm(problem.b) or 1))


def misfit_of(experiment: Experiment) -> float:
    """Return the `relative_misfit` of a problem that has an x_true."""
    settings = experiment.settings
    is_consistent = settings.problem in ("blur", "tomo") and not settings.mismatch  # b is computed as A x_true
    return 0.0 if is_consistent else experiment.get(Task(relative_misfit, experiment.setup.problem))


def data_error_source(experiment: Experiment) -> str:
    """Return what most of b − A x_true is: noise, model error, discretization error or rounding.

    In an upload it counts as noise. A model error is smooth, and may do less harm than far weaker noise, so the two are
    named together.
    """
    settings = experiment.settings
    if not experiment.info.has_truth:
        return "noise"
    misfit = misfit_of(experiment)
    if max(misfit, settings.noise) < EXACT:
        return "rounding"
    if settings.mismatch and misfit > settings.noise / 100:
        return MODEL_ERROR if settings.noise < EXACT else f"{MODEL_ERROR} plus noise"
    return "noise" if settings.noise >= misfit or settings.problem == "upload" else "discretization error"


def wrong_model_note(experiment: Experiment) -> str:
    """Return a sentence on how wrong the model is, or nothing if the data are made with A itself."""
    if not experiment.settings.mismatch:
        return ""
    misfit = misfit_of(experiment)
    if misfit < EXACT:
        return "The other model gives the same data as A does."
    m = f"{experiment.settings.mismatch:g}".replace("-", "−")
    return f"A is a wrong model (m = {m}): A x_true misses the exact data by {percent(misfit)}."


def falls_steadily(experiment: Experiment, method: str) -> bool:
    """Whether the method's error is known to fall at each step on exact data."""
    has_prior = experiment.pipeline.is_clipped(method) or experiment.settings.smooth
    return METHODS[method].error_falls_steadily and not (has_prior or is_erratic(method, experiment.info))


def data_error_dominates(experiment: Experiment, method: str) -> list[bool]:
    """Return, for each plotted step, whether most of the error is known to be the noise or the model error let in."""
    history, chosen, info = experiment.plotted_history(method), METHODS[method], experiment.info
    if history.error is None or chosen.error_levels_off or data_error_source(experiment) not in ("noise", MODEL_ERROR):
        return [False] * len(history.k)
    if not (chosen.can_run_long or info.image_shape or theory.unavailable_reason(experiment, method, "split")):
        parts = theory.error_parts(experiment, method)
        return (parts.noise > parts.regularization).tolist()
    # Elsewhere the split is dear or absent. But if a method's error falls steadily on exact data, b is to blame.
    steady = falls_steadily(experiment, method)
    start = max(history.best_k or 0, OVERSHOOTING_STEPS if chosen.overshoots else 0)
    rise = 1.5 if info.image_shape else 2  # in few dimensions the two parts are far from orthogonal
    return (steady & (history.k > start) & (history.error >= rise * history.error.min())).tolist()


def first_rise(k: Steps, values: Array) -> int | None:
    """Return the first step at which the values lie plainly above an earlier one."""
    risen = values > NEAR * np.minimum.accumulate(values)
    return int(k[risen.argmax()]) if risen.any() else None


def describe_reversals(k: Steps, regularization: Array, propagated: Array, source: str) -> list[str]:
    """Return clauses on where the regularization error first rises, and where the propagated error first falls."""
    rise = first_rise(k, np.maximum(regularization, EXACT))
    fall = first_rise(k, 1 / np.maximum(propagated, EXACT))
    found = {"the regularization error rises": rise, f"the {source} let in falls": fall}
    return [f"{what} at step {step:,}" for what, step in found.items() if step]


def describe_crossing(k: Steps, regularization: Array, propagated: Array, source: str) -> str:
    """Return a clause on the step from which the propagated error is the larger part."""
    if propagated[-1] <= regularization[-1]:
        return "at the last step the regularization error is the larger part"
    start = np.flatnonzero(propagated <= regularization).max(initial=-1) + 1
    return f"the {source} is the larger part from step {k[start]:,} on"


def explain_split(experiment: Experiment, method: str) -> str:
    """Return the paragraph on how a method's error splits into its two parts."""
    history = experiment.plotted_history(method)
    parts = theory.error_parts(experiment, method)
    source = data_error_source(experiment)
    when = "Here" if is_best_known(experiment, method) else "So far"
    best = with_lambda(f"step {history.best_k:,}", experiment, method, history.best_k or 1)
    sentences = [
        "The error has two parts, both shown over ‖x_true‖: the regularization error, which is signal that a step "
        f"leaves out or distorts, and what it lets in of the {source} in b.",
        f"{when} the error is least at {best}, and {describe_crossing(history.k, *parts, source)}.",
    ]
    if exceptions := describe_reversals(history.k, *parts, source):
        sentences.append(f"The parts do not just trade places: {', and '.join(exceptions)}.")
        if METHODS[method].space:
            name = method_name(experiment, method)
            sentences.append(f"The filter of {name} is fitted to b, so the {source} shapes both.")
    return " ".join(sentences)
