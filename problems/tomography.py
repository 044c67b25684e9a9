"""X-ray tomography with parallel beams, as `paralleltomo` in AIR Tools II (P. C. Hansen and J. S. Jørgensen)."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from scipy.special import cosdg, sindg

from problems.problem import Array, Problem

ELLIPSES = (
    (1.0, 0.69, 0.92, 0.0, 0.0, 0),
    (-0.8, 0.6624, 0.874, 0.0, -0.0184, 0),
    (-0.2, 0.11, 0.31, 0.22, 0.0, -18),
    (-0.2, 0.16, 0.41, -0.22, 0.0, 18),
    (0.1, 0.21, 0.25, 0.0, 0.35, 0),
    (0.1, 0.046, 0.046, 0.0, 0.1, 0),
    (0.1, 0.046, 0.046, 0.0, -0.1, 0),
    (0.1, 0.046, 0.023, -0.08, -0.605, 0),
    (0.1, 0.023, 0.023, 0.0, -0.606, 0),
    (0.1, 0.023, 0.046, 0.06, -0.605, 0),
)
"""The Shepp-Logan head, with raised contrast: each ellipse's value, half-axes, centre, and tilt in degrees."""


def tomo(n: int = 64, *, angles: int = 90, mismatch: float = 0.0) -> Problem:
    """The Shepp-Logan phantom and its sinogram. A is sparse, and A_ij is the length of ray i inside pixel j.

    The n × n unit pixels are stacked column by column. Each angle θ = 180° a / angles has p = round(√2 n) rays one
    pixel apart, and row a p + j is the line X cos θ + Y sin θ = j − (p − 1)/2. Rays that miss stay as zero rows.

    With `mismatch` = m, A is a wrong model: b comes from a detector that is shifted by m pixels.

    >>> tomo(16, angles=18).A.shape
    (414, 256)
    """
    if n < 2 or angles < 1:
        raise ValueError(f"n must be 2 or more and angles 1 or more, not {n} and {angles}.")
    A = sparse.vstack([projection(n, 180 * a / angles) for a in range(angles)], "csr")
    x = phantom(n).ravel(order="F")
    if not mismatch:
        return Problem(A, A @ x, x)
    shift = sparse.kron(sparse.eye_array(angles), detector_shift(ray_count(n), mismatch), "csr")
    true_A = aslinearoperator(shift) @ aslinearoperator(A)
    return Problem(A, true_A @ x, x, true_A=true_A)


def detector_shift(rays: int, pixels: float) -> Array:
    """The matrix that gives ray j what lay at j + `pixels`, interpolated linearly, and 0 past the ends."""
    if not np.isfinite(pixels):
        raise ValueError(f"mismatch must be a finite number of pixels, not {pixels}.")
    j = np.arange(rays)
    return np.transpose([np.interp(j + pixels, j, unit, left=0, right=0) for unit in np.eye(rays)])


def ray_count(n: int) -> int:
    """How many rays one angle has: enough to span the image's diagonal."""
    return round(np.sqrt(2) * n)


def projection(n: int, degrees: float) -> sparse.csr_array:
    """The rows of A for one angle. A pixel's shadow is a trapezoid at most √2 wide, so only two rays can meet it."""
    p, cos, sin = ray_count(n), cosdg(degrees), sindg(degrees)
    centres = np.arange(n) - (n - 1) / 2
    shadow = np.add.outer(cos * centres, -sin * centres).reshape(-1, 1) + (p - 1) / 2
    ray = np.floor(shadow).astype(np.int32) + np.arange(2, dtype=np.int32)
    offset = ray - shadow
    slope, base = sorted((abs(cos), abs(sin)))
    if slope:
        lengths = np.minimum(((base + slope) / 2 - np.abs(offset)) / slope, 1) / base
    else:  # a ray along an edge belongs to the pixel on its right, or above it
        lengths = 1.0 * ((offset >= -0.5) & (offset < 0.5))
    is_hit = (lengths > 1e-10) & (ray >= 0) & (ray < p)  # less is a touched corner
    return sparse.csr_array((lengths[is_hit], (ray[is_hit], np.nonzero(is_hit)[0].astype(np.int32))), shape=(p, n * n))


def phantom(n: int) -> Array:
    t = 2 * np.arange(n) / (n - 1) - 1
    image = np.zeros((n, n))
    for value, a, b, x, y, tilt in ELLIPSES:
        dx, dy, cos, sin = t - x, -t[:, None] - y, cosdg(tilt), sindg(tilt)
        image += value * (((dx * cos + dy * sin) / a) ** 2 + ((dy * cos - dx * sin) / b) ** 2 <= 1)
    return np.maximum(image, 0)
