"""Orthogonal transforms that make a blur diagonal. Each acts on the last two axes of a stack of images."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import fft

from solvers.linalg.basics import Array


@dataclass(frozen=True)
class Transform(ABC):
    """A = U diag(values) Vᵀ on one image, with the values laid out as an image too."""

    values: Array

    @abstractmethod
    def forward(self, images: Array) -> Array:
        """Return Vᵀx."""

    @abstractmethod
    def backward(self, coordinates: Array) -> Array:
        """Return V c."""

    def of_data(self, images: Array) -> Array:
        """Return Uᵀb."""
        return self.forward(images)


@dataclass(frozen=True)
class Separable(Transform):
    """The transform of a separable blur: U and V are Kronecker products, each given by its two factors."""

    U: tuple[Array, Array]
    V: tuple[Array, Array]

    def forward(self, images: Array) -> Array:
        return self.V[0].T @ images @ self.V[1]

    def backward(self, coordinates: Array) -> Array:
        return self.V[0] @ coordinates @ self.V[1].T

    def of_data(self, images: Array) -> Array:
        return self.U[0].T @ images @ self.U[1]


class Cosine(Transform):
    """The DCT-II, for a reflective boundary."""

    def forward(self, images: Array) -> Array:
        return fft.dctn(images, axes=(-2, -1), norm="ortho")

    def backward(self, coordinates: Array) -> Array:
        return fft.idctn(coordinates, axes=(-2, -1), norm="ortho")


@dataclass(frozen=True)
class Hartley(Transform):
    """The real form of the FFT, for a periodic boundary: V's columns are the waves cos + sin, and V is its own inverse.

    If A is not symmetric its eigenvalues are complex. U's columns are then V's waves, shifted by their `phases`.
    """

    phases: np.ndarray | complex = 1

    def forward(self, images: Array) -> Array:
        return real_form(fft.fft2(images, norm="ortho"))

    def backward(self, coordinates: Array) -> Array:
        return self.forward(coordinates)

    def of_data(self, images: Array) -> Array:
        return real_form(fft.fft2(images, norm="ortho") * np.conj(self.phases))


def real_form(spectrum: np.ndarray) -> Array:
    return spectrum.real - spectrum.imag
