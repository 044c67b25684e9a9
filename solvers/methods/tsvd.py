"""The truncated SVD, against which every other method is judged:

    x_k = Σ_{i≤k} (u_iᵀb / σ_i) v_i.

Its filter factors are 1 up to k, and 0 beyond. In the basis of the SVD, the norms of all x_k are running sums.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.core.direct import DirectMethod, DirectRun, numerical_rank
from solvers.core.error_split import ErrorParts
from solvers.core.filters import blocks
from solvers.core.history import round_error
from solvers.core.method import NEEDS_ARRAY, Card
from solvers.linalg.basics import Array, Progress, Steps, divide, no_progress, norm
from solvers.linalg.decomposition import DenseDecomposition
from solvers.rules.choice import nearest_to_pilot
from solvers.rules.path import SolutionPath


@dataclass(frozen=True)
class TsvdOptimum:
    """TSVD's best truncation.

    Attributes:
        best_k, best_error: Over all truncations. None without x_true.
        k0: The paper's transition point: `best_k`, or without x_true the truncation that `auto` picks.
    """

    best_k: int | None
    best_error: float | None
    k0: int


class Tsvd(DirectRun):
    def filter_factors(self, k: Steps, indices: Steps | slice) -> Array:
        i = np.arange(1, len(self.svd.values) + 1)[indices]
        return (i <= k[:, None]).astype(float)

    def path(self, k: Steps) -> SolutionPath:
        return self.path_up_to(k.max(initial=0)).at(k)

    def path_up_to(self, count: int) -> SolutionPath:
        """Return the norms of x_1, …, x_count."""
        system, x_true = self.system, self.system.x_true
        terms = self.coefficients(count)
        path = SolutionPath(
            residual_norm=np.sqrt(tail_squares(system.b, count)),
            solution_norm=np.sqrt(np.cumsum(terms**2)),
            error=distances(terms, x_true) / norm(x_true) if x_true is not None and x_true.any() else None,
            degrees_of_freedom=np.arange(1.0, count + 1),
            rows=system.rows,
            noise_norm=system.noise_norm,
        )
        if system.back_transform is None:
            return path
        return system.back_transform.path_in_x(path, map(system.back_transform, self.partial_sums(count)))

    def coefficients(self, count: int) -> Array:
        """Return the first u_iᵀb / σ_i. An image has far more than are needed."""
        return divide(self.system.b[:count], self.svd.values[:count])

    def partial_sums(self, count: int) -> Iterator[Array]:
        """Yield the first truncations in rows, a few at a time, at O(n) each."""
        assert isinstance(self.svd, DenseDecomposition)
        terms, vectors, last = self.coefficients(count), self.svd.V.T[:count], 0.0
        for block in blocks(count, vectors.shape[1]):
            sums = last + np.cumsum(terms[block, None] * vectors[block], axis=0)
            yield sums
            last = sums[-1]

    def error_parts(self, k: Steps, progress: Progress = no_progress) -> ErrorParts:
        if self.system.back_transform:
            return self.error_parts_in_x(k)
        x_true, last = self.system.x_true, k.max(initial=0)
        assert x_true is not None
        noise = np.cumsum((self.coefficients(last) - x_true[:last]) ** 2)
        return ErrorParts(*np.sqrt([tail_squares(x_true, last), noise])[:, k - 1] / np.linalg.norm(x_true))

    def projected_sigma(self, steps: int) -> list[Array]:
        return [self.svd.sigma[:k] for k in range(1, steps + 1)]

    def optimum(self) -> TsvdOptimum:
        rank = numerical_rank(self.system)
        path = self.path_up_to(rank)
        if not rank or path.error is None:
            return TsvdOptimum(None, None, 1)
        near_best = np.flatnonzero(path.error <= (1 + 1e-9) * path.error.min())
        errors = round_error(path.error[near_best])
        best_k = int(near_best[np.argmin(errors)]) + 1
        return TsvdOptimum(best_k, float(errors.min()), best_k)

    def auto_optimum(self) -> TsvdOptimum:
        path = self.path_up_to(numerical_rank(self.system))
        choice = None if path.error is None or not len(path.error) else nearest_to_pilot(path, path.error)
        return TsvdOptimum(None, None, (choice or 0) + 1)

    def solution_at(self, optimum: TsvdOptimum) -> Array:
        return self.iterates(np.array([optimum.k0]))[0]


def tail_squares(x: Array, count: int) -> Array:
    """Return Σ_{i>k} x_i² for k = 1, …, count, summed from the far end so that small tails keep their digits."""
    from_the_end = np.append(x[count:] @ x[count:], x[:count][:0:-1] ** 2)
    return np.cumsum(from_the_end)[::-1][:count]


def distances(terms: Array, x: Array) -> Array:
    """Return the distance to x from each truncation of an expansion with these terms."""
    return np.sqrt(np.cumsum((terms - x[: len(terms)]) ** 2) + tail_squares(x, len(terms)))


LISTING = """\
import numpy as np

def tsvd(A, b, steps):
    U, sigma, Vt = np.linalg.svd(A, full_matrices=False)
    x = np.zeros(A.shape[1])
    for k in range(min(steps, np.linalg.matrix_rank(A))):
        x = x + (U[:, k] @ b) / sigma[k] * Vt[k]
        yield x
"""

METHOD = DirectMethod(
    key="tsvd",
    label="TSVD",
    filter_run=Tsvd,
    takes=("smooth",),
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_{x \in \mathrm{span}(v_1, \ldots, v_k)} \| b - A x \|",
        about="Keeps the first k terms of the SVD expansion and drops the rest. The other methods are judged against "
        "it.",
        cost="The SVD of A.",
        source="Hansen, 1987",
        listing=LISTING,
        listing_note=NEEDS_ARRAY,
    ),
)
