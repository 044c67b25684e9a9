"""A quantity step by step, for each method that has it: the numbers behind most panels."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.panels.panel import Unavailable
from layouts.plotting.axes import Axis, Spec, step_axis
from layouts.plotting.traces import method_line, method_mark
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.scoring import method_names
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS


@dataclass(frozen=True)
class Series:
    """One method's curve: `values[i]` belongs to step `k[i]`. `label` is its name in this run, if not its usual one.

    `is_finished` is False for the error of a run that is too short to show its least. `is_constant` is for a level
    line, which has no best step. `lambdas` has Tikhonov's λ at each step, for the pointer to show.
    """

    method: str
    k: Array
    values: Array
    label: str = ""
    is_finished: bool = True
    is_constant: bool = False
    lambdas: Array | None = None

    def line(self, **options: Any) -> Spec:
        options.setdefault("name", self.label or METHODS[self.method].label)
        curve = method_line(self.values, self.method, x=self.k, **options)
        return curve if self.lambdas is None else curve | {"text": [f"λ = {lam:.3g}" for lam in self.lambdas]}

    def at(self, step: int) -> float:
        return float(self.values[np.searchsorted(self.k, step)])

    def mark(self, step: int, meaning: str) -> Spec:
        return method_mark(step, self.at(step), self.method, meaning, self.label)

    def best_mark(self) -> Spec:
        return self.mark(self.best, "best" if self.is_finished else "best so far")

    @property
    def best(self) -> int:
        """The first step with the least value."""
        return int(self.k[np.nanargmin(self.values)])


def series(experiment: Experiment, method: str, values: Any) -> Series:
    k = experiment.plotted_history(method).k[: len(values)]
    lambdas = experiment.lambdas(method, k) if method == "tikhonov" else None
    return Series(method, k.astype(float), values, experiment.label(method), lambdas=lambdas)


def why_left_out(experiment: Experiment, quantity: theory.Quantity) -> str:
    """Return why some of the plotted methods lack a quantity. A reason that several share is given once."""
    sharing = defaultdict[str, list[str]](list)
    for method in experiment.plotted_methods:
        if reason := theory.unavailable_reason(experiment, method, quantity):
            label = experiment.label(method)
            template = "{}" + reason.removeprefix(label) if reason.startswith(f"{label} ") else reason
            sharing[template].append(method)
    sentences = []
    for template, keys in sharing.items():
        names = method_names(experiment, keys)
        sentences.append(template.replace("{}", f"{names}: each" if len(keys) > 1 else names))
    return " ".join(sentences)


def methods_with(experiment: Experiment, quantity: theory.Quantity) -> list[str]:
    """Return the plotted methods that have a quantity. Raise `Unavailable`, with the reasons, if none has."""
    methods = [key for key in experiment.plotted_methods if not theory.unavailable_reason(experiment, key, quantity)]
    if not methods:
        raise Unavailable(why_left_out(experiment, quantity))
    return methods


def one_for_each_space(experiment: Experiment, quantity: theory.Quantity) -> list[str]:
    """Return one method for each Krylov space, as its methods share the quantity. With no space, return the first."""
    methods = methods_with(experiment, quantity)
    first = {METHODS[method].space: method for method in reversed(methods) if METHODS[method].space}
    return [method for method in methods if method in first.values()] or methods[:1]


def series_by_space(
    experiment: Experiment, quantity: theory.Quantity, measure: Callable[[Experiment, str], Array]
) -> list[Series]:
    """Return a measure's series for each Krylov space, named after the pure method."""
    found = [series(experiment, key, measure(experiment, key)) for key in one_for_each_space(experiment, quantity)]
    return [Series(METHODS[each.method].pure, each.k, each.values) for each in found]


def axis_for(curves: list[Series], title: str = "step k") -> Axis:
    return step_axis(int(max(each.k[-1] for each in curves)), title)


def rounding_steps(experiment: Experiment) -> list[int | None]:
    return [experiment.plotted_history(method).rounding_k for method in experiment.plotted_methods]
