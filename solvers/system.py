"""A system made ready for solving."""

from dataclasses import dataclass, replace

from solvers.decomposition import Decomposition
from solvers.operators import Array
from solvers.rules.pilot import find_pilot
from solvers.rules.roughness import guess_noise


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
        noise_guess: An estimate of ‖e‖ from the data alone, if there is none.
        counts: How many of A's values each coordinate stands for.
    """

    b: Array
    x_true: Array | None
    rows: int
    noise_norm: float | None = None
    values: Array | None = None
    pilot: Array | None = None
    noise_guess: float | None = None
    counts: Array | float = 1.0


def prepare(
    b: Array, x_true: Array | None, svd: Decomposition | None, noise_norm: float | None, columns: int | None = None
) -> System:
    """Move the vectors to the basis of `svd`, if there is one. `columns` is how many A has, unless it is square."""
    if svd is None:
        return System(b, x_true, len(b), noise_norm, noise_guess=guess_noise(b, columns or len(b)))
    system = expanded(b, x_true, svd, noise_norm)
    return replace(system, pilot=find_pilot(svd, b, system.b))


def expanded(b: Array, x_true: Array | None, svd: Decomposition, noise_norm: float | None) -> System:
    """The system in the basis of `svd`, without the pilot that `auto` needs."""
    x_true = None if x_true is None else svd.expand_solution(x_true)
    return System(svd.expand_data(b), x_true, len(b), noise_norm, svd.values)


def as_given(system: System, svd: Decomposition | None, b: Array, x_true: Array | None) -> System:
    """The system in A's own coordinates, with all that its decomposition told of it."""
    if svd is None or system.pilot is None:
        return system
    return replace(system, b=b, x_true=x_true, values=None, pilot=svd.assemble(system.pilot[None])[0])
