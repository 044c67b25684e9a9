"""What Auto loses on varied objects that it was not tuned on: photos, textures, smooth fields and flat patches.

Each is scanned, blurred, saved as a JPEG, and measured with a model that is slightly wrong. No stop counts as the last
step. `--probe` gives robust GCV another random vector.
"""

import argparse
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, rotate
from skimage import data, transform
from threadpoolctl import threadpool_limits

import problems
from benchmarks.rules import Losses, loss, report
from solvers import decompose, solve
from solvers.linalg.basics import Array, Operator
from solvers.rules import robust_gcv

PHOTOS = ("moon", "cell", "immunohistochemistry", "retina", "hubble_deep_field", "text", "gravel", "clock")
FIELDS = ("smooth", "rough", "patches", "discs")
SCANS = [(40, 30), (64, 60), (48, 75), (52, 24), (36, 50)]
"""Sides and numbers of angles."""
BLURS: list[dict[str, Any]] = [
    {"band": 5, "sigma": 1.2},
    {"psf": "defocus", "radius": 2.5, "boundary": "reflective"},
    {"psf": "motion", "length": 9, "angle": 20},
    {"band": 7, "sigma": 2, "boundary": "reflective"},
    {"band": 3, "sigma": 0.8, "boundary": "periodic"},
]
LEVELS = (4e-2, 8e-3, 1.5e-2, 8e-2, 4e-3, 2.5e-2, 1e-2)
BLUR_SIDE = 72
METHODS: dict[str, dict[str, Any]] = {
    "lsqr": {"method": "lsqr", "steps": 100},
    "fista, x ≥ 0": {"method": "fista", "nonnegative": True, "steps": 400},
    "tv": {"method": "tv", "steps": 800},
}


class Case(NamedTuple):
    A: Operator
    b: Array
    image: Array


def image_of(name: str, side: int, random: np.random.RandomState) -> Array:
    """Return a square image with values from 0 to 1."""
    field = random.standard_normal((side, side))
    if name in PHOTOS:
        photo = np.atleast_3d(getattr(data, name)()).mean(axis=2)
        crop = min(*photo.shape, 200 if name == "gravel" else 1500)
        image = transform.resize(photo[:crop, :crop], (side, side), anti_aliasing=True)
    elif name == "discs":
        rows, columns = np.mgrid[:side, :side] / side
        discs = random.uniform(0.1, 0.9, (8, 4))
        image = sum(level * (np.hypot(rows - y, columns - x) < radius / 4) for y, x, radius, level in discs)
    else:
        image = gaussian_filter(field, side / (40 if name == "rough" else 11))
        image = np.round(3 * image / np.ptp(image)) if name == "patches" else image
        image -= image.min()
    return image / image.max()


def cases(kind: str, rounds: int) -> Iterator[Case]:
    """Yield each object a few times. The geometries and the noise levels take turns."""
    random, scans, blurs, levels = np.random.RandomState(2024), cycle(SCANS), cycle(BLURS), cycle(LEVELS)
    for seed, name in enumerate(rounds * (PHOTOS + FIELDS)):
        if "scan" in kind:
            side, angles = next(scans)
            A = problems.tomo(side, angles=angles).A
        else:
            side = BLUR_SIDE
            A = problems.blur(side, **next(blurs)).A
        image, level = image_of(name, side, random), next(levels)
        if kind == "scan, turned by 1°":
            measured = rotate(image, 1, reshape=False, order=1, mode="nearest")
        else:
            measured = gaussian_filter(image, 0.5) if kind == "blur, too narrow" else image
        b = problems.add_noise(A @ measured.ravel("F"), level / 4 if kind == "JPEG" else level, seed=seed)
        yield Case(A, as_jpeg(b, side, quality=80 + 5 * (seed % 4)) if kind == "JPEG" else b, image)


def as_jpeg(b: Array, side: int, quality: int) -> Array:
    file, pixels = io.BytesIO(), np.round(255 * b.clip(0, 1)).astype(np.uint8)
    Image.fromarray(pixels.reshape(side, side)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file)).ravel() / 255


def losses(kind: str, chosen: Iterable[Case]) -> Losses:
    found: Losses = defaultdict(list)
    for A, b, image in chosen:
        known = {"x_true": image.ravel("F"), "svd": decompose(A) if getattr(A, "structure", None) else None}
        for name, options in METHODS.items():
            result = solve(A, b, **known, **options, shape=image.shape if name == "tv" else None)
            found[kind, name].append(loss(result, "auto", result))
        if kind == "scan":
            hybrid = {"method": "hybrid-lsqr", "steps": 60, **known}
            by_auto = solve(A, b, rule="auto", **hybrid)
            found[kind, "hybrid-lsqr, rule=auto"].append(loss(by_auto, "auto", solve(A, b, **hybrid)))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--probe", type=int, default=robust_gcv.SEED, help="the seed of the random vector")
    robust_gcv.SEED = parser.parse_args().probe
    threadpool_limits(1)
    found: Losses = {}
    for kind, rounds in {"scan": 4, "blur": 4, "JPEG": 2, "scan, turned by 1°": 2, "blur, too narrow": 2}.items():
        found |= losses(kind, cases(kind, rounds))
    report("Auto on varied objects", found)


if __name__ == "__main__":
    main()
