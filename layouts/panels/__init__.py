"""The registry of panels. Tabs, Present, lessons, cards and the paper's figures all pick from it by name."""

from typing import Any

from layouts.panels import (
    basis,
    claims,
    errors,
    filters,
    images,
    kernel,
    picard,
    sigma,
    solution,
    split,
    stopping,
    tables,
    theorems,
)
from layouts.panels.panel import Panel
from semiconv.runs.problem_info import ProblemInfo

PANELS: list[Panel[Any]] = [
    errors.ERROR,
    split.SPLIT,
    solution.SOLUTION,
    *images.PANELS,
    solution.TRUE,
    solution.DATA,
    kernel.KERNEL,
    *basis.PANELS,
    sigma.SIGMA,
    sigma.SIGMA_STEPS,
    theorems.GAMMA,
    picard.PICARD,
    filters.FILTERS,
    stopping.L_CURVE,
    stopping.RESIDUALS,
    stopping.GCV,
    stopping.STOPS,
    tables.LOSSES,
    tables.RESULTS,
    errors.COST,
    errors.NOISE,
    theorems.ANGLE,
    theorems.BOUNDS,
    theorems.ENTRIES,
    theorems.ORTHOGONALITY,
    claims.CLAIMS,
    claims.SPREAD,
    claims.MEDIANS,
]
NAMES = list(dict.fromkeys(panel.name for panel in PANELS))


def panels_for(info: ProblemInfo) -> dict[str, Panel[Any]]:
    return {panel.name: panel for panel in PANELS if panel.suits(info)}
