"""`solve`: any method on any system, with no cache."""

from contextlib import nullcontext
from copy import deepcopy
from typing import Any

import numpy as np
from scipy import sparse

from solvers import arguments
from solvers.core.options import Options, as_number, check_choice, not_negative
from solvers.core.system import Data
from solvers.engine.pipeline import Pipeline
from solvers.engine.tasks import Constant
from solvers.linalg.basics import Operator
from solvers.linalg.decomposition import Decomposition
from solvers.linalg.fingerprint import fingerprint_of
from solvers.linalg.operators import as_operator, as_vector
from solvers.linalg.threads import one_blas_thread
from solvers.methods.registry import ALIASES, BUILT_IN
from solvers.result import Result, result_of

LARGEST_COPY = 2**18
"""The most entries of a matrix that a result keeps a copy of. To copy more would take a good part of a run's time."""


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
    relaxation: float | None = None,
    smooth: int = 0,
    nonnegative: bool = False,
    shape: tuple[int, ...] | None = None,
    lambda_: float | None = None,
) -> Result:
    """Run a regularizing method on A x ≈ b, from x = 0, and report every step.

    Args:
        A: An array, a sparse matrix or a SciPy `LinearOperator`.
        b: The data.
        method: "minres" searches K_k(A, b) and "mr2" K_k(A, Ab); both need a symmetric A. "gmres" and "rrgmres"
            search the same spaces for any square A, and "lsqr" (or "cgls") searches K_k(AᵀA, Aᵀb). "hybrid-" before
            one of these regularizes the projected problem too. "cg" needs a symmetric A. "landweber", "cimmino" and
            "kaczmarz" are stationary; the last two form A if it is an operator. "fista" is Landweber with momentum,
            and "tv" heads for the least total variation. "tsvd" keeps the first k singular vectors, and "tikhonov"
            takes λ = σ_k at step k, unless it has `lambda_`.
        steps: How many steps to make. Only a breakdown, or A's numerical rank, ends a run sooner. For the methods
            that these can end, `np.inf` makes all the steps that there are.
        x_true: The true solution, for the error.
        reorth: Whether to reorthogonalize fully.
        inner: A hybrid's regularizer: "tsvd" or "tikhonov".
        rule: How a hybrid picks its parameter: "best", "discrepancy", "gcv", "lcurve" or "auto". The default is
            "best" with x_true, and "auto" without.
        noise_norm: ‖e‖, for the discrepancy principle.
        svd: `decompose(A)`. It makes a run faster, enables GCV, and gives "auto" its better form. Landweber and
            Cimmino then come from their filter factors, so that a million steps take seconds.
        damping: δ, for Cimmino and Kaczmarz: row a_i has the weight 1 / (‖a_i‖² + δ max ‖a_j‖²).
        relaxation: Between 0 and 2, in place of the 1.9 of Landweber and Cimmino, and Kaczmarz's 1.
        smooth: 1 or 2 keeps L x small in place of x, where L takes differences of that order. It is for LSQR, MINRES,
            MR-II, their hybrids, Landweber, TSVD and Tikhonov. Errors and iterates are those of x, `solution_norm` is
            ‖L x‖, and singular values are the transformed problem's, which is decomposed if `svd` is given.
        nonnegative: Whether to enforce x ≥ 0 after each step, for Landweber, Cimmino, Kaczmarz, FISTA and TV.
        shape: For "tv", the rows and columns of the image that x stacks by columns, one colour after another. A blur
            knows its own. Without it, x is a curve.
        lambda_: λ in ‖b − A x‖² + λ² ‖x‖². Tikhonov then has it at every step. A hybrid regularizes its projected
            problem with it, whatever `inner` and `rule` say, so "hybrid-lsqr" is SciPy's `lsqr(damp=λ)`.

    Raises:
        ValueError: If an argument is bad, if the method cannot run on A, or if `svd` belongs to another matrix.

    Warns:
        UserWarning: If an option is given that the method does not take. The run goes on without it.

    >>> result = solve(np.diag([1, 1, 2, 2]), [1, 1, 1, 1], "minres")
    >>> result.steps, result.solution(2)
    (2, array([1. , 1. , 0.5, 0.5]))
    >>> result.status
    'The Krylov space stopped growing, so further steps would change nothing.'
    """
    A = as_operator(A)
    b = as_vector("b", b, A.shape[0])
    x_true = None if x_true is None else as_vector("x_true", x_true, A.shape[1])
    data = Data(b, x_true, None if noise_norm is None else not_negative("noise_norm", noise_norm))
    check_choice("method", method, [*BUILT_IN, *ALIASES])
    chosen = BUILT_IN[ALIASES.get(method, method)]
    if chosen.has_step_limit and as_number(steps) == np.inf:  # all that there are
        steps = max(A.shape)
    default_rule, image_shape = "auto" if x_true is None else "best", arguments.image_shape(A, shape)
    options = Options(
        steps, reorth, inner, rule or default_rule, damping, relaxation, smooth, nonnegative, image_shape, lambda_
    ).checked()
    arguments.check_priors(chosen, options, A)
    arguments.check_rule(chosen, options, data, svd)
    arguments.warn_of_ignored(chosen, options, has_rule=rule is not None, has_shape=shape is not None)

    if (isinstance(A, np.ndarray) or sparse.issparse(A)) and A.size <= LARGEST_COPY:
        A = deepcopy(A)
    limits_blas = (hasattr(A, "image_shape") or sparse.issparse(A)) and "svd" not in chosen.needs
    with one_blas_thread() if limits_blas else nullcontext():
        fingerprint = fingerprint_of(A)
        if svd is not None:
            arguments.check_decomposition(svd, A, fingerprint)
        info = arguments.operator_info(chosen, A, has_svd=svd is not None)
        given_svd = None if svd is None else Constant("svd", svd)
        pipeline = Pipeline(info, Constant("A", A), Constant("data", data), options, options.steps, given_svd)
        return result_of(pipeline, chosen.key, fingerprint, limits_blas)
