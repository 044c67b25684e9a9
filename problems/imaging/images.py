"""Test images, drawn in code, and the scaling of any image."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from problems.problem import Array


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


IMAGES: dict[str, Callable[[int], Array]] = {"shapes": shapes, "chart": chart, "stars": stars}


def shrunk_shape(shape: tuple[int, ...], n: int) -> tuple[int, int]:
    """The shape of an image whose longer side is brought down to n. A smaller image keeps its size."""
    ratio = min(1.0, n / max(shape))
    return max(1, round(shape[0] * ratio)), max(1, round(shape[1] * ratio))


def shrink(image: Array, n: int) -> Array:
    """Average an image down to `shrunk_shape`."""
    rows, columns = shrunk_shape(image.shape, n)
    if (rows, columns) == image.shape:
        return np.asarray(image, dtype=float)
    smaller = Image.fromarray(image.astype(np.float32)).resize((columns, rows), Image.Resampling.HAMMING)
    return np.asarray(smaller, dtype=float)
