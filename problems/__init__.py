"""Discrete ill-posed test problems, and noise to add to them.

>>> from problems import add_noise, shaw
>>> problem = shaw(64)
>>> problem.A.shape
(64, 64)
>>> b = add_noise(problem.b, 1e-3, seed=0)
"""

from problems.fredholm import baart, deriv2, foxgood, gravity, heat, phillips, shaw
from problems.imaging.blur import blur
from problems.imaging.convolution import Convolution
from problems.imaging.kronecker import Kronecker
from problems.noise import add_noise
from problems.problem import Problem
from problems.solutions import with_solution
from problems.spectrum import spectrum
from problems.tomography import tomo
from problems.typed_kernel import kernel

__all__ = [
    "Convolution",
    "Kronecker",
    "Problem",
    "add_noise",
    "baart",
    "blur",
    "deriv2",
    "foxgood",
    "gravity",
    "heat",
    "kernel",
    "phillips",
    "shaw",
    "spectrum",
    "tomo",
    "with_solution",
]
