"""Hybrid methods (O'Leary and Simmons, 1981): a Krylov method whose projected problem is regularized at each step.

As k grows, T_k takes on A's small singular values, and min ‖rhs − T_k y‖ becomes ill-conditioned too. With the SVD
T_k = P Σ Qᵀ, a hybrid takes

    y_k = Σ f_i (p_iᵀrhs / σ_i) q_i,

for the filter factors f_i of TSVD or of Tikhonov. A rule chooses the truncation or λ anew at each step.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.core.method import Card
from solvers.core.options import Options
from solvers.krylov.method import KrylovMethod
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.krylov.run import Regularized
from solvers.linalg.basics import EPS, Array, divide, row_norms
from solvers.linalg.lapack import small_svd
from solvers.methods.tikhonov import tikhonov_filter
from solvers.rules.choice import RULES
from solvers.rules.robust_gcv import robust_gcv_function

LAMBDAS_PER_DECADE = 24


class Perturbed(NamedTuple):
    """The projected problem for the data b + δw of robust GCV."""

    problem: ProjectedProblem
    delta: float


def regularize(problem: ProjectedProblem, options: Options, perturbed: Perturbed | None = None) -> Regularized:
    """Return the regularized y_1, y_2, … Where the rule finds no stop, the least regularized is taken.

    For Auto, `problem` has the pilot as its x_true. Where there is no pilot, Auto goes by `perturbed`.
    """
    Y, choices = np.copy(problem.Y), []
    for k in range(1, problem.steps + 1):
        candidates, factors = candidates_at(problem, k, options.inner)
        choices.append(choose(problem, candidates, factors, options, perturbed))
        Y[k - 1, :k] = candidates[choices[-1]]
    return Regularized(Y, choices)


def regularize_alike(problem: ProjectedProblem, inner: str, other: Regularized) -> Regularized:
    """Return the y_1, y_2, … with the truncations or the λ that were chosen for other data."""
    Y = np.copy(problem.Y)
    for k, choice in enumerate(other.choices[: problem.steps], 1):
        candidates, _ = candidates_at(problem, k, inner)
        Y[k - 1, :k] = candidates[min(choice, len(candidates) - 1)]
    return Regularized(Y, other.choices)


def candidates_at(problem: ProjectedProblem, k: int, inner: str) -> tuple[Array, Array]:
    """Return the y to choose from at step k, in rows from the most regularized to the least, and their factors f_i."""
    P, sigma, Qt = small_svd(problem.T[: k + 1, :k])
    # Singular values at rounding level carry no information, and would mislead the rules.
    rank = np.count_nonzero(sigma > EPS * sigma[0])
    if not rank:
        return problem.Y[k - 1 : k, :k], np.zeros((1, 0))
    unregularized = problem.rhs[: k + 1] @ P[:, :rank] / sigma[:rank]
    factors = REGULARIZERS[inner](sigma[:rank])
    return (factors * unregularized) @ Qt[:rank], factors


def tsvd_factors(sigma: Array) -> Array:
    """Return TSVD's filter factors, with a row for keeping 1, 2, … singular values."""
    return lower_triangle(len(sigma))


@lru_cache(maxsize=64)
def lower_triangle(size: int) -> Array:
    return np.tri(size)


def tikhonov_factors(sigma: Array) -> Array:
    """Return Tikhonov's filter factors, with a row for each λ from well above σ_1 to well below the last σ, and 0."""
    relative = divide(sigma, sigma[:1])
    exponents = np.arange(1, np.log10(max(relative[-1], EPS)) - 2, -1 / LAMBDAS_PER_DECADE)
    factors = tikhonov_filter(relative, lam=10.0 ** exponents[:, None])
    return np.vstack([factors, np.ones(len(sigma))])


REGULARIZERS: dict[str, Callable[[Array], Array]] = {"tsvd": tsvd_factors, "tikhonov": tikhonov_factors}


def choose(
    problem: ProjectedProblem, candidates: Array, factors: Array, options: Options, perturbed: Perturbed | None
) -> int:
    """Return the index of the candidate y that the rule picks, or −1 if it picks none."""
    k = candidates.shape[1]
    if options.rule == "best" and problem.x_true is not None and problem.truth_norm:  # the default needs no other norm
        return int(row_norms(candidates @ problem.MV[:k] - problem.x_true).argmin())
    path = problem.path_for(candidates)
    if path.degrees_of_freedom is None:  # x has no filter factors, so GCV gets those of the projected problem
        path = replace(path, degrees_of_freedom=factors.sum(axis=1) + problem.trace_offset)
    if perturbed is None:
        path = replace(path, pilot_distance=path.error)  # only Auto reads it, and Auto's x_true is the pilot
    elif k <= perturbed.problem.steps:
        others, _ = candidates_at(perturbed.problem, k, options.inner)
        samples = problem.samples_for(candidates), perturbed.problem.samples_for(others)
        path = replace(path, robust_gcv=robust_gcv_function(path, *samples, perturbed.delta, is_krylov=True))
    choice = RULES[options.rule].choose(path)
    return -1 if choice is None else choice


@dataclass(frozen=True, kw_only=True, repr=False)
class HybridMethod(KrylovMethod):
    """A method that takes the projected problem of `base`, and puts `regularize`'s solutions in place of its own."""

    base: KrylovMethod

    @property
    def pure(self) -> str:
        return self.base.key


def hybrid_of(base: KrylovMethod) -> HybridMethod:
    return HybridMethod(
        key=f"hybrid-{base.key}",
        label=f"Hybrid {base.label}",
        family="Hybrid",
        base=base,
        solve=base.solve,
        same_basis_as=base.same_basis_as,
        needs=base.needs,
        takes=(*base.takes, "inner", "rule"),
        products=base.products,
        error_levels_off=True,
        card=Card(
            formula=r"x_k = V_k y, \quad \min_y \| U_{k+1}^T b - T_k y \| \text{ regularized}",
            about=f"Searches the space of {base.label}, and regularizes the small projected problem by TSVD or "
            "Tikhonov. A good parameter keeps the error from blowing up, though it may settle above its least.",
            cost=f"That of {base.label}, and the SVD of a (k+1) × k matrix at each step.",
            source="O'Leary and Simmons, 1981",
            listing_note=f"Its code is that of {base.label}, with TSVD or Tikhonov in place of lstsq.",
            see_also=base.key,
        ),
    )
