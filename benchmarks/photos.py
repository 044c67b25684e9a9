"""Photos that were blurred before they were cropped, restored with no x_true by the settings that the page writes.

Beside them are scikit-image's two methods that need no parameter chosen. They assume a periodic or a zero boundary, so
each gets the photo with a mirrored margin, which is cut off again.
"""

import io
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.signal import fftconvolve
from skimage import data, restoration

from benchmarks.measuring import duration, table
from problems.imaging.psf import bell, defocus
from semiconv.config import Config
from semiconv.lab import Lab
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution
from semiconv.teaching.photos import good_values
from semiconv.uploads.intake import take_in

PHOTOS = ("camera", "astronaut", "chelsea", "coffee", "rocket", "coins", "brick")
BLURS = {
    "psf=gaussian&sigma=2": np.outer(bell(13, 2), bell(13, 2)),
    "psf=defocus&radius=4": defocus(4),
}
SIDE, MARGIN, NOISE = 256, 24, 0.01


def snapshot(name: str, psf: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The middle of a photo as it is, and as a camera would give it. Both are (rows, columns, planes), from 0 to 1."""
    scene = np.atleast_3d(getattr(data, name)() / 255)
    middle = tuple(slice((side - SIDE) // 2, (side + SIDE) // 2) for side in scene.shape[:2])
    blurred = fftconvolve(scene, psf[..., None], "same")[middle]
    noise = np.random.default_rng(0).standard_normal(blurred.shape)
    noisy = blurred + NOISE * np.linalg.norm(blurred) / np.linalg.norm(noise) * noise
    return scene[middle], np.round(255 * noisy.clip(0, 1)) / 255


def uploaded(lab: Lab, photo: np.ndarray) -> str:
    file = io.BytesIO()
    Image.fromarray(np.round(255 * photo).astype(np.uint8).squeeze()).save(file, "PNG")
    file.seek(0)
    return str(take_in(lab.uploads, {"image": file})["query"])


def on_the_page(lab: Lab, keys: str) -> np.ndarray:
    opened = Experiment(lab, query.split(keys))
    ticked = opened.but(blurred=1, **good_values(opened))
    return best_solution(ticked, ticked.shown).reshape((SIDE, SIDE, -1), order="F")


def plane_by_plane(restore: Callable[[np.ndarray], np.ndarray], photo: np.ndarray) -> np.ndarray:
    planes = [restore(np.pad(plane, MARGIN, "symmetric")) for plane in np.moveaxis(photo, 2, 0)]
    return np.dstack(planes)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def compare(lab: Lab, name: str, blur: str) -> list[str]:
    psf = BLURS[blur]
    sharp, photo = snapshot(name, psf)
    keys, row = f"{uploaded(lab, photo)}&{blur}", [name, blur.removeprefix("psf=").replace("&", ", ")]
    for restore in (
        lambda: on_the_page(lab, keys),
        lambda: plane_by_plane(lambda plane: restoration.unsupervised_wiener(plane, psf, rng=0)[0], photo),
        lambda: plane_by_plane(lambda plane: restoration.richardson_lucy(plane, psf), photo),
    ):
        start = time.perf_counter()
        restored = restore()
        taken = time.perf_counter() - start
        ratio = np.linalg.norm(restored.clip(0, 1) - sharp) / np.linalg.norm(photo - sharp)
        row += [f"{ratio:.2f}", duration(taken)]
    return row


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Config(Path(folder, "data"), Path(folder, "cache")))
        head = ["photo", "blur", "semiconv", "time", "unsupervised_wiener", "time", "richardson_lucy", "time"]
        title = f"The restoration's error over the input's, {SIDE}², {NOISE:.0%} noise, 8 bits"
        table(title, head, (compare(lab, name, blur) for blur in BLURS for name in PHOTOS))
