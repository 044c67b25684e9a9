"""LSQR on a 512² image, beside PyLops's lsqr on its own 2-D convolution. Ours reorthogonalizes, and theirs does not."""

import numpy as np
from pylops.signalprocessing import Convolve2D

import problems
import solvers
from benchmarks.measuring import duration, median_seconds, table
from benchmarks.peers import STEPS, library_errors

SIDE = 512
BLURS = {
    "defocus, radius 4": {"psf": "defocus", "radius": 4},
    "defocus, radius 12": {"psf": "defocus", "radius": 12},
    "motion, 9 pixels at 30°": {"psf": "motion", "length": 9, "angle": 30},
}


def compare(name: str) -> list[str]:
    problem = problems.blur(SIDE, **BLURS[name])
    b, psf = problems.add_noise(problem.b, 1e-2), problem.A.psf.T  # PyLops stacks an image by rows
    convolution = Convolve2D((SIDE, SIDE), psf, offset=[side // 2 for side in psf.shape])

    def ours(_: int) -> np.ndarray:
        return solvers.solve(problem.A, b, "lsqr", steps=STEPS, x_true=problem.x_true).error

    def theirs(_: int) -> list[float]:
        return library_errors("lsqr", convolution, b, problem.x_true)

    np.testing.assert_allclose(ours(0)[:10], theirs(0)[:10], rtol=1e-6)
    our_time, their_time = median_seconds(ours, 5), median_seconds(theirs, 5)
    return [name, duration(our_time), duration(their_time), f"{their_time / our_time:.1f}"]


if __name__ == "__main__":
    title = f"LSQR's error at {STEPS} steps, {SIDE}², zero boundary"
    table(title, ["blur", "semiconv", "PyLops", "times faster"], map(compare, BLURS))
