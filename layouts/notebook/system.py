"""The conversion of a caller's arrays to the `LinearSystem` that an upload of them would give."""

from collections.abc import Sequence
from math import isqrt, prod
from typing import Any

import numpy as np
from scipy import sparse

from layouts.notebook import arguments
from problems import Convolution, Kronecker
from problems.files import LinearSystem
from problems.pixel_order import COLUMNS, ROWS, Orders, PixelLayout, Solutions, choose_orders, pixel_layouts, scatter
from problems.problem import Shape
from semiconv.runs.problem_info import LARGEST_DECOMPOSITION
from solvers.linalg.adapter import OperatorAdapter
from solvers.linalg.basics import Array, Operator, Steps
from solvers.linalg.decomposition import as_dense
from solvers.linalg.operators import is_symmetric

Runs = tuple[tuple[str | None, int], ...]
"""Each method's name and its number of steps."""

QUICK_TO_FORM, MOST_TO_FORM = 2048, 4096
"""The most columns of an operator that is made dense, by default and at all. Each column costs a product."""
ORDER_NAMES = {"C": "by rows, as NumPy does", "F": "by columns, as MATLAB does"}


class Reordered:
    """An operator with its rows and columns in another order."""

    def __init__(self, A: Operator, rows: Steps, columns: Steps) -> None:
        self.A, self.rows, self.columns, self.shape = A, rows, columns, A.shape

    def matvec(self, x: Array) -> Array:
        return self.A.matvec(scatter(x, self.columns))[self.rows]

    def rmatvec(self, y: Array) -> Array:
        return self.A.rmatvec(scatter(y, self.rows))[self.columns]


def system_of(A: Any, b: Any, x_true: Any, iterates: Any, *, needs_matrix: bool) -> tuple[LinearSystem, Runs]:
    """Return the system and the caller's runs. With `needs_matrix`, a larger operator is made dense too."""
    A, declared = arguments.checked_operator(A), declared_shapes(A)
    b = arguments.checked_vector("b", b, A.shape[0])
    truth = [] if x_true is None else [arguments.checked_vector("x_true", x_true, A.shape[1])]
    runs, notes = arguments.checked_iterates({} if iterates is None else iterates, A.shape[1])
    if isinstance(A, OperatorAdapter) and prod(A.shape) <= LARGEST_DECOMPOSITION:
        A = dense_matrix(A) if A.shape[1] <= (MOST_TO_FORM if needs_matrix else QUICK_TO_FORM) else A
    steps = [x for run in runs.values() for x in run]
    # A run may start slowly or end in divergence, so it is sampled.
    solutions = [[x] for x in truth] + [[run[0], run[len(run) // 2], run[-1]] for run in runs.values()]
    b_layout, x_layout, remarks = choose_layouts(A, b, solutions, shapes_of(A, b, truth + steps, declared))
    system = LinearSystem(
        in_column_order(A, b_layout, x_layout),
        b_layout.by_columns(b),
        x_layout.by_columns(truth[0]) if truth else None,
        (*notes, *remarks),
        x_shape=x_layout.image_shape,
        b_shape=b_layout.image_shape,
        iterates=np.fromiter(map(x_layout.by_columns, steps), (float, (A.shape[1],)), len(steps)) if steps else None,
    )
    return system, tuple((name, len(run)) for name, run in runs.items())


def dense_matrix(A: OperatorAdapter) -> Array:
    matrix = as_dense(A)
    return (matrix + matrix.T) / 2 if is_symmetric(A) else matrix  # which, in single precision, it is not quite


def declared_shapes(A: Any) -> tuple[Shape, Shape]:
    """Return the shapes of b and x, if A knows them, as our blurs and PyLops's operators do."""
    if isinstance(A, Convolution | Kronecker):
        shape = (*A.image_shape, A.planes) if A.planes > 1 else A.image_shape
        return shape, shape
    return (A.dimsd, A.dims) if hasattr(A, "dimsd") else ((), ())


def shapes_of(A: Operator, b: Array, solutions: Sequence[Array], declared: tuple[Shape, Shape]) -> tuple[Shape, Shape]:
    """Return the shapes of b and x. If only one is known, a square A keeps it, and a sinogram's image is square."""
    pictures = list(dict.fromkeys(x.shape for x in solutions if x.ndim > 1))
    if len(pictures) > 1:
        raise ValueError(f"x_true and iterates must be images of one shape, not {pictures[0]} and {pictures[1]}.")
    b_shape = next(filter(arguments.is_picture, [b.shape, declared[0]]), ())
    x_shape = next(filter(arguments.is_picture, [*pictures, declared[1]]), ())
    (rows, columns), side = A.shape, isqrt(A.shape[1])
    if rows == columns:
        b_shape, x_shape = b_shape or x_shape, x_shape or b_shape
    elif b.ndim > 1 and side**2 == columns > 1:
        x_shape = x_shape or (side, side)
    return b_shape or (rows,), x_shape or (columns,)


def choose_layouts(
    A: Operator, b: Array, solutions: Solutions, shapes: tuple[Shape, Shape]
) -> tuple[PixelLayout, PixelLayout, list[str]]:
    """Return the layouts of b and x with the least ‖Ax − b‖, and a note if the data leave them in doubt."""
    usual, other = (COLUMNS, ROWS) if hasattr(A, "image_shape") else (ROWS, COLUMNS)  # our own blurs stack by columns
    ranking = [usual, other, Orders(usual.b, other.x), Orders(other.b, usual.x)]
    orders, rivals, _ = choose_orders(A, b, solutions, shapes, ranking, keep_first=not solutions)
    note = f"The data do not show clearly how A stacks a picture. It is taken to stack {ORDER_NAMES[orders.x]}."
    return *pixel_layouts(shapes, orders), [note] if rivals else []


def in_column_order(A: Operator, b: PixelLayout, x: PixelLayout) -> Operator:
    """Return A as it acts on pictures that are stacked by columns, as the page's are."""
    is_by_columns = b.is_by_columns and x.is_by_columns
    if isinstance(A, np.ndarray) or sparse.issparse(A):
        return A if is_by_columns else A[np.ix_(b.indices, x.indices)]
    if is_by_columns and (isinstance(A, OperatorAdapter) or A.image_shape == b.image_shape == x.image_shape):
        return A
    return OperatorAdapter(Reordered(A, b.indices, x.indices))
