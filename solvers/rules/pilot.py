"""The pilot solution: an estimate of x_true from the data alone, which stands in for it in the rule `auto`.

Each coefficient b_i = u_iᵀb is taken as Gaussian with variance η²(w_i + p_i). The noise has an unknown size η, and
w_i = 1 if it is white. The signal p_i is C σ_i^(2+2β), which is the paper's Picard model, or C σ_i² i^(−2β), which
suits images. The data choose C, β and the w_i.
"""

import numpy as np

from solvers.linalg.basics import EPS, Array, divide
from solvers.linalg.decomposition import Decomposition, DenseDecomposition
from solvers.linalg.lapack import fit_line

EXPONENTS = np.array([0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0])
"""The Picard exponents β that are tried."""
LOG_SCALES = np.arange(-4.0, -2 * np.log(EPS), 0.75)
"""The values of log C that are tried."""
COARSE = 6
"""The stride of a first pass over `LOG_SCALES`."""
CORRELATIONS = (0.4, 0.7, 0.85, 0.95)
"""The correlations ρ between neighbouring entries of the noise that are tried, after 0."""
EVIDENCE = 4.0
"""By how much a correlation must raise the log-likelihood before the noise is taken as coloured."""
EVIDENCE_PER_COEFFICIENT = 0.12
"""What each coefficient of signal adds to `EVIDENCE`. Colour can also make up for a signal that fits no model."""
NOISE_ONLY = 0.05
"""The signal-to-noise ratio below which a coefficient shows the noise alone."""
LEAST_EXPONENT = 0.25
CAUTION = 6.0


class Groups:
    """A system's coordinates in some 200 groups of neighbours, so that a fit costs the same for every n."""

    def __init__(self, values: Array, b: Array, rows: int) -> None:
        starts, self.rows = group_starts(len(b)), rows
        self.lengths = np.diff(starts, append=len(b))
        self.middles = starts + (self.lengths - 1) / 2
        self.counts = self.lengths.astype(float)
        self.energy = np.add.reduceat(b**2, starts)
        self.counts[-1] += rows - len(b)  # the last coordinate of a tall system stands for many
        self.log_sigma = np.log(np.maximum(np.abs(values[self.middles.astype(int)] / values[0]), EPS))
        decays = [np.outer(EXPONENTS, self.log_sigma), np.outer(EXPONENTS[1:], -np.log(self.middles + 1))]
        self.shapes = 2 * (self.log_sigma + np.vstack(decays))

    def signal_to_noise(self, noise: Array | float = 1.0) -> Array:
        """Return s_i = p_i / w_i, given the w_i. Its logarithm is averaged over all (C, β), weighted by likelihood."""
        shapes, energy = np.exp(self.shapes) / noise, self.energy / noise

        def deviance(log_scales: Array) -> Array:
            variance = 1 + np.exp(log_scales)[:, None, None] * shapes
            return np.log(variance) @ self.counts + self.rows * np.log((1 / variance) @ energy)

        # A coarse pass finds the scales worth a close look: the likely ones, and the best for each β that may win.
        coarse = deviance(LOG_SCALES[::COARSE])
        coarse -= coarse.min()
        likely = (coarse < 30) | ((coarse == coarse.min(axis=0)) & (coarse < 50 + self.rows / 4))
        first, last = COARSE * np.flatnonzero(likely.any(axis=1))[[0, -1]]
        log_scales = LOG_SCALES[max(0, first - COARSE) : last + COARSE + 1]
        fine = deviance(log_scales)
        weight = np.exp((fine.min() - fine) / 2)
        weight /= weight.sum()
        return np.exp(weight.sum(axis=1) @ log_scales + weight.sum(axis=0) @ self.shapes) / noise


