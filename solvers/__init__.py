"""Krylov methods, their hybrids, stationary methods, TSVD and Tikhonov, with the whole history of each run.

To read a method, open its file in `methods/`. Start with `methods/minres.py`.

>>> from problems import add_noise, gravity
>>> from solvers import solve
>>> problem = gravity(1024)
>>> result = solve(problem.A, add_noise(problem.b, 1e-3), "mr2", x_true=problem.x_true)
>>> result.best_k, round(result.best_error, 4)
(9, 0.0123)
"""

from solvers.linalg.decomposition import Decomposition, decompose
from solvers.result import Result
from solvers.solving import solve

__all__ = ["Decomposition", "Result", "decompose", "solve"]
