"""Robust generalized cross-validation (Lukas, 2006), for any method that can be run on other data.

It needs neither filter factors nor a linear method. A second run, on b + δw for a random vector w of ±1, shows how each
iterate responds to noise (Girard, 1989): x_k changes by δ z_k, and its fit to the data by δ A z_k. With m rows,

    G_k = ‖r_k‖² / (m − wᵀA z_k)² · (γ + (1 − γ) ‖A z_k‖² / m) · (1 + 2 ρ_k).

The first factor is GCV, since wᵀA z_k estimates the degrees of freedom. The second is Lukas's, and steepens GCV's flat
minimum. The third is ours: ρ_k estimates the norm of the noise in x_k, over ‖x_k‖. Noise that A hides does not show in
the first two, and MINRES lets in much of it. So do TV and the methods with x ≥ 0 on a curve.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.linalg.basics import Array, Steps, norm, row_norms
from solvers.rules.guess import guess_noise
from solvers.rules.path import SolutionPath

GAMMA = 0.7
NOISE_WEIGHT = 2
RELATIVE_PERTURBATIONS = 1e-8, 1e-4
"""The least and the greatest ‖δw‖ / ‖b‖. The greatest is far above the rounding of an A in single precision."""
SEED = 12345
SAMPLE_SIZE = 1024
"""How many entries of a long vector stand for it in a norm."""


@dataclass(frozen=True)
class Probe:
    """The vector w, and the entries of A x and of x that a run keeps, so that it need not keep each x_k whole."""

    w: Array
    rows: Steps
    columns: Steps

    def sample(self, x: Array, Ax: Array) -> Array:
        """Return wᵀA x, then the kept entries of A x and of x. They are scaled to have about the whole's norm."""
        fit_scale = np.sqrt(len(Ax) / len(self.rows))
        solution_scale = np.sqrt(len(x) / len(self.columns))
        return np.concatenate([[self.w @ Ax], fit_scale * Ax[self.rows], solution_scale * x[self.columns]])


@lru_cache(maxsize=4)
def probe_for(rows: int, columns: int) -> Probe:
    """Return the probe for an A of this shape. It is always the same, so that a link always gives the same stop."""
    random = np.random.RandomState(SEED)
    w = random.choice([-1.0, 1.0], rows)

    def kept_entries(count: int) -> Steps:
        return np.arange(count) if count <= SAMPLE_SIZE else np.sort(random.randint(count, size=SAMPLE_SIZE))

    return Probe(w, kept_entries(rows), kept_entries(columns))


def perturbation_size(b: Array) -> float:
    """Return δ. Where b is smooth enough to show its noise, δw stays below that, or it would change the run."""
    least, greatest = (share * norm(b) for share in RELATIVE_PERTURBATIONS)
    noise_norm = guess_noise(b)
    size = greatest if noise_norm is None else min(max(noise_norm / 10, least), greatest)
    return size / len(b) ** 0.5


class Samples(NamedTuple):
    """`Probe.sample` of some solutions, in rows, and the place of each on its path, counted from 1."""

    k: Steps
    values: Array


def split_samples(samples: Array, rows: int) -> list[Array]:
    """Return the columns of samples that hold wᵀA x, A x and x, for an A with so many rows."""
    return np.split(samples, [1, 1 + min(rows, SAMPLE_SIZE)], axis=1)


def robust_gcv_function(
    path: SolutionPath, samples: Samples, perturbed: Samples, delta: float, is_krylov: bool
) -> Array:
    """Return a multiple of G for a path, from its samples and those of the run on b + δw.

    It is NaN where a sample is missing, and where no degree of freedom is left. A Krylov step may let in one direction
    alone, along which w is small by chance. So its gain ‖z_k‖ is taken as at least that of the step, ‖Δx‖ / ‖A Δx‖.
    """
    residual_norm, rows = path.residual_norm, path.rows
    count = min(np.count_nonzero(samples.k <= len(residual_norm)), len(perturbed.k))
    index = samples.k[:count] - 1
    function = np.full(len(residual_norm), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):  # b or x may be zero
        response = (perturbed.values[:count] - samples.values[:count]) / delta
        degrees, Az, z = split_samples(response, rows)
        left = rows - degrees[:, 0]
        left[left < 0.5] = np.nan
        relative_residual = residual_norm[index] / np.max(residual_norm, initial=0)  # whose square cannot overflow
        gcv = (relative_residual / left) ** 2
        robustness = GAMMA + (1 - GAMMA) * row_norms(Az) ** 2 / rows
        gain = row_norms(z)
        if is_krylov:
            _, fit_steps, x_steps = split_samples(np.diff(samples.values[:count], axis=0, prepend=0), rows)
            gain = np.fmax(gain, row_norms(x_steps) / row_norms(fit_steps))
        noise_per_entry = residual_norm[index] / np.sqrt(left)
        noise_share = noise_per_entry * gain / np.maximum.accumulate(path.solution_norm)[index]
        function[index] = gcv * robustness * (1 + NOISE_WEIGHT * noise_share)
    return function
