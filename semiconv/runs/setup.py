"""The noisy problem that a link describes, as the tasks that a pipeline starts from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from problems import Problem, add_noise, with_solution
from problems.files import LinearSystem, Picture
from problems.formulas.parsing import FormulaError
from problems.imaging.images import IMAGES
from semiconv.link.catalog import PROBLEMS, SOLUTION_KEYS
from semiconv.link.query import BadSetting
from semiconv.link.relevance import defining_keys
from semiconv.link.settings import DRAWING_UNIT, Settings
from semiconv.runs.problem_info import ProblemInfo, find_problem_info
from semiconv.uploads.store import UploadStore
from solvers.core.run import first_steps
from solvers.core.system import Data
from solvers.engine.operator_info import FLOAT
from solvers.engine.tasks import Constant, CostNeutral, Task, inline
from solvers.linalg.basics import Array, Operator, Steps
from solvers.linalg.operators import is_symmetric
from solvers.methods.own import SavedIterates

Pairs = tuple[tuple[str, Any], ...]
"""Keyword arguments, in a form that can be part of a task's key."""
Solution = str | tuple[float, ...] | None
FALLBACKS = {"kernel": ("kernel", "p"), "mismatch": ("mismatch",), "truth": ("solution",)}
"""For each key whose formula can fail on the grid, the settings that then go back to their defaults."""


class Refusal(NamedTuple):
    """A task's result where a formula gives no problem. Unlike an exception it is cached, so it is found only once."""

    key: str
    reason: str


class Noise(NamedTuple):
    level: float
    seed: int
    estimate: float | None


@dataclass(frozen=True)
class UploadedProblem(Problem):
    iterates: Array | None = None
    iterate_steps: Steps | None = None


class Setup:
    """The tasks for `A`, the `problem` with its exact data, the noisy `data`, and the iterates of `own` methods.

    Attributes:
        arguments: The keyword arguments of the problem's builder.
        solution: What `with_solution` puts in place of the problem's own solution, if anything.
    """

    def __init__(self, settings: Settings, info: ProblemInfo, uploads: UploadStore) -> None:
        self.arguments = {key: settings.value(key) for key in defining_keys(settings) if key not in SOLUTION_KEYS}
        self.solution = other_solution(settings) if info.solution.kind == "curve" else None
        source = Constant("uploads", uploads), settings.problem, info.solution.planes
        memory = (1 if settings.problem == "upload" else 4) * FLOAT * info.stored_numbers
        memory += FLOAT * info.shape[1] * sum(steps for _, steps in info.own_runs)
        # A wrong model and another solution change only the vectors, so A's decomposition serves them all.
        of_A = tuple(pair for pair in self.arguments.items() if pair[0] != "mismatch")
        built = inline(unless_refused, Task(build, *source, of_A, label="Building A", memory=memory, keep="memory"))
        self.problem, self.A = built, inline(matrix_of, built)
        self.own: dict[str, Task[SavedIterates]] = {}
        first = 0
        for method, (_, steps) in info.own.items():
            self.own[method] = inline(rows_of, built, first, steps)
            first += steps
        vectors, label = None, "Forming the data"
        if "mismatch" in self.arguments:
            inputs = *source, tuple(self.arguments.items()), self.solution
            vectors = Task(mismatched_vectors, *inputs, label=label, memory=memory, keep="memory")
        elif self.solution is not None:
            vectors = Task(vectors_with_solution, built, self.solution, label=label, keep="memory")
        if vectors:
            self.problem = inline(with_matrix, inline(unless_refused, vectors), self.A)
        self.noise = CostNeutral(Noise(settings.noise, settings.seed, settings.noise_estimate))
        memory = info.vectors(4)
        self.data = Task(noisy_data, self.problem, self.noise, label="Adding noise", memory=memory, keep="memory")


def working_setup(
    settings: Settings, uploads: UploadStore, get: Callable[[Task[Any]], Any]
) -> tuple[Settings, ProblemInfo, Setup, list[BadSetting]]:
    """Return settings whose formulas give a problem, that problem's info and setup, and the formulas that do not.

    A problem with a formula is built at once. Only its values show whether it is finite, and whether A is symmetric.
    """
    info = find_problem_info(settings, uploads)
    setup = Setup(settings, info, uploads)
    try:
        if settings.solution == "formula" or settings.problem == "kernel":
            get(setup.problem)
    except BadSetting as fault:
        defaults = {key: Settings().value(key) for key in FALLBACKS[fault.key]}
        settings, info, setup, faults = working_setup(replace(settings, **defaults), uploads, get)
        return settings, info, setup, [fault, *faults]
    if settings.problem == "kernel":
        info = replace(info, symmetric=get(Task(is_symmetric, setup.A, label="Building A", keep="memory")))
    return settings, info, setup, []


def other_solution(settings: Settings) -> Solution:
    if settings.solution == "drawn":
        return tuple(height / DRAWING_UNIT for height in settings.drawing)
    if settings.solution == "formula":
        return settings.truth
    return None if settings.solution == "own" else settings.solution


def build(uploads: UploadStore, name: str, planes: int, pairs: Pairs) -> Problem | Refusal:
    entry, arguments = PROBLEMS[name], dict(pairs)
    if entry.build is None:
        system = uploads.load(arguments["upload"])
        assert isinstance(system, LinearSystem)
        own: dict[str, Any] = {"iterates": system.iterates, "iterate_steps": system.iterate_steps}
        return UploadedProblem(system.A, system.b, system.x_true, **own)
    if entry.is_image and arguments["image"] not in IMAGES:
        picture = uploads.load(arguments["image"])
        assert isinstance(picture, Picture)
        arguments["image"] = picture.colour if planes > 1 else picture.pixels
    try:
        return entry.build(**arguments)
    except FormulaError as mistake:
        return Refusal(mistake.argument, mistake.reason)


def unless_refused(problem: Problem | Refusal) -> Problem:
    if isinstance(problem, Refusal):
        raise BadSetting(problem.key, f"{problem.key} {problem.reason}")
    return problem


def matrix_of(problem: Problem) -> Operator:
    return problem.A


def rows_of(problem: UploadedProblem, first: int, count: int) -> SavedIterates:
    assert problem.iterates is not None
    k = first_steps(count) if problem.iterate_steps is None else problem.iterate_steps
    return SavedIterates(problem.iterates[first : first + count], k)


def vectors_with_solution(problem: Problem, solution: Solution) -> Problem | Refusal:
    """Return the problem with any other solution, and without A, which the cache would count again for each."""
    try:
        other = problem if solution is None else with_solution(problem, solution)
    except FormulaError as mistake:
        return Refusal("truth", mistake.reason)
    return Problem(None, other.b, other.x_true, other.grid, other.scale)


def mismatched_vectors(
    uploads: UploadStore, name: str, planes: int, pairs: Pairs, solution: Solution
) -> Problem | Refusal:
    """Return `vectors_with_solution` of a problem with a wrong model. The model that made b is not kept either."""
    problem = build(uploads, name, planes, pairs)
    return problem if isinstance(problem, Refusal) else vectors_with_solution(problem, solution)


def with_matrix(vectors: Problem, A: Operator) -> Problem:
    return replace(vectors, A=A)


def noisy_data(problem: Problem, noise: Noise) -> Data:
    """Return the data with noise added. Their ‖e‖ is the user's estimate, if there is one."""
    level, seed, estimate = noise
    b = add_noise(problem.b, level, seed=seed)
    noise_norm = level * np.linalg.norm(problem.b) if estimate is None else estimate * np.linalg.norm(b)
    return Data(b, problem.x_true, float(noise_norm) or None)
