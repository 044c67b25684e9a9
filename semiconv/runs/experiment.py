"""One experiment: its settings, and each cached piece of its solution.

A piece is keyed by the settings it depends on and no others. So a new noise level reuses A's decomposition, and a
hybrid reuses its pure method's projection.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, wraps
from hashlib import blake2b
from typing import Any

import numpy as np

from semiconv.lab import Lab, T, Work
from semiconv.link import query
from semiconv.link.query import Given
from semiconv.runs.fitting import fit, most_krylov_steps, needs_no_rule
from semiconv.runs.linear import linear_run, stationary_key
from semiconv.runs.setup import FLOAT, Setup
from semiconv.runs.traits import LARGEST_COMPARISON
from solvers.history import History, LazyStops
from solvers.krylov.merging import Merged, merge
from solvers.krylov.projected import ProjectedProblem, project
from solvers.methods import METHODS, SPACES, solve_projected
from solvers.operators import Array, Progress, Steps
from solvers.rules.pilot import group_starts
from solvers.stationary.filtered import Landweber
from solvers.stationary.ladder import history_at, landmarks, rungs
from solvers.system import System, expanded
from solvers.tikhonov import Tikhonov, TikhonovReference
from solvers.tsvd import Reference, reference


@dataclass(frozen=True)
class Sketch:
    """What is kept of a projection: the small problem, and the basis at the coordinates in `Experiment.sampled`."""

    small: ProjectedProblem
    sampled_basis: Array


@lru_cache(maxsize=256)
def spread_of(leading: int, count: int) -> Steps:
    return np.union1d(np.arange(leading), group_starts(count))


def remembered(find: Callable[..., T]) -> Callable[..., T]:
    """Keep a small answer on its experiment: a page asks for it hundreds of times."""

    @wraps(find)
    def recall(experiment: Experiment, *given: str) -> T:
        if (find, given) not in experiment.answers:
            experiment.answers[find, given] = find(experiment, *given)
        return experiment.answers[find, given]

    return recall


class Experiment(Setup):
    """Cheap to make. Its methods compute on demand, and raise `Pending` once `give_up` says to stop waiting.

    Attributes:
        given: The query as typed.
        settings: What it means, made to fit the problem.
        faults: Its bad values. The settings hold defaults in their place.
        notes: What the user should know about the data and the methods that are off.
        krylov_steps: How many steps the Krylov and the direct methods make. The stationary ones may make more.
        defers_rules: Whether the pilot solution, the dearest piece of a small run, is left until a stop is read.
        forms_iterates: False if the caller wants only figures, and no solution itself.
    """

    def __init__(
        self, lab: Lab, given: Given, give_up: Callable[[], bool] = lambda: False, *, forms_iterates: bool = True
    ) -> None:
        settings, faults = query.read(given)
        super().__init__(lab, settings, give_up)
        self.given, self.forms_iterates = given, forms_iterates
        self.settings, misfits, self.notes = fit(settings, given, self.traits)
        self.faults = faults + misfits
        self.krylov_steps = min(self.settings.steps, most_krylov_steps(self.traits))
        self.run_key = query.canonical(
            replace(self.settings, steps=self.krylov_steps), (*self.data_keys, "steps", "reorth")
        )
        self.answers: dict[Any, Any] = {}
        self.defers_rules = forms_iterates and needs_no_rule(self.settings, self.traits)
        self.run_key += "&rules=later" * self.defers_rules
        damping = ["damping"] * any("rows" in METHODS[key].needs for key in self.settings.methods)
        self.query = query.canonical(
            self.settings, (*self.data_keys, "steps", "reorth", "methods", "inner", "rule", *damping)
        )

    def but(self, **changes: Any) -> Experiment:
        """The same experiment with some settings changed."""
        return Experiment(
            self.lab, query.changed(self.given, **changes), self.give_up, forms_iterates=self.forms_iterates
        )

    def with_noise_times(self, factor: float) -> Experiment:
        return self.but(noise=min(1.0, float(f"{self.settings.noise * factor:.15g}")))

    def method_key(self, method: str) -> str:
        if METHODS[method].stationary:
            return stationary_key(self, method)
        hybrid = f"&inner={self.settings.inner}&rule={self.settings.rule}" if METHODS[method].hybrid else ""
        return f"{method}?{self.run_key}{hybrid}"

    @property
    def spaces(self) -> list[str]:
        """The Krylov spaces that the chosen methods search."""
        return [space for space in SPACES if any(METHODS[key].space == space for key in self.settings.methods)]

    @property
    @remembered
    def plotted(self) -> list[str]:
        """The methods that have curves to draw. On an image, the first few singular values say nothing."""
        methods = [key for key in self.settings.methods if self.history(key).steps]
        iterative = [key for key in methods if not METHODS[key].direct]
        return iterative if iterative and self.traits.image_shape else methods

    @property
    @remembered
    def shown(self) -> str:
        """The method that a plot follows when it has room for one only."""
        methods = self.plotted or self.settings.methods
        return next((key for key in methods if key == self.settings.show), methods[0])

    @property
    def is_large(self) -> bool:
        """Whether further runs, made only for comparison, would cost too much."""
        return self.traits.size * self.settings.steps > LARGEST_COMPARISON

    @property
    def leading(self) -> int:
        """How many singular values count as the leading ones."""
        return min(max(50, self.krylov_steps + 10), *self.traits.shape)

    @property
    def sampled(self) -> Steps:
        """The indices of the leading singular values, and of a spread of the rest."""
        return spread_of(self.leading, min(self.traits.shape))

    def system(self) -> System:
        if not self.defers_rules:
            return super().system()

        def plan() -> Work[System]:
            problem, svd = self.problem(), self.svd()
            assert svd is not None
            b, noise_norm = self.noisy(problem)
            return lambda progress: expanded(b, problem.x_true, svd, noise_norm)

        return self.cached(f"expanded?{self.data_key}", "Adding noise", plan, keep="memory")

    def merged(self, space: str) -> Merged:
        """The system in whose coordinates a Krylov basis is."""
        on_diagonal = self.settings.reorth and SPACES[space].filters(self.traits.symmetric)
        if not (on_diagonal and self.traits.decomposition == "structured"):
            return Merged(self.system())

        def plan() -> Work[Merged]:
            system = self.system()
            return lambda progress: merge(system)

        return self.cached(f"merged?{self.data_key}", "Adding noise", plan, memory=self.vectors(5), keep="memory")

    def projecting(
        self, name: str, space: str, pick: Callable[[ProjectedProblem, Array, Merged], T], **options: Any
    ) -> T:
        """Run a Krylov process, and cache what `pick` takes from its small problem and its basis."""
        steps, reorth, chosen = self.krylov_steps, self.settings.reorth, SPACES[space]
        filters = chosen.filters(self.traits.symmetric)

        def plan() -> Work[T]:
            problem, svd, merged = self.problem(), self.svd(), self.merged(space)

            def work(progress: Progress) -> T:
                A, system = problem.A, merged.system
                b = system.b if svd is None or (reorth and filters) else self.noisy(problem)[0]
                small, V = project(chosen.process, A, b, system, svd, steps, reorth, progress, filters=filters)
                return pick(small, V, merged)

            return work

        memory = self.vectors((steps + 3) * (2 if chosen.two_sided else 1))
        if not self.traits.has_svd:
            memory += FLOAT * self.traits.stored_numbers  # A itself is then large
        label = f"Running {chosen.label}"
        return self.cached(f"{name}/{space}?{self.run_key}", label, plan, memory=memory, **options)

    @remembered
    def sketch(self, space: str) -> Sketch:
        def pick(small: ProjectedProblem, basis: Array, merged: Merged) -> Sketch:
            # An image's basis serves only to form iterates, and fresh memory for it takes a third of a run's time.
            if self.forms_iterates or not self.traits.image_shape:
                self.lab.memory.set(f"basis/{space}?{self.run_key}", basis)
            return Sketch(small, merged.spread(basis, self.sampled))

        return self.projecting("sketch", space, pick)

    def basis(self, space: str) -> Array:
        """Too large to share with other servers, so it is made again if it is not in memory."""
        self.sketch(space)
        return self.projecting("basis", space, lambda small, basis, merged: basis, keep="memory")

    @remembered
    def solved(self, method: str) -> tuple[History, Array | None]:
        """A method's first steps, and for a Krylov method the coefficients of its iterates."""
        chosen, settings = METHODS[method], self.settings

        def plan() -> Work[tuple[History, Array | None]]:
            if chosen.space is None:
                run = linear_run(self, method)
                return lambda progress: (run.history(settings.steps if chosen.stationary else self.krylov_steps), None)
            small = self.sketch(chosen.space).small
            return lambda progress: solve_projected(
                small, chosen.hybrid, settings.inner, settings.rule, chosen.galerkin
            )

        return self.cached(f"solved/{self.method_key(method)}", f"Running {chosen.label}", plan)

    def coefficients(self, method: str) -> Array:
        """Those of a Krylov method's iterates in its basis, with a row for each step."""
        Y = self.solved(method)[1]
        assert Y is not None
        return Y

    @remembered
    def listed(self, method: str) -> History:
        """Steps 1 to `steps`, as the API and the exports list them."""
        history = self.solved(method)[0]
        if not self.defers_rules:
            return history
        return replace(history, stops=LazyStops(lambda key: self.but(view="stopping").listed(key).stops, method))

    def runs_long(self, method: str) -> bool:
        """Whether the method goes on past `steps`, by its filter factors."""
        return METHODS[method].stationary and METHODS[method].is_spectral(self.traits.shape, self.traits.has_svd)

    @remembered
    def whole(self, method: str) -> History:
        """The run whose best step and stops count: the long one, if there is one."""
        if not self.runs_long(method):
            return self.listed(method)

        def plan() -> Work[History]:
            run = linear_run(self, method)
            assert isinstance(run, Landweber)
            return lambda progress: run.long_history(self.settings.steps)

        key, label = f"long/{self.method_key(method)}", f"Running {METHODS[method].label}"
        return self.cached(key, label, plan, memory=self.vectors(8))

    @remembered
    def history(self, method: str) -> History:
        """What the page draws. A stationary method has the steps of the ladder that it reaches, and no others."""
        whole = self.whole(method)
        if not METHODS[method].stationary:
            return whole
        k = np.array(self.ladder())
        k = np.union1d(k if self.runs_long(method) else k[k <= whole.steps], landmarks(whole))

        def plan() -> Work[History]:
            run = linear_run(self, method)
            return lambda progress: history_at(run, whole, k)

        key, label = f"history/{self.steps_key(method, k)}", f"Running {METHODS[method].label}"
        return self.cached(key, label, plan, memory=self.vectors(8), keep="memory")

    def steps_key(self, method: str, k: Steps) -> str:
        """Names a result that belongs to these steps. It goes with the seed, so as not to start a family of tasks."""
        return f"{self.method_key(method)}&seed={blake2b(k.astype(np.int64).tobytes(), digest_size=8).hexdigest()}"

    @remembered
    def reference(self) -> Reference | None:
        """TSVD at its best, over all truncations."""
        if not self.traits.has_svd:
            return None

        def plan() -> Work[Reference]:
            system = self.system()
            return lambda progress: reference(system)

        return self.cached(f"reference?{self.data_key}", "Running TSVD", plan, memory=self.vectors(8))

    def tikhonov(self) -> TikhonovReference | None:
        """Tikhonov at its best, over all λ."""
        svd = self.svd()
        if svd is None:
            return None

        def plan() -> Work[TikhonovReference]:
            run = Tikhonov(self.system(), svd)
            return lambda progress: run.reference()

        return self.cached(f"tikhonov?{self.data_key}", "Running Tikhonov", plan, memory=self.vectors(8))

    def best_step(self, method: str) -> int:
        """The step with the smallest error. Without x_true, the one that `auto` picks, or else the last."""
        history = self.whole(method)
        return history.best_k or history.stops["auto"] or history.steps

    def step(self) -> int:
        """The step on screen."""
        return max(1, min(self.settings.k or self.best_step(self.shown), self.last_step()))

    @remembered
    def ladder(self) -> list[int]:
        """The steps that the slider can visit: each of the first, then a spread with every turn, stop and linked k."""
        methods, last = self.settings.methods, self.last_step()
        if not any(METHODS[key].stationary for key in methods):
            return list(range(1, last + 1))
        marks = [k for key in methods for k in landmarks(self.whole(key))]
        return np.union1d(rungs(self.settings.steps, last), [*marks, min(self.settings.k or 1, last)]).tolist()

    @remembered
    def last_step(self) -> int:
        """A long run goes as far as the link asks."""
        ends = [self.whole(key).steps for key in self.settings.methods]
        return max(*ends, (self.settings.k or 0) if any(map(self.runs_long, self.settings.methods)) else 0)
