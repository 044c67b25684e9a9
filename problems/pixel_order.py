"""The order in which A takes the pixels of an image: "F" is by columns, as in MATLAB, and "C" by rows, as in NumPy.

A does not tell its order, so each one is tried, and judged by the residual ‖Ax − b‖. Throughout, a b or an x with two
or more dimensions is an image as it is seen, and a flat one is already in A's own order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray
from scipy.sparse.linalg import lsqr

from problems.problem import Array, Shape

Order = Literal["C", "F"]
Solutions = Sequence[Sequence[Array]]
"""Groups of x, such as x_true alone or some iterates of one method. Some x of each group should fit b."""


class Orders(NamedTuple):
    b: Order
    x: Order


COLUMNS, ROWS = Orders("F", "F"), Orders("C", "C")
ROUNDING = 1e-6


@dataclass(frozen=True)
class PixelLayout:
    """The shape of x or b, and the order in which A takes it. A curve's shape has one length."""

    shape: Shape
    order: Order

    @cached_property
    def indices(self) -> NDArray[np.intp]:
        """The index in A of each entry, with the entries stacked by columns and one colour after another."""
        return np.arange(np.prod(self.shape)).reshape(self.shape, order=self.order).ravel("F")

    @property
    def is_by_columns(self) -> bool:
        return self.order == "F" or len(self.shape) == 1

    @property
    def image_shape(self) -> tuple[int, int] | None:
        return (self.shape[0], self.shape[1]) if len(self.shape) > 1 else None

    def by_columns(self, values: Array) -> Array:
        """An image, or a vector in A's order, as a vector that is stacked by columns."""
        return values.ravel("F") if values.ndim > 1 else values[self.indices]


class OrderChoice(NamedTuple):
    orders: Orders
    rivals: list[Orders]
    """The other orders that fit about as well and would give a different A. With none, the choice is clear."""
    residuals: dict[Orders, float]
    """The relative residual of each order that was tried."""


def choose_orders(
    A: Any, b: Array | None, solutions: Solutions, shapes: tuple[Shape, Shape], ranking: list[Orders], keep_first: bool
) -> OrderChoice:
    """The orders of b and x that fit the data best. A may be matrix-free, and `shapes` are those of b and x.

    `ranking` lists the default, its opposite, and the two mixed orders, which are tried only if b and x are images.
    The first with the least residual is taken or, with `keep_first`, the first that is not clearly worse than that.
    """
    b_is_image = b is not None and b.ndim > 1
    x_is_image = any(x.ndim > 1 for group in solutions for x in group)
    if not (b_is_image or x_is_image):
        return OrderChoice(ranking[0], [], {})
    candidates = ranking if b_is_image and x_is_image else ranking[:2]
    residuals = {each: 0.0 if b is None else relative_residual(A, b, solutions, each) for each in candidates}
    least = min(residuals.values())
    # An image in the wrong order is merely harder to fit, so b alone must show a larger difference.
    limit = 1.25 * least + ROUNDING if solutions else 2 * least + 0.02
    plausible = [each for each in candidates if residuals[each] <= limit]
    chosen = next(each for each in plausible if keep_first or residuals[each] <= least + ROUNDING)
    rivals = [each for each in plausible if each != chosen and not is_same_operator(A, shapes, chosen, each)]
    return OrderChoice(chosen, rivals, residuals)


def relative_residual(A: Any, b: Array, solutions: Solutions, orders: Orders) -> float:
    """The least ‖Ax − b‖/‖b‖ of each group, averaged, with LSQR's x if there is no other. At most 1, as for x = 0."""
    b = b.ravel(orders.b)
    try:
        groups = solutions or [[lsqr(A, b, iter_lim=30)[0]]]
    except ValueError:  # A has no rmatvec
        return 1.0
    by_group = [[float(norm(A @ x.ravel(orders.x) - b) / norm(b)) for x in group] for group in groups]
    return float(np.mean([min(1.0, *residuals) for residuals in by_group]))


def is_same_operator(A: Any, shapes: tuple[Shape, Shape], first: Orders, second: Orders) -> bool:
    """Whether A does the same to an image in both orders. A round blur of a square image does."""
    probe = np.random.default_rng(0).standard_normal(A.shape[1])
    layouts = pixel_layouts(shapes, first), pixel_layouts(shapes, second)
    one, other = ((A @ scatter(probe, x.indices))[b.indices] for b, x in layouts)
    return bool(norm(one - other) <= ROUNDING * norm(one))


def pixel_layouts(shapes: tuple[Shape, Shape], orders: Orders) -> tuple[PixelLayout, PixelLayout]:
    return PixelLayout(shapes[0], orders.b), PixelLayout(shapes[1], orders.x)


def scatter(values: Array, indices: NDArray[np.intp]) -> Array:
    """The vector whose entries at `indices` are `values`."""
    result = np.empty(len(indices))
    result[indices] = values
    return result
