"""A pilot solution for a blurred image, from its Fourier spectrum. It needs no decomposition of A.

JPEG rounds the finest detail to zero, and the noise with it. So the noise looks weak just where it is easiest to see,
and is far stronger at the middle frequencies that decide when to stop. At f cycles per pixel in the direction θ, the
power of b is taken as |H|² S + N, where H is the blur's transfer function, and

    S = C f^(−α) exp(−γ f + δ cos 4θ)              is the scene's,
    N = η² (1 + (f / KNEE)³)^(−q) exp(ε cos 4θ)    is the noise's, which shows wherever H is near 0.

cos 4θ is for level and upright edges, which both scenes and JPEG's blocks favour. The constants are fitted by
Whittle's likelihood, and the noise is taken as white, with q = ε = 0, unless the fit is like that of a JPEG.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from solvers.linalg.basics import Array, Operator
from solvers.linalg.threads import one_blas_thread

KNEE = 0.25
BOUNDS = (-60, 20), (0, 4), (0, 20), (0, 3), (-60, 20), (0, 4), (0, 3)
"""The bounds on log C, α, γ, δ, log η², q and ε, for an image whose greatest value is 1."""
LEAST_FALL = 0.5
"""The least q of a JPEG. Qualities 80 to 95 have about 0.7 to 1.6."""
MOST_NOISE = 0.05
"""The greatest η of a JPEG. Beyond it, the noise only makes up for a scene that fits no model."""
SMALLEST_SIDE = 32
MARGIN_ROUNDS = 6


@dataclass(frozen=True)
class Spectrum:
    """Means over bins of frequencies with about the same f, |H| and cos 4θ, so that a fit costs the same at any size.

    Attributes:
        counts: How many frequencies each bin holds.
        squared_gain: |H|².
        power: The power of b.
        cos_4theta: cos 4θ.
    """

    counts: Array
    squared_gain: Array
    power: Array
    f: Array
    cos_4theta: Array

    def fit(self, bounds: Any) -> Array:
        """Return the constants within these bounds that are most likely."""
        from scipy.optimize import minimize  # slow to import, and only images need it

        f, power, (scene, noise) = self.f, self.power + 1e-20, terms(self.f, self.cos_4theta)
        weights = self.counts / f / np.sum(self.counts / f)  # or the many highest frequencies would decide everything

        def negative_log_likelihood(constants: Array) -> tuple[float, Array]:
            signal, N = self.squared_gain * np.exp(constants @ scene), np.exp(constants @ noise)
            total = signal + N
            slope = weights * (1 - power / total) / total
            return weights @ (np.log(total) + power / total), scene @ (slope * signal) + noise @ (slope * N)

        scale, floor = np.mean((power * (10 * f) ** 2.5)[f <= max(0.1, f.min())]), np.quantile(power, 0.05)
        with one_blas_thread():
            return minimize(
                negative_log_likelihood, (np.log(scale), 2.5, 0, 0, np.log(floor), 0, 0), jac=True, bounds=bounds
            ).x

    def fit_jpeg(self) -> Array | None:
        """Return the constants of a JPEG, or None unless the noise falls with f, is not huge, and mostly dominates."""
        constants, (scene, noise) = self.fit(BOUNDS), terms(self.f, self.cos_4theta)
        noise_share = np.average(constants @ (noise - scene) > np.log(self.squared_gain), weights=self.counts)
        size, fall = np.exp(constants[4] / 2), constants[5]
        return constants if fall >= LEAST_FALL and size <= MOST_NOISE and noise_share >= 0.5 else None

    def fit_white(self) -> Array:
        """Return the constants for white noise, which is no stronger than the weakest large bin in any scene."""
        weakest = self.power[self.counts >= np.median(self.counts)].min()
        return self.fit((*BOUNDS[:4], (-60, np.log(2 * weakest + 1e-20)), (0, 0), (0, 0)))


def photo_pilot(A: Operator, b: Array, *, only_jpeg: bool = False) -> Array | None:
    """Return Wiener's estimate of x, or None unless A blurs an image. `only_jpeg` also asks for a JPEG's noise."""
    shape = getattr(A, "image_shape", (0, 0))[::-1]  # images are stacked by columns
    if min(shape) < SMALLEST_SIDE or A.shape[0] != A.shape[1] or not b.any():
        return None
    psf = impulse_response(A, shape)
    if (gain := psf.sum()) <= np.abs(psf).sum() / 2:
        return None
    # A zero boundary darkens the edges. The DCT parts brightness from colour, which JPEG treats far more roughly.
    psf, shade, unit = psf / gain, np.maximum(A @ np.ones(len(b)), gain / 10), np.abs(b).max() / gain
    planes = fft.dct((b / shade / unit).astype(np.float32).reshape(-1, *shape), axis=0, norm="ortho")
    for index, plane in enumerate(planes):
        spectrum = spectrum_of(plane, psf)
        constants = spectrum.fit_jpeg()
        if constants is None and only_jpeg and index == 0:
            return None
        plane[:] = wiener_filtered(plane, psf, spectrum.fit_white() if constants is None else constants)
    return unit * fft.idct(planes, axis=0, norm="ortho").ravel().astype(float)


def impulse_response(A: Operator, shape: tuple[int, int]) -> Array:
    """Return what A makes of the middle pixel, cut to its reach."""
    point, middle = np.zeros(A.shape[1]), np.array(shape) // 2
    point[middle[0] * shape[1] + middle[1]] = 1
    response = (A @ point).reshape(-1, *shape)[0]
    support = np.argwhere(np.abs(response) >= 1e-9 * np.abs(response).max())
    reach = np.minimum(np.abs(support - middle).max(axis=0), middle - 1)
    return response[tuple(map(slice, middle - reach, middle + reach + 1))]


def transfer(psf: Array, shape: tuple[int, ...]) -> tuple[np.ndarray, Array, Array]:
    """Return H, f and cos 4θ, laid out as `rfft2` of an image of this shape."""
    down, across = fft.fftfreq(shape[0])[:, None], fft.rfftfreq(shape[1])[:, None]
    left, right = (
        np.exp(-2j * np.pi * f * (np.arange(side) - side // 2))
        for f, side in zip((down, across), psf.shape, strict=True)
    )
    H = (left @ psf).astype(np.complex64) @ right.T.astype(np.complex64)
    u, v = (down**2).astype(np.float32), (across.T**2).astype(np.float32)
    squared = np.maximum(u + v, 1e-8)
    return H, np.sqrt(squared), 1 - 8 * u * v / squared**2


def terms(f: Array, cos_4theta: Array) -> tuple[Array, Array]:
    """Return what the constants multiply in log S, and in log N."""
    scene, noise = np.zeros((2, len(BOUNDS), *f.shape), f.dtype)
    scene[0], scene[1], scene[2], scene[3] = 1, -np.log(10 * f), -f, cos_4theta
    noise[4], noise[5], noise[6] = 1, -np.log1p((f / KNEE) ** 3), cos_4theta
    return scene, noise


def spectrum_of(image: Array, psf: Array) -> Spectrum:
    """Return the power spectrum of an image under a Hann window, in bins."""
    window = np.outer(*(np.hanning(side + 2)[1:-1].astype(np.float32) for side in image.shape))
    power = np.abs(fft.rfft2(window * (image - np.average(image, weights=window)))) ** 2 / np.sum(window**2)
    H, f, cos_4theta = transfer(psf, image.shape)
    squared_gain = np.abs(H) ** 2 + 1e-14
    for _ in range(2):  # the window mixes neighbouring frequencies along each axis, which fills in H's zeros
        padded = np.pad(squared_gain, ((1, 1), (0, 0)), "reflect")
        squared_gain = ((padded[:-2] + 4 * squared_gain + padded[2:]) / 6).T
    used = f > 2.5 / min(image.shape)
    classes = [each[used].astype(int) for each in (-3 * np.log2(f), -np.log(squared_gain), 2 * (cos_4theta + 1))]
    bins = np.ravel_multi_index(classes, (40, 20, 4), mode="clip")
    filled = np.flatnonzero(counts := np.bincount(bins))
    means = (np.bincount(bins, each[used])[filled] / counts[filled] for each in (squared_gain, power, f, cos_4theta))
    return Spectrum(counts[filled].astype(float), *means)


def wiener_filtered(image: Array, psf: Array, constants: Array) -> Array:
    """Apply Wiener's filter, with no boundary condition to ring in it.

    The data past the edges start as a fading mirror image, and are then replaced a few times by the estimate's blur.
    """
    size = np.array(image.shape)
    margins = np.minimum(2 * max(psf.shape), size // 2)
    shape = tuple(fft.next_fast_len(side, real=True) for side in size + 2 * margins)
    pads, inside = np.column_stack([margins, shape - margins - size]), tuple(map(slice, margins, margins + size))
    fading = np.pad(np.ones_like(image), pads, "linear_ramp")
    data = image.mean() + fading * np.pad(image - image.mean(), pads, "symmetric")
    H, f, cos_4theta = transfer(psf, shape)
    scene, noise = terms(f, cos_4theta)
    noise_to_scene = np.exp(np.tensordot(constants.astype(f.dtype), noise - scene, 1).clip(-20, 30))
    wiener = H.conj() / (np.abs(H) ** 2 + noise_to_scene)
    reblur = (H * wiener).real
    for _ in range(MARGIN_ROUNDS):
        data = fft.irfft2(reblur * fft.rfft2(data), shape)
        data[inside] = image
    return fft.irfft2(wiener * fft.rfft2(data), shape)[inside]
