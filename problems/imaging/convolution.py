"""A blur by any point spread function, which is never formed."""

from functools import cached_property
from typing import Literal

import numpy as np
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator

from problems.imaging.boundaries import BOUNDARIES, line_blur, shorten, sources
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
        symmetric: Whether A is.
        structure: What `solvers.decompose` can use in place of the matrix: "fft", "dct", "kronecker" or None.

    >>> A = Convolution([[0.25, 0.5, 0.25]], (1, 4), "reflective")
    >>> (A @ np.array([4.0, 0, 0, 8])).round(12), A.structure
    (array([3., 1., 2., 6.]), 'dct')
    """

    def __init__(self, psf: Array, image_shape: tuple[int, int], boundary: str = "zero", planes: int = 1) -> None:
        psf = np.asarray(psf, dtype=float)
        rows, columns = (int(size) for size in image_shape)
        if psf.ndim != 2 or not all(side % 2 for side in psf.shape):
            raise ValueError(f"psf must have an odd number of rows and of columns, but its shape is {psf.shape}.")
        if not np.isfinite(psf).all():
            raise ValueError("psf holds NaN or infinity.")
        if boundary not in BOUNDARIES:
            raise ValueError(f"boundary must be one of {', '.join(BOUNDARIES)}, not {boundary!r}.")
        if min(rows, columns, planes) < 1:
            raise ValueError(f"image_shape and planes must be 1 or more, not {image_shape} and {planes}.")
        self.psf = np.ascontiguousarray(shorten(shorten(psf, rows, boundary).T, columns, boundary).T)
        self.image_shape, self.boundary, self.planes = (rows, columns), boundary, int(planes)
        super().__init__(np.float64, (self.planes * rows * columns,) * 2)

    @cached_property
    def symmetric(self) -> bool:
        if self.boundary == "reflective":
            return self._psf_is(self.psf[::-1]) and self._psf_is(self.psf[:, ::-1])
        return self._psf_is(self.psf[::-1, ::-1])

    @cached_property
    def structure(self) -> Structure | None:
        if self.boundary == "periodic":
            return "fft"
        if self.boundary == "reflective" and self.symmetric:
            return "dct"
        # Two skew factors make a symmetric A too, but have no real eigenvectors.
        skew = self.symmetric and not self._psf_is(self.psf[::-1])
        return "kronecker" if self._psf_is(np.outer(*self._profiles())) and not skew else None

    @property
    def nonzeros(self) -> int:
        """A bound on the entries of `tocsr()`."""
        return self.shape[0] * min(int(np.count_nonzero(self.psf)), self.shape[0] // self.planes)

    @property
    def kronecker_factors(self) -> tuple[Array, Array]:
        """Where P is separable, A = left ⊗ right on each plane."""
        (down, across), (rows, columns) = self._profiles(), self.image_shape
        return line_blur(across, columns, self.boundary).toarray(), line_blur(down, rows, self.boundary).toarray()

    def eigenvalues(self) -> np.ndarray:
        """Where the FFT or the DCT diagonalizes A, its eigenvalues on one plane, as a transposed image."""
        turn = 2j * np.pi if self.structure == "fft" else np.pi
        wave = np.exp if self.structure == "fft" else np.cos
        down, across = (
            wave(-turn * np.outer(np.arange(size), np.arange(side) - side // 2) / size)
            for size, side in zip(self.image_shape, self.psf.shape, strict=True)
        )
        values = across @ self.psf.T @ down.T
        # Those that are equal or conjugate are made so to the last bit, so that rounding does not choose their order.
        if self.structure == "fft":
            values = (values + np.roll(values[::-1, ::-1], 1, axis=(0, 1)).conj()) / 2
        if down.shape == across.shape and self._psf_is(self.psf.T):
            values = (values + values.T) / 2
        return values

    def tocsr(self) -> sparse.csr_array:
        """A as a sparse matrix, for methods that work row by row."""
        (rows, columns), shifts = self.image_shape, np.eye(self.psf.shape[1])
        plane = sum(
            sparse.kron(line_blur(shift, columns, self.boundary), line_blur(down, rows, self.boundary), "csr")
            for shift, down in zip(shifts, self.psf.T, strict=True)
        )
        return sparse.csr_array(sparse.block_diag([plane] * self.planes, "csr"))

    def _psf_is(self, other: Array) -> bool:
        return bool(np.abs(self.psf - other).max() <= 1e-14 * np.abs(self.psf).max())

    def _profiles(self) -> tuple[Array, Array]:
        """The column and the row through P's peak. Their product is P if it is separable."""
        row, column = np.unravel_index(np.abs(self.psf).argmax(), self.psf.shape)
        return self.psf[:, column], self.psf[row] / (self.psf[row, column] or 1.0)

    @cached_property
    def _canvas(self) -> tuple[tuple[int, ...], np.ndarray, list[list[tuple[int, int]]]]:
        """A periodic canvas with a transposed plane in its corner, and room for the margins that the blur reads.

        Returns its shape, P's transform on it, and for each axis the margin's lines with those that they copy.
        """
        shape, margins = [], []
        for size, side in zip(self.image_shape[::-1], self.psf.T.shape, strict=True):
            reach = side // 2
            outside = np.r_[-reach:0, size : size + reach] if self.boundary != "zero" else np.arange(0)
            shape.append(fft.next_fast_len(size + max(reach, len(outside)), real=True))
            margins.append(list(zip(outside, sources(outside, size, self.boundary), strict=True)))
        kernel = np.zeros(shape)
        kernel[np.ix_(*(np.arange(side) - side // 2 for side in self.psf.T.shape))] = self.psf.T
        return tuple(shape), fft.rfft2(kernel), margins

    def _blur(self, x: Array, adjoint: bool) -> Array:
        (rows, columns), (shape, transfer, margins) = self.image_shape, self._canvas
        blurred = np.empty((self.planes, columns, rows))
        for plane, out in zip(np.reshape(x, blurred.shape), blurred, strict=True):
            canvas = np.zeros(shape)
            canvas[:columns, :rows] = plane
            for lines, margin in zip((canvas, canvas.T), margins, strict=True):
                for line, source in () if adjoint else margin:
                    lines[line] = lines[source]
            spectrum = fft.rfft2(canvas)
            spectrum *= transfer.conj() if adjoint else transfer
            canvas = fft.irfft2(spectrum, shape, overwrite_x=True)
            for lines, margin in zip((canvas, canvas.T), margins, strict=True):
                for line, source in margin if adjoint else ():
                    lines[source] += lines[line]
            out[:] = canvas[:columns, :rows]
        return blurred.ravel()

    def _matvec(self, x: Array) -> Array:
        return self._blur(x, adjoint=False)

    def _rmatvec(self, x: Array) -> Array:
        return self._blur(x, adjoint=not self.symmetric)
