"""The built-in images, and the scaling of any image."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from problems.imaging.convolution import Convolution
from problems.imaging.psf import defocus
from problems.imaging.sign import sign
from problems.noise import add_noise
from problems.problem import Array

LUMA = np.array([0.299, 0.587, 0.114])
"""The shares of red, green and blue in grey (ITU-R BT.601)."""
CAT_CREDIT = "Photo: Stéfan van der Walt, CC0."


def shapes(n: int) -> Array:
    """Two ellipses, a triangle and a cross: the image of `blur` in Regularization Tools."""
    n2, n3, n6, n12 = (int(n / parts + 0.5) for parts in (2, 3, 6, 12))
    r, c = np.ogrid[:n, :n]
    image = np.zeros((n, n))
    for value, top, level in (1, 2, 1.0), (2, n6, 0.6):
        i = np.abs(r - (top + n6 - 0.5)) + 0.5
        j = np.abs(c - (2 * n3 - 1.5)) + 0.5
        image[(i / n6) ** 2 + (j / n3) ** 2 < level] = value

    def paint(top: int, left: int, block: Array) -> None:
        window = image[top : top + len(block), left : left + len(block)]
        window[:] = block[: window.shape[0], : window.shape[1]]

    paint(n3 + n12, 1, 3 * np.triu(np.ones((n3, n3))))
    cross = np.zeros((2 * n6 + 1, 2 * n6 + 1))
    cross[n6, :] = cross[:, n6] = 4
    paint(n2 + n12, n2, cross)
    return image


def chart(n: int) -> Array:
    """A resolution chart: a star of spokes above bars that narrow to one pixel. It shows which details come back."""
    r, c = np.mgrid[:n, :n] + 0.5
    y, x = r - 0.37 * n, c - 0.5 * n
    spokes = np.clip(0.5 + np.sin(24 * np.arctan2(y, x)) * np.hypot(x, y) / 24, 0, 1)
    image = np.where(np.hypot(x, y) < 0.33 * n, spokes, 0.0)
    widths = np.array([8, 6, 4, 3, 2, 1])
    group, offset = np.divmod(c - 0.05 * n, 0.15 * n)
    inside = (np.abs(r - 0.85 * n) < 0.1 * n) & (group >= 0) & (group < len(widths)) & (offset < 0.125 * n + 1)
    bars = offset // widths[np.clip(group.astype(int), 0, len(widths) - 1)] % 2 == 0
    image[inside & bars] = 1
    return image


def stars(n: int) -> Array:
    """A star field with close pairs. Points are the least smooth image there is, and show ringing plainly."""
    random = np.random.RandomState(0)
    count = max(8, n * n // 500)
    r, c = random.randint(0, n, (2, count))
    partnered = np.arange(count // 3)
    r = np.append(r, r[partnered])
    c = np.append(c, np.minimum(c[partnered] + 3 + partnered % 5, n - 1))
    brightness = random.uniform(0.3, 1, count)
    brightness = np.append(brightness, brightness[partnered])
    image = np.zeros((n + 2, n + 2))
    for down, right in np.ndindex(3, 3):
        np.maximum.at(image, (r + down, c + right), brightness * 0.6 ** ((down - 1) ** 2 + (right - 1) ** 2))
    return image[1:-1, 1:-1]


def cat(n: int) -> Array:
    """Chelsea the cat: a CC0 photo by Stéfan van der Walt, from scikit-image's data."""
    with Image.open(Path(__file__).with_name("cat.png")) as photo:
        return shrink(np.asarray(photo) / 255, n)


def face(n: int) -> Array:
    """The square of the cat that holds its eyes and its nose."""
    return shrink(cat(451)[:, 90:390], n)


def snapshot(n: int) -> Array:
    """The cat as a camera would give it: out of focus with radius 4, then cropped, with 1% noise and in 8 bits.

    The scene goes on past its edges, so no boundary is exact, as it always is for b = A x.
    """
    scene = cat(272)
    A = Convolution(defocus(4), (scene.shape[0], scene.shape[1]), planes=3)
    photo = (A @ scene.ravel(order="F")).reshape(scene.shape, order="F")[8:-8, 8:-8]
    photo = add_noise(photo.ravel(), 1e-2).reshape(photo.shape)
    return shrink(np.round(255 * photo.clip(0, 1)) / 255, n)


@dataclass(frozen=True)
class BuiltInImage:
    """A built-in image. A drawing is square at any n, and a photo has a `shape` that it never grows beyond."""

    draw: Callable[[int], Array]
    has_colour: bool = False
    shape: tuple[int, int] | None = None
    credit: str = ""


IMAGES = {
    "shapes": BuiltInImage(shapes),
    "chart": BuiltInImage(chart),
    "stars": BuiltInImage(stars),
    "cat": BuiltInImage(cat, has_colour=True, shape=(300, 451), credit=CAT_CREDIT),
    "face": BuiltInImage(face, has_colour=True, shape=(300, 300), credit=CAT_CREDIT),
    "snapshot": BuiltInImage(snapshot, has_colour=True, shape=(165, 256), credit=CAT_CREDIT),
    "sign": BuiltInImage(sign, has_colour=True),
}


def image_planes(image: str | Array, n: int, colour: bool) -> Array:
    """A built-in image or an array, no longer than n, with the shape (rows, columns, 1 or 3)."""
    if isinstance(image, str):
        if image not in IMAGES:
            raise ValueError(f"image must be an array or one of {', '.join(IMAGES)}, not {image!r}.")
        image = IMAGES[image].draw(n)
    image = np.asarray(image)
    if image.ndim < 2 or image.shape[2:] not in ((), (3,)) or not image.size:
        raise ValueError(f"image must have the shape (rows, columns) or (rows, columns, 3), not {image.shape}.")
    return np.atleast_3d(shrink(image if colour or image.ndim == 2 else image @ LUMA, n))


def shrunk_shape(shape: tuple[int, ...], n: int) -> tuple[int, int]:
    """The shape of an image whose longer side is brought down to n. A smaller image keeps its size."""
    ratio = min(1.0, n / max(shape[:2]))
    return max(1, round(shape[0] * ratio)), max(1, round(shape[1] * ratio))


def shrink(image: Array, n: int) -> Array:
    """Average a grey or colour image down to `shrunk_shape`."""
    if image.ndim == 3:
        return np.dstack([shrink(plane, n) for plane in np.moveaxis(image, 2, 0)])
    rows, columns = shrunk_shape(image.shape, n)
    if (rows, columns) == image.shape:
        return np.asarray(image, dtype=float)
    smaller = Image.fromarray(image.astype(np.float32)).resize((columns, rows), Image.Resampling.HAMMING)
    return np.asarray(smaller, dtype=float)
