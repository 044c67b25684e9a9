"""What the tests of the Krylov methods share."""

from solvers.linalg.basics import no_progress
from solvers.methods.registry import BUILT_IN

LEAST_RESIDUAL = ["minres", "mr2", "lsqr", "gmres", "rrgmres"]


def factorization_of(method, A, b, steps, reorth=True):
    return BUILT_IN[method].solve(A, b, steps, reorth, no_progress).factorization
