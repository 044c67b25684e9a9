"""Plots of the quantities that Section 5 of the paper bounds."""

import numpy as np

from layouts import style
from layouts.plotting import Plot, Spec, against_steps, extent, line, log_axis, marks, method_line, rounding_zone
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_SVD
from solvers.diagnostics.spectral import orthogonality_loss
from solvers.methods import SPACES
from solvers.operators import Array

NEEDS_MR2 = "This theorem is about MR-II, which needs a symmetric A."
NEEDS_KRYLOV = "This measures a Krylov space. Tick a Krylov method."


def decaying(experiment: Experiment, traces: list[Spec], label: str, spaces: list[str]) -> Spec:
    """Curves against k on a log axis that holds them all."""
    last, limits = experiment.last_step(), extent(*(np.array(trace["y"], dtype=float) for trace in traces))
    zone = rounding_zone((experiment.sketch(space).small.rounding_k for space in spaces), last)
    return against_steps(traces, last, log_axis(label, limits), zone)


def beaded(y: Array, space: str) -> Spec:
    """A curve with a mark at each step, which stays visible where it lies on another."""
    return method_line(y, space, width=1.5) | {
        "mode": "lines+markers",
        "marker": {"symbol": style.symbol(space), "size": 5},
    }


def gamma(experiment: Experiment) -> Plot:
    title, sigma = "γₖ against σₖ₊₁", experiment.sigma()
    if sigma is None:
        return Plot(title, NO_SVD)
    traces = [line(theory.next_sigma(sigma, experiment.last_step()), "σₖ₊₁", color=style.INK, width=1.5)]
    traces += [beaded(theory.gamma(experiment, space), space) for space in experiment.spaces]
    hint = "γₖ is the distance from A to a method’s rank-k approximation of it. The least possible is σₖ₊₁."
    if experiment.traits.image_shape:
        hint = "A blur’s largest singular values cluster, and most are double. So γₖ stays near σ₁ for k ≪ n²."
    return Plot(title, hint, decaying(experiment, traces, "γₖ = ‖A − Uₖ₊₁TₖVₖᵀ‖", experiment.spaces))


def sin_theta(experiment: Experiment) -> Plot:
    title = "Angle to the dominant eigenspace (Theorem 5.1)"
    if not experiment.traits.has_svd:
        return Plot(title, NO_SVD)
    if not experiment.spaces:
        return Plot(title, NEEDS_KRYLOV)
    traces = [beaded(theory.sin_theta(experiment, space), space) for space in experiment.spaces]
    hint = "At 0 the Krylov space is that of the first k singular vectors. At 1 it misses one direction wholly."
    if experiment.traits.symmetric:
        traces.append(
            line(theory.sin_theta_estimate(experiment), "estimate for MR-II", color=style.INK, dash="dot", width=1.5)
        )
        hint += " The estimate is for severe decay, and is drawn with its unknown factor 1 + O(exp(−α)) set to 1."
    return Plot(title, hint, decaying(experiment, traces, "‖sin Θₖ‖", experiment.spaces))


def gamma_bounds(experiment: Experiment) -> Plot:
    title, sigma = "MR-II’s γₖ between its bounds (Theorem 5.2)", experiment.sigma()
    if sigma is None or not experiment.traits.symmetric:
        return Plot(title, NO_SVD if sigma is None else NEEDS_MR2)
    lower, upper = theory.gamma_bounds(sigma, theory.sin_theta(experiment, "mr2"))
    traces = [
        line(lower, "σₖ₊₁", color=style.INK, width=1.5),
        line(upper, "σₖ₊₁ + σ₁‖sin Θₖ‖", dash="dash", width=1.5) | {"fill": "tonexty", "fillcolor": style.SHADE},
        beaded(theory.gamma(experiment, "mr2"), "mr2") | {"name": "γ<sub>k</sub>"},
    ]
    hint = "γₖ must lie in the band. Near its lower edge, MR-II’s approximation of A is nearly the best of rank k."
    return Plot(title, hint, decaying(experiment, traces, "γₖ and its bounds", ["mr2"]))


def entries(experiment: Experiment) -> Plot:
    title, sigma = "Entries of MR-II’s Tₖ (Theorem 5.3)", experiment.sigma()
    if not experiment.traits.symmetric:
        return Plot(title, NEEDS_MR2)
    alpha, beta = theory.entries(experiment.sketch("mr2").small)
    k = np.arange(1, len(beta) + 1)
    traces = [
        marks(k[:-1], np.abs(alpha[1:]), "|αₖ₊₁|", color=style.AMBER, size=6),
        marks(k, beta, "βₖ", color=style.colour("mr2"), size=7, symbol="diamond-open"),
    ]
    hint = "Both are at most γₖ₋₁. So they fall with the singular values, and show that decay with no SVD."
    if not experiment.settings.reorth:
        hint = "Both are at most γₖ₋₁ only while the basis is orthogonal, and reorthogonalization is off."
    if sigma is None:
        hint += " A is too large to decompose, so σₖ and γₖ are not drawn."
    else:
        bound = theory.gamma(experiment, "mr2")[:-1]
        traces.append(line(sigma[: len(k)], "σₖ", color=style.INK, width=1.5))
        traces.append(line(bound, "γₖ₋₁", x=k[1 : len(bound) + 1], color=style.colour("mr2"), width=1.5))
    return Plot(title, hint, decaying(experiment, traces, "magnitude", ["mr2"]))


def orthogonality(experiment: Experiment) -> Plot:
    title = "Loss of orthogonality"
    if experiment.settings.reorth:
        return Plot(title, "Nothing is lost while the basis is reorthogonalized. Turn that off under More settings.")
    if not experiment.spaces:
        return Plot(title, NEEDS_KRYLOV)
    traces = [
        line(orthogonality_loss(experiment.sketch(key).small.V), SPACES[key].label, color=style.colour(key))
        for key in experiment.spaces
    ]
    hint = "Rounding errors grow as singular values converge. At 1 the basis repeats itself, which delays the method."
    return Plot(title, hint, decaying(experiment, traces, "‖I − VₖᵀVₖ‖", []))
