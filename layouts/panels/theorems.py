"""The quantities that Section 5 of the paper bounds."""

from dataclasses import dataclass, field, replace

import numpy as np

from layouts import style
from layouts.panels.panel import Panel, Unavailable, raise_if_unavailable
from layouts.panels.series import Series, rounding_steps, series_by_space, why_left_out
from layouts.panels.sigma import Spectrum, is_clustered, spectrum
from layouts.plotting.axes import Spec, extent, log_axis, step_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import band, line, marks, rounding_shading
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.remarks import prior_note
from solvers.diagnostics.spectral import orthogonality_loss
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS


@dataclass(frozen=True)
class TheoryCurves:
    """Curves, and what theory compares them with. `spectrum` is given where the leading σ_i cluster."""

    curves: list[Series]
    comparison: Array | None = None
    rounding: list[int | None] = field(default_factory=list)
    spectrum: Spectrum | None = None


def log_plot(traces: list[Spec], title: str, rounding: list[int | None], hint: str, formula: str = "") -> Plot:
    """Draw curves against k, on a log axis that holds them all."""
    x = step_axis(int(max(trace["x"].max(initial=1) for trace in traces)))
    y = log_axis(title, extent(*(trace["y"] for trace in traces if "fill" not in trace)))
    return Plot(rounding_shading(rounding, x, y) + traces, x, y, hint, formula, cursor=True)


def gammas(experiment: Experiment) -> TheoryCurves:
    curves, sigma = series_by_space(experiment, "gamma", theory.gamma), theory.decomposition(experiment).sigma
    steps = max(len(each.k) for each in curves)
    clustered = spectrum(experiment) if is_clustered(sigma, steps) else None
    return TheoryCurves(curves, theory.next_sigma(sigma, steps), rounding_steps(experiment), clustered)


def draw_gamma(numbers: TheoryCurves) -> Plot:
    hint = "γₖ is the distance from A to a method’s rank-k approximation of it. The least possible is σₖ₊₁."
    least, formula = line(numbers.comparison, "σₖ₊₁", color=style.INK, width=1.5), r"\gamma_k \ge \sigma_{k+1}"
    if numbers.spectrum is None:
        return log_plot([least, *(each.line() for each in numbers.curves)], "γₖ", numbers.rounding, hint, formula)
    traces = [least, *(each.line(name=f"γₖ, {METHODS[each.method].label}") for each in numbers.curves)]
    for method, values in numbers.spectrum.projected.items():
        name, smallest = f"least σ of Tₖ, {METHODS[method].label}", [each[-1] for each in values]
        traces.append(line(smallest, name, color=style.colour(method), dash="dot"))
    hint += (
        " Here A’s leading singular values cluster, so no approximation of low rank is near A. What matters is how far "
        "down the spectrum a method has reached: the dotted lines."
    )
    plot = log_plot(traces, "γₖ", [], hint + numbers.spectrum.remark, formula)
    y = replace(plot.y, start=min(plot.y.start, (numbers.spectrum.cutoff or np.inf) / 3))
    return replace(plot, traces=numbers.spectrum.left_out(plot.x, y) + traces, y=y)


def angles(experiment: Experiment) -> TheoryCurves:
    curves = series_by_space(experiment, "angle", theory.sin_theta)
    if not any(METHODS[each.method].space for each in curves):
        raise Unavailable(why_left_out(experiment, "angle") or "This measures a Krylov space. Add a Krylov method.")
    has_mr2 = experiment.info.symmetric and not experiment.settings.smooth
    estimate = theory.sin_theta_estimate(experiment) if has_mr2 else None
    return TheoryCurves(curves, estimate, rounding_steps(experiment))


def draw_angles(numbers: TheoryCurves) -> Plot:
    traces = [each.line() for each in numbers.curves]
    hint = "At 0 the Krylov space is that of the first k singular vectors. At 1 it misses one direction wholly."
    if numbers.comparison is not None:
        traces.append(line(numbers.comparison, "estimate for MR-II", color=style.INK, dash="dot", width=1.5))
        hint += " The estimate is for severe decay, and is drawn with its unknown factor 1 + O(exp(−α)) set to 1."
    return log_plot(traces, "‖sin Θₖ‖", numbers.rounding, hint, r"\|\sin\Theta_k\|")


def require_mr2(experiment: Experiment) -> None:
    """Raise `Unavailable` unless MR-II runs on A itself, as the theorems assume."""
    if not experiment.info.symmetric:
        raise Unavailable("This theorem is about MR-II, which needs a symmetric A.")
    if experiment.settings.smooth:
        raise Unavailable("This theorem is about MR-II on A itself, with no smoothness prior.")
    if not experiment.plotted_history("mr2").steps:
        raise Unavailable(experiment.plotted_history("mr2").status)


