"""One experiment: its settings, and each cached piece of its solution.

A piece is keyed by the settings it depends on and no others. So a new noise level reuses A's decomposition, and a
hybrid reuses its pure method's projection.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from semiconv.lab import Lab, T, Work
from semiconv.link import query
from semiconv.link.query import Given
from semiconv.runs.fitting import fit
from semiconv.runs.setup import FLOAT, Setup
from semiconv.runs.traits import LARGEST_COMPARISON
from solvers.history import History
from solvers.krylov.projected import ProjectedProblem, project
from solvers.methods import METHODS, SPACES, solve_projected
from solvers.operators import Array, Progress
from solvers.rules.pilot import group_starts
from solvers.tsvd import Reference, reference, tsvd_history


@dataclass(frozen=True)
class Sketch:
    """What is kept of a projection: the small problem, and the basis at the coordinates in `Experiment.sampled`."""

    small: ProjectedProblem
    sampled_basis: Array


class Experiment(Setup):
    """Cheap to make. Its methods compute on demand, and raise `Pending` once `give_up` says to stop waiting.

    Attributes:
        given: The query as typed.
        settings: What it means, made to fit the problem.
        faults: Its bad values. The settings hold defaults in their place.
        notes: What the user should know about the data and the methods that are off.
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
        self.run_key = query.canonical(self.settings, (*self.data_keys, "steps", "reorth"))
        self.query = query.canonical(self.settings, (*self.data_keys, "steps", "reorth", "methods", "inner", "rule"))

    def but(self, **changes: Any) -> "Experiment":
        """The same experiment with some settings changed."""
        return Experiment(
            self.lab, query.changed(self.given, **changes), self.give_up, forms_iterates=self.forms_iterates
        )

    def with_noise_times(self, factor: float) -> "Experiment":
        return self.but(noise=min(1.0, float(f"{self.settings.noise * factor:.15g}")))

    def method_key(self, method: str) -> str:
        hybrid = f"&inner={self.settings.inner}&rule={self.settings.rule}" if METHODS[method].hybrid else ""
        return f"{method}?{self.run_key}{hybrid}"

    @property
    def spaces(self) -> list[str]:
        """The Krylov spaces that the chosen methods search."""
        return [space for space in SPACES if any(METHODS[key].space == space for key in self.settings.methods)]

    @property
    def plotted(self) -> list[str]:
        """The methods that have curves to draw. On an image, TSVD's first few terms say nothing beside the others."""
        methods = [key for key in self.settings.methods if self.history(key).steps]
        krylov = [key for key in methods if METHODS[key].space]
        return krylov if krylov and self.traits.image_shape else methods

    @property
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
        return min(max(50, self.settings.steps + 10), *self.traits.shape)

    @property
    def sampled(self) -> Any:
        """The indices of the leading singular values, and of a spread of the rest."""
        return np.union1d(np.arange(self.leading), group_starts(min(self.traits.shape)))

    def projecting(self, name: str, space: str, pick: Callable[[ProjectedProblem, Array], T], **options: Any) -> T:
        """Run a Krylov process, and cache what `pick` takes from its small problem and its basis."""
        steps, reorth = self.settings.steps, self.settings.reorth

        def plan() -> Work[T]:
            problem, svd, system = self.problem(), self.svd(), self.system()

            def work(progress: Progress) -> T:
                b = system.b if reorth else self.noisy(problem)[0]
                return pick(*project(SPACES[space].process, problem.A, b, system, svd, steps, reorth, progress))

            return work

        memory = self.vectors((steps + 3) * SPACES[space].bases)
        if not self.traits.has_svd:
            memory += FLOAT * self.traits.stored_numbers  # A itself is then large
        label = f"Running {SPACES[space].label}"
        return self.cached(f"{name}/{space}?{self.run_key}", label, plan, memory=memory, **options)

    def sketch(self, space: str) -> Sketch:
        def pick(small: ProjectedProblem, basis: Array) -> Sketch:
            # An image's basis serves only to form iterates, and fresh memory for it takes a third of a run's time.
            if self.forms_iterates or not self.traits.image_shape:
                self.lab.memory.set(f"basis/{space}?{self.run_key}", basis)
            return Sketch(small, basis[:, self.sampled])

        return self.projecting("sketch", space, pick)

    def basis(self, space: str) -> Array:
        """Too large to share with other servers, so it is made again if it is not in memory."""
        self.sketch(space)
        return self.projecting("basis", space, lambda small, basis: basis, keep="memory")

    def solved(self, method: str) -> tuple[History, Array | None]:
        """A method's history, and for a Krylov method the coefficients of its iterates."""
        chosen, settings = METHODS[method], self.settings

        def plan() -> Work[tuple[History, Array | None]]:
            if chosen.space is None:
                system = self.system()
                return lambda progress: (tsvd_history(system, settings.steps), None)
            small = self.sketch(chosen.space).small
            return lambda progress: solve_projected(small, chosen.hybrid, settings.inner, settings.rule)

        return self.cached(f"solved/{self.method_key(method)}", f"Running {chosen.label}", plan)

    def history(self, method: str) -> History:
        return self.solved(method)[0]

    def reference(self) -> Reference | None:
        """TSVD at its best, over all truncations."""
        if not self.traits.has_svd:
            return None

        def plan() -> Work[Reference]:
            system = self.system()
            return lambda progress: reference(system)

        return self.cached(f"reference?{self.data_key}", "Running TSVD", plan, memory=self.vectors(8))

    def best_step(self, method: str) -> int:
        """The step with the smallest error. Without x_true, the one that `auto` picks, or else the last."""
        history = self.history(method)
        return history.best_k or history.stops["auto"] or history.steps

    def step(self) -> int:
        """The step on screen."""
        return max(1, min(self.settings.k or self.best_step(self.shown), self.last_step()))

    def ladder(self) -> list[int]:
        """The steps that the slider can visit."""
        return sorted({int(k) for method in self.settings.methods for k in self.history(method).k})

    def last_step(self) -> int:
        return max(self.history(method).steps for method in self.settings.methods)
