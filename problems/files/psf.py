"""A measured point spread function, from a picture or an array."""

import io
from functools import partial
from typing import IO

import numpy as np
from scipy import sparse

from problems.files.checks import check_values
from problems.files.child import read_in_child
from problems.files.decoders import decode, upright
from problems.files.errors import UnreadableFile, blaming, check_count, dimensions
from problems.files.formats import IMAGE, open_variables, starts, unpacked
from problems.files.names import take_one
from problems.files.picture import Picture
from problems.problem import Array

LONGEST_SIDE = 4000
LARGEST_BOX = 32
"""A larger frame must be dark at its edge."""
BRIGHT = 0.05
"""The share of the peak from which a pixel counts as part of the spot."""


def read_psf(file: IO[bytes], photo: Picture) -> tuple[Array, list[str]]:
    """The P of a `Convolution` on this photo, which sums to 1, and notes on how it was made."""
    shape = photo.pixels.shape
    return read_in_child(partial(prepare, shape=shape, original=photo.original_shape or shape), {"psf": file})


def prepare(files: dict[str, io.BytesIO], shape: tuple[int, ...], original: tuple[int, ...]) -> tuple[Array, list[str]]:
    with blaming("psf"):
        light, background = without_background(brightness(unpacked(files["psf"])))
        check_is_a_spot(light, original)
        (row, column), how = centre(light)
        psf = binned(binned(light, row, shape[0] / original[0]).T, column, shape[1] / original[1]).T
    notes = [
        f"The point spread function was scaled to sum to 1, and centred on {how}: row {row + 1}, column {column + 1}."
    ]
    notes += [f"Its background, {background:.2g} of its peak, was taken off."] * (background > 0)
    notes += [f"It was shrunk with the photo, from {original[1]} to {shape[1]} pixels wide."] * (shape != original)
    return psf / psf.sum(), notes


def brightness(file: io.BytesIO) -> Array:
    """Colours are averaged, and what is transparent is dark."""
    if starts(file, IMAGE):
        raster = decode(file)
        values, sides = upright(raster.values, raster.orientation), raster.original_shape or raster.values.shape
    else:
        values = take_one(open_variables(file, "A"), "psf")[0].values
        sides = values.shape
    check_count(max(sides, default=1), LONGEST_SIDE, "pixels on a side")
    values = values.toarray() if sparse.issparse(values) else np.atleast_2d(values).astype(float)
    if values.ndim == 3 and values.shape[2] <= 4:
        has_opacity = values.shape[2] % 2 == 0
        values = (values[..., :-1] * values[..., -1:] if has_opacity else values).mean(axis=2)
    if values.ndim > 2:
        raise UnreadableFile(f"Its size is {dimensions(values.shape)}. Save one plane of it.")
    if values.size and not values.any():
        raise UnreadableFile("It is all black. It should show what the blur makes of one bright point.")
    check_values(values)
    return values


def edge_of(values: Array) -> Array:
    return np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])


def without_background(values: Array) -> tuple[Array, float]:
    """A camera's dark level and noise are faint, but a frame of them can outweigh the spot. Gives their size too."""
    edge = edge_of(values)
    if edge.min() > (values.min() + values.max()) / 2:
        raise UnreadableFile("It is dark on a light ground. Invert it, so that the spot is bright.")
    level = np.median(edge)
    noise = np.quantile(edge, 0.84) - level  # one standard deviation, also where the dark half is clipped
    floor = level + 4 * noise
    # In a frame that the spot fills, the edge is no background: it is darker than most of the rest, or as bright.
    is_ground = np.quantile(values, 0.7) <= level + 1.5 * noise and floor < values.max() / 2
    background = max(abs(level), noise)
    if not is_ground or background * values.size < 0.01 * values.sum():
        return values, 0.0
    return np.where(values > floor, values - level, 0), float(background / values.max())


def moments(light: Array) -> list[tuple[float, float]]:
    """The centre of mass and the standard deviation, down and across."""
    found = []
    for profile in light.clip(0).sum(axis=1), light.clip(0).sum(axis=0):
        places = np.arange(len(profile))
        mean = np.average(places, weights=profile)
        found.append((mean, np.sqrt(np.average((places - mean) ** 2, weights=profile))))
    return found


def check_is_a_spot(light: Array, photo_shape: tuple[int, ...]) -> None:
    if light.sum() < np.abs(light).sum() / 2:
        raise UnreadableFile("Much of it is negative, and a blur only spreads light. Check that it is the right array.")
    is_a_scene = min(light.shape) > LARGEST_BOX and np.median(edge_of(light)) > 2 * BRIGHT * light.max()
    if is_a_scene or any(spread > side / 5 for (_, spread), side in zip(moments(light), photo_shape, strict=True)):
        raise UnreadableFile(
            "Its light is spread as widely as a photo's. It should be one bright spot on black, at the photo's scale. "
            "Check that the two files are not swapped, and that the spot is not split over the corners."
        )


def centre(light: Array) -> tuple[tuple[int, int], str]:
    """The middle pixel is the usual origin. But a spot that lies elsewhere would shift the whole photo."""
    row, column = (side // 2 for side in light.shape)
    rows, columns = np.nonzero(light >= BRIGHT * light.max())
    if rows.min() <= row <= rows.max() and columns.min() <= column <= columns.max():
        return (row, column), "its middle pixel"
    row, column = (round(mean) for mean, _ in moments(light))
    return (row, column), "its centre of mass, as it lies away from the middle"


def binned(light: Array, middle: int, ratio: float) -> Array:
    """The lit rows, shared among an odd number of rows around this one, of which there are `ratio` to each old one."""
    (lit,) = np.nonzero(np.abs(light).max(axis=1) > 1e-12 * light.max())
    low, high = (lit - middle - 0.5) * ratio, (lit - middle + 0.5) * ratio
    reach = int(np.ceil(max(-low[0], high[-1]) - 0.5))
    rows = np.arange(-reach, reach + 1)[:, None]
    return sparse.csr_array((np.minimum(high, rows + 0.5) - np.maximum(low, rows - 0.5)).clip(0)) @ light[lit]
