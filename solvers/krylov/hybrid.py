"""Regularization of the projected problem."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.krylov.projected import ProjectedProblem
from solvers.operators import EPS, Array, divide
from solvers.rules.choice import RULES

LAMBDAS_PER_DECADE = 24


def truncations(sigma: Array) -> Array:
    """The filter factors of TSVD, keeping 1, 2, … singular values."""
    return np.tri(len(sigma))


def dampings(sigma: Array) -> Array:
    """Tikhonov's filter factors σ² / (σ² + λ²), for λ from well above σ_1 to well below the smallest σ, and 0."""
    relative = divide(sigma, sigma[:1])
    exponents = np.arange(1, np.log10(max(relative[-1], EPS)) - 2, -1 / LAMBDAS_PER_DECADE)
    return np.vstack([relative**2 / (relative**2 + 100.0 ** exponents[:, None]), np.ones(len(sigma))])


REGULARIZERS: dict[str, Callable[[Array], Array]] = {"tsvd": truncations, "tikhonov": dampings}


def hybrid_iterates(small: ProjectedProblem, inner: str, rule: str) -> Array:
    """At each step, the regularized solution of the small problem that `rule` picks. Rows are as in `iterates`.

    Where the rule finds no stop, the step is left unregularized.
    """
    Y = small.iterates()
    for k in range(1, small.steps + 1):
        left, sigma, right = np.linalg.svd(small.T[: k + 1, :k], full_matrices=False)
        # Singular values at rounding level carry no information, and would mislead the rules.
        trusted = np.count_nonzero(sigma > EPS * sigma[0])
        if not trusted:
            continue
        coefficients = small.rhs[: k + 1] @ left[:, :trusted] / sigma[:trusted]
        factors = REGULARIZERS[inner](sigma[:trusted])
        candidates = (factors * coefficients) @ right[:trusted]
        path = small.measure(candidates, complete=True)
        if path.freedom is None:  # the iterates have no filter factors, so GCV gets those of the small problem
            path = replace(path, freedom=factors.sum(axis=1))
        choice = RULES[rule].choose(path)
        Y[k - 1, :k] = candidates[-1 if choice is None else choice]
    return Y
