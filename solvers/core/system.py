"""The system A x ≈ b, made ready for solving."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.smoothing import BackTransform, StandardForm
from solvers.linalg.basics import Array, Operator
from solvers.linalg.decomposition import Decomposition
from solvers.rules.photo import photo_pilot
from solvers.rules.pilot import find_pilot
from solvers.rules.roughness import guess_noise


@dataclass(frozen=True)
class Data:
    """b as it was given, with x_true and ‖e‖ where they are known. `back_transform` is as in `System`."""

    b: Array
    x_true: Array | None
    noise_norm: float | None
    back_transform: BackTransform | None = None


@dataclass(frozen=True)
class System:
    """All that is known of A x ≈ b besides A. Given a decomposition, the vectors are in its basis.

    Attributes:
        b: The data.
        x_true: The true solution, if known.
        rows: How many rows A has.
        noise_norm: ‖e‖, if known.
        values: The decomposition's values, if there is one.
        pilot: An estimate of x_true made from the data alone, if there is a decomposition or A blurs an image.
        noise_guess: An estimate of ‖e‖ from the data alone, if there is no pilot.
        multiplicities: How many of A's values each coordinate stands for.
        back_transform: The way back to x under a smoothness prior, where all else here is of the standard form.
    """

    b: Array
    x_true: Array | None
    rows: int
    noise_norm: float | None = None
    values: Array | None = None
    pilot: Array | None = None
    noise_guess: float | None = None
    multiplicities: Array | float = 1.0
    back_transform: BackTransform | None = None

    def to_x(self, solutions: Array) -> Array:
        """Return solutions of this system as solutions x of the problem that the user posed."""
        return solutions if self.back_transform is None else self.back_transform(solutions)


def data_in_standard_form(data: Data, form: StandardForm) -> Data:
    """Return b̄ = b − A x0 and y_true = L x_true, with the way back to x."""
    polynomial = form.inverse @ data.b
    y_true = None if data.x_true is None else np.diff(data.x_true, form.order)
    back_transform = BackTransform(form, form.N @ polynomial, data.x_true)
    return Data(data.b - form.AN @ polynomial, y_true, data.noise_norm, back_transform)


def prepare_system(
    data: Data, svd: Decomposition | None, columns: int = 0, finds_pilot: bool = True, blur: Operator | None = None
) -> System:
    """Return the system in the basis of `svd`, with its pilot. Without `svd`, `columns` is how many A has.

    `blur` is A. If it blurs an image, the pilot needs no decomposition, and allows for a JPEG's noise.
    """
    b, x_true, back_transform = data.b, data.x_true, data.back_transform
    photo = photo_pilot(blur, b, only_jpeg=svd is not None) if finds_pilot else None
    if svd is None:
        guess = guess_noise(b, columns) if photo is None else None
        return System(b, x_true, len(b), data.noise_norm, pilot=photo, noise_guess=guess, back_transform=back_transform)
    x_true = None if x_true is None else svd.expand_solution(x_true)
    system = System(svd.expand_data(b), x_true, len(b), data.noise_norm, svd.values, back_transform=back_transform)
    if not finds_pilot:
        return system
    pilot = find_pilot(svd, b, system.b) if photo is None else svd.expand_solution(photo)
    if back_transform:
        pilot_in_x = back_transform(svd.assemble(pilot[None])[0])
        back_transform = replace(back_transform, pilot=pilot_in_x)
    return replace(system, pilot=pilot, back_transform=back_transform)


def in_standard_basis(system: System, svd: Decomposition, data: Data) -> System:
    """Return the system in the coordinates that A works in, with the pilot that its decomposition gave."""
    pilot = None if system.pilot is None else svd.assemble(system.pilot[None])[0]
    return replace(system, b=data.b, x_true=data.x_true, values=None, pilot=pilot)
