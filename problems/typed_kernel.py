"""A first-kind integral equation on (0, 1), with a kernel of one's own."""

import math
from collections.abc import Callable

import numpy as np

from problems.formulas.evaluation import evaluate
from problems.formulas.parsing import FormulaError, parse
from problems.fredholm import midpoint_grid
from problems.problem import Array, Problem
from problems.solutions import check_scale, values_of

Kernel = Callable[[Array, Array], Array]

GAUSSIAN = "exp(-(s-t)^2/(2p^2))/(p*sqrt(2pi))"
BOX_AND_BUMP = "(abs(t-0.3)<0.12)+0.6*exp(-((t-0.72)/0.06)^2)"
KERNEL_VARIABLES = ("s", "t", "p")
ENTRIES_AT_ONCE = 2**16
SINGULAR_PER_ROW = 4
"""How many entries may be infinite or NaN, per row of A. A singular curve, such as s = t, has about one."""
POINTS_IN_A_CELL = 64


def kernel(n: int = 256, kernel: str | Kernel = GAUSSIAN, p: float = 0.03, *, mismatch: float = 0.0) -> Problem:
    """∫₀¹ K(s, t) x(t) dt = b(s) by the midpoint rule: A_ij = K(t_i, t_j) / n. x_true is a box beside a bump.

    Where K is infinite or NaN, as log|s − t| is on the diagonal, the entry takes its mean over that cell in t.

    Args:
        n: The order of A.
        kernel: A formula in s, t and p, or a function K(s, t) of arrays. The default is a Gaussian blur of width p.
        p: The formula's parameter.
        mismatch: m, for a wrong model: b is made with p (1 + m) in place of p.

    Raises:
        ValueError: If the formula has a mistake, or the kernel is 0 everywhere or too singular.

    >>> kernel(2, "t < s").A
    array([[0.25, 0.  ],
           [0.5 , 0.25]])
    """
    if not isinstance(kernel, str) and not callable(kernel):
        raise ValueError(f"kernel must be a formula or a function K(s, t), not a {type(kernel).__name__}.")
    if not (math.isfinite(p) and -1 < mismatch < math.inf):
        raise ValueError(f"p must be finite and mismatch above -1, not {p} and {mismatch}.")
    if mismatch and callable(kernel):
        raise ValueError("mismatch changes p, so kernel must be a formula and not a function.")
    _, t = midpoint_grid(0, 1, n)
    A, true_A = discretize(as_function(kernel, p), t), None
    if mismatch:
        true_p = p * (1 + mismatch)
        try:
            true_A = discretize(as_function(kernel, true_p), t)
        except FormulaError as error:
            raise FormulaError("mismatch", f"makes p = {true_p:g}, and then the kernel {error.reason}") from None
    x = values_of(BOX_AND_BUMP, t)
    b = (A if true_A is None else true_A) @ x
    check_scale("kernel", "gives data", b)
    return Problem(A, b, x, t, true_A=true_A)


def as_function(kernel: str | Kernel, p: float) -> Kernel:
    """Return K as a function of a column s and an array t, whose result has the shape that they broadcast to."""
    if isinstance(kernel, str):
        tree = parse(kernel, KERNEL_VARIABLES, "kernel")
        return lambda s, t: evaluate(tree, s=s, t=t, p=p)

    def on_arrays(s: Array, t: Array) -> Array:
        s, t = (np.array(each) for each in np.broadcast_arrays(s, t))
        with np.errstate(all="ignore"):
            values = np.asarray(kernel(s, t))
        if values.dtype.kind not in "biuf" or values.shape not in ((), s.shape):
            raise ValueError("kernel must return real numbers, in an array of the shape of s and t.")
        return np.broadcast_to(values, s.shape)

    return on_arrays


def discretize(K: Kernel, t: Array) -> Array:
    """Return the matrix K(t_i, t_j) / n. It is formed a few rows at a time, as a formula needs many such arrays."""
    n = len(t)
    A, singular_count = np.empty((n, n)), 0
    rows_at_once = max(1, ENTRIES_AT_ONCE // n)
    for first in range(0, n, rows_at_once):
        s, block = t[first : first + rows_at_once], A[first : first + rows_at_once]
        block[:] = K(s[:, None], t)
        rows, columns = np.nonzero(~np.isfinite(block))
        singular_count += len(rows)
        if singular_count > SINGULAR_PER_ROW * n:
            place = f"s = {s[rows[0]]:.3g}, t = {t[columns[0]]:.3g}"
            raise FormulaError("kernel", f"is not finite in more than {SINGULAR_PER_ROW}n entries, as at {place}.")
        if len(rows):
            block[rows, columns] = cell_means(K, s[rows], t[columns], width=1 / n)
        block /= n
        block[np.abs(block) < 1e-200] = 0  # subnormal numbers slow arithmetic down
    if not A.any():
        raise FormulaError("kernel", "is 0 everywhere on the grid, so there is nothing to solve.")
    check_scale("kernel", "gives a matrix", A)
    return A


def cell_means(K: Kernel, s: Array, t: Array, width: float) -> Array:
    """Return the mean of K(s_i, ·) over the cell around t_i, for each i. Raise `FormulaError` if one is not finite."""
    _, offsets = midpoint_grid(-width / 2, width / 2, POINTS_IN_A_CELL)
    with np.errstate(all="ignore"):
        means = K(s[:, None], t[:, None] + offsets).mean(axis=1)
    if not np.isfinite(means).all():
        i = np.argmin(np.isfinite(means))
        raise FormulaError("kernel", f"is not finite at s = {s[i]:.3g}, t = {t[i]:.3g}, nor is its mean near there.")
    return means