def coloured_signal_to_noise(groups: Groups, b: Array, U: Array, data: Array) -> Array:
    """Return s_i under noise e_j = ρ e_(j−1) + white, with the ρ that the data make most likely.

    Such noise is strongest along the smooth u_i, where it passes for signal. The u_i of tiny singular values are
    arbitrary, and would hide its colour. So the part of the data that holds no signal is judged in its own order.
    """
    sampled = U[:, np.minimum(groups.middles.astype(int), U.shape[1] - 1)]
    smoothness = np.einsum("ij,ij->j", sampled[1:], sampled[:-1])
    white = groups.signal_to_noise()
    is_noise = white < NOISE_ONLY
    signal_count = min(groups.lengths[~is_noise].sum(), U.shape[1])
    rest = data - U[:, :signal_count] @ b[:signal_count]
    correlation = np.where(is_noise, rest[1:] @ rest[:-1] / (rest @ rest or 1.0), smoothness)

    def fit(rho: float) -> tuple[float, Array]:
        # Arbitrary u_i are not smooth, which overrates the noise. That is wanted: a severe problem punishes daring.
        ratio = groups.signal_to_noise(1 / (1 + rho**2 - 2 * rho * smoothness)) if rho else white
        squares = groups.energy @ ((1 + rho**2 - 2 * rho * correlation) / np.where(is_noise, 1, 1 + ratio))
        return -(np.log1p(ratio[~is_noise]) @ groups.counts[~is_noise] + groups.rows * np.log(squares)) / 2, ratio

    plain = best = fit(0.0)
    for rho in CORRELATIONS:
        tried = fit(rho)
        if tried[0] < best[0] - EVIDENCE:
            break
        best = max(best, tried, key=lambda each: each[0])
    needed = EVIDENCE + EVIDENCE_PER_COEFFICIENT * (groups.counts @ (best[1] > 1))
    return best[1] if best[0] > plain[0] + needed else white


def power_law_signal_to_noise(groups: Groups) -> Array:
    """Return s_i under noise w_i = i^(−q), with q read off the coefficients that hold no signal, if they are many.

    On an image i grows with the frequency. Rounding to 8 bits and a wrong boundary both favour the low ones.
    """
    ratio = groups.signal_to_noise()
    is_noise = (ratio < NOISE_ONLY) & (groups.lengths >= 30) & (groups.energy > EPS**2)
    if groups.lengths[is_noise].sum() < groups.rows / 3:
        return ratio
    place = np.log((groups.middles + 1) / groups.rows)
    power = np.log(groups.energy[is_noise] / (groups.counts * (1 + ratio))[is_noise])
    exponent = -fit_line(place[is_noise], power)[0]
    if exponent < LEAST_EXPONENT:
        return ratio
    place = np.maximum(place, place[is_noise].min() - np.log(2))  # the law is not trusted far from where it was seen
    return groups.signal_to_noise(np.exp(-exponent * place))


def find_pilot(svd: Decomposition, data: Array, b: Array) -> Array:
    """Return Wiener's estimate of x in the basis of `svd`, by the filter s_i / (s_i + 1). b is Uᵀ times the data.

    Letting in one coefficient of pure noise costs far more than leaving out one of weak signal. So the 1 is raised to
    1 + CAUTION / √N, where N counts the coefficients with s_i near 1: when they are many, their luck evens out.
    """
    values, size = svd.values, np.linalg.norm(b)
    if not (size and values.any()):
        return np.zeros_like(b)
    groups = Groups(values, b / size, len(data))
    if isinstance(svd, DenseDecomposition):
        ratio = coloured_signal_to_noise(groups, b / size, svd.U, data / size)
    else:
        ratio = power_law_signal_to_noise(groups)
    uncertain = max(1.0, groups.counts @ (4 * ratio / (1 + ratio) ** 2))
    wiener = ratio / (ratio + 1 + CAUTION / np.sqrt(uncertain))
    # Interpolating f/σ², which is smooth, keeps f/σ bounded inside a group whose σ_i fall steeply.
    sigma_squared = (values / values[0]) ** 2
    gain = np.interp(np.arange(len(b)), groups.middles, wiener / np.exp(2 * groups.log_sigma))
    return np.minimum(gain * sigma_squared, 1) * divide(b, values)


def group_starts(n: int) -> np.ndarray:
    """Return the starts of some 200 groups that cover 0…n−1. The first ones have one member each."""
    starts = np.concatenate([np.geomspace(1, n, 140) - 1, np.linspace(0, n - 1, 80)])
    return np.unique(starts.round().astype(int))
