"""Hybrid methods (O'Leary and Simmons, 1981): a Krylov method whose projected problem is regularized at each step.

As k grows, T_k takes on A's small singular values, and min ‖rhs − T_k y‖ becomes ill-conditioned too. With the SVD
T_k = P Σ Qᵀ, a hybrid takes

    y_k = Σ f_i (p_iᵀrhs / σ_i) q_i,

for the filter factors f_i of TSVD or of Tikhonov. A rule chooses the truncation or λ anew at each step.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from solvers.core.method import Card
from solvers.core.options import Options
from solvers.krylov.method import KrylovMethod
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.linalg.basics import EPS, Array, divide, row_norms
from solvers.linalg.lapack import small_svd
from solvers.methods.tikhonov import tikhonov_filter
from solvers.rules.choice import RULES

LAMBDAS_PER_DECADE = 24


def regularize(problem: ProjectedProblem, options: Options) -> Array:
    """Return the regularized y_1, y_2, … in rows. Where the rule finds no stop, the least regularized is taken."""
    Y = np.copy(problem.Y)
    for k in range(1, problem.steps + 1):
        P, sigma, Qt = small_svd(problem.T[: k + 1, :k])
        # Singular values at rounding level carry no information, and would mislead the rules.
        rank = np.count_nonzero(sigma > EPS * sigma[0])
        if rank:
            unregularized = problem.rhs[: k + 1] @ P[:, :rank] / sigma[:rank]
            factors = REGULARIZERS[options.inner](sigma[:rank])
            candidates = (factors * unregularized) @ Qt[:rank]
            Y[k - 1, :k] = candidates[choose(problem, candidates, factors, options.rule)]
    return Y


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


def choose(problem: ProjectedProblem, candidates: Array, factors: Array, rule: str) -> int:
    """Return the index of the candidate y that the rule picks, or of the last if it picks none."""
    if rule == "best" and problem.x_true is not None and problem.truth_norm:  # the default needs no other norm
        return int(row_norms(candidates @ problem.MV[: candidates.shape[1]] - problem.x_true).argmin())
    path = problem.path_for(candidates, complete=True)
    if path.degrees_of_freedom is None:  # x has no filter factors, so GCV gets those of the projected problem
        path = replace(path, degrees_of_freedom=factors.sum(axis=1) + problem.trace_offset)
    choice = RULES[rule].choose(path)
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
