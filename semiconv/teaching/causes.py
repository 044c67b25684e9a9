"""What an error is made of, and so when noise may be blamed for it."""

import numpy as np

from problems import Problem
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.scoring import EXACT, NEAR, is_erratic, name
from solvers.engine.tasks import Task
from solvers.linalg.basics import Array, Steps
from solvers.methods.registry import METHODS

OVERSHOOTING_STEPS = 60
"""Landweber and Cimmino overshoot by 0.9^k, which makes their error zigzag for about this long."""


def misfit(problem: Problem) -> float:
    """‖b − A x_true‖ / ‖b‖ before any noise. A test problem's b is an exact integral, which A x_true only nears."""
    return float(np.linalg.norm(problem.b - problem.A @ problem.x_true) / (np.linalg.norm(problem.b) or 1))


def flaw_in_data(experiment: Experiment) -> str:
    """What most of b − A x_true is. In an upload, all of it counts as noise."""
    settings = experiment.settings
    own = 0 if settings.problem in ("blur", "tomo") else experiment.get(Task(misfit, experiment.setup.problem))
    if max(own, settings.noise) < EXACT:
        return "rounding"
    return "noise" if settings.noise >= own or settings.problem == "upload" else "discretization error"


def falls_steadily(experiment: Experiment, method: str) -> bool:
    """Whether the method's error is known to fall at each step on exact data."""
    has_prior = experiment.pipeline.is_clipped(method) or experiment.settings.smooth
    return METHODS[method].error_falls_steadily and not (has_prior or is_erratic(method, experiment.info))


def mostly_noise(experiment: Experiment, method: str) -> list[bool]:
    """For each entry of a method's history, whether the noise let in is known to be most of its error."""
    history, chosen, info = experiment.plotted_history(method), METHODS[method], experiment.info
    if history.error is None or chosen.error_levels_off or flaw_in_data(experiment) != "noise":
        return [False] * len(history.k)
    if not (chosen.can_run_long or info.image_shape or theory.unavailable_reason(experiment, method, "split")):
        parts = theory.error_parts(experiment, method)
        return (parts.noise > parts.regularization).tolist()
    # Elsewhere the split is dear or absent. But if a method's error falls steadily on exact data, any rise is noise.
    steady = falls_steadily(experiment, method)
    start = max(history.best_k or 0, OVERSHOOTING_STEPS if chosen.overshoots else 0)
    rise = 1.5 if info.image_shape else 2  # in few dimensions the two parts are far from orthogonal
    return (steady & (history.k > start) & (history.error >= rise * history.error.min())).tolist()


def first_rise(k: Steps, values: Array) -> int | None:
    """The first step at which the values lie plainly above an earlier one."""
    risen = values > NEAR * np.minimum.accumulate(values)
    return int(k[risen.argmax()]) if risen.any() else None


def trends(k: Steps, missing: Array, let_in: Array, flaw: str) -> list[str]:
    """Where either part goes the wrong way."""
    rise, fall = first_rise(k, np.maximum(missing, EXACT)), first_rise(k, 1 / np.maximum(let_in, EXACT))
    found = {"the regularization error rises": rise, f"the {flaw} let in falls": fall}
    return [f"{what} at step {step:,}" for what, step in found.items() if step]


def crossing(k: Steps, missing: Array, let_in: Array, flaw: str) -> str:
    if let_in[-1] <= missing[-1]:
        return "at the last step the regularization error is the larger part"
    start = np.flatnonzero(let_in <= missing).max(initial=-1) + 1
    return f"the {flaw} is the larger part from step {k[start]:,} on"


def explain_split(experiment: Experiment, method: str) -> str:
    history, parts, flaw = (
        experiment.plotted_history(method),
        theory.error_parts(experiment, method),
        flaw_in_data(experiment),
    )
    sentences = [
        "The error has two parts, both shown over ‖x_true‖: the regularization error, which is signal that a step "
        f"leaves out or distorts, and what it lets in of the {flaw} in b.",
        f"Here the error is least at step {history.best_k:,}, and {crossing(history.k, *parts, flaw)}.",
    ]
    if exceptions := trends(history.k, *parts, flaw):
        sentences.append(f"The parts do not just trade places: {', and '.join(exceptions)}.")
        if METHODS[method].space:
            sentences.append(f"The filter of {name(experiment, method)} is fitted to b, so the {flaw} shapes both.")
    return " ".join(sentences)