@dataclass(frozen=True)
class Bounds:
    """MR-II's γ_k, and its bounds from Theorem 5.2."""

    gamma: Array
    lower: Array
    upper: Array
    rounding: int | None


def bounds(experiment: Experiment) -> Bounds:
    require_mr2(experiment)
    raise_if_unavailable(theory.unavailable_reason(experiment, "mr2", "gamma"))
    raise_if_unavailable(theory.unavailable_reason(experiment, "mr2", "angle"))
    sides = theory.gamma_bounds(theory.decomposition(experiment).sigma, theory.sin_theta(experiment, "mr2"))
    return Bounds(theory.gamma(experiment, "mr2"), *sides, experiment.plotted_history("mr2").rounding_k)


def draw_bounds(numbers: Bounds) -> Plot:
    traces = [
        band(np.arange(1, len(numbers.lower) + 1), numbers.lower, numbers.upper, "the bounds"),
        line(numbers.lower, "σₖ₊₁", color=style.INK, width=1.5),
        line(numbers.upper, "σₖ₊₁ + σ₁‖sin Θₖ‖", dash="dash", width=1.5),
        line(numbers.gamma, "γₖ", color=style.colour("mr2")),
    ]
    hint = (
        "With an orthogonal basis γₖ must lie in the band. Near its lower edge, MR-II’s approximation of A is nearly "
        "the best of rank k."
    )
    return log_plot(traces, "γₖ and its bounds", [numbers.rounding], hint)


@dataclass(frozen=True)
class Entries:
    """The diagonal α and the subdiagonal β of MR-II's T_k. `sigma` and `gamma` need A's decomposition."""

    alpha: Array
    beta: Array
    sigma: Array | None
    gamma: Array | None
    rounding: int | None


def entries(experiment: Experiment) -> Entries:
    require_mr2(experiment)
    projected = experiment.projected_problem("mr2")
    gamma = None if theory.unavailable_reason(experiment, "mr2", "gamma") else theory.gamma(experiment, "mr2")
    return Entries(*theory.projected_entries(projected), experiment.sigma(), gamma, projected.rounding_k)


def draw_entries(numbers: Entries) -> Plot:
    k = np.arange(1, len(numbers.beta) + 1)
    traces = [
        marks(k[:-1], np.abs(numbers.alpha[1:]), "|αₖ₊₁|", label="legend", color=style.AMBER, size=6),
        marks(k, numbers.beta, "βₖ", label="legend", color=style.colour("mr2"), size=7, symbol="diamond-open"),
    ]
    if numbers.sigma is not None:
        traces.append(line(numbers.sigma[: len(k)], "σₖ", color=style.INK, width=1.5, label="legend"))
    if numbers.gamma is not None and len(k) > 1:
        traces.append(line(numbers.gamma[:-1], "γₖ₋₁", x=k[1:], color=style.colour("mr2"), width=1.5, label="legend"))
    hint = "While the basis is orthogonal, both entries are at most γₖ₋₁. So they show A’s decay with no SVD."
    return log_plot(traces, "magnitude", [numbers.rounding], hint)


def orthogonality_losses(experiment: Experiment) -> list[Series]:
    if experiment.settings.reorth:
        raise Unavailable("Nothing is lost while the basis is reorthogonalized. Turn that off under More settings.")

    def loss(experiment: Experiment, method: str) -> Array:
        return orthogonality_loss(experiment.projected_problem(method).V)

    return series_by_space(experiment, "orthogonality", loss)


def draw_orthogonality(curves: list[Series]) -> Plot:
    hint = "Rounding errors grow as singular values converge. At 1 the basis repeats itself, which delays the method."
    return log_plot([each.line() for each in curves], "‖I − VₖᵀVₖ‖", [], hint, r"\|I - V_k^T V_k\|")


GAMMA = Panel("gamma", "Low-rank error", gammas, draw_gamma, needs="gamma", note=prior_note)
ANGLE = Panel("angle", "Subspace angle (Theorem 5.1)", angles, draw_angles, needs="angle", note=prior_note)
BOUNDS = Panel("bounds", "Bounds on MR-II’s γₖ (Theorem 5.2)", bounds, draw_bounds)
ENTRIES = Panel("entries", "Entries of MR-II’s Tₖ (Theorem 5.3)", entries, draw_entries)
ORTHOGONALITY = Panel("orthogonality", "Loss of orthogonality", orthogonality_losses, draw_orthogonality)
