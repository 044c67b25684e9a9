"""Plots of A's spectrum, and of how a method sees it."""

import math

import numpy as np

from layouts import plotting, style
from layouts.plotting import Plot, Spec, against_steps, at_step, extent, level, line, log_axis, marks, method_line
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_SVD
from semiconv.teaching.formatting import number
from solvers.diagnostics.spectral import tikhonov_filter
from solvers.methods import METHODS, SPACES
from solvers.operators import EPS, Array, divide

MOST_MARKS = 1800
MOST_RUNGS = 60
SMALLEST_FILTER = 1e-6


def projected_sigma(experiment: Experiment) -> Plot:
    title = "Projected singular values"
    spaces = {space: experiment.sketch(space).small for space in experiment.spaces}
    columns = {space: small.singular_values for space, small in spaces.items() if small.steps}
    if not columns:
        return Plot(title, "TSVD keeps A’s own singular values. Tick a Krylov method to see projected ones.")
    last, sigma, cutoff = experiment.last_step(), experiment.sigma(), theory.cutoff(experiment)
    low, high = extent(*(each[-1] for each in columns.values()), None if sigma is None else sigma[0], cutoff)
    low = max(low, (cutoff or 0) * 1e-3)
    traces = [] if sigma is None else rungs(sigma[sigma >= low], last)
    stride = math.ceil(last**2 / 2 / MOST_MARKS)
    for index, (space, values) in enumerate(columns.items()):
        shift = 0.3 * stride * (index - (len(columns) - 1) / 2)
        drawn = values[stride - 1 :: stride] or values
        x, y = np.concatenate([np.full(len(each), len(each) + shift) for each in drawn]), np.concatenate(drawn)
        look = {"color": style.colour(space), "symbol": style.symbol(space)}
        inside = y > low / 3
        traces.append(
            marks(x[inside], y[inside], SPACES[space].label, **look, size=4.5) | {"hovertemplate": "%{y:.4g}"}
        )
        slipped = next((each for each in values if cutoff and each[-1] < (1 - 1e-9) * cutoff), None)
        if slipped is not None:
            ring = {**look, "symbol": "circle-open", "size": 15, "line": {"width": 2}}
            name = f"{SPACES[space].label}: first under the line, at k = {len(slipped)}"
            traces.append(marks([len(slipped) + shift], [slipped[-1]], name, **ring) | {"showlegend": False})
    hint = "One column for each step." if stride == 1 else f"One column for every {stride} steps."
    if cutoff:
        hint += " A value under σₖ₀₊₁, which TSVD’s best solution leaves out, lets noise in. Rings show the first."
    elif sigma is None:
        hint += " A is too large to decompose, so its own σᵢ are not drawn."
    shapes = [level(cutoff, "σₖ₀₊₁")] if cutoff else []
    return Plot(title, hint, against_steps(traces, last, log_axis("singular value", (low, high)), shapes))


def rungs(sigma: Array, last: int) -> list[Spec]:
    """A line across the plot at each of the first singular values, and a band where the rest would merge."""
    first, rest, ends = sigma[:MOST_RUNGS], sigma[MOST_RUNGS:], np.array([0.5, last + 0.5])
    x, y = np.tile([*ends, np.nan], len(first)), np.repeat(first, 3)
    traces = [line(y, "σᵢ of A", x=x, color=style.FAINT, width=1)]
    if len(rest):
        band = line(rest[[0, 0, -1, -1]], "the other σᵢ", x=ends[[0, 1, 1, 0]], width=0)
        traces.append(band | {"fill": "toself", "fillcolor": style.SHADE, "showlegend": False})
    return [trace | {"hoverinfo": "skip"} for trace in traces]


