"""The noisy problem that a link describes, before any method runs on it."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from problems import Problem, add_noise, with_solution
from problems.files import LinearSystem, Picture
from problems.imaging.images import IMAGES
from semiconv.lab import Lab, T, Task, Work
from semiconv.link import query
from semiconv.link.catalog import OF_A_CURVE, PROBLEMS
from semiconv.link.relevance import defining_keys
from semiconv.link.settings import DRAWING_UNIT, Settings
from semiconv.runs.traits import find_traits
from solvers import Decomposition, decompose
from solvers.operators import Array, Progress
from solvers.system import System, prepare

FLOAT = 8


class Setup:
    """A, its decomposition and the noisy data, each computed on demand and cached."""

    def __init__(self, lab: Lab, settings: Settings, give_up: Callable[[], bool]) -> None:
        self.lab, self.settings, self.give_up = lab, settings, give_up
        self.since = time.monotonic()
        self.traits = find_traits(settings, lab.uploads)
        problem_keys = ("problem", *defining_keys(settings))
        self.data_keys = (*problem_keys, "noise", "seed", "noise_estimate")
        self.problem_key = query.canonical(settings, problem_keys)
        self.matrix_key = query.canonical(settings, set(problem_keys) - set(OF_A_CURVE))
        self.data_key = query.canonical(settings, self.data_keys)

    def cached(self, key: str, label: str, plan: Callable[[], Work[T]], **options: Any) -> T:
        return self.lab.get(Task(key, label, plan, since=self.since, **options), self.give_up)

    def vectors(self, count: float) -> int:
        """The bytes in that many vectors of the problem's size."""
        return int(FLOAT * count * self.traits.size)

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that the problem's builder needs."""
        return {key: getattr(self.settings, key) for key in defining_keys(self.settings) if key not in OF_A_CURVE}

    def other_solution(self) -> str | list[float] | None:
        """What `with_solution` puts in place of the problem's own solution, if anything."""
        settings = self.settings
        if settings.solution == "own" or self.traits.solution.kind != "curve":
            return None
        if settings.solution == "drawn":
            return [height / DRAWING_UNIT for height in settings.drawing]
        return settings.solution

    def own_problem(self) -> Problem:
        """The problem with the solution that it comes with."""

        def build(progress: Progress) -> Problem:
            entry, arguments = PROBLEMS[self.settings.problem], self.arguments()
            if entry.build is None:
                system = self.lab.uploads.load(arguments["upload"])
                assert isinstance(system, LinearSystem)
                return Problem(system.A, system.b, system.x_true)
            if entry.is_image and arguments["image"] not in IMAGES:
                picture = self.lab.uploads.load(arguments["image"])
                assert isinstance(picture, Picture)
                arguments["image"] = picture.colour if self.traits.solution.planes > 1 else picture.pixels
            return entry.build(**arguments)

        memory = (1 if self.settings.problem == "upload" else 4) * FLOAT * self.traits.stored_numbers
        return self.cached(f"problem?{self.matrix_key}", "Building A", lambda: build, memory=memory, keep="memory")

    def problem(self) -> Problem:
        problem, solution = self.own_problem(), self.other_solution()
        if solution is None:
            return problem

        def work(progress: Progress) -> Problem:
            return replace(with_solution(problem, solution), A=None)  # or the cache would count A for each drawing

        vectors = self.cached(f"solution?{self.problem_key}", "Forming the data", lambda: work, keep="memory")
        return replace(vectors, A=problem.A)

    def svd(self) -> Decomposition | None:
        if not self.traits.has_svd:
            return None

        def plan() -> Work[Decomposition]:
            A = self.own_problem().A
            return lambda progress: decompose(A)

        entries = self.traits.size if self.traits.decomposition == "structured" else math.prod(self.traits.shape)
        memory = (5 if self.traits.symmetric else 8) * FLOAT * entries
        return self.cached(f"svd?{self.matrix_key}", "Decomposing A", plan, memory=memory)

    def noisy(self, problem: Problem) -> tuple[Array, float | None]:
        """The data with noise, and ‖e‖ as far as the user knows it."""
        settings = self.settings
        b = add_noise(problem.b, settings.noise, seed=settings.seed)
        if settings.noise_estimate is not None:
            return b, settings.noise_estimate * float(np.linalg.norm(b)) or None
        return b, settings.noise * float(np.linalg.norm(problem.b)) or None

    def system(self) -> System:
        def plan() -> Work[System]:
            problem, svd = self.problem(), self.svd()

            def work(progress: Progress) -> System:
                b, noise_norm = self.noisy(problem)
                return prepare(b, problem.x_true, svd, noise_norm, self.traits.shape[1])

            return work

        return self.cached(f"system?{self.data_key}", "Adding noise", plan, memory=self.vectors(8), keep="memory")

    def sigma(self) -> Array | None:
        """All of A's singular values."""
        svd = self.svd()
        return None if svd is None else svd.sigma
