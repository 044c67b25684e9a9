"""The stages from A and b to a method's run, in their order. `solve` and the page both go through these.

    A → its standard form, if x is smooth → its decomposition → the system in that basis
      → a Krylov projection, filter factors or an iteration → a Run

Each stage is a `Task`, declared here with its inputs, the options that it depends on, and its cost. Methods are named
by their keys.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeVar

import numpy as np

from solvers.core.direct import DirectMethod, DirectRun
from solvers.core.history import History
from solvers.core.merging import MergedSystem, is_worth_merging, merge_equal_values
from solvers.core.options import Options
from solvers.core.run import Run
from solvers.core.smoothing import StandardForm, TransformedOperator, decompose_transformed, standard_form
from solvers.core.system import (
    Data,
    System,
    data_in_standard_form,
    prepare_system,
    with_perturbed_b,
    with_pilot_as_truth,
)
from solvers.engine.operator_info import FLOAT, OperatorInfo
from solvers.engine.tasks import Keep, Task, cached_method, inline
from solvers.iterative.iteration import IterativeMethod
from solvers.iterative.long_run import LongRun, history_at
from solvers.iterative.rows import can_decompose_weighted, decompose_weighted
from solvers.iterative.run import IterativeRun, checkpoint_numbers, iterate
from solvers.krylov import projecting
from solvers.krylov.method import KrylovMethod
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.krylov.run import Basis, KrylovRun, Regularized, assemble_roughly, basis_of, single_precision_vectors
from solvers.linalg.basics import Array, Operator, Progress, Steps
from solvers.linalg.decomposition import Decomposition, decompose
from solvers.linalg.tridiagonal import squared_norm_of
from solvers.methods.hybrid import HybridMethod, Perturbed, regularize
from solvers.methods.own import OwnRun, SavedIterates, measure_iterates
from solvers.methods.registry import METHODS
from solvers.rules.choice import Stops
from solvers.rules.photo import SMALLEST_SIDE
from solvers.rules.pilot import group_starts
from solvers.rules.robust_gcv import perturbation_size

T = TypeVar("T")
Precision = Literal["exact", "rough"] | None
"""How well a run must form its iterates: exactly, to the precision of a plot, or not at all."""


@dataclass(frozen=True)
class Pipeline:
    """The tasks of one problem with one b. It computes nothing itself.

    Attributes:
        krylov_steps: How many steps the methods with a step limit make. The others make `options.steps`.
        given_svd: A's decomposition, if the caller has it.
        own_iterates: The iterates of each of the user's methods.
        keeps_iterates: False if no iterate is wanted, so that no basis or checkpoint is kept. Fresh memory for an
            image's basis takes a third of a run's time.
    """

    info: OperatorInfo
    A: Task[Operator]
    data: Task[Data]
    options: Options
    krylov_steps: int
    given_svd: Task[Decomposition] | None = None
    own_iterates: Mapping[str, Task[SavedIterates]] = field(default_factory=dict)
    keeps_iterates: bool = True

    # The system

    @cached_property
    def standard_form(self) -> Task[StandardForm]:
        memory = self.info.vectors(12)
        return Task(standard_form, self.A, self.options.smooth, label="Transforming A", memory=memory, keep="memory")

    @cached_property
    def operator(self) -> Task[Operator]:
        """The matrix that the methods work on: A, or Ā under a smoothness prior."""
        return inline(TransformedOperator, self.A, self.standard_form) if self.options.smooth else self.A

    @cached_property
    def operator_data(self) -> Task[Data]:
        """The data that go with `operator`: b, or b̄."""
        return inline(data_in_standard_form, self.data, self.standard_form) if self.options.smooth else self.data

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of `operator`."""
        return self.info.shape[0], self.info.shape[1] - self.options.smooth

    @cached_property
    def svd(self) -> Task[Decomposition] | None:
        """The decomposition of `operator`, if it can be had."""
        info = self.info
        if self.options.smooth and info.has_svd:
            memory = 10 * FLOAT * math.prod(info.shape)
            return Task(decompose_transformed, self.A, self.standard_form, label="Decomposing A", memory=memory)
        if self.given_svd or not info.has_svd:
            return self.given_svd
        entries = info.size if info.decomposition == "structured" else math.prod(info.shape)
        return Task(decompose, self.A, label="Decomposing A", memory=(5 if info.symmetric else 8) * FLOAT * entries)

    @cached_property
    def system(self) -> Task[System]:
        """The system in the basis of the decomposition, if there is one."""
        inputs = self.operator_data, self.svd
        return Task(prepare_system, *inputs, label="Adding noise", memory=self.info.vectors(12), keep="memory")

    @cached_property
    def system_in_standard_basis(self) -> Task[System]:
        """The system in the coordinates that `operator` works in."""
        return inline(prepare_system, self.operator_data, None)

    @property
    def leading_count(self) -> int:
        """How many singular values count as the leading ones."""
        return min(max(50, self.krylov_steps + 10), *self.shape)

    @property
    def sampled_indices(self) -> Steps:
        """The indices of the leading singular values, and of a sample of the rest."""
        return sample_indices(self.leading_count, min(self.shape))

    # The two variants of the problem that the rule Auto may go by

    @property
    def photo_blur(self) -> Task[Operator] | None:
        """A, if it blurs an image that is large enough to show its spectrum."""
        return self.A if self.info.is_blur and min(self.options.shape or (0,)) >= SMALLEST_SIDE else None

    @property
    def has_pilot(self) -> bool:
        """Whether x_true can be estimated from the data alone."""
        return self.info.has_svd or self.photo_blur is not None

    @cached_property
    def with_pilot(self) -> "Pipeline":
        """The pipeline with the pilot solution in place of x_true. Its errors are distances to the pilot."""
        return self.with_data(with_pilot_as_truth, self.operator_data, self.system, self.svd, self.photo_blur)

    @cached_method
    def perturbed(self, with_pilot: Task[Data] | None = None) -> "Pipeline":
        """Return the pipeline for the data b + δw of robust GCV. Given a pilot, its errors are distances to that."""
        return self.with_data(with_perturbed_b, self.delta, self.shape, with_pilot)

    def with_data(self, function: Callable[..., Data], *arguments: Any) -> "Pipeline":
        """Return the pipeline for the data `function(data, *arguments)`, of which no iterate is wanted."""
        memory = self.info.vectors(12)
        data = Task(function, self.data, *arguments, label="Studying the data", memory=memory, keep="memory")
        return replace(self, data=data, keeps_iterates=False)

    @property
    def delta(self) -> Task[float]:
        """δ, the size of that perturbation."""
        return Task(delta_of, self.data, label="Studying the data", keep="memory")

    # Any method

    @cached_method
    def run(self, key: str, precision: Precision = None) -> Task[Run]:
        """Return the task that gives a method's run. It is not cached itself, or the cache would count A twice."""
        method = METHODS[key]
        if isinstance(method, KrylovMethod):
            return self.krylov_run(method, precision)
        if isinstance(method, DirectMethod):
            return inline(method.filter_run, self.system, self.svd, self.options.only(method.takes))
        if isinstance(method, IterativeMethod):
            return self.filter_run(method) if self.has_long_history(key) else self.iterative_run(method)
        saved = self.own_iterates[key]
        inputs = saved, self.A, self.system_in_standard_basis
        return inline(OwnRun, saved, Task(measure_iterates, *inputs, label=running(key), memory=self.info.vectors(4)))

    def steps(self, key: str) -> int:
        """Return how many steps a method is asked to make."""
        return self.options.steps if METHODS[key].can_run_long else self.krylov_steps

    def history(self, key: str) -> Task[History]:
        """Return the task for steps 1 to `steps`, or for all of a user's own."""
        return Task(history_of, self.run(key), self.steps(key), label=running(key))

    def long_history(self, key: str, stops: Stops) -> Task[History]:
        """Return the task for the run well past its turn and these stops, for a method that `has_long_history`."""
        return self.task_on_run(key, LongRun.long_history, self.options.steps, stops)

    def history_at(self, key: str, k: Steps, history: History) -> Task[History]:
        """Return the task for the steps k alone, with the best step and the status of `history`."""
        return self.task_on_run(key, history_at, k, history.best_k, history.status, keep="memory")

    def optimum(self, key: str) -> Task[Any]:
        """Return the task for a reference method at its best, over all values of its parameter."""
        return self.without_lambda.task_on_run(key, optimum_of)

    @cached_property
    def without_lambda(self) -> "Pipeline":
        """The pipeline with no given λ, for what is sought among all λ. So another λ finds that in the cache."""
        return replace(self, options=self.options._replace(lambda_=None))

    def is_constant(self, key: str) -> bool:
        """Whether all steps of a method are the same, as Tikhonov's are with a given λ."""
        return bool(self.options.lambda_) and key == "tikhonov"

    def iterates(self, key: str, k: Steps) -> Task[Array]:
        run, memory = self.run(key, "exact"), self.info.vectors(len(k) + 3)
        return Task(iterates_of, run, k, label="Forming a solution", memory=memory, keep="nowhere")

    def task_on_run(self, key: str, function: Callable[..., T], *arguments: Any, keep: Keep = "shared") -> Task[T]:
        """Return the task `function(run, *arguments)` for a method's run."""
        return Task(function, self.run(key), *arguments, label=running(key), memory=self.info.vectors(8), keep=keep)

    # Krylov methods

    def krylov_run(self, method: KrylovMethod, precision: Precision) -> Task[Run]:
        basis = precision and self.basis(method.pure, precision)
        return inline(KrylovRun, self.projected_problem(method.key), self.regularized(method.key), basis)

    @cached_method
    def regularized(self, key: str) -> Task[Regularized] | None:
        """Return the task in which a hybrid regularizes each step, or None for a pure method."""
        if not isinstance(METHODS[key], HybridMethod):
            return None
        options, label = self.options.only(METHODS[key].takes), running(key)
        if options.lambda_ or options.rule != "auto":
            return Task(regularize, self.projected_problem(key), options, label=label)
        if self.has_pilot:
            return Task(regularize, self.problem_with_pilot(key), options, label=label)
        second = inline(Perturbed, self.perturbed().sampled_problem(key), self.delta)
        return Task(regularize, self.sampled_problem(key), options, second, label=label)

    def has_filtered_basis(self, key: str) -> bool:
        """Whether a Krylov method's basis vectors are filtered SVD expansions of b."""
        return pure_krylov_method(key).uses_transpose or (self.info.symmetric and not self.options.smooth)

    def runs_on_diagonal(self, key: str) -> bool:
        """Whether a Krylov method gets the diagonal of the decomposition in place of A."""
        return self.info.has_svd and self.options.reorth and self.has_filtered_basis(key)

    @cached_method
    def merged_system(self, key: str) -> Task[MergedSystem]:
        """Return the task for the system that a Krylov method's basis belongs to."""
        if not (self.runs_on_diagonal(key) and is_worth_merging(min(self.shape))):
            return inline(MergedSystem, self.system)
        return Task(merge_equal_values, self.system, label="Adding noise", memory=self.info.vectors(5), keep="memory")

    @cached_method
    def projection(self, key: str) -> Task[projecting.ProblemAndBasis]:
        """Return the task that runs a Krylov method, or a hybrid's pure one. It is too large to share among servers."""
        method, info, steps = pure_krylov_method(key), self.info, self.krylov_steps
        memory = info.vectors((steps + 3) * (2 if method.uses_transpose else 1))
        cost: dict[str, Any] = {
            "label": running(method.key),
            "memory": memory if info.has_svd else memory + FLOAT * info.stored_numbers,  # A is then large too
            "keep": "memory" if self.keeps_iterates else "nowhere",
        }
        if self.runs_on_diagonal(key):
            inputs: Any = method, self.merged_system(key), steps, self.sampled_indices
            return Task(projecting.project_diagonal, *inputs, **cost)
        inputs = method, self.operator, self.operator_data, self.system, self.svd, steps, self.options.reorth
        if self.options.smooth and not self.has_filtered_basis(key):
            return Task(projecting.project_symmetrized, *inputs, **cost)
        indices = self.sampled_indices if info.has_svd and self.has_filtered_basis(key) else None
        return Task(projecting.project_operator, *inputs, indices, **cost)

    @cached_method
    def projected_problem(self, key: str) -> Task[ProjectedProblem]:
        """Return the task for the small part of the projection, which is all that the curves need."""
        if self.options.smooth:
            return self.problem_against(key, self.merged_system(key))
        return Task(projecting.drop_basis, self.projection(key), label=running(METHODS[key].pure), is_excerpt=True)

    def problem_with_pilot(self, key: str) -> Task[ProjectedProblem]:
        """Return the task for the projected problem with the pilot as its x_true. The method is not run again."""
        return self.problem_against(key, self.with_pilot.merged_system(key))

    def problem_against(self, key: str, system: Task[MergedSystem]) -> Task[ProjectedProblem]:
        """Return the task for the projected problem, with its errors measured against the x_true of `system`."""
        inputs = self.projection(key), system, self.svd, self.options.reorth
        label = running(METHODS[key].pure)
        memory = self.info.vectors(3 * self.krylov_steps if self.options.smooth else 3)
        return Task(projecting.measure_against, *inputs, label=label, memory=memory, is_excerpt=True)

    def sampled_problem(self, key: str) -> Task[ProjectedProblem]:
        """Return the task for the projected problem with the samples that robust GCV needs."""
        projection = self.projection(key)
        inputs, memory = (projection, self.operator), projection.memory  # it holds the basis and A
        return Task(projecting.sample_basis, *inputs, label="Cross-validating", memory=memory, is_excerpt=True)

    @cached_method
    def basis(self, key: str, precision: Precision = "exact") -> Task[Basis]:
        """Return the task for a Krylov basis. A rough one is assembled once, for a method and its hybrid."""
        basis = inline(basis_of, self.projection(key), self.merged_system(key), self.system, self.svd)
        if precision == "exact" or self.info.decomposition != "dense":
            return basis
        vectors = Task(single_precision_vectors, self.svd, label="Decomposing A", keep="memory")
        V = Task(assemble_roughly, basis, vectors, label="Forming the basis", keep="memory")
        return inline(Basis, V, self.merged_system(key), self.system, None)

    # Methods that repeat one step

    def is_clipped(self, key: str) -> bool:
        """Whether a method enforces x ≥ 0 here."""
        return self.options.nonnegative and "nonnegative" in METHODS[key].takes

    def is_nonlinear_iteration(self, key: str) -> bool:
        """Whether a method repeats a step that is not linear in b."""
        method = METHODS[key]
        return isinstance(method, IterativeMethod) and (not method.linear or self.is_clipped(key))

    def has_long_history(self, key: str) -> bool:
        """Whether a method goes on past `steps`, by filter factors. Weighted rows take a second SVD for that."""
        method = METHODS[key]
        if not isinstance(method, IterativeMethod) or method.filter_run is None or self.is_clipped(key):
            return False
        return self.info.has_svd and ("rows" not in method.needs or can_decompose_weighted(self.info.shape))

    def filter_run(self, method: IterativeMethod) -> Task[Run]:
        assert method.filter_run is not None
        options = self.options.only(method.takes)
        if "rows" not in method.needs:
            return inline(method.filter_run, self.system, self.svd, options)
        label, memory = "Decomposing A with its rows weighted", 9 * FLOAT * math.prod(self.info.shape)
        weighted = Task(decompose_weighted, self.A, options.damping, label=label, memory=memory)
        return inline(method.filter_run, self.A, self.system_in_standard_basis, weighted, options)

    def iterative_run(self, method: IterativeMethod) -> Task[Run]:
        info, steps, system = self.info, self.options.steps, self.system_in_standard_basis
        options = self.options.only(method.takes)
        if "rows" in method.needs:
            label, memory = f"Preparing {method.label}", info.vectors(8) + 4 * FLOAT * info.nonzeros
            iteration = Task(method.iteration, self.A, options, label=label, memory=memory, keep="memory")
        else:
            iteration = inline(method.iteration, self.operator, self.squared_norm, options)
        memory = info.vectors(24) + FLOAT * min(7 * steps * info.size, checkpoint_numbers(info.size))
        inputs = iteration, system, steps, self.keeps_iterates
        recording = Task(iterate, *inputs, label=running(method.key), memory=memory)
        return inline(IterativeRun, iteration, system, recording)

    @property
    def squared_norm(self) -> Task[float]:
        """σ_1², which sets the length of a step."""
        if self.svd:
            return inline(largest_squared, self.svd)
        return Task(squared_norm_of, self.operator, label="Measuring A", memory=self.info.vectors(6))


def pure_krylov_method(key: str) -> KrylovMethod:
    method = METHODS[METHODS[key].pure]
    assert isinstance(method, KrylovMethod)
    return method


def running(key: str) -> str:
    return f"Running {METHODS[key].label}"


@lru_cache(maxsize=256)
def sample_indices(leading: int, count: int) -> Steps:
    return np.union1d(np.arange(leading), group_starts(count))


def largest_squared(svd: Decomposition) -> float:
    return float(svd.values[0]) ** 2


def delta_of(data: Data) -> float:
    return perturbation_size(data.b)


def history_of(run: Run, steps: int) -> History:
    return run.history(steps)


def iterates_of(run: Run, k: Steps, progress: Progress) -> Array:
    return run.iterates(k, progress)


def optimum_of(run: DirectRun) -> Any:
    return run.optimum()
