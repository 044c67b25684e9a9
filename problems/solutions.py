"""Other true solutions for a problem on an interval. Rough ones show what a smoothing kernel loses."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from problems.formulas.evaluation import evaluate
from problems.formulas.parsing import FormulaError, parse
from problems.fredholm import midpoint_grid
from problems.problem import Array, Problem


def step(t: Array) -> Array:
    return 1.0 * ((t >= 0.3) & (t < 0.7))


def spikes(t: Array) -> Array:
    """Three narrow peaks, two of them close. They widen on a coarse grid, so that none falls between its points."""
    width = max(0.025, 1 / len(t))
    return np.array([1.0, 0.6, 0.8]) @ np.maximum(1 - np.abs(t - np.array([[0.25], [0.6], [0.72]])) / width, 0)


SOLUTIONS: dict[str, Callable[[Array], Array]] = {"step": step, "spikes": spikes}
SOLUTION_VARIABLES = ("t",)


def with_solution(problem: Problem, solution: str | Sequence[float]) -> Problem:
    """The same A with another x_true, and b = A x_true. Under a wrong model, b comes from `problem.true_A`.

    Args:
        problem: Any problem whose solution is a curve.
        solution: "step", "spikes", a formula in t, which runs over the midpoints of (0, 1), or two or more heights,
            equally spaced from end to end and joined by lines.

    >>> with_solution(Problem(2 * np.eye(4), np.ones(4), None), [0, 8]).b
    array([ 2.,  6., 10., 14.])
    """
    _, t = midpoint_grid(0, 1, problem.A.shape[1])
    if isinstance(solution, str):
        heights = SOLUTIONS[solution](t) if solution in SOLUTIONS else values_of(solution, t)
    elif np.ndim(solution) == 1 and len(solution) >= 2 and np.isfinite(solution).all():
        heights = np.interp(t, np.linspace(0, 1, len(solution)), solution)
    else:
        raise ValueError("solution must be a list of two or more finite heights.")
    x = heights / problem.scale
    b = (problem.A if problem.true_A is None else problem.true_A) @ x
    if isinstance(solution, str) and solution not in SOLUTIONS:
        check_scale("solution", "gives data", b)
    return replace(problem, b=b, x_true=x)


def values_of(formula: str, t: Array) -> Array:
    """Return a formula for x(t) at the points t. Raise ValueError if it cannot be a true solution."""
    try:
        tree = parse(formula, SOLUTION_VARIABLES)
    except FormulaError as error:
        choices = f"heights, {', '.join(SOLUTIONS)} or a formula"
        raise ValueError(f"solution must be {choices}, and as a formula it {error.reason}") from None
    x = np.array(evaluate(tree, t=t))
    if not np.isfinite(x).all():
        raise FormulaError("solution", f"is not finite at t = {t[np.argmin(np.isfinite(x))]:.3g}.")
    if not x.any():
        raise FormulaError("solution", "is 0 everywhere on the grid, so no error can be measured against it.")
    check_scale("solution", "has values", x)
    return x


def check_scale(argument: str, what: str, values: Array) -> None:
    """Raise `FormulaError` if a formula gives values whose products could overflow or vanish in a solver."""
    largest = max(values.max(), -values.min())
    if largest and not 1e-50 <= largest <= 1e50:
        raise FormulaError(argument, f"{what} of size {largest:.2g}, outside 1e-50 to 1e50. Scale it by a constant.")
