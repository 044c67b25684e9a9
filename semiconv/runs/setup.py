"""The noisy problem that a link describes, as the tasks that a pipeline starts from."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from problems import Problem, add_noise, with_solution
from problems.files import LinearSystem, Picture
from problems.imaging.images import IMAGES
from semiconv.link.catalog import PROBLEMS, SOLUTION_KEYS
from semiconv.link.relevance import defining_keys
from semiconv.link.settings import DRAWING_UNIT, Settings
from semiconv.runs.problem_info import ProblemInfo
from semiconv.uploads.store import UploadStore
from solvers.core.system import Data
from solvers.engine.operator_info import FLOAT
from solvers.engine.tasks import Constant, CostNeutral, Task, inline
from solvers.linalg.basics import Array, Operator


class Noise(NamedTuple):
    level: float
    seed: int
    estimate: float | None


@dataclass(frozen=True)
class UploadedProblem(Problem):
    iterates: Array | None = None


class Setup:
    """The tasks for `A`, the `problem` with its exact data, the noisy `data`, and the iterates of `own` methods.

    Attributes:
        arguments: The keyword arguments of the problem's builder.
        solution: What `with_solution` puts in place of the problem's own solution, if anything.
    """

    def __init__(self, settings: Settings, info: ProblemInfo, uploads: UploadStore) -> None:
        self.arguments = {key: getattr(settings, key) for key in defining_keys(settings) if key not in SOLUTION_KEYS}
        self.solution = other_solution(settings) if info.solution.kind == "curve" else None
        inputs = Constant("uploads", uploads), settings.problem, tuple(self.arguments.items()), info.solution.planes
        memory = (1 if settings.problem == "upload" else 4) * FLOAT * info.stored_numbers
        memory += FLOAT * info.shape[1] * sum(steps for _, steps in info.own_runs)
        self.problem = built = Task(build, *inputs, label="Building A", memory=memory, keep="memory")
        self.A = inline(matrix_of, built)
        self.own: dict[str, Task[Array]] = {}
        first = 0
        for method, (_, steps) in info.own.items():
            self.own[method] = inline(rows_of, built, first, steps)
            first += steps
        if self.solution is not None:
            vectors = Task(vectors_with_solution, built, self.solution, label="Forming the data", keep="memory")
            self.problem = inline(with_matrix, vectors, self.A)
        self.noise = CostNeutral(Noise(settings.noise, settings.seed, settings.noise_estimate))
        memory = info.vectors(4)
        self.data = Task(noisy_data, self.problem, self.noise, label="Adding noise", memory=memory, keep="memory")


def other_solution(settings: Settings) -> str | tuple[float, ...] | None:
    if settings.solution == "drawn":
        return tuple(height / DRAWING_UNIT for height in settings.drawing)
    return None if settings.solution == "own" else settings.solution


def build(uploads: UploadStore, name: str, pairs: tuple[tuple[str, Any], ...], planes: int) -> Problem:
    entry, arguments = PROBLEMS[name], dict(pairs)
    if entry.build is None:
        system = uploads.load(arguments["upload"])
        assert isinstance(system, LinearSystem)
        return UploadedProblem(system.A, system.b, system.x_true, iterates=system.iterates)
    if entry.is_image and arguments["image"] not in IMAGES:
        picture = uploads.load(arguments["image"])
        assert isinstance(picture, Picture)
        arguments["image"] = picture.colour if planes > 1 else picture.pixels
    return entry.build(**arguments)


def matrix_of(problem: Problem) -> Operator:
    return problem.A


def rows_of(problem: UploadedProblem, first: int, count: int) -> Array:
    assert problem.iterates is not None
    return problem.iterates[first : first + count]


def vectors_with_solution(problem: Problem, solution: str | tuple[float, ...]) -> Problem:
    """Return the problem with another solution, and without A, which the cache would count again for each."""
    other = with_solution(problem, solution)
    return Problem(None, other.b, other.x_true, other.grid, other.scale)


def with_matrix(vectors: Problem, A: Operator) -> Problem:
    return replace(vectors, A=A)


def noisy_data(problem: Problem, noise: Noise) -> Data:
    """Return the data with noise added. Their ‖e‖ is the user's estimate, if there is one."""
    level, seed, estimate = noise
    b = add_noise(problem.b, level, seed=seed)
    noise_norm = level * np.linalg.norm(problem.b) if estimate is None else estimate * np.linalg.norm(b)
    return Data(b, problem.x_true, float(noise_norm) or None)
