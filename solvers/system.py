"""A system made ready for solving."""

from dataclasses import dataclass

from solvers.decomposition import Decomposition
from solvers.operators import Array
from solvers.rules.pilot import pilot_solution


@dataclass(frozen=True)
class System:
    """All that is known of A x ≈ b besides A. Given a decomposition, the vectors are in its basis.

    Attributes:
        b: The data.
        x_true: The true solution, if known.
        rows: How many rows A has.
        noise_norm: ‖e‖, if known.
        values: The decomposition's values, if there is one.
        pilot: An estimate of x_true made from the data alone, if there is a decomposition.
    """

    b: Array
    x_true: Array | None
    rows: int
    noise_norm: float | None = None
    values: Array | None = None
    pilot: Array | None = None


def prepare(b: Array, x_true: Array | None, svd: Decomposition | None, noise_norm: float | None) -> System:
    """Move the vectors to the basis of `svd`, if there is one."""
    if svd is None:
        return System(b, x_true, len(b), noise_norm)
    coefficients = svd.expand_data(b)
    x_true = None if x_true is None else svd.expand_solution(x_true)
    return System(
        coefficients, x_true, len(b), noise_norm, svd.values, pilot_solution(svd.values, coefficients, len(b))
    )
