"""Every use of LAPACK that iterates, and so can fail to converge, with a second algorithm to fall back on.

QR factorizations and triangular solves always end, and are called directly. Large problems go to NumPy first, which
lets other threads run meanwhile.
"""

import numpy as np
from numpy.linalg import LinAlgError
from scipy import linalg
from scipy.linalg.lapack import dgesdd

from solvers.linalg.basics import Array


def svd(A: Array) -> tuple[Array, Array, Array]:
    """Return U, σ and Vᵀ of the thin SVD: by divide and conquer, or else by QR iteration."""
    try:
        return np.linalg.svd(A, full_matrices=False)
    except LinAlgError:
        return linalg.svd(A, full_matrices=False, lapack_driver="gesvd")


def small_svd(A: Array, vectors: bool = True) -> tuple[Array, Array, Array]:
    """Return `svd(A)` straight from LAPACK. For most projected matrices, NumPy's wrapper takes longer than the work."""
    left, sigma, right, failed = dgesdd(A, compute_uv=vectors, full_matrices=False)
    return svd(A) if failed else (left, sigma, right)


def spectral_norm(A: Array) -> float:
    """Return ‖A‖₂."""
    return float(small_svd(A, vectors=False)[1][0])


def eigh(A: Array) -> tuple[Array, Array]:
    """Return a symmetric A's rising eigenvalues and its vectors: by divide and conquer, or else by QR iteration."""
    try:
        return np.linalg.eigh(A)
    except LinAlgError:
        return linalg.eigh(A, driver="ev")


def eigvalsh(A: Array) -> Array:
    """Return the eigenvalues alone: by QR iteration without square roots, or else as `eigh` finds them."""
    try:
        return np.linalg.eigvalsh(A)
    except LinAlgError:
        return eigh(A)[0]


def top_eigenvalue(A: Array) -> float:
    """Return a symmetric A's largest eigenvalue: by bisection, which can lose count in a cluster, or else from all."""
    try:
        return float(linalg.eigvalsh(A, subset_by_index=[len(A) - 1] * 2, driver="evx", check_finite=False)[0])
    except LinAlgError:
        return float(eigvalsh(A)[-1])


def eigh_tridiagonal(diagonal: Array, off_diagonal: Array) -> tuple[Array, Array]:
    """Return the eigenvalues and vectors of a symmetric tridiagonal matrix."""
    try:
        return linalg.eigh_tridiagonal(diagonal, off_diagonal)
    except LinAlgError:
        return linalg.eigh_tridiagonal(diagonal, off_diagonal, lapack_driver="stev")


def top_eigenvalue_tridiagonal(diagonal: Array, off_diagonal: Array) -> float:
    """Return the largest eigenvalue of a symmetric tridiagonal matrix."""
    try:
        return float(linalg.eigvalsh_tridiagonal(diagonal, off_diagonal, "i", [len(diagonal) - 1] * 2)[0])
    except LinAlgError:
        return float(eigh_tridiagonal(diagonal, off_diagonal)[0][-1])


def pencil_eigenvalues(A: Array, B: Array) -> np.ndarray:
    """Return the numerators and the denominators of the θ in A y = θ B y.

    QZ is the only algorithm. Where it stalls, it gets the pencil of the 1/θ, on which it takes other shifts.
    """
    try:
        return linalg.eigvals(A, B, homogeneous_eigvals=True)
    except LinAlgError:
        return linalg.eigvals(B, A, homogeneous_eigvals=True)[::-1]


def fit_line(x: Array, y: Array) -> tuple[float, float]:
    """Return the slope and the intercept of the least-squares line. `np.polyfit` would take an SVD for them."""
    centred = x - x.mean()
    slope = float(centred @ (y - y.mean()) / (centred @ centred or 1.0))
    return slope, float(y.mean() - slope * x.mean())
