"""One link's experiment: its settings, its pipeline, and the results of that pipeline's tasks."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from problems import Problem
from semiconv.link import query
from semiconv.link.query import QueryDict
from semiconv.link.relevance import defining_keys, option_keys
from semiconv.link.settings import OPTION_KEYS, python_name
from semiconv.runs.adapt_settings import adapt_settings, label_of, most_krylov_steps
from semiconv.runs.problem_info import LARGEST_COMPARISON
from semiconv.runs.setup import working_setup
from semiconv.scheduler import Scheduler
from solvers import Decomposition
from solvers.core.history import History
from solvers.core.options import Options
from solvers.core.system import Data, System
from solvers.engine import stopping
from solvers.engine.pipeline import Pipeline
from solvers.engine.tasks import Task, cached_method
from solvers.iterative.long_run import EVERY_STEP_UP_TO, log_spaced_steps
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.linalg.basics import Array, Steps
from solvers.methods.registry import METHODS
from solvers.methods.tikhonov import LambdaPath, TikhonovOptimum
from solvers.methods.tsvd import TsvdOptimum
from solvers.rules.choice import Stops

T = TypeVar("T")
PANELS_WITH_STOPS = {"stops", "losses", "residual", "lcurve", "gcv"}


class Experiment:
    """A link's run. It is cheap to make: methods compute on demand, and raise `Pending` once `give_up` says to stop.

    Attributes:
        given: The query as typed.
        settings: What it means, adapted to the problem.
        faults: Its bad values. The settings hold defaults in their place.
        notes: What the user should know about the data and the methods that are off.
        problem_query, data_query, query: The canonical queries of the exact problem, of the noisy one, and of the run.
    """

    def __init__(self, scheduler: Scheduler, given: QueryDict, give_up: Callable[[], bool] = lambda: False) -> None:
        self.scheduler, self.given, self.give_up = scheduler, given, give_up
        self.since = time.monotonic()
        settings, faults = query.read(given)
        settings, info, self.setup, unusable = working_setup(settings, scheduler.uploads, self.get)
        settings, refused, self.notes = adapt_settings(settings, given, info)
        self.settings, self.info, self.faults = settings, info, faults + unusable + refused
        self.krylov_steps = min(settings.steps, most_krylov_steps(info))
        self.pipeline = Pipeline(
            info,
            self.setup.A,
            self.setup.data,
            Options(**{python_name(key): settings.value(key) for key in OPTION_KEYS}, shape=info.image_shape),
            self.krylov_steps,
            own_iterates=self.setup.own,
        )
        problem_keys = ("problem", *defining_keys(settings))
        data_keys = (*problem_keys, "noise", "seed", "noise_estimate")
        self.problem_query = query.canonical(settings, problem_keys)
        self.data_query = query.canonical(settings, data_keys)
        self.query = query.canonical(settings, (*data_keys, "methods", *option_keys(settings)))

    def get(self, task: Task[T]) -> T:
        return self.scheduler.get(task, self.give_up, self.since)

    def with_settings(self, **changes: Any) -> Experiment:
        """Return the same experiment with some settings changed."""
        given = query.with_changes(self.given, **changes)
        return Experiment(self.scheduler, given, self.give_up)

    def with_noise_times(self, factor: float) -> Experiment:
        return self.with_settings(noise=min(1.0, float(f"{self.settings.noise * factor:.15g}")))

    def label(self, method: str) -> str:
        """Return a method's name on the page, with its `qualifier`. It may be a user's text."""
        return ", ".join(filter(None, [label_of(self.info, method), self.qualifier(method)]))

    def qualifier(self, method: str) -> str:
        """Return what sets a method apart from its usual self here, such as "x ≥ 0" or "λ = 0.01", if anything."""
        if self.settings.lambda_ and "lambda_" in METHODS[method].takes:
            return f"λ = {self.settings.lambda_:.3g}"
        return "x ≥ 0" if self.pipeline.is_clipped(method) else ""

    def problem(self) -> Problem:
        return self.get(self.setup.problem)

    def data(self) -> Data:
        return self.get(self.setup.data)

    def svd(self) -> Decomposition | None:
        return None if self.pipeline.svd is None else self.get(self.pipeline.svd)

    def sigma(self) -> Array | None:
        """Return all the singular values."""
        return svd.sigma if (svd := self.svd()) else None

    def system(self) -> System:
        return self.get(self.pipeline.system)

    @cached_method
    def projected_problem(self, method: str) -> ProjectedProblem:
        return self.get(self.pipeline.projected_problem(method))

    @cached_method
    def optimum(self, method: str) -> Any:
        """Return a reference method at its best parameter, or without x_true at the one that Auto picks."""
        if self.info.has_truth:
            best = self.get(self.pipeline.optimum(method))
            if best.best_error is not None:  # it is None where x_true is zero
                return best
        return self.get(stopping.auto_optimum(self.pipeline, method))

    def best_tsvd(self) -> TsvdOptimum | None:
        """Return TSVD at its best, over all truncations."""
        return self.optimum("tsvd") if self.info.has_svd else None

    def best_tikhonov(self) -> TikhonovOptimum | None:
        """Return Tikhonov at its best, over all λ."""
        return self.optimum("tikhonov") if self.info.has_svd else None

    @cached_method
    def lambda_path(self) -> LambdaPath:
        """Return Tikhonov's solutions over all λ, and the λ of each rule. A must have a decomposition."""
        return self.get(stopping.lambda_path(self.pipeline))

    def lambdas(self, method: str, k: Steps) -> Array | None:
        """Return a method's λ at the steps k, or None if it has no such parameter."""
        return self.get(self.pipeline.run(method)).lambdas(k) if "lambda_" in METHODS[method].takes else None

    def is_stepless(self, method: str) -> bool:
        """Whether a method's steps say nothing here, as the first few singular values do of an image."""
        goes_by_sigma = METHODS[method].adds_one_term_per_step and not self.pipeline.is_constant(method)
        return goes_by_sigma and self.info.image_shape is not None

    @property
    @cached_method
    def plotted_methods(self) -> list[str]:
        """The methods that have curves to draw."""
        methods = [key for key in self.settings.methods if self.plotted_history(key).steps]
        return [key for key in methods if not self.is_stepless(key)] or methods

    @property
    @cached_method
    def shown_method(self) -> str:
        """The method that a plot follows when it has room for one only."""
        methods = self.plotted_methods or self.settings.methods
        return next((key for key in methods if key == self.settings.show), methods[0])

    @property
    def pictured_method(self) -> str:
        """The method whose pictures are shown. TSVD and Tikhonov have no curve on an image, but may be asked for."""
        show = self.settings.show
        return show if show and show == self.given.get("show") else self.shown_method

    @property
    def shows_tikhonov(self) -> bool:
        """Whether Tikhonov is the method shown, so that the rules choose a λ and not a step."""
        return self.pictured_method == "tikhonov"

    @property
    def judged_methods(self) -> list[str]:
        """The methods that the stopping rules are shown for. They choose Tikhonov's λ, which needs no steps."""
        return [key for key in self.settings.methods if key in self.plotted_methods or key == "tikhonov"]

    @property
    def is_large(self) -> bool:
        """Whether further runs, made only for comparison, would cost too much."""
        return self.info.size * self.settings.steps > LARGEST_COMPARISON

    @property
    @cached_method
    def shows_stops(self) -> bool:
        """Whether the page goes by the stopping rules: in their tab or their panels, or for want of an error."""
        if self.settings.view == "stopping" or PANELS_WITH_STOPS.intersection(self.settings.panels or ()):
            return True
        x_true = self.data().x_true
        return x_true is None or not x_true.any()

    @cached_method
    def history(self, method: str) -> History:
        """Return steps 1 to `steps`, or a user's own saved ones, as the API and the exports list them."""
        return self.get(self.pipeline.history(method))

    @cached_method
    def long_history(self, method: str) -> History:
        """Return the history that decides the best step: that of the long run, if there is one."""
        if not self.pipeline.has_long_history(method):
            return self.history(method)
        return self.get(self.pipeline.long_history(method, self.marked_stops(method)))

    @cached_method
    def plotted_history(self, method: str) -> History:
        """Return the history that the page draws. A run that may be long has only the slider's steps in it."""
        history = self.long_history(method)
        if METHODS[method].has_step_limit:
            return history
        k = np.unique([self.step_reached(method, k) for k in self.slider_steps()])
        return self.get(self.pipeline.history_at(method, k, history))

    @cached_method
    def stops(self, method: str) -> Stops:
        """Return where each rule stops `long_history`. That may take a second run, so ask only if it is shown."""
        find = stopping.long_stops if self.pipeline.has_long_history(method) else stopping.stops
        return self.get(find(self.pipeline, method))

    def marked_stops(self, method: str) -> Stops:
        """Return the stops if the page marks them, so that the slider and the plots must have their steps."""
        return self.stops(method) if self.shows_stops else {}

    def notable_steps(self, method: str) -> list[int]:
        """Return the steps that the slider must not skip: the best, the last, each marked stop, and saved ones."""
        history = self.long_history(method)
        saved = history.k[:EVERY_STEP_UP_TO].tolist() if method in self.info.own else []
        return [k for k in (history.best_k, history.steps, *self.marked_stops(method).values(), *saved) if k]

    def step_reached(self, method: str, k: int) -> int:
        """Return k, or the run's last step if it ended before k. A user's own run stays at its last saved step."""
        if method in self.info.own:
            history = self.history(method)
            return int(history.k[history.index(k)])
        return k if self.pipeline.has_long_history(method) else min(k, self.long_history(method).steps)

    def best_step(self, method: str) -> int:
        """Return the step with the smallest error. Without x_true, return the one that Auto picks, or else the last."""
        if self.pipeline.is_constant(method):  # any step will do, so it goes along with another method
            return next((self.best_step(key) for key in self.plotted_methods if key != method), 1)
        history = self.long_history(method)
        return history.best_k or self.stops(method)["auto"] or history.steps

    def step(self) -> int:
        """Return the step on screen."""
        return max(1, min(self.settings.k or self.best_step(self.shown_method), self.last_step()))

    @cached_method
    def slider_steps(self) -> list[int]:
        """Return the steps that the slider visits: each early one, then log-spaced ones, every turn and stop, and k."""
        methods, last = self.settings.methods, self.last_step()
        if all(METHODS[key].has_step_limit for key in methods):
            return list(range(1, last + 1))
        marks = [k for key in methods for k in self.notable_steps(key)]
        steps = max(self.history(key).steps if key in self.info.own else self.settings.steps for key in methods)
        return np.union1d(log_spaced_steps(steps, last), [*marks, min(self.settings.k or 1, last)]).tolist()

    @cached_method
    def last_step(self) -> int:
        """Return the last step of any method. A long run goes as far as the link's k."""
        return max(
            max(self.long_history(key).steps, self.step_reached(key, self.settings.k or 0))
            for key in self.settings.methods
        )
