"""The shapes of the images in a system that was read, and their stacking by columns.

All other code stacks by columns. So where A takes its images by rows, its own rows and columns are reordered, and each
image stays as it was saved.
"""

from dataclasses import replace
from math import isqrt
from typing import Any

import numpy as np
from scipy import sparse

from problems.files.matching import Choice
from problems.files.names import SINOGRAM_NAMES, normalize_name
from problems.files.system import LinearSystem
from problems.pixel_order import COLUMNS, ROWS, Orders, choose_orders, pixel_layouts

ORDER_NAMES = {
    COLUMNS: "by columns, as MATLAB does",
    ROWS: "by rows, as NumPy and ASTRA do",
    Orders("C", "F"): "b by rows and x by columns",
    Orders("F", "C"): "b by columns and x by rows",
}
"""The orders as a note names them, the most usual first."""
IN_DOUBT = "The data do not show how A stacks a picture."


def image_shapes(chosen: Choice, declared: dict[str, tuple[int, ...]]) -> dict[str, Any]:
    """The fields `x_shape` and `b_shape`, from the arrays or as `declared` for flat ones.

    Given only one, a square A keeps it, and a sinogram's image is square.
    """
    rows, columns = chosen["A"].values.shape
    shapes = {role: tuple(length for length in each.values.shape if length > 1) for role, each in chosen.items()}
    b, x = ((shapes | declared).get(role, ()) for role in "bx")
    if len(x) < 2 and len(b) == 2:
        if rows == columns and not ("b" in chosen and normalize_name(chosen["b"].name) in SINOGRAM_NAMES):
            x = b
        elif (side := isqrt(columns)) ** 2 == columns:
            x = (side, side)
    if len(b) < 2 and rows == columns:
        b = x
    return {name: shape for name, shape in (("x_shape", x), ("b_shape", b)) if len(shape) == 2}


def is_order_in_doubt(system: LinearSystem) -> bool:
    return any(note.startswith(IN_DOUBT) for note in system.notes)


def stack_by_columns(system: LinearSystem, images: set[str], if_in_doubt: Orders) -> LinearSystem:
    """The system with an A that takes images by columns, and a note unless the data show that it already does.

    `images` says which of "b" and "x" were saved in 2-D. The system's b is None if it is still to be computed.
    """
    A, iterates = system.A, system.iterates
    shapes = system.b_shape or A.shape[:1], system.x_shape or A.shape[1:]
    b = system.b.reshape(shapes[0], order="F") if "b" in images else system.b
    x = system.x_true.reshape(shapes[1], order="F") if system.x_true is not None and "x" in images else system.x_true
    solution = iterates[-1] if x is None and iterates is not None else x
    solutions = [] if solution is None else [[solution]]
    orders, rivals, residuals = choose_orders(A, b, solutions, shapes, list(ORDER_NAMES), keep_first=True)
    if orders != COLUMNS:
        by_columns = "1 or more" if residuals[COLUMNS] == 1 else f"{residuals[COLUMNS]:.2g}"
        evidence = f"‖Ax − b‖/‖b‖ is {residuals[orders]:.2g} that way, and {by_columns} by columns"
        note = f"A stacks {ORDER_NAMES[orders]}: {evidence}."
    elif ROWS in rivals:
        orders, note = if_in_doubt, f"{IN_DOUBT} It is taken to stack {ORDER_NAMES[if_in_doubt]}."
    else:
        return system
    system = replace(system, notes=(*system.notes, note))
    if orders == COLUMNS:
        return system
    b_layout, x_layout = pixel_layouts(shapes, orders)
    rows, columns = b_layout.indices, x_layout.indices
    return replace(
        system,
        A=A[rows][:, columns].sorted_indices() if sparse.issparse(A) else A[np.ix_(rows, columns)],
        b=b if b is None else b_layout.by_columns(b),
        x_true=None if x is None else x_layout.by_columns(x),
        iterates=None if iterates is None else iterates.take(columns, axis=1),
    )
