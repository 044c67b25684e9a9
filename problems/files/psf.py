"""Reading a measured point spread function from a picture or an array."""

import io
from functools import partial
from typing import IO

import numpy as np
from scipy import sparse

from problems.files.checks import as_dense, check_values
from problems.files.child import read_in_child
from problems.files.decoders import apply_orientation, decode
from problems.files.errors import UnreadableFile, check_count, format_shape, prefix_errors
from problems.files.formats import IMAGE_SIGNATURE, gunzip, open_variables, starts_with
from problems.files.names import read_role
from problems.files.picture import Picture
from problems.problem import Array, Shape

MAX_PSF_SIDE = 4000
LARGEST_BOX = 32
"""The largest side of a frame that may be bright up to its edge, as a box blur is."""
SPOT_THRESHOLD = 0.05
"""The share of the peak from which a pixel counts as part of the spot."""


def read_psf(file: IO[bytes], photo: Picture) -> tuple[Array, list[str]]:
    """The P of a `Convolution` on this photo, which sums to 1, and notes on how it was made."""
    shape = photo.pixels.shape
    return read_in_child(partial(decode_psf, shape=shape, original=photo.original_shape or shape), {"psf": file})


def decode_psf(files: dict[str, io.BytesIO], shape: Shape, original: Shape) -> tuple[Array, list[str]]:
    with prefix_errors("psf"):
        psf, background = subtract_background(read_brightness(gunzip(files["psf"])))
        check_is_a_spot(psf, original)
        (row, column), origin_name = find_origin(psf)
        psf = rebin_rows(psf, row, shape[0] / original[0])
        psf = rebin_rows(psf.T, column, shape[1] / original[1]).T
    origin = f"{origin_name}: row {row + 1}, column {column + 1}"
    notes = [f"The point spread function was scaled to sum to 1, and centred on {origin}."]
    if background > 0:
        notes.append(f"Its background, {background:.2g} of its peak, was taken off.")
    if shape != original:
        notes.append(f"It was shrunk with the photo, from {original[1]} to {shape[1]} pixels wide.")
    return psf / psf.sum(), notes


def read_brightness(file: io.BytesIO) -> Array:
    """The file as one plane of brightness. Colours are averaged, and what is transparent is dark."""
    if starts_with(file, IMAGE_SIGNATURE):
        raster = decode(file)
        values = apply_orientation(raster.values, raster.orientation)
        sides = raster.original_shape or raster.values.shape
    else:
        values = read_role(open_variables(file, "A"), "psf")[0].values
        sides = values.shape
    check_count(max(sides, default=1), MAX_PSF_SIDE, "pixels on a side")
    values = np.atleast_2d(as_dense(values)).astype(float)
    if values.ndim == 3 and values.shape[2] <= 4:
        has_opacity = values.shape[2] % 2 == 0
        values = (values[..., :-1] * values[..., -1:] if has_opacity else values).mean(axis=2)
    if values.ndim > 2:
        raise UnreadableFile(f"Its size is {format_shape(values.shape)}. Save one plane of it.")
    if values.size and not values.any():
        raise UnreadableFile("It is all black. It should show what the blur makes of one bright point.")
    check_values(values)
    return values


def edge_of(values: Array) -> Array:
    return np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])


def subtract_background(values: Array) -> tuple[Array, float]:
    """The values less a camera's dark level and noise, which can outweigh the spot; and their share of the peak."""
    edge = edge_of(values)
    if edge.min() > (values.min() + values.max()) / 2:
        raise UnreadableFile("It is dark on a light ground. Invert it, so that the spot is bright.")
    level = np.median(edge)
    noise = np.quantile(edge, 0.84) - level  # one standard deviation, also where the dark half is clipped
    floor = level + 4 * noise
    # In a frame that the spot fills, the edge is no background: it is darker than most of the rest, or as bright.
    is_background = np.quantile(values, 0.7) <= level + 1.5 * noise and floor < values.max() / 2
    background = max(abs(level), noise)
    if not is_background or background * values.size < 0.01 * values.sum():
        return values, 0.0
    return np.where(values > floor, values - level, 0), float(background / values.max())


def moments(psf: Array) -> list[tuple[float, float]]:
    """The centre of mass and the standard deviation, down and across."""
    found = []
    for profile in psf.clip(0).sum(axis=1), psf.clip(0).sum(axis=0):
        places = np.arange(len(profile))
        mean = np.average(places, weights=profile)
        found.append((mean, np.sqrt(np.average((places - mean) ** 2, weights=profile))))
    return found


def check_is_a_spot(psf: Array, photo_shape: Shape) -> None:
    if psf.sum() < np.abs(psf).sum() / 2:
        raise UnreadableFile("Much of it is negative, and a blur only spreads light. Check that it is the right array.")
    is_a_photo = min(psf.shape) > LARGEST_BOX and np.median(edge_of(psf)) > 2 * SPOT_THRESHOLD * psf.max()
    if is_a_photo or any(deviation > side / 5 for (_, deviation), side in zip(moments(psf), photo_shape, strict=True)):
        raise UnreadableFile(
            "Its light is spread as widely as a photo's. It should be one bright spot on black, at the photo's scale. "
            "Check that the two files are not swapped, and that the spot is not split over the corners."
        )


def find_origin(psf: Array) -> tuple[tuple[int, int], str]:
    """The origin and its description: the middle pixel, unless the spot lies elsewhere and would shift the photo."""
    row, column = (side // 2 for side in psf.shape)
    rows, columns = np.nonzero(psf >= SPOT_THRESHOLD * psf.max())
    if rows.min() <= row <= rows.max() and columns.min() <= column <= columns.max():
        return (row, column), "its middle pixel"
    row, column = (round(mean) for mean, _ in moments(psf))
    return (row, column), "its centre of mass, as it lies away from the middle"


def rebin_rows(psf: Array, middle: int, ratio: float) -> Array:
    """The nonzero rows, rebinned to an odd number of rows around `middle`, with `ratio` new rows to each old one."""
    (nonzero,) = np.nonzero(np.abs(psf).max(axis=1) > 1e-12 * psf.max())
    low, high = (nonzero - middle - 0.5) * ratio, (nonzero - middle + 0.5) * ratio
    reach = int(np.ceil(max(-low[0], high[-1]) - 0.5))
    rows = np.arange(-reach, reach + 1)[:, None]
    return sparse.csr_array((np.minimum(high, rows + 0.5) - np.maximum(low, rows - 0.5)).clip(0)) @ psf[nonzero]
