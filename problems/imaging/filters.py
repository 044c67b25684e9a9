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
    if max(kernel.shape) <= MOST_PASSES:
        stages = plan_sums(kernel[::-1, ::-1], shape[1])
        if sum(len(stage.taps) + len(stage.shifts) for stage in stages) <= MOST_PASSES:
            return lambda image: by_sums(stages, kernel.shape, image)
    canvas = [fft.next_fast_len(size, real=True) for size in shape]
    transfer = fft.rfft2(kernel, canvas)

    def by_fft(image: Array) -> Array:
        spectrum = fft.rfft2(image, canvas)
        spectrum *= transfer
        return fft.irfft2(spectrum, canvas)[kernel.shape[0] - 1 : shape[0], kernel.shape[1] - 1 : shape[1]]

    return by_fft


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


def plan_sums(weights: Array, width: int) -> list[Stage]:
    """Each column of a disc is the next shorter one and a few pixels more, so a disc costs 4r passes and not πr²."""
    stages, before = [], np.zeros(len(weights))
    for column in sorted(np.unique(weights.T[weights.any(axis=0)], axis=0), key=np.count_nonzero):
        restarts = bool(np.count_nonzero(column) <= np.count_nonzero(column - before))
        change = column if restarts else column - before
        taps = [(int(row) * width, float(change[row])) for row in np.flatnonzero(change)]
        stages.append(Stage(restarts, taps, np.flatnonzero((column == weights.T).all(axis=1)).tolist()))
        before = column
    return stages


def by_sums(stages: list[Stage], kernel_shape: tuple[int, ...], image: Array) -> Array:
    rows, spill = len(image) - kernel_shape[0] + 1, kernel_shape[1] - 1
    pixels, total, partial = image.ravel(), np.zeros(rows * image.shape[1]), np.empty(CHUNK + spill)
    for start in range(0, len(total) - spill, CHUNK):
        count = min(CHUNK, len(total) - spill - start)
        for restarts, taps, shifts in stages:
            if restarts:
                partial.fill(0)
            # daxpy(x, y, n, a, x's offset, x's stride, y's offset) adds a x to y in place.
            for offset, weight in taps:
                daxpy(pixels, partial, count + spill, weight, start + offset)
            for shift in shifts:
                daxpy(partial, total, count, 1.0, shift, 1, start)
    return total.reshape(rows, -1)[:, : image.shape[1] - spill]
