"""A small diagonal system that stands in for an image's, with the same γ_k and sin Θ_k in its first steps."""

from itertools import islice

import numpy as np

from solvers.diagnostics.subspace import EXTRA_VECTORS
from solvers.krylov.method import KrylovMethod
from solvers.krylov.orthonormal_basis import BREAKDOWN
from solvers.linalg import lapack
from solvers.linalg.basics import Array, divide, no_progress, norm
from solvers.linalg.operators import Diagonal
from solvers.linalg.tridiagonal import lanczos_coefficients

BINS_PER_STEP = 40


def surrogate_system(values: Array, b: Array, steps: int) -> tuple[Array, Array]:
    """Return the values and the data of the surrogate.

    It keeps the leading coordinates. The rest give way to their Gauss quadrature, which the first steps of a Krylov
    process cannot tell from them.
    """
    head = steps + 2 * EXTRA_VECTORS
    if len(values) <= 4 * head:
        return values, b
    if not (b[head:].any() and values[head]):
        return values[: head + 1], np.append(b[:head], norm(b[head:]))
    rest = binned(values[head:], b[head:], BINS_PER_STEP * (steps + EXTRA_VECTORS))
    nodes, vectors = lapack.eigh_tridiagonal(*jacobi_matrix(*rest, 2 * (steps + EXTRA_VECTORS)))
    order = np.argsort(-np.abs(nodes))
    return np.append(values[:head], nodes[order]), np.append(b[:head], norm(b[head:]) * vectors[0, order])


def surrogate_basis(method: KrylovMethod, values: Array, b: Array, steps: int) -> Array:
    """Return a method's Krylov basis on the surrogate, in rows."""
    return method.solve(Diagonal(values), b, steps, True, no_progress).factorization.V


def binned(values: Array, b: Array, count: int) -> tuple[Array, Array]:
    """Return two coordinates in place of all those in each of `count` narrow bins, with their mean and their variance.

    The bins are narrowest at the ends of the spectrum, where a polynomial can change fastest.
    """
    if len(values) <= 4 * count:
        return values, b
    bins = (np.arccos(values / abs(values[0])) * (count / np.pi)).astype(int)
    weights = b**2
    mass = np.bincount(bins, weights).astype(float)
    mean = divide(np.bincount(bins, weights * values).astype(float), mass)
    deviation = np.sqrt(divide(np.bincount(bins, weights * (values - mean[bins]) ** 2).astype(float), mass))
    return np.append(mean + deviation, mean - deviation), np.tile(np.sqrt(mass / 2), 2)


def jacobi_matrix(values: Array, b: Array, size: int) -> tuple[Array, Array]:
    """Return the two diagonals of the Lanczos matrix of diag(values) from b. Quadrature needs no orthogonality."""
    alphas, betas, largest = [], [], np.abs(values).max()
    for alpha, beta in islice(lanczos_coefficients(lambda x: values * x, b), size):
        alphas.append(alpha)
        betas.append(beta)
        if beta <= BREAKDOWN * largest:
            break
    return np.array(alphas), np.array(betas[:-1])
