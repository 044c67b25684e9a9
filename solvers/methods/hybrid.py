"""Hybrid methods (O'Leary and Simmons, 1981): a Krylov method whose projected problem is regularized at each step.

As k grows, T_k takes on A's small singular values, and min ‖rhs − T_k y‖ becomes ill-conditioned too. With the SVD
T_k = P Σ Qᵀ, a hybrid takes

    y_k = Σ f_i (p_iᵀrhs / σ_i) q_i,

for the filter factors f_i of TSVD or of Tikhonov. A rule chooses the truncation or λ anew at each step, unless
one λ is given for all.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.core.method import Card
from solvers.core.options import Options
from solvers.krylov.method import KrylovMethod
from solvers.krylov.projected_problem import ProjectedProblem
from solvers.krylov.run import Regularized
from solvers.linalg.basics import EPS, Array, row_norms
from solvers.linalg.lapack import small_svd
from solvers.methods.tikhonov import tikhonov_filter
from solvers.rules.choice import RULES
from solvers.rules.robust_gcv import robust_gcv_function

LAMBDAS_PER_DECADE = 24


class Perturbed(NamedTuple):
    """The projected problem for the data b + δw of robust GCV."""

    problem: ProjectedProblem
    delta: float


class Candidates(NamedTuple):
    """The y to choose from at one step, in rows from the most regularized to the least, with their factors f_i.

    `lambdas` has the λ of each, or NaN for a truncation.
    """

    Y: Array
    factors: Array
    lambdas: Array


def regularize(problem: ProjectedProblem, options: Options, perturbed: Perturbed | None = None) -> Regularized:
    """Return the regularized y_1, y_2, … Where the rule finds no stop, the least regularized is taken.

    For Auto, `problem` has the pilot as its x_true. Where there is no pilot, Auto goes by `perturbed`.
    """
    Y, choices, lambdas = np.copy(problem.Y), [], []
    for k in range(1, problem.steps + 1):
        candidates = candidates_at(problem, k, options)
        choice = 0 if options.lambda_ else choose(problem, candidates, options, perturbed)
        Y[k - 1, :k] = candidates.Y[choice]
        choices.append(choice)
        lambdas.append(candidates.lambdas[choice])
    return Regularized(Y, choices, np.array(lambdas))


def regularize_alike(problem: ProjectedProblem, options: Options, other: Regularized) -> Regularized:
    """Return the y_1, y_2, … with the truncations or the λ that were chosen for other data."""
    Y = np.copy(problem.Y)
    for k, choice in enumerate(other.choices[: problem.steps], 1):
        candidates = candidates_at(problem, k, options).Y
        Y[k - 1, :k] = candidates[min(choice, len(candidates) - 1)]
    return other._replace(Y=Y)


def candidates_at(problem: ProjectedProblem, k: int, options: Options) -> Candidates:
    """Return the regularized solutions of step k's projected problem. With a given λ there is only one."""
    P, sigma, Qt = small_svd(problem.T[: k + 1, :k])
    # Singular values at rounding level carry no information, and would mislead the rules.
    rank = np.count_nonzero(sigma > EPS * sigma[0])
    if not rank:
        return Candidates(problem.Y[k - 1 : k, :k], np.zeros((1, 0)), np.full(1, np.nan))
    sigma = sigma[:rank]
    unregularized = problem.rhs[: k + 1] @ P[:, :rank] / sigma
    if options.lambda_ or options.inner == "tikhonov":
        lambdas = np.array([options.lambda_]) if options.lambda_ else lambda_grid(sigma)
        factors = tikhonov_filter(sigma / sigma[0], lambdas[:, None] / sigma[0])
    else:
        lambdas, factors = np.full(rank, np.nan), tsvd_factors(rank)
    return Candidates((factors * unregularized) @ Qt[:rank], factors, lambdas)


@lru_cache(maxsize=64)
def tsvd_factors(count: int) -> Array:
    """Return TSVD's filter factors, with a row for keeping 1, 2, … singular values."""
    return np.tri(count)


def lambda_grid(sigma: Array) -> Array:
    """Return values of λ from well above σ_1 to well below the last σ, and then 0."""
    exponents = np.arange(1, np.log10(sigma[-1] / sigma[0]) - 2, -1 / LAMBDAS_PER_DECADE)
    return np.append(sigma[0] * 10.0**exponents, 0.0)


def choose(problem: ProjectedProblem, candidates: Candidates, options: Options, perturbed: Perturbed | None) -> int:
    """Return the index of the candidate y that the rule picks, or −1 if it picks none."""
    Y, k = candidates.Y, candidates.Y.shape[1]
    if options.rule == "best" and problem.x_true is not None and problem.truth_norm:  # the default needs no other norm
        return int(row_norms(Y @ problem.MV[:k] - problem.x_true).argmin())
    path = problem.path_for(Y)
    if path.degrees_of_freedom is None:  # x has no filter factors, so GCV gets those of the projected problem
        path = replace(path, degrees_of_freedom=candidates.factors.sum(axis=1) + problem.trace_offset)
    if perturbed is None:
        path = replace(path, pilot_distance=path.error)  # only Auto reads it, and Auto's x_true is the pilot
    elif k <= perturbed.problem.steps:
        others = candidates_at(perturbed.problem, k, options).Y
        samples = problem.samples_for(Y), perturbed.problem.samples_for(others)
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
        takes=(*base.takes, "inner", "rule", "lambda_"),
        products=base.products,
        error_levels_off=True,
        card=Card(
            formula=r"x_k = V_k y, \quad \min_y \| U_{k+1}^T b - T_k y \| \text{ regularized}",
            about=f"Searches the space of {base.label}, and regularizes the small projected problem by TSVD or "
            "Tikhonov. A good parameter keeps the error from blowing up, though it may settle above its least. "
            "If you set λ, each step uses Tikhonov with that λ.",
            cost=f"That of {base.label}, and the SVD of a (k+1) × k matrix at each step.",
            source="O'Leary and Simmons, 1981",
            listing_note=f"Its code is that of {base.label}, with TSVD or Tikhonov in place of lstsq.",
            see_also=base.key,
        ),
    )
