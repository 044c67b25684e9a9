"""Convolution of a padded image, in the quicker of two ways."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.linalg.blas import daxpy

from problems.problem import Array

Filter = Callable[[Array], Array]
"""A function that convolves an image with a kernel, keeping the pixels for which the kernel lies wholly inside."""

MAX_PASSES = 80
"""The number of shifted sums beyond which the FFT is quicker."""
CHUNK = 8192
"""Pixels summed at a time: few enough to stay in the processor's cache, and for BLAS to use one thread."""


def make_filter(kernel: Array, shape: tuple[int, ...]) -> Filter:
    """The quicker filter for this kernel, on images of this shape."""
    if max(kernel.shape) <= MAX_PASSES and (sums := ShiftedSums(kernel, shape)).passes <= MAX_PASSES:
        return sums
    return FourierFilter(kernel, shape)


class FourierFilter:
    def __init__(self, kernel: Array, shape: tuple[int, ...]) -> None:
        self.fft_shape = [fft.next_fast_len(size, real=True) for size in shape]
        self.transfer = fft.rfft2(kernel, self.fft_shape)
        self.inside = tuple(slice(side - 1, size) for side, size in zip(kernel.shape, shape, strict=True))

    def __call__(self, image: Array) -> Array:
        spectrum = fft.rfft2(image, self.fft_shape)
        spectrum *= self.transfer
        return fft.irfft2(spectrum, self.fft_shape)[self.inside]


class KernelColumn(NamedTuple):
    """One of a kernel's distinct columns.

    Attributes:
        restarts: Whether it is summed afresh, and not from the column before.
        taps: What to add to that sum: offsets into the flat image, with their weights.
        shifts: Where the column stands in the kernel.
    """

    restarts: bool
    taps: list[tuple[int, float]]
    shifts: list[int]


class ShiftedSums:
    """A convolution as a sum of shifted copies of the image.

    Each column of a disc is the next shorter one and a few pixels more, so a disc costs 4r passes and not πr².
    """

    def __init__(self, kernel: Array, shape: tuple[int, ...]) -> None:
        self.rows, self.margin = shape[0] - kernel.shape[0] + 1, kernel.shape[1] - 1
        self.kernel_columns: list[KernelColumn] = []
        columns, previous = kernel[::-1, ::-1].T, np.zeros(len(kernel))
        for column in sorted(np.unique(columns[columns.any(axis=1)], axis=0), key=np.count_nonzero):
            restarts = bool(np.count_nonzero(column) <= np.count_nonzero(column - previous))
            change = column if restarts else column - previous
            taps = [(int(row) * shape[1], float(change[row])) for row in np.flatnonzero(change)]
            shifts = np.flatnonzero((columns == column).all(axis=1)).tolist()
            self.kernel_columns.append(KernelColumn(restarts, taps, shifts))
            previous = column
        self.passes = sum(len(each.taps) + len(each.shifts) for each in self.kernel_columns)

    def __call__(self, image: Array) -> Array:
        width, margin = image.shape[1], self.margin
        pixels, total, running = image.ravel(), np.zeros(self.rows * width), np.empty(CHUNK + margin)
        for start in range(0, len(total) - margin, CHUNK):
            count = min(CHUNK, len(total) - margin - start)
            for restarts, taps, shifts in self.kernel_columns:
                if restarts:
                    running.fill(0)
                # daxpy(x, y, n, a, x's offset, x's stride, y's offset) adds a x to y in place.
                for offset, weight in taps:
                    daxpy(pixels, running, count + margin, weight, start + offset)
                for shift in shifts:
                    daxpy(running, total, count, 1.0, shift, 1, start)
        return total.reshape(-1, width)[:, : width - margin]
