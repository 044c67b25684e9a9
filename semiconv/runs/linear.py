"""The cached pieces of the methods that have no Krylov basis."""

from __future__ import annotations

import math

from semiconv.lab import Work
from semiconv.runs.setup import FLOAT, Setup
from solvers.linear import LinearRun
from solvers.methods import METHODS
from solvers.stationary.filtered import Cimmino, Weighted, weigh
from solvers.stationary.iterated import KEPT_NUMBERS, IteratedRun, Trace, trace
from solvers.stationary.iteration import Iteration
from solvers.system import System, as_given


def damping_key(setup: Setup, method: str) -> str:
    return f"&damping={setup.settings.damping!r}" if "rows" in METHODS[method].needs else ""


def stationary_key(setup: Setup, method: str) -> str:
    return f"{method}?{setup.data_key}&steps={setup.settings.steps}{damping_key(setup, method)}"


def linear_run(setup: Setup, method: str) -> LinearRun:
    """Cheap to make from its pieces. It is not cached itself, as it would count A against the cache once more."""
    chosen, svd = METHODS[method], setup.svd()
    if svd is None or chosen.spectral is None or not chosen.is_spectral(setup.traits.shape, has_svd=True):
        made = traced(setup, method)
        return IteratedRun(iteration(setup, method), given_system(setup), made)
    if chosen.spectral is Cimmino:
        return Cimmino.on(setup.problem().A, given_system(setup), weighted(setup, method))
    return chosen.spectral(setup.system(), svd)


def given_system(setup: Setup) -> System:
    """The system in A's own coordinates."""
    if not setup.traits.has_svd:
        return setup.system()

    def plan() -> Work[System]:
        problem, system, svd = setup.problem(), setup.system(), setup.svd()
        return lambda progress: as_given(system, svd, setup.noisy(problem)[0], problem.x_true)

    return setup.cached(f"given?{setup.data_key}", "Adding noise", plan, memory=setup.vectors(5), keep="memory")


def weighted(setup: Setup, method: str) -> Weighted:
    def plan() -> Work[Weighted]:
        A = setup.problem().A
        return lambda progress: weigh(A, setup.settings.damping)

    key, memory = f"weighted?{setup.matrix_key}{damping_key(setup, method)}", 9 * FLOAT * math.prod(setup.traits.shape)
    return setup.cached(key, "Decomposing A with its rows weighted", plan, memory=memory)


def iteration(setup: Setup, method: str) -> Iteration:
    chosen = METHODS[method]

    def plan() -> Work[Iteration]:
        A, build = setup.problem().A, chosen.iteration
        assert build is not None
        return lambda progress: build(A, setup.settings.damping, progress)

    key = f"iteration/{method}?{setup.matrix_key}{damping_key(setup, method)}"
    memory = setup.vectors(8) + (4 * FLOAT * setup.traits.nonzeros if "rows" in chosen.needs else 0)
    return setup.cached(key, f"Preparing {chosen.label}", plan, memory=memory, keep="memory")


def traced(setup: Setup, method: str) -> Trace:
    steps = setup.settings.steps

    def plan() -> Work[Trace]:
        step, system = iteration(setup, method), given_system(setup)
        return lambda progress: trace(step, system, steps, progress)

    key, label = f"trace/{stationary_key(setup, method)}", f"Running {METHODS[method].label}"
    memory = setup.vectors(8) + min(setup.vectors(steps), FLOAT * KEPT_NUMBERS)
    return setup.cached(key, label, plan, memory=memory)
