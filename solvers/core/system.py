"""The system A x ≈ b, made ready for solving."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.smoothing import BackTransform, StandardForm
from solvers.linalg.basics import Array, Operator
from solvers.linalg.decomposition import Decomposition
from solvers.rules.photo import photo_pilot
from solvers.rules.pilot import find_pilot
from solvers.rules.robust_gcv import probe_for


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
        multiplicities: How many of A's values each coordinate stands for.
        back_transform: The way back to x under a smoothness prior, where all else here is of the standard form.
    """

    b: Array
    x_true: Array | None
    rows: int
    noise_norm: float | None = None
    values: Array | None = None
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


def prepare_system(data: Data, svd: Decomposition | None) -> System:
    """Return the system in the basis of `svd`, or without one in the coordinates that A works in."""
    system = System(data.b, data.x_true, len(data.b), data.noise_norm, back_transform=data.back_transform)
    if svd is None:
        return system
    x_true = None if data.x_true is None else svd.expand_solution(data.x_true)
    return replace(system, b=svd.expand_data(data.b), x_true=x_true, values=svd.values)


def with_pilot_as_truth(
    data: Data, operator_data: Data, system: System, svd: Decomposition | None, blur: Operator | None
) -> Data:
    """Return the data with the pilot solution in place of x_true, or with neither if there is no pilot.

    `operator_data` and `system` are the data as `svd` takes them, and in its basis. `blur` is A, if that blurs an
    image. Its pilot needs no decomposition, and allows for a JPEG's noise.
    """
    pilot = None if blur is None else photo_pilot(blur, data.b, only_jpeg=svd is not None)
    if pilot is None and svd is not None:
        coordinates = find_pilot(svd, operator_data.b, system.b)
        pilot = system.to_x(svd.assemble(coordinates[None])[0])
    return replace(data, x_true=pilot)


def with_jpeg_pilot_as_truth(data: Data, blur: Operator) -> Data:
    """Return the data with the pilot in place of x_true if they have a JPEG's noise, and else with neither."""
    return replace(data, x_true=photo_pilot(blur, data.b, only_jpeg=True))


def with_perturbed_b(data: Data, delta: float, shape: tuple[int, int], with_pilot: Data | None) -> Data:
    """Return the data b + δw of robust GCV, for an A of this shape. Their x_true is that of `with_pilot`, if any."""
    b = data.b + delta * probe_for(*shape).w
    return Data(b, None if with_pilot is None else with_pilot.x_true, data.noise_norm)
