"""The tasks that find where the rules stop a run. Nothing here is computed until a stop is asked for.

Three of the rules read the run's norms alone. Auto needs more, which may cost a second run: see `criterion_name`.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from solvers.core.direct import DirectRun
from solvers.core.history import COMPLETE, History
from solvers.core.method import Method
from solvers.core.run import Run
from solvers.core.system import Data, with_jpeg_pilot_as_truth
from solvers.engine.pipeline import Pipeline
from solvers.engine.tasks import Task, inline
from solvers.iterative.iteration import IterativeMethod
from solvers.iterative.long_run import LAST_STEP, log_spaced_steps, refine_step
from solvers.krylov.run import KrylovRun
from solvers.linalg.basics import Steps
from solvers.methods.hybrid import regularize_alike
from solvers.methods.registry import METHODS
from solvers.methods.tikhonov import LambdaPath, Tikhonov
from solvers.rules.choice import STOPPING_RULES, Stops, choose_stops, discrepancy
from solvers.rules.guess import guess_noise
from solvers.rules.path import SolutionPath
from solvers.rules.robust_gcv import robust_gcv_function
from solvers.rules.turning import USUAL_PATIENCE, Patience

LABEL = "Finding where the rules stop"


def criterion_name(pipeline: Pipeline, key: str) -> Literal["pilot", "robust GCV", "guess"]:
    """Return what Auto goes by for a method. A nonlinear one can beat the pilot, which would stop it too soon."""
    if pipeline.has_pilot and not pipeline.is_nonlinear_iteration(key):
        return "pilot"
    return "robust GCV" if METHODS[key].can_rerun else "guess"


def patience_with(method: Method, is_image: bool) -> Patience:
    """Return how far a method must run past a stop. The curves of a repeated step may zigzag or ring at first."""
    if method.adds_one_term_per_step and is_image:  # it barely moves for thousands of steps, so only a rise counts
        return Patience(ratio=math.inf)
    if (method.has_momentum or method.turns_twice) and not is_image:  # false minima are deep there, and last long
        return Patience(ratio=3, extra_steps=16, trusts_a_rise=False)
    if method.has_momentum or method.overshoots:
        return Patience(extra_steps=16, trusts_a_rise=False)
    return USUAL_PATIENCE


def stops(pipeline: Pipeline, key: str) -> Task[Stops]:
    """Return the task for the stops within `pipeline.history`."""
    if pipeline.is_constant(key):
        return inline(no_stops)
    method = METHODS[key]
    patience = patience_with(method, is_image=pipeline.options.shape is not None)
    inputs = pipeline.run(key), auto_criterion(pipeline, key), pipeline.history(key), method, patience
    return Task(find_stops, *inputs, label=LABEL, memory=pipeline.info.vectors(8))


def long_stops(pipeline: Pipeline, key: str) -> Task[Stops]:
    """Return the task for the stops over any number of steps, for a method that `has_long_history`."""
    inputs = pipeline.run(key), auto_criterion(pipeline, key), pipeline.options.steps
    return Task(find_long_stops, *inputs, label=LABEL, memory=pipeline.info.vectors(8))


def auto_optimum(pipeline: Pipeline, key: str) -> Task[Any]:
    """Return the task for a reference method at the parameter that Auto picks, among all that it can take."""
    return pipeline.without_lambda.with_pilot.task_on_run(key, auto_optimum_of)


def lambda_path(pipeline: Pipeline) -> Task[LambdaPath]:
    """Return the task for Tikhonov's solutions over all λ, with the λ that each rule picks among them."""
    auto = auto_optimum(pipeline, "tikhonov")
    return pipeline.without_lambda.task_on_run("tikhonov", Tikhonov.over_all_lambdas, auto)


@dataclass(frozen=True)
class PilotDistance:
    """The distance to the pilot, as the error of the same run with the pilot in place of x_true."""

    with_pilot: Run

    def add_to(self, path: SolutionPath, k: Steps) -> SolutionPath:
        return replace(path, pilot_distance=self.with_pilot.path(k).error)


