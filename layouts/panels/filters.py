"""The filter factors: how much of each singular component an iterate holds."""

from dataclasses import dataclass, replace

import numpy as np

from layouts import style
from layouts.panels.panel import Panel
from layouts.panels.series import Series, methods_with, series
from layouts.plotting.axes import Spec, log_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import animated, line, pad_rows
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.remarks import prior_note
from solvers.linalg.basics import EPS, Array
from solvers.methods.registry import METHODS
from solvers.methods.tikhonov import tikhonov_filter

SMALLEST = 1e-4
MOST_MARKS = 40
"""The most factors in sight for which each gets a marker."""


@dataclass(frozen=True)
class Filters:
    """Factors at the singular values `sigma`, with a row for each step.

    Attributes:
        at_best: Whether the direct methods are shown at TSVD's best truncation, whatever the step.
        ritz: MINRES's harmonic Ritz values at each step, if it runs.
    """

    sigma: Array
    factors: list[Series]
    cutoff: float | None = None
    at_best: bool = False
    ritz: list[Array] | None = None


def filters(experiment: Experiment) -> Filters:
    methods, sigma = methods_with(experiment, "filters"), theory.decomposition(experiment).sigma
    kept = sigma[experiment.pipeline.sampled_indices] > 10 * EPS * sigma[0]
    index, reference = experiment.pipeline.sampled_indices[kept], experiment.best_tsvd()
    factors = [series(experiment, key, theory.filter_factors(experiment, key)[:, kept]) for key in methods]
    at_best = bool(experiment.info.image_shape) and not any(METHODS[key].adds_one_term_per_step for key in methods)
    if at_best and reference:
        best = {"tsvd": index < reference.k0, "tikhonov": tikhonov_filter(sigma[index], sigma[reference.k0 - 1])}
        factors += [Series(key, np.ones(1), np.array([row], dtype=float)) for key, row in best.items()]
    has_ritz = "minres" in methods and not theory.unavailable_reason(experiment, "minres", "ritz")
    ritz = theory.harmonic_ritz(experiment, "minres") if has_ritz else None
    return Filters(sigma[index], factors, theory.cutoff(experiment), at_best, ritz)


def ritz_ticks(thetas: list[Array]) -> Spec:
    """Return a trace with one short upright line at each harmonic Ritz value."""
    x = np.repeat(pad_rows([np.where(np.isfinite(theta), np.abs(theta), np.nan) for theta in thetas]), 3, axis=1)
    heights = np.tile([SMALLEST / 10, 3 * SMALLEST, np.nan], x.shape[1] // 3)
    ticks = line(heights, "Ritz |θⱼ|", x=[], color=style.colour("minres"), width=1.5, label="legend")
    return animated(ticks, np.arange(1, len(thetas) + 1), x=x)


def draw(numbers: Filters) -> Plot:
    sigma, traces = numbers.sigma, []
    x = log_axis("σᵢ", (sigma[0], max(sigma[-1], 1e-4 * (numbers.cutoff or 0))))
    markers = {"mode": "lines+markers", "marker": {"size": 6}} if np.sum(sigma >= x.end) <= MOST_MARKS else {}
    for each in numbers.factors:
        rows = np.clip(np.abs(each.values), SMALLEST / 100, 1e12)
        trace = replace(each, k=sigma, values=rows[0], lambdas=None).line(label="legend") | markers
        traces.append(animated(trace, each.k, y=rows) if len(rows) > 1 else trace)
    hint = "The share fᵢ of each singular component in xₖ: 1 takes it whole, with its noise, and 0 leaves it out."
    if any(METHODS[each.method].overshoots and each.values.max() > 1.01 for each in numbers.factors):
        hint += " A step ω above 1/σ₁² overshoots: the first factors swing about 1 until they settle."
    if numbers.at_best:
        hint += " TSVD keeps its best number of terms, k₀, and Tikhonov has λ = σₖ₀."
    if numbers.ritz:
        traces.append(ritz_ticks(numbers.ritz))
        hint += " MINRES’s factors are 1 − ∏(1 − λᵢ/θⱼ), by Theorem 3.1, with the harmonic Ritz values θⱼ."
    return Plot(traces, x, log_axis("|fᵢ|", (SMALLEST, 10)), hint, "|f_i|")


FILTERS = Panel("filters", "Filter factors at step {k}", filters, draw, needs="filters", note=prior_note)
