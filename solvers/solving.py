"""`solve`: any method on any system, with no cache."""

from collections.abc import Collection
from typing import Any

import numpy as np

from solvers.decomposition import Decomposition, decompose
from solvers.diagnostics import subspace
from solvers.history import History, Result
from solvers.krylov.hybrid import REGULARIZERS
from solvers.krylov.merging import Merged, merge
from solvers.krylov.projected import project
from solvers.linear import LinearRun
from solvers.methods import METHODS, SPACES, Method, solve_projected
from solvers.operators import Array, Operator, as_operator, as_vector, is_symmetric, no_progress
from solvers.rules.choice import RULES
from solvers.stationary.filtered import Cimmino, weigh
from solvers.stationary.iterated import IteratedRun, trace
from solvers.system import System, as_given, prepare
from solvers.tsvd import Truncated


def solve(
    A: Operator,
    b: Any,
    method: str = "mr2",
    *,
    steps: int = 30,
    x_true: Any = None,
    reorth: bool = True,
    inner: str = "tsvd",
    rule: str | None = None,
    noise_norm: float | None = None,
    svd: Decomposition | None = None,
    damping: float = 0.0,
) -> Result:
    """Run a regularizing method on A x ≈ b, from x = 0, and report every step.

    Args:
        A: An array, a sparse matrix or a SciPy `LinearOperator`.
        b: The data.
        method: "minres" searches K_k(A, b) and "mr2" K_k(A, Ab); both need a symmetric A. "gmres" and "rrgmres"
            search the same spaces for any square A, and "lsqr" searches K_k(AᵀA, Aᵀb). "hybrid-" before one of these
            regularizes the projected problem too. "cg" needs a symmetric A. "landweber", "cimmino" and "kaczmarz"
            are stationary; the last two form A if it is an operator. "tsvd" keeps the first k singular vectors, and
            "tikhonov" takes λ = σ_k at step k.
        steps: How many steps to make. Only a breakdown, or A's numerical rank, ends a run sooner.
        x_true: The true solution, for the error.
        reorth: Whether to reorthogonalize fully.
        inner: A hybrid's regularizer: "tsvd" or "tikhonov".
        rule: How a hybrid picks its parameter: "best", "discrepancy", "gcv", "lcurve" or "auto". The default is
            "best" with x_true, and "auto" without.
        noise_norm: ‖e‖, for the discrepancy principle.
        svd: `decompose(A)`. It makes a run faster, enables GCV, and gives "auto" its better form. Landweber and
            Cimmino then come from their filter factors, so that a million steps take seconds.
        damping: δ, for Cimmino and Kaczmarz: row a_i has the weight 1 / (‖a_i‖² + δ max ‖a_j‖²).

    >>> result = solve(np.diag([1, 1, 2, 2]), [1, 1, 1, 1], "minres")
    >>> result.steps, result.solution(2)
    (2, array([1. , 1. , 0.5, 0.5]))
    >>> result.status
    'The Krylov space stopped growing, so further steps would change nothing.'
    """
    A = as_operator(A)
    b = as_vector("b", b, A.shape[0])
    x_true = None if x_true is None else as_vector("x_true", x_true, A.shape[1])
    rule = rule or ("auto" if x_true is None else "best")
    check_choice("method", method, METHODS)
    check_choice("inner", inner, REGULARIZERS)
    check_choice("rule", rule, RULES)
    if steps < 1:
        raise ValueError(f"steps must be 1 or more, not {steps}.")
    if not 0 <= damping < np.inf:
        raise ValueError(f"damping must be 0 or more, not {damping}.")
    if svd is not None and svd.shape != A.shape:
        raise ValueError(f"svd belongs to a matrix of shape {svd.shape}, but A has shape {A.shape}.")

    chosen = METHODS[method]
    symmetric = chosen.space is not None and not SPACES[chosen.space].two_sided and is_symmetric(A)
    if "symmetric" in chosen.needs and not symmetric:
        raise ValueError(f"{chosen.label} needs a symmetric A. Use 'lsqr', 'hybrid-lsqr' or 'tsvd'.")
    if "square" in chosen.needs and A.shape[0] != A.shape[1]:
        raise ValueError(f"{chosen.label} needs a square A. Use 'lsqr', 'hybrid-lsqr' or 'tsvd'.")
    needs = {"best": ("x_true", x_true), "discrepancy": ("noise_norm", noise_norm), "gcv": ("svd", svd)}
    if chosen.hybrid and rule in needs and needs[rule][1] is None:
        raise ValueError(f"rule={rule!r} needs {needs[rule][0]}.")

    svd = svd or (decompose(A) if "svd" in chosen.needs else None)
    system = prepare(b, x_true, svd, noise_norm, A.shape[1])
    if chosen.space is None:
        run = linear_run(chosen, A, as_given(system, svd, b, x_true), system, svd, steps, damping)
        return linear_result(run, steps)

    space = SPACES[chosen.space]
    filters = space.filters(symmetric)
    merged = merge(system) if reorth and filters else Merged(system)
    small, V = project(space.process, A, b, merged.system, svd, steps, reorth, filters=filters)
    history, Y = solve_projected(small, chosen.hybrid, inner, rule, chosen.galerkin)

    def solution(k: int) -> Array:
        x = Y[k - 1] @ V
        return x if svd is None else svd.assemble(merged.spread(x[None]))[0]

    def gamma() -> Array:
        if svd is not None:
            return subspace.gamma(svd.values, merged.spread(V))
        own = decompose(A)
        return subspace.gamma(own.values, np.reshape([own.expand_solution(v) for v in V], (len(V), len(own.values))))

    return Result(**fields_of(history), projected_sigma=small.singular_values, _solution=solution, _gamma=gamma)


def linear_run(
    method: Method, A: Operator, given: System, system: System, svd: Decomposition | None, steps: int, damping: float
) -> LinearRun:
    """`given` is the system in A's own coordinates, and `system` in those of `svd`."""
    if svd is not None and method.spectral and method.is_spectral(A.shape, has_svd=True):
        return Cimmino.on(A, given, weigh(A, damping)) if method.spectral is Cimmino else method.spectral(system, svd)
    assert method.iteration is not None
    iteration = method.iteration(A, damping, no_progress)
    return IteratedRun(iteration, given, trace(iteration, given, steps))


def linear_result(run: LinearRun, steps: int) -> Result:
    history = run.history(steps)
    sigma = run.svd.sigma if isinstance(run, Truncated) else np.zeros(0)
    return Result(
        **fields_of(history),
        projected_sigma=[sigma[:k] for k in history.k[: len(sigma)]],
        _solution=lambda k: run.iterates(np.array([k]))[0],
        _gamma=lambda: np.append(sigma, 0.0)[1 : history.steps + 1],
    )


def fields_of(history: History) -> dict[str, Any]:
    return vars(history) | {"stops": dict(history.stops)}


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
