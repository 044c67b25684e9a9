"""`solve`: any method on any system, with no cache."""

from collections.abc import Collection
from typing import Any

import numpy as np

from solvers.decomposition import Decomposition, decompose
from solvers.diagnostics import subspace
from solvers.history import Result
from solvers.krylov.hybrid import REGULARIZERS
from solvers.krylov.projected import project
from solvers.methods import METHODS, SPACES, solve_projected
from solvers.operators import Array, Operator, as_operator, as_vector, is_symmetric
from solvers.rules.choice import RULES
from solvers.system import System, prepare
from solvers.tsvd import tsvd_history, tsvd_solution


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
) -> Result:
    """Minimize ‖b − A x‖ over a growing space, and report every step.

    Args:
        A: An array, a sparse matrix or a SciPy `LinearOperator`.
        b: The data.
        method: "minres" searches K_k(A, b) and "mr2" K_k(A, Ab); both need a symmetric A. "lsqr" searches
            K_k(AᵀA, Aᵀb). "hybrid-" before one of these regularizes the projected problem too. "tsvd" keeps the
            first k singular vectors.
        steps: How many steps to make. Only a breakdown ends a run sooner.
        x_true: The true solution, for the error.
        reorth: Whether to reorthogonalize fully.
        inner: A hybrid's regularizer: "tsvd" or "tikhonov".
        rule: How a hybrid picks its parameter: "best", "discrepancy", "gcv", "lcurve" or "auto". The default is
            "best" with x_true, and "auto" without.
        noise_norm: ‖e‖, for the discrepancy principle.
        svd: `decompose(A)`. It makes a run faster, enables GCV, and gives "auto" its better form.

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
    if svd is not None and svd.shape != A.shape:
        raise ValueError(f"svd belongs to a matrix of shape {svd.shape}, but A has shape {A.shape}.")

    chosen = METHODS[method]
    if chosen.space is None:
        svd = svd or decompose(A)
        return tsvd_result(prepare(b, x_true, svd, noise_norm), svd, steps)
    space = SPACES[chosen.space]
    if "symmetric" in chosen.needs and not is_symmetric(A):
        raise ValueError(f"{chosen.label} needs a symmetric A. Use 'lsqr', 'hybrid-lsqr' or 'tsvd'.")
    needs = {"best": ("x_true", x_true), "discrepancy": ("noise_norm", noise_norm), "gcv": ("svd", svd)}
    if chosen.hybrid and rule in needs and needs[rule][1] is None:
        raise ValueError(f"rule={rule!r} needs {needs[rule][0]}.")

    system = prepare(b, x_true, svd, noise_norm)
    small, V = project(space.process, A, b, system, svd, steps, reorth)
    history, Y = solve_projected(small, chosen.hybrid, inner, rule)

    def solution(k: int) -> Array:
        x = Y[k - 1] @ V
        return x if svd is None else svd.assemble(x[None])[0]

    def gamma() -> Array:
        if svd is not None:
            return subspace.gamma(svd.values, V)
        own = decompose(A)
        return subspace.gamma(own.values, np.reshape([own.expand_solution(v) for v in V], (len(V), len(own.values))))

    return Result(**vars(history), projected_sigma=small.singular_values, _solution=solution, _gamma=gamma)


def tsvd_result(system: System, svd: Decomposition, steps: int) -> Result:
    history, sigma = tsvd_history(system, steps), svd.sigma
    return Result(
        **vars(history),
        projected_sigma=[sigma[:k] for k in range(1, history.steps + 1)],
        _solution=lambda k: svd.assemble(tsvd_solution(system, k)[None])[0],
        _gamma=lambda: np.append(sigma, 0.0)[1 : history.steps + 1],
    )


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
