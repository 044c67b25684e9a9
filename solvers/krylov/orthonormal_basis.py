"""A basis that grows by one vector at each step, with the guards that rounding calls for."""

import math

import numpy as np

from solvers.linalg.basics import EPS, Array, norm

BREAKDOWN = 1e-13
"""The relative size below which a new vector is only rounding error."""
ORTHOGONAL = 1e-14
"""The relative overlap up to which a vector counts as orthogonal to a basis."""
LONG = 2**13
"""The length of a vector from which reading a basis costs more than the rest of a step."""


class OrthonormalBasis:
    """Up to `capacity` unit vectors of one length. `basis[k]` is the k-th, counted from 0.

    With `reorth`, each new vector is made orthogonal to all earlier ones, as it would be in exact arithmetic. Without
    it, and with a `capacity` of 2, any number may be appended, and only the last two are kept.
    """

    def __init__(self, capacity: int, length: int, reorth: bool) -> None:
        self.storage, self.count, self.reorth = np.empty((capacity, length)), 0, reorth
        self.probe = np.zeros(length) if reorth and length >= LONG else None
        self.largest_product = 0.0

    def __getitem__(self, k: int) -> Array:
        return self.storage[k % len(self.storage)]

    @property
    def rows(self) -> Array:
        """All the vectors so far."""
        return self.storage[: self.count]

    def start(self, w: Array) -> float:
        """Make w / ‖w‖ the first vector, and return ‖w‖."""
        length = norm(w)
        self.storage[0] = w / (length or 1.0)
        self.count = 1
        return length

    def append(self, w: Array, product_norm: float = 0.0) -> float:
        """Append w / ‖w‖ and return ‖w‖, after any reorthogonalization. At a breakdown, append zeros and return 0.

        w is what a recurrence left of a product with A, whose norm was `product_norm`. It breaks down if it is only the
        rounding error of that product. The test is not against ‖A‖: a run that sinks to rounding level goes on, so
        that one can see it do so.
        """
        length = self.reorthogonalize(w) if self.reorth and self.count else norm(w)
        self.largest_product = max(self.largest_product, product_norm)
        is_rounding = length <= max(BREAKDOWN * product_norm, EPS**2 * self.largest_product)
        space_is_full = self.reorth and self.count == len(w)
        row = self[self.count]
        self.count += 1
        if is_rounding or space_is_full:
            row[:] = 0
            return 0.0
        np.multiply(w, 1 / length, out=row)
        return length

    def reorthogonalize(self, w: Array) -> float:
        """Remove from w, in place, its part along the basis, and return what is left of its norm."""
        length = norm(w)
        if self.probe is not None:
            # The probe is the sum of the vectors, with random signs. A long basis is read only if w overlaps it. Mostly
            # it does not, as orthogonality is lost only once a Ritz value has converged.
            add_or_subtract = np.add if math.sin(self.count**2) > 0 else np.subtract  # the same in every run
            add_or_subtract(self.probe, self[self.count - 1], out=self.probe)
            if abs(self.probe.dot(w)) <= 10 * ORTHOGONAL * length:
                return length
        rows = self.rows
        # A pass that removes little leaves w orthogonal to rounding, so one pass is nearly always enough.
        for _ in range(3):
            overlap = rows.dot(w)
            if norm(overlap) <= ORTHOGONAL * length:
                break  # which saves reading the basis a second time
            w -= overlap.dot(rows)
            before, length = length, norm(w)
            if length >= 0.7 * before:
                break
        return length
