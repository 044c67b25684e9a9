"""The truncated SVD: the reference against which every other method is judged."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.diagnostics.parts import ErrorParts
from solvers.history import History, record, steadied
from solvers.krylov.projection import COMPLETE
from solvers.operators import EPS, Array, divide
from solvers.rules.choice import auto
from solvers.rules.path import Path
from solvers.system import System

ALL_USED = "Every singular value that is not zero was used."


def naive_coefficients(system: System) -> Array:
    """The coordinates u_iᵀb / σ_i of the unregularized solution."""
    assert system.values is not None
    return divide(system.b, system.values)


def tsvd_solution(system: System, k: int) -> Array:
    """The coordinates of x_k = Σ_{i≤k} (u_iᵀb / σ_i) v_i."""
    x = naive_coefficients(system)
    x[k:] = 0
    return x


def tsvd_path(system: System) -> Path:
    """Every truncation, by running sums."""
    assert system.values is not None and system.pilot is not None
    rank = np.count_nonzero(np.abs(system.values) > EPS**2 * abs(system.values[0]))
    naive = naive_coefficients(system)[:rank]

    def after(x: Array) -> Array:
        return np.append(np.cumsum(x[:0:-1] ** 2)[::-1], 0.0)[:rank]

    def distance(x: Array) -> Array:
        return np.sqrt(np.cumsum((naive - x[:rank]) ** 2) + after(x))

    x_true = system.x_true
    return Path(
        residual_norm=np.sqrt(after(system.b)),
        solution_norm=np.sqrt(np.cumsum(naive**2)),
        error=distance(x_true) / np.linalg.norm(x_true) if x_true is not None and x_true.any() else None,
        pilot_distance=distance(system.pilot),
        freedom=np.arange(1.0, rank + 1),
        rows=system.rows,
        noise_norm=system.noise_norm,
        complete=True,
    )


def tsvd_history(system: System, steps: int) -> History:
    """The first `steps` truncations."""
    assert system.values is not None
    path, status = tsvd_path(system), ALL_USED
    if steps < len(path.residual_norm):
        path, status = replace(path.head(steps), complete=False), COMPLETE
    sigma = np.abs(system.values[: len(path.residual_norm)])
    rounded = np.flatnonzero(sigma <= 4 * EPS * sigma[:1])
    return record(path, int(rounded[0]) + 1 if len(rounded) else None, status)


def tsvd_parts(system: System, steps: int) -> ErrorParts:
    """The terms of x_true that are left out, and the noise in those that are kept."""
    assert system.x_true is not None
    x_true = system.x_true
    left_out = np.append(np.cumsum(x_true[:0:-1] ** 2)[::-1], 0.0)[:steps]
    let_in = np.cumsum((naive_coefficients(system) - x_true)[:steps] ** 2)
    return ErrorParts(*np.sqrt([left_out, let_in]) / np.linalg.norm(x_true))


@dataclass(frozen=True)
class Reference:
    """TSVD's best truncation.

    Attributes:
        best_k, best_error: Over all truncations. None without x_true.
        k0: The paper's transition point: `best_k`, or without x_true the truncation that `auto` picks.
    """

    best_k: int | None
    best_error: float | None
    k0: int


def reference(system: System) -> Reference:
    path = tsvd_path(system)
    if path.error is None:
        return Reference(None, None, (auto(path) or 0) + 1)
    error = steadied(path.error)
    best_k = int(np.argmin(error)) + 1
    return Reference(best_k, float(error.min()), best_k)
