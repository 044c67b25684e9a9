"""The singular values of the projected matrices, against A's own."""

import math
from dataclasses import dataclass

import numpy as np

from layouts import style
from layouts.panels.panel import Panel
from layouts.panels.series import one_for_each_space
from layouts.plotting.axes import Axis, Spec, extent, log_axis, step_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import animated, beyond, line, marks, open_marker, pad_rows, shading, with_meta
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.remarks import prior_note
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS

FEWEST_INDICES = 8
MOST_MARKS = 1800
MOST_LINES = 60
CURVE_POINTS = 300
SHADING_HINT = (
    " The best TSVD solution leaves out the shaded values. A projected one among them magnifies noise, but the error "
    "can turn before one appears."
)


@dataclass(frozen=True)
class Spectrum:
    """The singular values of the projected matrices and, where they are known, of A.

    Attributes:
        projected: For each method, those of T_1, T_2, …
        sigma: A's, if it has a decomposition.
        cutoff: σ_{k0+1}, the largest that TSVD's best solution leaves out.
    """

    projected: dict[str, list[Array]]
    sigma: Array | None
    cutoff: float | None

    @property
    def steps(self) -> int:
        return max(map(len, self.projected.values()))

    @property
    def is_clustered(self) -> bool:
        """Whether the leading σ_i are so near each other that a plot of them alone would be flat."""
        return self.sigma is not None and is_clustered(self.sigma, self.steps)

    def lowest(self, k: int) -> float:
        """Return the least projected value at step k."""
        return extent(*(each[:k][-1] for each in self.projected.values()))[0]

    def left_out(self, x: Axis, y: Axis) -> list[Spec]:
        """Return the shading over what TSVD leaves out. It reaches half way to σ_k0, so σ_{k0+1} is plainly inside."""
        if not self.cutoff or self.sigma is None:
            return []
        kept = self.sigma[self.sigma > self.cutoff].min(initial=self.sigma[0])
        return [shading(beyond(x), (beyond(y)[0], math.sqrt(kept) * math.sqrt(self.cutoff)), "TSVD leaves these out")]

    @property
    def remark(self) -> str:
        if self.cutoff:
            return SHADING_HINT
        return " A has no decomposition here, so its own are not drawn." if self.sigma is None else ""


def is_clustered(sigma: Array, steps: int) -> bool:
    count = max(steps, 30)
    return len(sigma) > 4 * count and bool(sigma[count] > 0.25 * sigma[0])


def spectrum(experiment: Experiment) -> Spectrum:
    methods = one_for_each_space(experiment, "sigma")
    projected = {METHODS[key].pure: theory.projected_sigma(experiment, key) for key in methods}
    return Spectrum(projected, experiment.sigma(), theory.cutoff(experiment))


def projected_marks(numbers: Spectrum, size: float, x: dict[str, Array] | None = None) -> list[Spec]:
    """Return markers for each method's values at the step on screen: by index, or at the given x."""
    traces = []
    for order, (method, values) in enumerate(numbers.projected.items()):
        steps, marker = np.arange(1, len(values) + 1), open_marker(method, size if order == 0 else 0.65 * size)
        trace = with_meta(marks(steps, [], METHODS[method].label, label="last", **marker), ghost=True)
        y = pad_rows(values)
        traces.append(animated(trace, steps, x=x[method], y=y) if x else animated(trace, steps, y=y))
    return traces


def axes_up_to(numbers: Spectrum, count: int) -> tuple[Axis, Axis]:
    first = [each[-1][0] for each in numbers.projected.values()]
    own = None if numbers.sigma is None else numbers.sigma[:count]
    low, high = extent(first, own, numbers.lowest(count), numbers.cutoff and numbers.cutoff / 4)
    return step_axis(count, "index i"), log_axis("singular value", (low, high))


