"""Convolution of a padded image, in the quicker of two ways."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.linalg.blas import daxpy

from problems.problem import Array

Filter = Callable[[Array], Array]
"""Convolves an image with a kernel, keeping the pixels for which the kernel lies wholly inside."""

MOST_PASSES = 80
"""Beyond this many shifted sums, the FFT is quicker."""
CHUNK = 8192
"""Pixels summed at a time: few enough to stay in the processor's cache, and for BLAS to use one thread."""


def make_filter(kernel: Array, shape: tuple[int, ...]) -> Filter:
    """For images of this shape."""
    if max(kernel.shape) <= MOST_PASSES and (sums := ShiftedSums(kernel, shape)).passes <= MOST_PASSES:
        return sums
    return FourierFilter(kernel, shape)


class FourierFilter:
    def __init__(self, kernel: Array, shape: tuple[int, ...]) -> None:
        self.canvas = [fft.next_fast_len(size, real=True) for size in shape]
        self.transfer = fft.rfft2(kernel, self.canvas)
        self.inside = tuple(slice(side - 1, size) for side, size in zip(kernel.shape, shape, strict=True))

    def __call__(self, image: Array) -> Array:
        spectrum = fft.rfft2(image, self.canvas)
        spectrum *= self.transfer
        return fft.irfft2(spectrum, self.canvas)[self.inside]


class Stage(NamedTuple):
    """One of a kernel's distinct columns.

    Attributes:
        restarts: Whether it is summed afresh, and not from the stage before.
        taps: What to add to that sum: offsets into the flat image, with their weights.
        shifts: Where the column stands in the kernel.
    """

    restarts: bool
    taps: list[tuple[int, float]]
    shifts: list[int]


class ShiftedSums:
    """Each column of a disc is the next shorter one and a few pixels more, so a disc costs 4r passes and not πr²."""

    def __init__(self, kernel: Array, shape: tuple[int, ...]) -> None:
        self.rows, self.spill = shape[0] - kernel.shape[0] + 1, kernel.shape[1] - 1
        self.stages: list[Stage] = []
        columns, before = kernel[::-1, ::-1].T, np.zeros(len(kernel))
        for column in sorted(np.unique(columns[columns.any(axis=1)], axis=0), key=np.count_nonzero):
            restarts = bool(np.count_nonzero(column) <= np.count_nonzero(column - before))
            change = column if restarts else column - before
            taps = [(int(row) * shape[1], float(change[row])) for row in np.flatnonzero(change)]
            self.stages.append(Stage(restarts, taps, np.flatnonzero((columns == column).all(axis=1)).tolist()))
            before = column
        self.passes = sum(len(stage.taps) + len(stage.shifts) for stage in self.stages)

    def __call__(self, image: Array) -> Array:
        width, spill = image.shape[1], self.spill
        pixels, total, running = image.ravel(), np.zeros(self.rows * width), np.empty(CHUNK + spill)
        for start in range(0, len(total) - spill, CHUNK):
            count = min(CHUNK, len(total) - spill - start)
            for restarts, taps, shifts in self.stages:
                if restarts:
                    running.fill(0)
                # daxpy(x, y, n, a, x's offset, x's stride, y's offset) adds a x to y in place.
                for offset, weight in taps:
                    daxpy(pixels, running, count + spill, weight, start + offset)
                for shift in shifts:
                    daxpy(running, total, count, 1.0, shift, 1, start)
        return total.reshape(-1, width)[:, : width - spill]
