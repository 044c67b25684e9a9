"""The background of a point spread function's frame, judged by its edge: whether it has one, and how it lies.

A camera's frame has a dark level and noise. A computed kernel has neither, though its own tail may reach the edge.
"""

import numpy as np
from scipy import ndimage

from problems.problem import Array

SMALLEST_FRAME = 7
"""The shortest side that leaves room for a background around a spot."""
MEDIAN_PER_DEVIATION = 0.6745
"""The median size of normal noise, over its standard deviation."""


def smooth(frame: Array) -> Array:
    """The 3 × 3 median, which removes hot pixels and thin lines, and keeps a spot."""
    return ndimage.median_filter(frame, size=3, mode="mirror")


def sides_of(frame: Array) -> list[Array]:
    return [frame[0], frame[-1], frame[:, 0], frame[:, -1]]


def edge_of(frame: Array) -> Array:
    return np.concatenate(sides_of(frame))


def is_point_symmetric(frame: Array) -> bool:
    """Whether a turn by 180° leaves the frame as it is, up to the digits of a text file."""
    return bool(np.abs(frame - frame[::-1, ::-1]).sum() <= 1e-4 * np.abs(frame).sum())


def bends_of(frame: Array) -> list[Array]:
    """The second differences along each side, which show its noise and not its slope."""
    return [np.diff(side, 2) for side in sides_of(frame)]


def level_and_noise(frame: Array) -> tuple[float, float]:
    """The median of the edge, and the standard deviation of its noise, from the median size of its bends."""
    noise = np.median(np.abs(np.concatenate(bends_of(frame)))) / (MEDIAN_PER_DEVIATION * np.sqrt(6))
    return float(np.median(edge_of(frame))), float(noise)


def has_background(frame: Array) -> bool:
    """Whether the frame is a camera's: its edge is not black, and is either flat or shows noise."""
    if min(frame.shape) < SMALLEST_FRAME:
        return False
    level, noise = level_and_noise(frame)
    negligible = 0 if holds_counts(frame) else 0.01 * frame.sum() / frame.size
    is_flat = np.ptp(edge_of(frame)) < 0.1 * min(abs(level), frame.max() - level)
    return bool(max(abs(level), noise) > negligible and (is_flat or shows_noise(frame)))


def holds_counts(frame: Array) -> bool:
    """Whether these are whole numbers as a camera gives them. A program scales a kernel's peak to 255 or 65535."""
    if frame.max() <= 255 or not np.array_equal(frame, frame.round()):
        return False
    return bool(frame.max() != 65535 or smooth(frame).max() < 65535 / 2)  # a hot pixel reaches it too


def shows_noise(frame: Array) -> bool:
    """Whether the edge zigzags or holds counts, in a frame that is no symmetric kernel, no mask and no Airy pattern."""
    about_middle = frame[1 - frame.shape[0] % 2 :, 1 - frame.shape[1] % 2 :]
    is_a_mask = np.isin(frame, [frame.min(), frame.max()]).all()
    if is_a_mask or is_point_symmetric(frame) or is_point_symmetric(about_middle):
        return False
    # A smooth kernel has two points of inflection on each side. Faint rings have more, and dip to just above 0.
    inflections = sum(np.count_nonzero(np.diff(bends[bends != 0] > 0)) for bends in bends_of(frame))
    has_rings = 0 < 4 * frame.min() < np.median(edge_of(frame)) < 0.001 * frame.max()
    return holds_counts(frame) or bool(inflections > 8 and not has_rings)


def without_background(frame: Array) -> Array:
    """The frame less the median of its edge, and less the tilt between the medians of opposite sides."""
    top, bottom, left, right = map(np.median, sides_of(frame))
    level = np.add.outer(np.linspace(top, bottom, frame.shape[0]), np.linspace(left, right, frame.shape[1]))
    return frame - level - np.median(edge_of(frame - level))
