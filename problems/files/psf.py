"""Reading a measured point spread function from a picture or an array."""

import io
from functools import partial
from typing import IO

import numpy as np
from scipy import sparse

from problems.files.checks import as_dense, check_values
from problems.files.child import read_in_child
from problems.files.decoders import Raster, apply_orientation, decode, decode_tiff_stack
from problems.files.errors import UnreadableFile, check_count, format_shape, prefix_errors
from problems.files.formats import IMAGE_SIGNATURE, gunzip, open_variables, starts_with
from problems.files.names import read_role
from problems.files.picture import Picture
from problems.files.spot import AS_A_PHOTO, find_spot, middle_of, moments
from problems.files.system import Matrix
from problems.problem import Array, Shape

MAX_PSF_SIDE = 4000


def read_psf(file: IO[bytes], photo: Picture) -> tuple[Array, list[str]]:
    """The P of a `Convolution` on this photo, which sums to 1, and notes on how it was made."""
    shape = photo.pixels.shape
    return read_in_child(partial(decode_psf, shape=shape, original=photo.original_shape or shape), {"psf": file})


def decode_psf(files: dict[str, io.BytesIO], shape: Shape, original: Shape) -> tuple[Array, list[str]]:
    with prefix_errors("psf"):
        stack, file_notes = read_stack(gunzip(files["psf"]))
        spot, (row, column), spot_notes = find_spot(stack)
        deviations = np.sqrt(moments(spot)[1].diagonal())
        if np.any(deviations > np.maximum(1, np.array(original) / 5)):
            raise UnreadableFile(AS_A_PHOTO)
        psf = rebin_rows(spot, row, shape[0] / original[0])
        psf = rebin_rows(psf.T, column, shape[1] / original[1]).T
    origin = "its middle pixel" if (row, column) == middle_of(spot) else "its centre of mass"
    notes = [
        f"The point spread function was scaled to sum to 1, and centred on {origin}: "
        f"row {row + 1}, column {column + 1}.",
        *spot_notes,
        *file_notes,
    ]
    if shape != original:
        notes.append(f"It was shrunk with the photo, from {original[1]} to {shape[1]} pixels wide.")
    return psf / psf.sum(), notes


def read_stack(file: io.BytesIO) -> tuple[Array, tuple[str, ...]]:
    """The file as a stack of one or more planes of brightness, and notes on how it was read."""
    notes: tuple[str, ...] = ()
    if not starts_with(file, IMAGE_SIGNATURE):
        values = read_role(open_variables(file, "A"), "psf")[0].values
        stack, notes = planes_of(values), colour_notes(values)
    elif pages := decode_tiff_stack(file):
        stack, notes = np.array([plane_of(page) for page in pages]), colour_notes(pages[0].values)
    else:
        file.seek(0)
        raster = decode(file)
        stack, notes = plane_of(raster)[None], raster.notes
    if stack.size and not stack.any():
        raise UnreadableFile("It is all black. It should show what the blur makes of one bright point.")
    check_values(np.concatenate(stack))
    return stack, notes


def colour_notes(values: Matrix) -> tuple[str, ...]:
    """A note if channels that differ are taken as colours, since a short stack is saved in the same way."""
    if values.ndim == 3 and values.shape[2] <= 4 and np.ptp(values, axis=2).any():
        return ("Its channels were averaged as colours. If they are planes through focus, save the sharpest alone.",)
    return ()


def plane_of(raster: Raster) -> Array:
    check_count(max(raster.original_shape or raster.values.shape), MAX_PSF_SIDE, "pixels on a side")
    return brightness(apply_orientation(raster.values, raster.orientation).astype(float))


def planes_of(values: Matrix) -> Array:
    """An array as a stack. Its third axis, if any, holds colours if it is last and short, and otherwise planes."""
    check_count(max(values.shape, default=1), MAX_PSF_SIDE, "pixels on a side")
    array = np.atleast_2d(as_dense(values))
    if array.ndim == 3 and array.shape[2] <= 4:
        array = brightness(array)
    if array.ndim == 2:
        return array[None]
    sides = array.shape
    if array.ndim > 3 or len(set(sides)) == 1:
        raise UnreadableFile(f"Its size is {format_shape(sides)}, so its planes are unclear. Save one plane of it.")
    # Planes are mostly square. If they are not, there are fewer of them than rows or columns.
    return np.moveaxis(array, min(range(3), key=lambda axis: (sides.count(sides[axis]), sides[axis])), 0)


def brightness(channels: Array) -> Array:
    """The mean of the colours, with what is transparent as dark."""
    has_opacity = channels.shape[2] % 2 == 0
    return (channels[..., :-1] * channels[..., -1:] if has_opacity else channels).mean(axis=2)


def rebin_rows(psf: Array, middle: int, ratio: float) -> Array:
    """The nonzero rows, rebinned to an odd number of rows around `middle`, with `ratio` new rows to each old one."""
    (nonzero,) = np.nonzero(np.abs(psf).max(axis=1) > 1e-12 * psf.max())
    low, high = (nonzero - middle - 0.5) * ratio, (nonzero - middle + 0.5) * ratio
    reach = int(np.ceil(max(-low[0], high[-1]) - 0.5))
    rows = np.arange(-reach, reach + 1)[:, None]
    return sparse.csr_array((np.minimum(high, rows + 0.5) - np.maximum(low, rows - 0.5)).clip(0)) @ psf[nonzero]
