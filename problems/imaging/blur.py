"""Image deblurring."""

import numpy as np
from scipy.linalg import toeplitz

from problems.imaging.images import IMAGES, shrink
from problems.imaging.kronecker import Kronecker
from problems.problem import Array, Problem


def blur(
    n: int = 256, *, band: int = 3, sigma: float = 0.7, image: str | Array = "shapes", blurred: bool = False
) -> Problem:
    """Gaussian blur, as in Regularization Tools: A = T ⊗ T / (2π sigma²), which is never formed.

    T is the symmetric Toeplitz matrix whose first row is exp(−j² / (2 sigma²)) for j < band, then zeros.
    Images are stacked column by column: `x.reshape(problem.A.image_shape, order="F")` undoes it.

    Args:
        n: The image's longer side. A larger image is scaled down to it.
        band: How many pixels the blur reaches, counting the centre.
        sigma: The width of the Gaussian, in pixels.
        image: "shapes", "chart", "stars", or a 2-D array of grey values.
        blurred: If true, the image is the data b, and x_true is unknown.
    """
    if band < 1 or not sigma > 0:
        raise ValueError(f"band must be 1 or more and sigma above 0, not {band} and {sigma}.")
    if isinstance(image, str) and image not in IMAGES:
        raise ValueError(f"image must be an array or one of {', '.join(IMAGES)}, not {image!r}.")
    pixels = IMAGES[image](n) if isinstance(image, str) else shrink(image, n)

    def factor(size: int) -> Array:
        j = np.arange(size)
        row = np.exp(-(j**2) / (2 * sigma**2))
        row[(j >= band) | (row < 1e-100)] = 0  # subnormal numbers slow arithmetic down
        return toeplitz(row / (np.sqrt(2 * np.pi) * sigma))

    A = Kronecker(factor(pixels.shape[1]), factor(pixels.shape[0]))
    stacked = pixels.ravel(order="F")
    return Problem(A, stacked, None) if blurred else Problem(A, A @ stacked, stacked)