def draw_by_index(numbers: Spectrum) -> Plot:
    x, y = axes_up_to(numbers, numbers.steps)
    traces, near = numbers.left_out(x, y), numbers.steps
    if numbers.sigma is not None:
        own = line(numbers.sigma[: numbers.steps], "σᵢ of A", color=style.INK, width=1.2)
        traces.append(with_meta(own | {"mode": "lines+markers", "marker": {"size": 5, "color": style.INK}}, ghost=True))
        # The values round the cutoff fill the plot, until the slider goes further.
        kept = np.count_nonzero(numbers.sigma > (numbers.cutoff or 0))
        near = min(near, max(FEWEST_INDICES, 4 * math.ceil(0.4 * kept)))
    hint = "A method works with a small matrix Tₖ in place of A. Ideally its k singular values are A’s k largest."
    plot = Plot(traces + projected_marks(numbers, 14 if near <= 24 else 9), x, y, hint + numbers.remark)
    return plot.opening_on(near, axes_up_to(numbers, near)[1])


def draw_by_rank(numbers: Spectrum, sigma: Array) -> Plot:
    """Draw A's whole spectrum, with each projected value at the index where A has that value."""
    low = max(min(numbers.lowest(numbers.steps), (numbers.cutoff or sigma[-1]) / 4), sigma[0] * 1e-16)
    count = max(2, int(np.count_nonzero(sigma >= low)))
    x, y = Axis("index i", -0.02 * count, 1.02 * count), log_axis("singular value", (low, sigma[0]))
    index = np.unique(np.geomspace(1, count, CURVE_POINTS).astype(int))
    own = with_meta(line(sigma[index - 1], "σᵢ of A", x=index, color=style.INK, width=1.5), ghost=True)
    tables = {method: pad_rows(values) for method, values in numbers.projected.items()}
    ranks = {key: 1.0 + np.searchsorted(-sigma, -np.nan_to_num(table)) for key, table in tables.items()}
    hint = (
        "A’s leading singular values cluster, so the k values of the small matrix Tₖ do not copy them one by one. They "
        "spread over the whole spectrum: each is drawn at the index where A has that value."
    )
    return Plot([*numbers.left_out(x, y), own, *projected_marks(numbers, 13, ranks)], x, y, hint + numbers.remark)


def draw_step(numbers: Spectrum) -> Plot:
    if numbers.sigma is not None and numbers.is_clustered:
        return draw_by_rank(numbers, numbers.sigma)
    return draw_by_index(numbers)


def sigma_lines(sigma: Array, x: Axis) -> list[Spec]:
    """Return a line across the plot at each of the first singular values."""
    first = sigma[:MOST_LINES]
    ends = np.tile([*beyond(x), np.nan], len(first))
    lines = line(np.repeat(first, 3), "σᵢ of A", x=ends, color=style.FAINT, width=1)
    return [with_meta(lines, label="legend", colour=style.GREY) | {"hoverinfo": "skip"}]


def draw_all_steps(numbers: Spectrum) -> Plot:
    x, whole = step_axis(numbers.steps), axes_up_to(numbers, numbers.steps)[1]
    y = log_axis(whole.title, (max(whole.start, (numbers.cutoff or 0) * 1e-3), whole.end))
    traces = numbers.left_out(x, y) + ([] if numbers.sigma is None else sigma_lines(numbers.sigma, x))
    stride = math.ceil(numbers.steps**2 / 2 / MOST_MARKS)
    for order, (method, values) in enumerate(numbers.projected.items()):
        shift = 0.3 * stride * (order - (len(numbers.projected) - 1) / 2)
        drawn = values[stride - 1 :: stride] or values
        k, heights = np.concatenate([np.full(len(each), len(each) + shift) for each in drawn]), np.concatenate(drawn)
        inside = heights > y.start / 3
        marker = {"color": style.colour(method), "symbol": style.symbol(method)}
        trace = marks(k[inside], heights[inside], METHODS[method].label, label="legend", size=5, **marker)
        traces.append(trace | {"hovertemplate": "%{y:.4g}"})
    hint = "One column for each step." if stride == 1 else f"One column for every {stride} steps."
    return Plot(traces, x, y, f"{hint} Lines are A’s first singular values.{numbers.remark}", cursor=True)


SIGMA = Panel("sigma", "Projected singular values at step {k}", spectrum, draw_step, needs="sigma", note=prior_note)
SIGMA_STEPS = Panel(
    "sigma-steps", "Projected singular values, all steps", spectrum, draw_all_steps, needs="sigma", note=prior_note
)
