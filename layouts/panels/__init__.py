"""The registry of panels. Tabs, Present, lessons, cards and the paper's figures all pick from it by name."""

from typing import Any

from layouts.panels import (
    basis,
    claims,
    errors,
    filters,
    fit,
    images,
    kernel,
    lambdas,
    picard,
    rates,
    sigma,
    solution,
    split,
    stopping,
    tables,
    theorems,
)
from layouts.panels.panel import Panel
from semiconv.link.settings import Settings
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import ProblemInfo

PANELS: list[Panel[Any]] = [
    errors.ERROR,
    split.SPLIT,
    solution.SOLUTION,
    *images.PANELS,
    solution.TRUE,
    solution.DATA,
    fit.FIT,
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
    lambdas.LAMBDA_PANEL,
    tables.LOSSES,
    tables.RESULTS,
    errors.COST,
    errors.NOISE,
    rates.RATES,
    theorems.ANGLE,
    theorems.BOUNDS,
    theorems.ENTRIES,
    theorems.ORTHOGONALITY,
    claims.CLAIMS,
    claims.SPREAD,
    claims.MEDIANS,
]
NAMES = list(dict.fromkeys(panel.name for panel in PANELS))


def unknown_panels(settings: Settings) -> list[str]:
    """Return the names in a link's `panels` that no panel has."""
    return [name for name in settings.panels or () if name not in NAMES]


def panels_for(info: ProblemInfo) -> dict[str, Panel[Any]]:
    return {panel.name: panel for panel in PANELS if panel.suits(info)}


def panel_for(experiment: Experiment, name: str) -> Panel[Any] | None:
    """Return the panel of this name for a run, or None if it is for another kind of problem.

    The rules' panels go over all λ for Tikhonov, unless they are to compare its steps with those of other methods.
    """
    settings = experiment.settings
    follows_one_method = name == "stops" or settings.view == "stopping" or len(settings.methods) == 1
    if name in lambdas.OVER_ALL_LAMBDAS and follows_one_method and experiment.shows_tikhonov:
        return lambdas.OVER_ALL_LAMBDAS[name]
    return panels_for(experiment.info).get(name)
