"""FISTA and total variation on a 256² image, beside PyLops, PyProximal and our own Landweber."""

from collections.abc import Callable
from statistics import median

import numpy as np
import pylops
import pyproximal
from pyproximal.optimization.primaldual import PrimalDual
from scipy.sparse.linalg import eigsh
from threadpoolctl import threadpool_limits

import problems
from benchmarks.measuring import seconds, table
from benchmarks.peers import compare
from problems.problem import Array
from solvers import decompose, solve

SIDE, STEPS = 256, 100


class Case:
    """One blur, with runs that give the error at every step. The peers use PyLops's convolution, and are told σ_1."""

    def __init__(self, **blur: object) -> None:
        self.problem = problem = problems.blur(SIDE, boundary="zero", **blur)
        self.svd = decompose(problem.A) if problem.A.structure else None
        point = np.zeros((SIDE, SIDE))
        point[SIDE // 2, SIDE // 2] = 1
        psf = (problem.A @ point.ravel()).reshape(SIDE, SIDE)
        reach = int(np.abs(np.argwhere(psf > 1e-12) - SIDE // 2).max())
        around = slice(SIDE // 2 - reach, SIDE // 2 + reach + 1)
        self.A = pylops.signalprocessing.Convolve2D((SIDE, SIDE), psf[around, around], offset=(reach, reach))
        self.squared_norm = float(eigsh(problem.A, 1, v0=np.ones(SIDE**2), tol=1e-9)[0][0]) ** 2

    def data(self, seed: int) -> Array:
        return problems.add_noise(self.problem.b, 2e-2, seed=seed)

    def ours(self, method: str, steps: int = STEPS, **options: object) -> Callable[[int], Array]:
        A, x_true = self.problem.A, self.problem.x_true
        return lambda seed: solve(A, self.data(seed), method, steps=steps, x_true=x_true, svd=self.svd, **options).error

    def error(self, x: Array) -> float:
        return float(np.linalg.norm(x.ravel() - self.problem.x_true) / np.linalg.norm(self.problem.x_true))

    def fista(self, seed: int) -> list[float]:
        errors: list[float] = []
        options = {"niter": STEPS, "eps": 0, "alpha": 1 / self.squared_norm, "tol": 0}
        pylops.optimization.sparsity.fista(
            self.A, self.data(seed), callback=lambda x: errors.append(self.error(x)), **options
        )
        return errors

    def total_variation(self, seed: int) -> list[float]:
        """Run the same iteration in PyProximal, with the operator's blocks scaled so that one dual step serves both."""
        b, x = self.data(seed), np.zeros(SIDE**2)
        for _ in range(20):
            x += 1.9 / self.squared_norm * (self.A.H @ (b - self.A @ x))
        data_scale, tv_weight = (2 * self.squared_norm) ** -0.5, 0.03 * np.abs(x).max()
        errors, mean = [], np.zeros(SIDE**2)

        def record(x: Array) -> None:
            mean[:] += 4 / (len(errors) + 4) * (x - mean)
            errors.append(self.error(mean))

        stack = pylops.VStack([data_scale * self.A, 0.25 * pylops.Gradient((SIDE, SIDE), kind="forward")])
        parts = [pyproximal.Box(data_scale * b, data_scale * b), pyproximal.L21(2, 4 * tv_weight)]
        terms = pyproximal.VStack(parts, nn=[SIDE**2, 2 * SIDE**2])
        PrimalDual(pyproximal.Box(), terms, stack, np.zeros(SIDE**2), tau=1.0, mu=1.0, niter=STEPS, callback=record)
        return errors

    def step_seconds(self, method: str, seed: int) -> float:
        """Return the time of one step, less the setting up. x ≥ 0 keeps Landweber from using its filter factors."""
        long, short = (seconds(self.ours(method, steps, nonnegative=True), seed) for steps in (3 * STEPS + 1, 1))
        return (long - short) / (3 * STEPS)

    def steps(self, name: str) -> list[str]:
        times = [[self.step_seconds(method, seed) for method in ("landweber", "fista", "tv")] for seed in range(5)]
        landweber, *others = map(median, zip(*times, strict=True))
        return [name, f"{1000 * landweber:.1f} ms", *(f"{time / landweber:.2f}" for time in others)]


if __name__ == "__main__":
    threadpool_limits(1)  # as in the server
    cases = {"Gaussian, band 7": Case(band=7, sigma=2), "defocus, radius 4": Case(psf="defocus")}
    rows = [
        compare(f"{work}, {name}", case.ours(method), peer, 3, tolerance=1e-3)
        for name, case in cases.items()
        for work, method, peer in (("FISTA", "fista", case.fista), ("TV", "tv", case.total_variation))
    ]
    table(f"{STEPS} steps at {SIDE}², against PyLops and PyProximal", ["work", "ours", "peer", "times faster"], rows)
    head = ["blur", "a step of Landweber", "FISTA's over it", "TV's over it"]
    table("One step, with its measuring", head, (case.steps(name) for name, case in cases.items()))