@dataclass(frozen=True)
class RobustGcv:
    """The robust GCV function, from the runs on b and on b + δw. The second's x_true is the `supporting_pilot`."""

    run: Run
    perturbed: Run
    delta: float

    def add_to(self, path: SolutionPath, k: Steps) -> SolutionPath:
        second = self.perturbed.samples()
        function = robust_gcv_function(path, self.run.samples(), second, self.delta, isinstance(self.run, KrylovRun))
        pilot_distance = self.perturbed.path(k[: second.k.max(initial=0)]).error
        if pilot_distance is not None:
            function[: len(pilot_distance)] *= pilot_distance
        return replace(path, robust_gcv=function)


@dataclass(frozen=True)
class NoiseGuess:
    """‖e‖ as read off the data, if A is square, as a blur is. A sinogram's own edges would pass for noise."""

    data: Data
    columns: int

    def add_to(self, path: SolutionPath, k: Steps) -> SolutionPath:
        is_square = len(self.data.b) == self.columns
        return replace(path, noise_guess=guess_noise(self.data.b) if is_square else None)


Criterion = PilotDistance | RobustGcv | NoiseGuess


def auto_criterion(pipeline: Pipeline, key: str) -> Task[Criterion]:
    """Return the task for Auto's criterion, whose `add_to` gives a path what Auto needs besides its norms."""
    name, is_krylov = criterion_name(pipeline, key), bool(METHODS[key].space)
    if name == "guess":
        return inline(NoiseGuess, pipeline.data, pipeline.shape[1])
    if name == "pilot" and is_krylov:
        return inline(PilotDistance, inline(KrylovRun, pipeline.problem_with_pilot(key), pipeline.regularized(key)))
    if name == "pilot":
        return inline(PilotDistance, pipeline.with_pilot.run(key))
    if not is_krylov:
        perturbed = pipeline.perturbed(supporting_pilot(pipeline, key))
        return inline(RobustGcv, pipeline.run(key), perturbed.run(key), pipeline.delta)
    regularized, problem = pipeline.regularized(key), pipeline.perturbed().sampled_problem(key)
    options = pipeline.options.only(METHODS[key].takes)
    alike = regularized and Task(regularize_alike, problem, options, regularized, label=LABEL)
    run = inline(KrylovRun, pipeline.sampled_problem(key), regularized)
    return inline(RobustGcv, run, inline(KrylovRun, problem, alike), pipeline.delta)


def supporting_pilot(pipeline: Pipeline, key: str) -> Task[Data] | None:
    """Return the task for the data with a pilot, where robust GCV is to be multiplied by the distance to that.

    It needs such support under a JPEG's noise, which is far from white, and on a curve, whose few entries leave it
    flat. But TV on a curve can beat the pilot a hundredfold.
    """
    if pipeline.photo_blur:
        return pipeline.with_data(with_jpeg_pilot_as_truth, pipeline.photo_blur).data
    method, is_curve = METHODS[key], pipeline.options.shape is None
    is_linear_but_for_clipping = isinstance(method, IterativeMethod) and method.linear
    if pipeline.has_pilot and is_curve and is_linear_but_for_clipping:
        return pipeline.with_pilot.data
    return None


def no_stops() -> Stops:
    return dict.fromkeys(STOPPING_RULES)


def find_stops(run: Run, criterion: Criterion, history: History, method: Method, patience: Patience) -> Stops:
    """Return the stops within a history. The rules see no step that rounding has taken over."""
    k = history.k[: history.rounding_k - 1] if history.rounding_k else history.k
    has_ended = method.has_step_limit and (history.rounding_k or history.status != COMPLETE)
    path = replace(run.path(k), k=None if has_ended else k, patience=patience)
    found = steps_at(choose_stops(criterion.add_to(path, k)), k)
    return found if method.has_lcurve else found | {"lcurve": None}


def find_long_stops(run: Run, criterion: Criterion, steps: int) -> Stops:
    """Return the stops among log-spaced steps, and the discrepancy principle's to the very step."""
    k = log_spaced_steps(steps, LAST_STEP)
    places = choose_stops(criterion.add_to(replace(run.path(k), k=k), k))
    found = steps_at(places, k)
    if place := places["discrepancy"]:
        found["discrepancy"] = refine_step(run, k, place - 1, discrepancy)
    return found


def steps_at(places: Stops, k: Steps) -> Stops:
    """Return the steps that stand at these places in k, counted from 1."""
    return {rule: place and int(k[place - 1]) for rule, place in places.items()}


def auto_optimum_of(run: DirectRun) -> Any:
    return run.auto_optimum()
