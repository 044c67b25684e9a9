"""A small picture of A, for the problem's card."""

import numpy as np
from scipy import sparse

from problems import Convolution, Kronecker
from problems.tomography import ray_count
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import Display, ProblemInfo
from solvers.engine.tasks import Task, inline
from solvers.linalg.basics import Array, Operator

SIDE = 128
SAMPLED_COLUMNS = 16
"""The number of columns in a picture of a matrix-free A. Each takes one product."""


def kernel_picture(experiment: Experiment) -> Array:
    """Return the picture that `kernel_caption` describes, in at most `SIDE` rows and columns."""
    A = experiment.setup.A
    if experiment.settings.problem == "tomo":
        return experiment.get(Task(some_rays, A, experiment.settings.n, label="Drawing A"))
    if (info := experiment.info).is_matrix_free:
        if maps_pictures(info):
            return experiment.get(Task(impulse_response, A, info.solution, info.data, label="Drawing A"))
        return experiment.get(Task(some_columns, A, label="Drawing A"))
    shown = inline(visible_psf, A) if experiment.info.is_blur else A
    return experiment.get(Task(block_means, shown, label="Drawing A"))


def kernel_caption(experiment: Experiment) -> str:
    if experiment.settings.problem == "tomo":
        return "Some rows of A, as rays"
    if (info := experiment.info).is_matrix_free:
        return "A applied to the middle pixel" if maps_pictures(info) else f"{SAMPLED_COLUMNS} of A’s columns"
    return "One pixel, blurred" if info.is_blur else "The entries of A"


def maps_pictures(info: ProblemInfo) -> bool:
    return bool(info.solution.shape and info.data.shape)


def impulse_response(A: Operator, solution: Display, data: Display) -> Array:
    """Return one column of A as a picture, cut down to what can be seen of it. In colour, its first plane."""
    assert solution.shape is not None and data.shape is not None
    pixel, (height, width) = np.zeros(A.shape[1]), solution.shape
    pixel[width // 2 * height + height // 2] = 1
    picture = (A @ pixel).reshape((*data.shape, -1), order="F")[..., 0]
    seen = np.argwhere(np.abs(picture) >= 1e-4 * np.abs(picture).max())
    (top, left), (bottom, right) = seen.min(axis=0), seen.max(axis=0) + 1
    return block_means(np.pad(picture[top:bottom, left:right], 1))


def some_columns(A: Operator) -> Array:
    """Return a picture of a few equally spaced columns of A, each drawn wide."""
    places = ((np.arange(SAMPLED_COLUMNS) + 0.5) / SAMPLED_COLUMNS * A.shape[1]).astype(int)
    columns = [block_means((A @ np.eye(1, A.shape[1], place)[0])[:, None]) for place in places]
    return np.hstack(columns).repeat(SIDE // SAMPLED_COLUMNS, axis=1)


def some_rays(A: sparse.csr_array, n: int) -> Array:
    """Return a few rows from three angles, drawn as one image. A's own pattern is too fine for a small picture."""
    rows = np.arange(A.shape[0]).reshape(-1, ray_count(n))
    chosen = rows[:: -(-len(rows) // 3), :: max(6, n // 5)]
    return A[chosen.ravel()].sum(axis=0).reshape(n, n, order="F")


def visible_psf(A: Convolution | Kronecker) -> Array:
    """Return the point spread function as far as it can be seen, with a margin of one pixel."""
    if isinstance(A, Kronecker):
        # An even side has no middle pixel, so its column gets one more zero, to centre the pixel taken.
        down, across = (np.pad(T[:, len(T) // 2], (0, 1 - len(T) % 2)) for T in (A.right, A.left))
        psf = np.outer(down, across)
    else:
        psf = A.psf
    middle = np.array(psf.shape) // 2
    radius = 1 + np.abs(np.argwhere(np.abs(psf) > 1e-4 * np.abs(psf).max()) - middle).max(initial=0)
    row, column = middle
    return np.pad(psf, radius)[row : row + 2 * radius + 1, column : column + 2 * radius + 1]


def block_means(A: Operator) -> Array:
    """Return A averaged over blocks, to at most `SIDE` rows and columns. It costs one pass over the stored entries."""

    def averaging(size: int) -> sparse.csr_array:
        block = np.arange(size) * min(size, SIDE) // size
        return sparse.csr_array((1 / np.bincount(block)[block], (block, np.arange(size))))

    means = averaging(A.shape[0]) @ A @ averaging(A.shape[1]).T
    return means.toarray() if sparse.issparse(means) else means
