"""Sums over the many singular values of an image, taken on far fewer nodes."""

from collections.abc import Callable

import numpy as np

from solvers.linalg.basics import EPS, Array

MOST_NODES = 8192
"""The number of singular values up to which each is a node of its own."""
SPACING, LINEAR_FROM = 0.01, 1 / 30
"""The nodes' spacing in log σ where σ is small, and the σ above which they are evenly spaced in σ itself."""


def condense(sigma: Array) -> tuple[Array, Callable[[Array], Array]]:
    """Return nodes that stand for many σ in [0, 1], and the function that moves weights from the σ to the nodes.

    Σ w_i g(σ_i) keeps about eight digits for a smooth g, as this is cubic interpolation of g.
    """
    if len(sigma) <= MOST_NODES:
        return sigma, lambda weights: weights
    position = np.log(np.expm1(np.maximum(sigma, EPS**2) / LINEAR_FROM)) / SPACING
    cell, t = np.divmod(position, 1)
    starts = np.flatnonzero(np.diff(cell, prepend=np.inf))
    node_numbers, place = np.unique(cell[starts] + np.arange(-1, 3)[:, None], return_inverse=True)
    lagrange = np.linalg.inv(np.vander(np.arange(-1.0, 3), increasing=True)).T

    def to_nodes(weights: Array) -> Array:
        moments = [np.add.reduceat(weights, starts)]
        for _ in range(3):
            weights = weights * t
            moments.append(np.add.reduceat(weights, starts))
        return np.bincount(place.ravel(), (lagrange @ moments).ravel()).astype(float)

    return LINEAR_FROM * np.log1p(np.exp(SPACING * node_numbers)), to_nodes
