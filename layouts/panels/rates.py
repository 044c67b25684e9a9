"""Each method's best error against the noise level."""

from dataclasses import dataclass

import numpy as np

from layouts import style
from layouts.panels.panel import Panel, raise_if_unavailable
from layouts.plotting.axes import extent, log_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import marks, method_line
from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import misfit_of
from semiconv.teaching.formatting import factor, percent, scientific
from semiconv.teaching.rates import LEVELS, SEEDS, Rate, find_rates, why_no_rates
from semiconv.teaching.scoring import method_names, ratio

HINT = (
    f"Each point is a median over {SEEDS} draws of the noise. With a slope of ½, a hundredth of the noise leaves a "
    "tenth of the error. At a hollow point most runs have not turned, so more steps may do better, and the slope "
    "leaves it out. Export has these numbers as a table."
)


@dataclass(frozen=True)
class Rates:
    rates: dict[str, Rate]
    labels: dict[str, str]
    note: str = ""


def lead_of_mr2(rates: dict[str, Rate]) -> str:
    """Return a sentence on MINRES's error over MR-II's, at the outermost levels where both have turned."""
    if not {"minres", "mr2"} <= rates.keys():
        return ""
    minres, mr2 = rates["minres"], rates["mr2"]
    levels = np.flatnonzero(np.logical_and(minres.turned, mr2.turned))
    if len(levels) < 2:
        return ""
    first, last = (
        (factor(ratio(minres.best_error[i], mr2.best_error[i])), scientific(LEVELS[i])) for i in levels[[0, -1]]
    )
    return "MINRES’s error is {} times MR-II’s at noise {}, and {} times at {}.".format(*first, *last)


def rates(experiment: Experiment) -> Rates:
    raise_if_unavailable(why_no_rates(experiment))
    found, misfit = find_rates(experiment), misfit_of(experiment)
    notes = [lead_of_mr2(found)]
    if misfit > LEVELS[-1]:
        notes.append(f"Before any noise, b differs from A x_true by {percent(misfit)}.")
    if own := [key for key in experiment.settings.methods if key not in found]:
        notes.append(f"{method_names(experiment, own)} cannot be run again at other levels.")
    return Rates(found, {method: experiment.label(method) for method in found}, " ".join(filter(None, notes)))


def draw(numbers: Rates) -> Plot:
    traces = []
    for method, rate in numbers.rates.items():
        label, colour = numbers.labels[method], style.colour(method)
        name = label if rate.slope is None else f"{label}, slope {rate.slope:z.2f}".replace("slope -", "slope −")
        traces.append(method_line(rate.best_error, method, x=LEVELS, name=name, label="legend"))
        for is_turned, symbol, meaning in (True, "circle", "best"), (False, "circle-open", "best so far"):
            if (kept := np.equal(rate.turned, is_turned)).any():
                marker = {"symbol": symbol, "color": colour, "size": 10, "line": {"width": 2, "color": colour}}
                points = np.array(LEVELS)[kept], rate.best_error[kept]
                traces.append(marks(*points, f"{label}: {meaning}", label=None, **marker))
    y = log_axis("best relative error", extent(*(rate.best_error for rate in numbers.rates.values())))
    formula = r"\min_k \|x_k - x\| / \|x\|"
    return Plot(traces, log_axis("noise level", extent(LEVELS)), y, HINT, formula, note=numbers.note)


RATES = Panel("rates", "Error against the noise", rates, draw)
