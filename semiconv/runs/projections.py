"""A link made to fit its problem, and the Krylov projections that its methods share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, wraps
from typing import Any

import numpy as np

from semiconv.lab import Lab, T, Work
from semiconv.link import query
from semiconv.link.query import Given
from semiconv.runs.fitting import fit, most_krylov_steps, needs_no_rule
from semiconv.runs.setup import FLOAT, Setup
from solvers.krylov.merging import Merged, merge
from solvers.krylov.projected import ProjectedProblem, project
from solvers.methods import SPACES
from solvers.operators import Array, Progress, Steps
from solvers.rules.pilot import group_starts
from solvers.system import System, expanded


@dataclass(frozen=True)
class Sketch:
    """What is kept of a projection: the small problem, and the basis at the coordinates in `Projections.sampled`."""

    small: ProjectedProblem
    sampled_basis: Array


@lru_cache(maxsize=256)
def spread_of(leading: int, count: int) -> Steps:
    return np.union1d(np.arange(leading), group_starts(count))


def remembered(find: Callable[..., T]) -> Callable[..., T]:
    """Keep a small answer on its experiment: a page asks for it hundreds of times."""

    @wraps(find)
    def recall(experiment: Projections, *given: str) -> T:
        if (find, given) not in experiment.answers:
            experiment.answers[find, given] = find(experiment, *given)
        return experiment.answers[find, given]

    return recall


class Projections(Setup):
    """The part of an experiment that is the same for every method on one Krylov space.

    Attributes:
        given: The query as typed.
        settings: What it means, made to fit the problem.
        faults: Its bad values. The settings hold defaults in their place.
        notes: What the user should know about the data and the methods that are off.
        krylov_steps: How many steps the Krylov and the direct methods make. The stationary ones may make more.
        defers_rules: Whether the pilot solution, the dearest piece of a small run, is left until a stop is read.
        forms_iterates: False if the caller wants only figures, and no solution itself.
    """

    def __init__(self, lab: Lab, given: Given, give_up: Callable[[], bool], forms_iterates: bool) -> None:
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
