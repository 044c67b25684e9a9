"""Point spread functions: what a blur makes of one bright pixel. Rows run down, and the pixel is the middle one."""

from typing import NamedTuple

import numpy as np
from scipy.special import cosdg, sindg

from problems.imaging.boundaries import shorten_kernel
from problems.problem import Array

PSFS = {"gaussian": ("band", "sigma"), "defocus": ("radius",), "motion": ("length", "angle")}
"""Each kind of blur, and the `PsfParameters` that shape it."""


class PsfParameters(NamedTuple):
    band: int
    sigma: float
    radius: float
    length: float
    angle: float


def gaussian_1d(band: int, sigma: float) -> Array:
    """The normal density at the offsets below `band`. It is not normalized, as in Regularization Tools."""
    if band < 1 or not sigma > 0:
        raise ValueError(f"band must be 1 or more and sigma above 0, not {band} and {sigma}.")
    heights = np.exp(-(np.arange(1 - band, band) ** 2) / (2 * sigma**2))
    return heights[heights >= 1e-100] / (np.sqrt(2 * np.pi) * sigma)  # subnormal numbers slow arithmetic down


def gaussian(shape: tuple[int, int], boundary: str, band: int, sigma: float) -> Array:
    """The outer product of two 1-D Gaussians. Each is shortened to the image, as a band may be thousands of pixels."""
    down, across = (shorten_kernel(gaussian_1d(band, sigma), size, boundary) for size in shape)
    return np.outer(down, across)


def defocus(radius: float) -> Array:
    """A disc whose pixels sum to 1."""
    if not 0 <= radius < np.inf:
        raise ValueError(f"radius must be 0 or more, not {radius}.")
    squares = np.arange(-int(radius), int(radius) + 1) ** 2
    disc = np.add.outer(squares, squares) <= radius**2
    return disc / np.count_nonzero(disc)


def motion(length: float, angle: float) -> Array:
    """The share of a centred segment that lies in each pixel. The angle is in degrees, anticlockwise from level."""
    if not (0 < length < np.inf and np.isfinite(angle)):
        raise ValueError(f"length must be above 0 and angle finite, not {length} and {angle}.")

    def crossing(speed: float) -> tuple[Array, Array]:
        """When the segment enters and leaves each row or column that it reaches, on a clock from −1/2 to 1/2."""
        reach = int(np.ceil(abs(speed) / 2 - 0.5 - 1e-10))
        if reach <= 0:
            return np.array([-0.5]), np.array([0.5])
        edges = np.clip((np.arange(-reach, reach + 2) - 0.5) / speed, -0.5, 0.5)
        return np.minimum(edges[:-1], edges[1:]), np.maximum(edges[:-1], edges[1:])

    (top, bottom), (left, right) = crossing(-length * sindg(angle)), crossing(length * cosdg(angle))
    shares = np.minimum.outer(bottom, right) - np.maximum.outer(top, left)
    return np.where(shares > 1e-13, shares, 0.0)  # less is a touched corner


def make_psf(psf: str, shape: tuple[int, int], boundary: str, parameters: PsfParameters) -> Array:
    """The array of one of `PSFS`, for an image of this shape."""
    if psf not in PSFS:
        raise ValueError(f"psf must be an array or one of {', '.join(PSFS)}, not {psf!r}.")
    if psf == "gaussian":
        return gaussian(shape, boundary, parameters.band, parameters.sigma)
    return defocus(parameters.radius) if psf == "defocus" else motion(parameters.length, parameters.angle)
