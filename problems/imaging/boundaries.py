"""Boundary conditions: what a blur takes to lie outside the image."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from problems.problem import Array

PADDINGS: dict[str, Any] = {"zero": "constant", "periodic": "wrap", "reflective": "symmetric"}
BOUNDARIES = tuple(PADDINGS)


def period(size: int, boundary: str) -> int:
    """The number of pixels after which a periodic or reflective line repeats."""
    return size if boundary == "periodic" else 2 * size


def source_pixels(positions: NDArray[np.intp], size: int, boundary: str) -> NDArray[np.intp]:
    """The pixel that each position on an endless line is a copy of, or −1 where it is zero.

    >>> source_pixels(np.arange(-2, 5), 3, "reflective")
    array([1, 0, 0, 1, 2, 2, 1])
    """
    if boundary == "zero":
        return np.where((positions >= 0) & (positions < size), positions, -1)
    positions = positions % period(size, boundary)
    return np.minimum(positions, 2 * size - 1 - positions)


def pad(image: Array, reach: NDArray[np.intp], boundary: str) -> Array:
    return np.pad(image, reach[:, None], PADDINGS[boundary])


def pad_adjoint(padded: Array, reach: NDArray[np.intp], boundary: str) -> Array:
    """The adjoint of `pad`: each margin is added, in place, onto the pixels that it was copied from."""
    for margin in reach:
        size = len(padded) - 2 * margin
        outside = np.r_[-margin:0, size : size + margin]
        for line, source in zip(outside, source_pixels(outside, size, boundary), strict=True):
            if source >= 0:
                padded[margin + source] += padded[margin + line]
        padded = padded[margin : margin + size].T
    return padded


def shorten_kernel(kernel: Array, size: int, boundary: str) -> Array:
    """A kernel that blurs `size` pixels as this one does along its first axis, and reaches no further than them."""
    reach = len(kernel) // 2
    max_reach = size - 1 if boundary == "zero" else period(size, boundary) // 2
    if reach <= max_reach:
        return kernel
    if boundary == "zero":
        return kernel[reach - max_reach : reach + max_reach + 1]
    short = np.zeros((2 * max_reach + 1, *kernel.shape[1:]))
    np.add.at(short, (np.arange(-reach, reach + 1) + max_reach) % period(size, boundary), kernel)
    if period(size, boundary) % 2 == 0:  # both ends are the same offset, and sharing it keeps any symmetry
        short[0] = short[-1] = short[0] / 2
    return short


def blur_matrix(kernel: Array, size: int, boundary: str) -> sparse.csr_array:
    """The matrix that blurs a line of pixels with a centred kernel."""
    kernel = shorten_kernel(kernel, size, boundary)
    taps = np.flatnonzero(kernel)
    columns = source_pixels(np.arange(size)[:, None] - (taps - len(kernel) // 2), size, boundary)
    rows, tap = np.nonzero(columns >= 0)
    indices = rows.astype(np.int32), columns[rows, tap].astype(np.int32)
    return sparse.csr_array((kernel[taps[tap]], indices), shape=(size, size))