def picard(experiment: Experiment) -> Plot:
    title, sigma, reference = "Picard plot", experiment.sigma(), experiment.reference()
    if sigma is None or reference is None:
        return Plot(title, NO_SVD)
    long = reference.k0 > 100
    count = len(sigma) if long else min(len(sigma), max(30, experiment.settings.steps, 3 * reference.k0))
    index = experiment.sampled if long else np.arange(count)
    i, data = index + 1, np.abs(experiment.system().b[index])
    quotient, floor, decay = (
        divide(data, sigma[index], np.nan),
        theory.noise_floor(experiment),
        theory.decay(experiment),
    )
    traces = [
        line(sigma[index], "σᵢ", x=i, color=style.INK),
        marks(i, data, "|uᵢᵀb|", color=style.AMBER, size=6),
        marks(i, quotient, "|uᵢᵀb| / σᵢ", color=style.GREY, size=6, symbol="diamond-open"),
    ]
    if decay:
        law = f"exp(−{number(decay.alpha)} i)" if decay.exponential else f"i^(−{number(decay.alpha)})"
        fitted = i[i <= decay.count].astype(float)
        traces.append(line(decay(fitted), f"fit ∝ {law}", x=fitted, dash="dash", width=1.5))
    transition = {"type": "line", "yref": "paper", "x0": reference.k0, "x1": reference.k0, "y0": 0, "y1": 1}
    label = {
        "text": f"k<sub>0</sub> = {reference.k0}",
        "textangle": 0,
        "textposition": "end",
        "yanchor": "top",
        "xanchor": "right" if long else "left",
    }
    shapes = [transition | {"line": {"color": style.TSVD, "width": 1.5, "dash": "dot"}, "label": label}]
    shapes += [level(floor, "noise floor", style.AMBER)] if floor else []
    low, high = extent(sigma[index], data, quotient[i <= reference.k0], floor)
    y = log_axis("magnitude", (max(low, 1e-5 * min(floor or 0, sigma[reference.k0 - 1])), 100 * high))
    x = log_axis("index i", (1, count)) if long else plotting.step_axis(count, "index i")
    hint = "The coefficients of b fall until they meet the noise. Past k₀, dividing by σᵢ only magnifies noise."
    if not experiment.traits.has_truth:
        hint += " Here k₀ is the rule Auto’s estimate."
    return Plot(title, hint, plotting.figure(traces, x, y, shapes))


def filter_factors(experiment: Experiment) -> Plot:
    title, sigma, reference = "Filter factors at step k", experiment.sigma(), experiment.reference()
    if sigma is None or reference is None:
        return Plot(title, NO_SVD)
    k, last, is_image = experiment.step(), experiment.last_step(), bool(experiment.traits.image_shape)
    kept = sigma[experiment.sampled] > 10 * EPS * sigma[0]
    index = experiment.sampled[kept]
    x = sigma[index]
    terms = np.full(1, reference.k0) if is_image else np.minimum(np.arange(1, last + 1), len(sigma))
    filters = [
        (line(x, "Tikhonov", x=x, width=1.5), np.array([tikhonov_filter(x, sigma[count - 1]) for count in terms])),
        (method_line(x, "tsvd", x=x), (index < terms[:, None]).astype(float)),
    ]
    for method in experiment.plotted:
        if METHODS[method].space:
            filters.append((method_line(x, method, x=x), theory.filter_factors(experiment, method)[:, kept]))
    traces, moving = list[Spec](), []
    for trace, factors in filters:
        rows = np.maximum(np.abs(factors), SMALLEST_FILTER / 100)
        moving.append(plotting.frames(len(traces), "y", rows))
        traces.append(trace | {"y": plotting.strict(at_step(rows, k))})
    hint = "The share of each singular component in xₖ. "
    hint += "TSVD keeps k₀ terms, and Tikhonov has λ = σₖ₀." if is_image else "Tikhonov has λ = σₖ."
    if "minres" in experiment.spaces:
        ritz = ritz_ticks(theory.harmonic_ritz(experiment, "minres"))
        moving.append(plotting.frames(len(traces), "x", ritz, float(sigma[0])))
        heights = np.tile([8, 40, np.nan], ritz.shape[1] // 3)
        traces.append(line(heights, "harmonic Ritz |θⱼ|", x=at_step(ritz, k), color=style.colour("minres"), width=1.5))
        hint += " MINRES’s factors are 1 − ∏(1 − λᵢ/θⱼ), by Theorem 3.1: near 1 down to the smallest θⱼ."
    limits = sigma[0], max(x[-1], 1e-5 * (theory.cutoff(experiment) or 0))
    figure = plotting.figure(
        traces, log_axis("σᵢ", limits), log_axis("|fᵢ|", (SMALLEST_FILTER, 20)), frames=moving, step=k
    )
    return Plot(title, hint, figure)


def ritz_ticks(thetas: list[Array]) -> Array:
    """For each step, the x coordinates of one short upright line at each value."""
    table = np.full((len(thetas), len(thetas)), np.nan)
    for row, theta in zip(table, thetas, strict=True):
        row[: len(theta)] = np.where(np.isfinite(theta), np.abs(theta), np.nan)
    return np.repeat(table, 3, axis=1)
