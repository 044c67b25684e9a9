"""First-kind integral equations on an interval.

The problems are those of P. C. Hansen, Regularization Tools 4.1, for any order n. Throughout, h is the cell
width and t holds the cell midpoints. The Galerkin problems use orthonormal box functions: A_ij is the kernel's
integral over cells i and j divided by h, and a vector's entry is the function's integral over a cell divided by √h.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import exprel

from problems.problem import Array, Problem


def midpoint_grid(start: float, stop: float, n: int) -> tuple[float, Array]:
    """The width and the midpoints of n equal cells."""
    if n < 1:
        raise ValueError(f"n must be 1 or more, not {n}.")
    h = (stop - start) / n
    return h, start + h * (np.arange(n) + 0.5)


def shaw(n: int = 1024) -> Problem:
    """Light through a thin slit: the kernel is (cos s + cos t)² (sin u / u)² with u = π(sin s + sin t)."""
    h, t = midpoint_grid(-np.pi / 2, np.pi / 2, n)
    cos, sin = np.cos(t), np.sin(t)
    A = h * (np.add.outer(cos, cos) * np.sinc(np.add.outer(sin, sin))) ** 2
    x = 2 * np.exp(-6 * (t - 0.8) ** 2) + np.exp(-2 * (t + 0.5) ** 2)
    return Problem(A, A @ x, x, t)


def foxgood(n: int = 1024) -> Problem:
    """Fox and Goodwin's equation: the kernel is √(s² + t²), and x(t) = t."""
    h, t = midpoint_grid(0, 1, n)
    A = h * np.sqrt(np.add.outer(t**2, t**2))
    return Problem(A, ((1 + t**2) ** 1.5 - t**3) / 3, t, t)


def gravity(n: int = 1024) -> Problem:
    """A mass density at depth d = 0.25, seen through its pull at the surface."""
    h, t = midpoint_grid(0, 1, n)
    depth = 0.25
    A = toeplitz(h * depth * (depth**2 + (t - t[0]) ** 2) ** -1.5)
    x = np.sin(np.pi * t) + 0.5 * np.sin(2 * np.pi * t)
    return Problem(A, A @ x, x, t)


def phillips(n: int = 1024) -> Problem:
    """Phillips's convolution: the kernel and the solution are both φ(u) = 1 + cos(πu/3) for |u| < 3. Galerkin."""
    h, t = midpoint_grid(-6, 6, n)
    omega = np.pi / 3

    def phi(u: Array) -> Array:
        return np.where(np.abs(u) < 3, 1 + np.cos(omega * u), 0.0)

    def rhs(s: Array) -> Array:
        return (6 - np.abs(s)) * (1 + np.cos(omega * s) / 2) + 9 / (2 * np.pi) * np.sin(omega * np.abs(s))

    # Gauss's rule on each smooth piece is exact to rounding, where differences of antiderivatives would cancel.
    def gauss_rule(start: Array, stop: Array, low: float, high: float) -> tuple[Array, Array]:
        nodes, weights = np.polynomial.legendre.leggauss(16)
        start, stop = np.clip(start, low, high)[:, None], np.clip(stop, low, high)[:, None]
        return (start + stop) / 2 + (stop - start) / 2 * nodes, (stop - start) / 2 * weights

    lag = h * np.arange(n)
    halves = gauss_rule(lag - h, lag, -3, 3), gauss_rule(lag, lag + h, -3, 3)
    first_row = sum((w * phi(u) * (1 - np.abs(u - lag[:, None]) / h)).sum(axis=1) for u, w in halves)
    u, w = gauss_rule(t - h / 2, t + h / 2, -3, 3)
    x = (w * phi(u)).sum(axis=1)
    sides = gauss_rule(t - h / 2, t + h / 2, -6, 0), gauss_rule(t - h / 2, t + h / 2, 0, 6)
    b = sum((w * rhs(s)).sum(axis=1) for s, w in sides)
    return Problem(toeplitz(first_row), b / np.sqrt(h), x / np.sqrt(h), t, h**-0.5)


def deriv2(n: int = 1024) -> Problem:
    """The second derivative: the kernel is Green's function min(s, t)(max(s, t) − 1), and x(t) = t. Galerkin."""
    h, t = midpoint_grid(0, 1, n)
    A = h * np.minimum.outer(t, t) * (np.maximum.outer(t, t) - 1)
    A[np.diag_indices(n)] += h**2 / 6  # the kernel's kink crosses the diagonal cells
    b = np.sqrt(h) * t * (t**2 + h**2 / 4 - 1) / 6
    return Problem(A, b, np.sqrt(h) * t, t, h**-0.5)


def baart(n: int = 1024) -> Problem:
    """Baart's equation: the kernel is exp(s cos t) on [0, π/2] × [0, π], and x(t) = sin t. Galerkin; not symmetric."""
    (hs, s), (ht, t) = midpoint_grid(0, np.pi / 2, n), midpoint_grid(0, np.pi, n)

    def simpson(f: Callable[[Array], Array], midpoints: Array, h: float) -> Array:
        return h * (f(midpoints - h / 2) + 4 * f(midpoints) + f(midpoints + h / 2)) / 6

    def integral_over_s(t: Array) -> Array:
        return np.exp(np.outer(s - hs / 2, np.cos(t))) * (hs * exprel(hs * np.cos(t)))

    A = simpson(integral_over_s, t, ht) / np.sqrt(hs * ht)
    b = simpson(lambda s: exprel(s) + exprel(-s), s, hs) / np.sqrt(hs)  # 2 sinh(s) / s
    return Problem(A, b, 2 * np.sin(t) * np.sin(ht / 2) / np.sqrt(ht), t, ht**-0.5)


def heat(n: int = 1024, *, kappa: float = 1.0) -> Problem:
    """The inverse heat equation. The kernel k(s − t) is 0 for t > s, so A is lower triangular.

    k(t) = exp(−1 / (4κ²t)) / (2κ √(πt³)). κ = 1 is ill-posed, and κ = 5 nearly well-posed.
    """
    if not kappa > 0:
        raise ValueError(f"kappa must be above 0, not {kappa}.")
    h, t = midpoint_grid(0, 1, n)
    column = h * t**-1.5 * np.exp(-1 / (4 * kappa**2 * t)) / (2 * kappa * np.sqrt(np.pi))
    column[column < 1e-200] = 0  # subnormal numbers slow arithmetic down
    A = toeplitz(column, np.zeros(n))
    u = 20 * np.arange(1, n + 1) / n
    x = np.select([u < 2, u < 3, u <= 10], [3 * u**2 / 16, 0.75 + (u - 2) * (3 - u), 0.75 * np.exp(6 - 2 * u)])
    return Problem(A, A @ x, x, t)
