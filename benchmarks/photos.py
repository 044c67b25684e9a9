"""Photos that are already blurred, restored on the page with no x_true. Each number is an error over the input's.

The first table has PNGs, beside scikit-image's two methods that need no parameter chosen. They assume a periodic or a
zero boundary, so each gets the photo with a mirrored margin, which is cut off again. The others have JPEGs.
"""

import io
import tempfile
import time
from collections.abc import Callable, Iterable
from itertools import cycle, product
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.signal import fftconvolve
from skimage import data, restoration

from benchmarks.measuring import duration, table
from problems.imaging.boundaries import PADDINGS
from problems.imaging.images import LUMA
from problems.imaging.psf import defocus, gaussian_1d, motion
from semiconv.config import Config
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution
from semiconv.scheduler import Scheduler
from semiconv.teaching.photos import recommended_settings
from semiconv.uploads.intake import store_upload

TUNED_ON = ("camera", "astronaut", "coffee", "rocket", "coins", "brick")
UNSEEN = ("chelsea", "stereo_motorcycle", "immunohistochemistry", "grass", "gravel")
BLURS = {
    "psf=gaussian&sigma=2&band=7": np.outer(gaussian_1d(13, 2), gaussian_1d(13, 2)),
    "psf=defocus&radius=4": defocus(4),
    "psf=motion&length=9&angle=30": motion(9, 30),
    "psf=motion&length=15&angle=0": motion(15, 0),
}
SITUATIONS: dict[str, tuple[str | None, str | None]] = {
    "cropped, ticked": (None, None),
    "black all round, ticked": ("zero", None),
    "cropped, plain link": (None, "boundary=reflective"),
    "black all round, plain link": ("zero", ""),
    "periodic, plain link": ("periodic", "boundary=periodic"),
}
"""The boundary that a photo is blurred with, if it is not cropped afterwards, and the keys in place of the tick."""
QUALITIES, NOISES = (80, 85, 90, 95), (0.01, 0.0, 0.005)
SIDE, MARGIN = 256, 24


def snapshot(
    name: str, psf: np.ndarray, noise_level: float = 0.01, boundary: str | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return a photo's middle as it is, and as a camera gives it. Both are (rows, columns, planes), from 0 to 1."""
    loaded = getattr(data, name)()
    scene = np.atleast_3d((loaded[0] if isinstance(loaded, tuple) else loaded) / 255)
    if boundary:
        scene = np.pad(middle(scene), ((MARGIN, MARGIN), (MARGIN, MARGIN), (0, 0)), PADDINGS[boundary])
    blurred = middle(fftconvolve(scene, psf[..., None], "same"))
    noise = np.random.default_rng(0).standard_normal(blurred.shape)
    noisy = blurred + noise_level * np.linalg.norm(blurred) / np.linalg.norm(noise) * noise
    return middle(scene), np.round(255 * noisy.clip(0, 1)) / 255


def middle(image: np.ndarray) -> np.ndarray:
    return image[tuple(slice((side - SIDE) // 2, (side + SIDE) // 2) for side in image.shape[:2])]


def upload(scheduler: Scheduler, photo: np.ndarray, quality: int | None = None) -> str:
    file, image = io.BytesIO(), Image.fromarray(np.round(255 * photo).astype(np.uint8).squeeze())
    image.save(file, "JPEG" if quality else "PNG", quality=quality)
    file.seek(0)
    return str(store_upload(scheduler.uploads, {"image": file})["query"])


def as_already_blurred(scheduler: Scheduler, keys: str) -> Experiment:
    opened = Experiment(scheduler, query.split(keys))
    return opened.with_settings(blurred=1, **recommended_settings(opened))


def restore_as_the_page(scheduler: Scheduler, keys: str) -> np.ndarray:
    experiment = as_already_blurred(scheduler, keys)
    return best_solution(experiment, experiment.shown_method).reshape((SIDE, SIDE, -1), order="F")


def plane_by_plane(restore: Callable[[np.ndarray], np.ndarray], photo: np.ndarray) -> np.ndarray:
    planes = [restore(np.pad(plane, MARGIN, "symmetric")) for plane in np.moveaxis(photo, 2, 0)]
    return np.dstack(planes)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def compare(scheduler: Scheduler, name: str, blur: str) -> list[str]:
    psf = BLURS[blur]
    sharp, photo = snapshot(name, psf)
    keys, row = f"{upload(scheduler, photo)}&{blur}", [name, blur]
    for restore in (
        lambda: restore_as_the_page(scheduler, keys),
        lambda: plane_by_plane(lambda plane: restoration.unsupervised_wiener(plane, psf, rng=0)[0], photo),
        lambda: plane_by_plane(lambda plane: restoration.richardson_lucy(plane, psf), photo),
    ):
        start = time.perf_counter()
        restored = restore()
        taken = time.perf_counter() - start
        ratio = np.linalg.norm(restored.clip(0, 1) - sharp) / np.linalg.norm(photo - sharp)
        row += [f"{ratio:.2f}", duration(taken)]
    return row


def jpeg_errors(
    scheduler: Scheduler, name: str, blur: str, situation: str, quality: int, noise_level: float
) -> tuple[float, float]:
    """Return the error at Auto's step, and at the best."""
    boundary, plain = SITUATIONS[situation]
    sharp, photo = snapshot(name, BLURS[blur], noise_level, boundary)
    keys = f"{upload(scheduler, photo, quality)}&{blur}"
    if plain is None:
        experiment = as_already_blurred(scheduler, keys)
    else:
        experiment = Experiment(scheduler, query.split(f"{keys}&blurred=1&{plain}"))
    method, b = experiment.shown_method, experiment.data().b
    x = (sharp if sharp.size == b.size else sharp @ LUMA).ravel("F")
    iterates = experiment.get(experiment.pipeline.iterates(method, experiment.plotted_history(method).k))
    errors = [np.linalg.norm(iterate - x) / np.linalg.norm(b - x) for iterate in iterates]
    return errors[experiment.best_step(method) - 1], min(errors)


def report_jpegs(scheduler: Scheduler, names: Iterable[str], situations: Iterable[str], title: str) -> None:
    """Print a table of errors on JPEGs. The qualities and the noise levels take turns."""
    qualities, noises, rows = cycle(QUALITIES), cycle(NOISES), []
    for situation, blur in product(situations, BLURS):
        found = [jpeg_errors(scheduler, name, blur, situation, next(qualities), next(noises)) for name in names]
        rows.append([situation, blur, *(f"{np.median(each):.2f} / {max(each):.2f}" for each in np.transpose(found))])
    table(f"JPEGs of {title}: median / worst", ["situation", "blur", "Auto", "the best step"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        scheduler = Scheduler(Config(Path(folder, "data"), Path(folder, "cache")))
        head = ["photo", "blur", "semiconv", "time", "unsupervised_wiener", "time", "richardson_lucy", "time"]
        cases = product(list(BLURS)[:2], (*TUNED_ON, "chelsea"))
        table(f"PNGs, {SIDE}², 1% noise", head, (compare(scheduler, name, blur) for blur, name in cases))
        report_jpegs(scheduler, UNSEEN, SITUATIONS, "photos that Auto was not tuned on")
        report_jpegs(scheduler, TUNED_ON, ["cropped, ticked"], "photos that it was tuned on")
