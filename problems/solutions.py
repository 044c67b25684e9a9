"""Other true solutions for a problem on an interval. Rough ones show what a smoothing kernel loses."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from problems.fredholm import midpoint_grid
from problems.problem import Array, Problem


def step(t: Array) -> Array:
    return 1.0 * ((t >= 0.3) & (t < 0.7))


def spikes(t: Array) -> Array:
    """Three narrow peaks, two of them close. They widen on a coarse grid, so that none falls between its points."""
    width = max(0.025, 1 / len(t))
    return np.array([1.0, 0.6, 0.8]) @ np.maximum(1 - np.abs(t - np.array([[0.25], [0.6], [0.72]])) / width, 0)


SOLUTIONS: dict[str, Callable[[Array], Array]] = {"step": step, "spikes": spikes}


def with_solution(problem: Problem, solution: str | Sequence[float]) -> Problem:
    """The same A with another x_true, and b = A x_true.

    Args:
        problem: Any problem whose solution is a curve.
        solution: "step", "spikes", or two or more heights, equally spaced from end to end and joined by lines.

    >>> with_solution(Problem(2 * np.eye(4), np.ones(4), None), [0, 8]).b
    array([ 2.,  6., 10., 14.])
    """
    _, t = midpoint_grid(0, 1, problem.A.shape[1])
    if isinstance(solution, str):
        if solution not in SOLUTIONS:
            raise ValueError(f"solution must be a list of heights or one of {', '.join(SOLUTIONS)}, not {solution!r}.")
        heights = SOLUTIONS[solution](t)
    elif np.ndim(solution) == 1 and len(solution) >= 2 and np.isfinite(solution).all():
        heights = np.interp(t, np.linspace(0, 1, len(solution)), solution)
    else:
        raise ValueError("solution must be a list of two or more finite heights.")
    x = heights / problem.scale
    return replace(problem, b=problem.A @ x, x_true=x)
