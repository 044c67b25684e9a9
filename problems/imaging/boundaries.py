"""What lies outside an image."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from problems.problem import Array

PADDINGS: dict[str, Any] = {"zero": "constant", "periodic": "wrap", "reflective": "symmetric"}
BOUNDARIES = tuple(PADDINGS)


def period(size: int, boundary: str) -> int:
    """After how many pixels a line repeats, if it is periodic or reflective."""
    return size if boundary == "periodic" else 2 * size


def sources(positions: NDArray[np.intp], size: int, boundary: str) -> NDArray[np.intp]:
    """The pixel that each position on an endless line is a copy of, or −1 where it is zero.

    >>> sources(np.arange(-2, 5), 3, "reflective")
    array([1, 0, 0, 1, 2, 2, 1])
    """
    if boundary == "zero":
        return np.where((positions >= 0) & (positions < size), positions, -1)
    positions = positions % period(size, boundary)
    return np.minimum(positions, 2 * size - 1 - positions)


def pad(image: Array, reach: NDArray[np.intp], boundary: str) -> Array:
    return np.pad(image, reach[:, None], PADDINGS[boundary])


def fold(padded: Array, reach: NDArray[np.intp], boundary: str) -> Array:
    """The adjoint of `pad`: each margin is added, in place, onto the pixels that it was copied from."""
    for margin in reach:
        size = len(padded) - 2 * margin
        outside = np.r_[-margin:0, size : size + margin]
        for line, source in zip(outside, sources(outside, size, boundary), strict=True):
            if source >= 0:
                padded[margin + source] += padded[margin + line]
        padded = padded[margin : margin + size].T
    return padded


def shorten(kernel: Array, size: int, boundary: str) -> Array:
    """A kernel that blurs `size` pixels as this one does along its first axis, and reaches no further than them."""
    reach = len(kernel) // 2
    most = size - 1 if boundary == "zero" else period(size, boundary) // 2
    if reach <= most:
        return kernel
    if boundary == "zero":
        return kernel[reach - most : reach + most + 1]
    short = np.zeros((2 * most + 1, *kernel.shape[1:]))
    np.add.at(short, (np.arange(-reach, reach + 1) + most) % period(size, boundary), kernel)
    if period(size, boundary) % 2 == 0:  # both ends are the same offset, and sharing it keeps any symmetry
        short[0] = short[-1] = short[0] / 2
    return short


def line_blur(kernel: Array, size: int, boundary: str) -> sparse.csr_array:
    """The matrix that blurs a line of pixels with a centred kernel."""
    kernel = shorten(kernel, size, boundary)
    taps = np.flatnonzero(kernel)
    columns = sources(np.arange(size)[:, None] - (taps - len(kernel) // 2), size, boundary)
    rows, tap = np.nonzero(columns >= 0)
    indices = rows.astype(np.int32), columns[rows, tap].astype(np.int32)
    return sparse.csr_array((kernel[taps[tap]], indices), shape=(size, size))
