"""A matrix-free blur by any point spread function."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from problems.imaging.boundaries import BOUNDARIES, blur_matrix, pad, pad_adjoint, shorten_kernel
from problems.imaging.filters import Filter, make_filter
from problems.problem import Array

Structure = Literal["kronecker", "dct", "fft"]


class Convolution(LinearOperator):
    """B[r, c] = Σ P[i, j] X[r − i, c − j] on each plane of an image, with i and j counted from the middle of P.

    A vector holds the planes one after another, each stacked column by column.

    Args:
        psf: P, with an odd number of rows and of columns. It may be larger than the image.
        image_shape: Rows and columns of the image.
        boundary: What X is outside the image: "zero", "periodic", or "reflective" with the edge repeated.
        planes: 1 for grey, and 3 for red, green and blue.

    Attributes:
        psf: P, brought within the image's reach. It gives the same A.
        symmetric: Whether A = Aᵀ.
        structure: What `solvers.decompose` can use in place of the matrix: "fft", "dct", "kronecker" or None.

    >>> A = Convolution([[0.25, 0.5, 0.25]], (1, 4), "reflective")
    >>> (A @ np.array([4.0, 0, 0, 8])).round(12), A.structure
    (array([3., 1., 2., 6.]), 'dct')
    """

    def __init__(self, psf: Array, image_shape: tuple[int, int], boundary: str = "zero", planes: int = 1) -> None:
        if np.iscomplexobj(psf):
            raise ValueError("psf is complex. The solvers work in real arithmetic.")
        psf = np.array(psf, dtype=float)  # a copy, or products and eigenvalues could come from two different blurs
        rows, columns = (int(size) for size in image_shape)
        if psf.ndim != 2 or not all(side % 2 for side in psf.shape):
            raise ValueError(f"psf must have an odd number of rows and of columns, but its shape is {psf.shape}.")
        if not np.isfinite(psf).all():
            raise ValueError("psf holds NaN or infinity.")
        if boundary not in BOUNDARIES:
            raise ValueError(f"boundary must be one of {', '.join(BOUNDARIES)}, not {boundary!r}.")
        if min(rows, columns, planes) < 1:
            raise ValueError(f"image_shape and planes must be 1 or more, not {image_shape} and {planes}.")
        self.psf = np.ascontiguousarray(shorten_kernel(shorten_kernel(psf, rows, boundary).T, columns, boundary).T)
        self.image_shape, self.boundary, self.planes = (rows, columns), boundary, int(planes)
        super().__init__(np.float64, (self.planes * rows * columns,) * 2)

    @cached_property
    def symmetric(self) -> bool:
        if self.boundary == "reflective":
            return self._psf_equals(self.psf[::-1]) and self._psf_equals(self.psf[:, ::-1])
        return self._psf_equals(self.psf[::-1, ::-1])

    @cached_property
    def structure(self) -> Structure | None:
        if self.boundary == "periodic":
            return "fft"
        if self.boundary == "reflective" and self.symmetric:
            return "dct"
        # Two skew factors make a symmetric A too, but have no real eigenvectors.
        skew = self.symmetric and not self._psf_equals(self.psf[::-1])
        return "kronecker" if self._psf_equals(np.outer(*self._profiles())) and not skew else None

    @property
    def nonzeros(self) -> int:
        """A bound on the entries of `tocsr()`."""
        return self.shape[0] * min(int(np.count_nonzero(self.psf)), self.shape[0] // self.planes)

    @property
    def kronecker_factors(self) -> tuple[Array, Array]:
        """The matrices left and right for which A = left ⊗ right on each plane, if P is separable."""
        (down, across), (rows, columns) = self._profiles(), self.image_shape
        return blur_matrix(across, columns, self.boundary).toarray(), blur_matrix(down, rows, self.boundary).toarray()

    def eigenvalues(self) -> np.ndarray:
        """A's eigenvalues on one plane, as a transposed image, if the FFT or the DCT diagonalizes A."""
        phase = 2j * np.pi if self.structure == "fft" else np.pi
        basis = np.exp if self.structure == "fft" else np.cos
        down, across = (
            basis(-phase * np.outer(np.arange(size), np.arange(side) - side // 2) / size)
            for size, side in zip(self.image_shape, self.psf.shape, strict=True)
        )
        values = across @ self.psf.T @ down.T
        # Those that are equal or conjugate are made so to the last bit, so that rounding does not choose their order.
        if self.structure == "fft":
            values = (values + np.roll(values[::-1, ::-1], 1, axis=(0, 1)).conj()) / 2
        if down.shape == across.shape and self._psf_equals(self.psf.T):
            values = (values + values.T) / 2
        return values

    def tocsr(self) -> sparse.csr_array:
        """A as a sparse matrix, for methods that work row by row."""
        (rows, columns), shifts = self.image_shape, np.eye(self.psf.shape[1])
        plane = sum(
            sparse.kron(blur_matrix(shift, columns, self.boundary), blur_matrix(down, rows, self.boundary), "csr")
            for shift, down in zip(shifts, self.psf.T, strict=True)
        )
        return sparse.csr_array(sparse.block_diag([plane] * self.planes, "csr"))

    def _psf_equals(self, other: Array) -> bool:
        return bool(np.abs(self.psf - other).max() <= 1e-14 * np.abs(self.psf).max())

    def _profiles(self) -> tuple[Array, Array]:
        """The column and the row through P's peak. Their product is P if it is separable."""
        row, column = np.unravel_index(np.abs(self.psf).argmax(), self.psf.shape)
        return self.psf[:, column], self.psf[row] / (self.psf[row, column] or 1.0)

    @property
    def _reach(self) -> NDArray[np.intp]:
        """How far P reaches along each axis of a transposed plane."""
        return np.array(self.psf.T.shape) // 2

    @cached_property
    def _convolve(self) -> Filter:
        return make_filter(self.psf.T, tuple(self.image_shape[::-1] + 2 * self._reach))

    @cached_property
    def _correlate(self) -> Filter:
        return make_filter(self.psf.T[::-1, ::-1], tuple(self.image_shape[::-1] + 4 * self._reach))

    def _on_each_plane(self, x: Array, apply: Filter) -> Array:
        result = np.empty((self.planes, *self.image_shape[::-1]))
        for plane, out in zip(np.asarray(x, dtype=float).reshape(result.shape), result, strict=True):
            out[:] = apply(plane)
        return result.ravel()

    def _matvec(self, x: Array) -> Array:
        return self._on_each_plane(x, lambda plane: self._convolve(pad(plane, self._reach, self.boundary)))

    def _transpose(self) -> LinearOperator:
        return self if self.symmetric else super()._transpose()

    def _rmatvec(self, x: Array) -> Array:
        # Blurring with P turned by 180° would be wrong at a reflective boundary.
        def adjoint(plane: Array) -> Array:
            padded = self._correlate(pad(plane, 2 * self._reach, "zero"))
            return pad_adjoint(padded, self._reach, self.boundary)

        return self._on_each_plane(x, adjoint)
