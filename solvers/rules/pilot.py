"""An estimate of x_true from the data alone, which stands in for it in the rule `auto`."""

import numpy as np

from solvers.operators import EPS, Array, divide

EXPONENTS = np.array([0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0])
"""The Picard exponents β that are tried."""
CAUTION = 6.0


def pilot_solution(values: Array, b: Array, rows: int) -> Array:
    """Wiener's estimate of x, under a Picard model whose parameters the data choose.

    Notes:
        Each coefficient b_i = u_iᵀb is taken as Gaussian with variance η²(1 + s_i): noise of unknown size η, plus
        signal. The signal-to-noise ratio s_i is C σ_i^(2+2β), which is the paper's Picard model, or C σ_i² i^(−2β),
        which suits images. log s_i is averaged over all (C, β), with their likelihoods as weights, and gives
        Wiener's filter s_i / (s_i + 1).

        Letting in one coefficient of pure noise costs far more than leaving out one of weak signal. So the 1 is
        raised to 1 + CAUTION / √N, where N counts the coefficients with s_i near 1: when many, their luck evens out.
    """
    if not (b.any() and values.any()):
        return np.zeros_like(b)
    starts = group_starts(len(b))
    counts = np.diff(starts, append=len(b)).astype(float)
    middles = starts + (counts - 1) / 2
    log_sigma = np.log(np.maximum(np.abs(values[middles.astype(int)] / values[0]), EPS))
    energy = np.add.reduceat((b / np.linalg.norm(b)) ** 2, starts)
    counts[-1] += rows - len(b)  # the last coordinate of a tall system stands for many

    shapes = 2 * (
        log_sigma + np.vstack([np.outer(EXPONENTS, log_sigma), np.outer(EXPONENTS[1:], -np.log(middles + 1))])
    )
    log_scales = np.arange(-4.0, -2 * np.log(EPS), 0.75)
    variance = 1 + np.exp(log_scales)[:, None, None] * np.exp(shapes)
    log_likelihood = -(np.log(variance) @ counts + rows * np.log((1 / variance) @ energy)) / 2
    weight = np.exp(log_likelihood - log_likelihood.max())
    weight /= weight.sum()
    ratio = np.exp(weight.sum(axis=1) @ log_scales + weight.sum(axis=0) @ shapes)
    in_doubt = max(1.0, counts @ (4 * ratio / (1 + ratio) ** 2))
    wiener = ratio / (ratio + 1 + CAUTION / np.sqrt(in_doubt))
    # Interpolating f/σ², which is smooth, keeps f/σ bounded inside a group whose σ_i fall steeply.
    sigma_squared = (values / values[0]) ** 2
    gain = np.interp(np.arange(len(b)), middles, wiener / np.exp(2 * log_sigma))
    return np.minimum(gain * sigma_squared, 1) * divide(b, values)


def group_starts(n: int) -> np.ndarray:
    """Split 0…n−1 into some 200 runs, single at first, so that the fit costs the same for every n."""
    starts = np.concatenate([np.geomspace(1, n, 140) - 1, np.linspace(0, n - 1, 80)])
    return np.unique(starts.round().astype(int))
