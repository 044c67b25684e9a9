"""The data's coefficients against the singular values."""

from dataclasses import dataclass

import numpy as np

from layouts import style
from layouts.panels.panel import Panel, Unavailable
from layouts.plotting.axes import extent, log_axis, step_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import beyond, level_line, line, marks, shading, with_meta
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.headlines import decay_formula
from semiconv.teaching.remarks import prior_note
from semiconv.teaching.rule_remarks import only_noise_note
from solvers.diagnostics.decay import Decay
from solvers.linalg.basics import Array, divide


@dataclass(frozen=True)
class Coefficients:
    """σ_i and |u_iᵀb| at the indices `i`. TSVD keeps `k0` terms, and `floor` is the size of a coefficient of noise."""

    i: Array
    sigma: Array
    data: Array
    k0: int
    floor: float | None = None
    decay: Decay | None = None


def coefficients(experiment: Experiment) -> Coefficients:
    sigma, reference = experiment.sigma(), experiment.best_tsvd()
    if sigma is None or reference is None:
        raise Unavailable(experiment.info.why_no_svd)
    if reference.k0 > 60:
        index = experiment.pipeline.sampled_indices
    else:
        index = np.arange(min(len(sigma), max(30, 3 * reference.k0)))
    data, floor = np.abs(experiment.system().b[index]), theory.noise_floor(experiment)
    return Coefficients(index + 1.0, sigma[index], data, reference.k0, floor, theory.decay(experiment))


def draw(numbers: Coefficients) -> Plot:
    i, sigma, data, floor, decay = numbers.i, numbers.sigma, numbers.data, numbers.floor, numbers.decay
    quotient, kept = divide(data, sigma, np.nan), i <= numbers.k0
    low, high = extent(sigma, data, quotient[kept], floor)
    x = step_axis(int(i[-1]), "index i")
    y = log_axis("magnitude", (max(low, 1e-4 * min(floor or 0, sigma[kept][-1])), 20 * high))
    traces = [
        shading((numbers.k0 + 0.5, beyond(x)[1]), beyond(y), f"past k₀ = {numbers.k0:,}"),
        line(sigma, "σᵢ", x=i, color=style.INK),
        with_meta(marks(i, data, "|uᵢᵀb|", color=style.AMBER, size=6), ghost=True),
        marks(i, quotient, "|uᵢᵀb| / σᵢ", color=style.TEAL, size=7, symbol="diamond-open"),
    ]
    if decay and decay.close and len(fitted := i[(i >= decay.first) & (i <= decay.count)]) > 1:
        traces.append(line(decay(fitted), f"fit: {decay_formula(decay, 'i')}", x=fitted, dash="dash", width=1.5))
    traces += [level_line(floor, "noise", x, style.AMBER)] if floor else []
    hint = (
        "The discrete Picard condition asks that the coefficients of b fall faster than σᵢ. Noisy ones do so at most "
        "until they meet the noise, and from there on dividing by σᵢ only magnifies it. "
        "k₀ is TSVD’s best truncation or, with no x_true, the rule Auto’s."
    )
    return Plot(traces, x, y, hint)


def note(experiment: Experiment) -> str:
    return f"{prior_note(experiment)} {only_noise_note(experiment)}".strip()


PICARD = Panel("picard", "Picard plot", coefficients, draw, note=note)
