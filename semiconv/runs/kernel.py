"""A small picture of A, for the problem's card."""

import numpy as np
from scipy import sparse

from problems import Convolution, Kronecker
from problems.tomography import rays
from semiconv.lab import Work
from semiconv.runs.setup import Setup
from solvers.operators import Array, Operator

SIDE = 128


def kernel_picture(setup: Setup) -> Array:
    """What `kernel_caption` says, in at most `SIDE` rows and columns."""

    def plan() -> Work[Array]:
        A, traits = setup.own_problem().A, setup.traits
        if setup.settings.problem == "tomo":
            return lambda progress: some_rays(A, setup.settings.n)
        return lambda progress: block_means(point_spread(A) if traits.is_blur else A)

    return setup.cached(f"kernel?{setup.matrix_key}", "Drawing A", plan)


def kernel_caption(setup: Setup) -> str:
    if setup.settings.problem == "tomo":
        return "Some rows of A, as rays"
    return "One pixel, blurred" if setup.traits.is_blur else "The entries of A"


def some_rays(A: sparse.csr_array, n: int) -> Array:
    """A few rows from three angles, each drawn as an image. A's own pattern is too fine for a small picture."""
    rows = np.arange(A.shape[0]).reshape(-1, rays(n))
    chosen = rows[:: -(-len(rows) // 3), :: max(6, n // 5)]
    return A[chosen.ravel()].sum(axis=0).reshape(n, n, order="F")


def point_spread(A: Convolution | Kronecker) -> Array:
    """P as far as it can be seen, with a margin of one pixel."""
    if isinstance(A, Kronecker):
        # An even side has no middle pixel, so its column gets one more zero, to centre the pixel taken.
        down, across = (np.pad(T[:, len(T) // 2], (0, 1 - len(T) % 2)) for T in (A.right, A.left))
        psf = np.outer(down, across)
    else:
        psf = A.psf
    middle = np.array(psf.shape) // 2
    reach = 1 + np.abs(np.argwhere(np.abs(psf) > 1e-4 * np.abs(psf).max()) - middle).max(initial=0)
    row, column = middle
    return np.pad(psf, reach)[row : row + 2 * reach + 1, column : column + 2 * reach + 1]


def block_means(A: Operator) -> Array:
    """Costs one pass over A's stored entries."""

    def averaging(size: int) -> sparse.csr_array:
        block = np.arange(size) * min(size, SIDE) // size
        return sparse.csr_array((1 / np.bincount(block)[block], (block, np.arange(size))))

    means = averaging(A.shape[0]) @ A @ averaging(A.shape[1]).T
    return means.toarray() if sparse.issparse(means) else means
