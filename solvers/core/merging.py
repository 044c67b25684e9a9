"""Merging equal singular values, which gives a shorter system with the same Krylov iterates."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.system import System
from solvers.linalg.basics import Array, Steps, divide, norm

MERGED_FROM = 8192
"""The number of singular values from which merging pays."""


@dataclass(frozen=True)
class MergedSystem:
    """A diagonal system with each group of equal values made one coordinate, along b's part there.

    A Krylov method cannot tell equal values apart. A square image has most of its values twice and a colour image
    three times as often, so this saves up to five sixths of the work and the memory.

    Attributes:
        system: The short system. Its last coordinate, of value 0, holds the length of what no iterate can reach.
        starts: Where each group starts in the long one. None if nothing was merged.
        direction: The unit vector of b's part in each group.
    """

    system: System
    starts: Steps | None = None
    direction: Array | None = None

    def unmerge(self, X: Array) -> Array:
        """Return rows in the short system's coordinates as rows in the long one's."""
        if self.starts is None or self.direction is None:
            return X
        return np.repeat(X[:, :-1], np.diff(self.starts, append=len(self.direction)), axis=1) * self.direction

    def merged_indices(self, indices: Steps) -> Steps:
        """Return the short coordinates that these long ones went into."""
        return indices if self.starts is None else np.searchsorted(self.starts, indices, side="right") - 1

    def group_norms(self, x: Array) -> Array:
        """Return the norm of a long vector in each group."""
        return np.abs(x) if self.starts is None else np.append(np.sqrt(np.add.reduceat(x**2, self.starts)), 0.0)


def is_worth_merging(count: int) -> bool:
    return count >= MERGED_FROM


def merge_equal_values(system: System) -> MergedSystem:
    assert system.values is not None
    starts = np.flatnonzero(np.append(True, system.values[1:] != system.values[:-1]))
    counts = np.diff(starts, append=len(system.b))
    b = np.sqrt(np.add.reduceat(system.b**2, starts))
    scale = b.max() or 1.0
    reciprocals = divide(np.ones(len(b)), b / scale) / scale
    direction = system.b * np.repeat(reciprocals, counts)

    x_true = system.x_true
    if x_true is not None:
        along = np.add.reduceat(x_true * direction, starts)
        x_true = np.append(along, norm(x_true - np.repeat(along, counts) * direction))
    short = replace(
        system,
        b=np.append(b, 0.0),
        x_true=x_true,
        values=np.append(system.values[starts], 0.0),
        multiplicities=np.append(counts, 0.0),
    )
    return MergedSystem(short, starts, direction)
