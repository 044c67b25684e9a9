"""Solutions x = Σ f_i (u_iᵀb / σ_i) v_i, given by their filter factors f_i."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.core.condensing import condense
from solvers.core.error_split import ErrorParts
from solvers.core.run import Run
from solvers.core.system import System
from solvers.linalg.basics import Array, Progress, Steps, divide, no_progress
from solvers.linalg.decomposition import Decomposition, assemble_leading
from solvers.rules.path import SolutionPath

NUMBERS_IN_CACHE = 2**17


def filter_factors_of(X: Array, values: Array, b: Array) -> Array:
    """Return f_i = λ_i (v_iᵀx) / (v_iᵀb) for each row x of X, and NaN where v_iᵀb = 0.

    This serves every method, and is stable where the product formula of Theorem 3.1 is not.
    """
    return divide(X * values, b, np.nan)


@dataclass(frozen=True)
class FilterRun(Run):
    """A run whose steps are filter factors on a decomposition. `system` is in the basis of `svd`."""

    system: System
    svd: Decomposition

    @abstractmethod
    def filter_factors(self, k: Steps, indices: Steps | slice) -> Array:
        """Return f_i at any indices, with a row for each step."""

    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        return self.solutions(self.filter_factors(k, slice(None)))

    def solutions(self, factors: Array) -> Array:
        """Return the x of each row of filter factors."""
        return self.system.to_x(assemble_leading(self.svd, factors * self.naive))

    def error_parts_in_x(self, k: Steps) -> ErrorParts:
        """Return `error_parts` under a smoothness prior, where the solutions must be formed to measure them."""
        back_transform, y_true = self.system.back_transform, self.system.x_true
        assert back_transform is not None and y_true is not None
        factors = (self.filter_factors(k[block], slice(None)) for block in blocks(len(k), len(y_true)))
        pairs = ((self.svd.assemble(f * self.naive), self.svd.assemble(f * y_true)) for f in factors)
        return ErrorParts(*back_transform.error_parts(pairs))

    @cached_property
    def naive(self) -> Array:
        """The coordinates u_iᵀb / σ_i of the unregularized solution."""
        return divide(self.system.b, self.svd.values)

    @property
    def norm(self) -> float:
        """σ_1, or 1 if A is zero."""
        return abs(float(self.svd.values[0])) or 1.0

    @cached_property
    def relative_sigma(self) -> Array:
        """σ_i / σ_1."""
        return np.abs(self.svd.values) / self.norm


@dataclass(frozen=True)
class SmoothFilterRun(FilterRun):
    """A run whose filter is a smooth function of σ. Each norm is then a sum over σ, and no iterate is formed for it."""

    @abstractmethod
    def filter(self, parameter: Array, sigma: Array) -> Array:
        """Return f for a column of parameters and a row of σ / σ_1."""

    @abstractmethod
    def parameters(self, k: Steps) -> Array:
        """Return the filter's parameter at each step."""

    def filter_factors(self, k: Steps, indices: Steps | slice) -> Array:
        return self.filter(self.parameters(k)[:, None], self.relative_sigma[indices])

    def path(self, k: Steps) -> SolutionPath:
        return self.path_for(self.parameters(k))

    def error_parts(self, k: Steps, progress: Progress = no_progress) -> ErrorParts:
        if self.system.back_transform:
            return self.error_parts_in_x(k)
        assert self.system.x_true is not None
        noise, _, regularization = self.sums(self.parameters(k))["x_true"]
        return ErrorParts(*safe_sqrt(np.array([regularization, noise])) / np.linalg.norm(self.system.x_true))

    def path_for(self, parameters: Array) -> SolutionPath:
        """Return the norms of the solutions at any values of the parameter."""
        system, sums = self.system, self.sums(parameters)
        solution_squares, degrees_of_freedom, residual_squares = sums["b"]
        truth_norm = 0.0 if system.x_true is None else np.linalg.norm(system.x_true)
        path = SolutionPath(
            residual_norm=self.norm * safe_sqrt(residual_squares),
            solution_norm=safe_sqrt(solution_squares),
            error=safe_sqrt(sums["x_true"].sum(axis=0)) / truth_norm if truth_norm else None,
            degrees_of_freedom=degrees_of_freedom,
            rows=system.rows,
            noise_norm=system.noise_norm,
        )
        if system.back_transform is None:
            return path
        batches = (parameters[block, None] for block in blocks(len(parameters), len(system.b)))
        solutions = (self.solutions(self.filter(batch, self.relative_sigma)) for batch in batches)
        return system.back_transform.path_in_x(path, solutions)

    @cached_property
    def quadrature(self) -> tuple[Array, dict[str, list[Array]]]:
        """The nodes σ / σ_1, and three rows of weights on them for b and for z = x_true.

        With g = f / σ and e = b − σ z, a coordinate of x − z is g e − (1 − f) z. Its square has three terms.
        """
        system = self.system
        nodes, to_nodes = condense(self.relative_sigma)
        b = np.where(self.svd.values < 0, -system.b, system.b) / self.norm
        squares = to_nodes(b**2)
        weights = {"b": [squares, to_nodes(np.ones(len(b))), squares]}
        if (z := system.x_true) is not None:
            e = b - self.relative_sigma * z
            weights["x_true"] = [to_nodes(e**2), to_nodes(-2 * e * z), to_nodes(z**2)]
        return nodes, weights

    def sums(self, parameters: Array) -> dict[str, Array]:
        """Return three rows of sums. For b they are ‖x‖², Σ f_i and ‖r‖² / σ_1², and for z the terms of ‖x − z‖²."""
        nodes, weights = self.quadrature
        sums: dict[str, Array] = {name: np.empty((3, len(parameters))) for name in weights}
        for block in blocks(len(parameters), len(nodes)):
            f = self.filter(parameters[block, None], nodes)
            g, rest = f * divide(np.ones(len(nodes)), nodes), 1 - f
            first, cross, last = g**2, g * rest, rest**2
            for name, rows in weights.items():
                middle = f if name == "b" else cross
                sums[name][:, block] = first @ rows[0], middle @ rows[1], last @ rows[2]
        return sums


def safe_sqrt(squares: Array) -> Array:
    """Return the roots of sums that rounding may have made negative."""
    return np.sqrt(np.maximum(squares, 0))


def blocks(count: int, length: int) -> Iterator[slice]:
    """Split `count` rows of this length into blocks that stay in the processor's cache."""
    size = max(1, NUMBERS_IN_CACHE // length)
    return (slice(start, start + size) for start in range(0, count, size))
