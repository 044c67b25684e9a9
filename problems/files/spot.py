"""Finding the spot in the frame of a point spread function.

A camera's frame of a bead or a star holds more than the blur: a dark level, noise, hot pixels and other beads. Summed
over the frame they can outweigh the spot, so it is cut out. A computed kernel has no background, and keeps its values.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from problems.files.background import (
    MEDIAN_PER_DEVIATION,
    SMALLEST_FRAME,
    edge_of,
    has_background,
    is_point_symmetric,
    level_and_noise,
    smooth,
    without_background,
)
from problems.files.errors import UnreadableFile
from problems.problem import Array

LARGEST_BOX = 32
"""The longest side of a frame whose edge may be partly bright, as that of a tight crop is."""
SPOT_THRESHOLD = 0.05
"""The share of the peak from which a pixel counts towards the shape of the spot."""
MOST_SPOTS = 5
"""The number of bright spots above which a large frame is a photo, or a whole field of beads."""
NEIGHBOURS = np.ones((3, 3), bool)
AS_A_PHOTO = (
    "Its light is spread as widely as a photo's. It should be one bright spot on a dark ground, at the photo's scale. "
    "Check that the two files are not swapped. If it shows many beads or stars, crop it to one."
)

Pixel = tuple[int, int]
Mask = NDArray[np.bool_]


def find_spot(stack: Array) -> tuple[Array, Pixel, list[str]]:
    """Return the spot in a stack of frames, the pixel that is its origin, and notes on what was done."""
    frame, notes = stack[0], []
    if len(stack) > 1:
        index = int(np.argmax([smooth(each).max() for each in stack]))
        frame = stack[index]
        notes.append(f"Of its {len(stack)} planes, plane {index + 1} has the highest peak, and was taken.")
    if has_origin_in_corner(frame):
        frame = np.fft.fftshift(frame)
        notes.append("Its origin was in the corner, as for an FFT, and was moved to the middle.")
    check_is_bright_on_dark(frame)
    check_is_no_photo(frame)
    spot, removed = cut_out(frame) if has_background(frame) else (frame, [])
    return spot, find_origin(spot, is_measured=bool(removed)), [*removed, *notes]


def middle_of(frame: Array) -> Pixel:
    return frame.shape[0] // 2, frame.shape[1] // 2


def moments(frame: Array) -> tuple[Array, Array]:
    """The centre of mass of the light, and its 2 × 2 covariance, with each pixel taken as a small square."""
    places = np.argwhere(frame > 0)
    weights = frame[frame > 0]
    covariance = np.cov(places.T, aweights=weights, bias=True) + np.eye(2) / 12
    return np.average(places, axis=0, weights=weights), covariance


def roundness(spot: Array) -> float:
    """The area of the light over that of a disc as long as it: 1 for a disc or a Gaussian, and near 0 for a trail."""
    bright = np.where(spot >= SPOT_THRESHOLD * spot.max(), spot / spot.max(), 0)
    area = bright.sum() ** 2 / (bright**2).sum()
    return float(area / (4 * np.pi * np.linalg.eigvalsh(moments(bright)[1])[-1]))


def has_origin_in_corner(frame: Array) -> bool:
    """Whether the light is split over the corners, so that `fftshift` brings it much closer together."""
    light = frame - np.quantile(frame, 0.1)
    noise = level_and_noise(frame)[1] if min(frame.shape) >= SMALLEST_FRAME else 0
    light[light < np.clip(6 * noise, SPOT_THRESHOLD * light.max(), light.max() / 2)] = 0
    if is_point_symmetric(frame) or not light.any():
        return False
    spread, shifted_spread = (np.trace(moments(each)[1]) for each in (light, np.fft.fftshift(light)))
    peaks_in_corner = light[0, 0] > light.max() / 2 and light[-1, -1] > 0
    return bool(shifted_spread < (0.8 if peaks_in_corner else 0.25) * spread)


def check_is_bright_on_dark(frame: Array) -> None:
    """Refuse a frame whose only mark is dark. Dead pixels beside a bright spot are no such mark."""
    edge = edge_of(frame)
    depth, height = np.median(edge) - frame.min(), smooth(frame).max() - np.median(edge)
    if edge.min() > (frame.min() + frame.max()) / 2 and depth > 10 * height:
        raise UnreadableFile("It is dark on a light ground. Invert it, so that the spot is bright.")


def check_is_no_photo(frame: Array) -> None:
    """Refuse a large frame with a light edge, unless that is an even background around a few spots."""
    if min(frame.shape) <= LARGEST_BOX or is_point_symmetric(frame) or np.median(edge_of(frame)) < 0.1 * frame.max():
        return
    level, noise = level_and_noise(frame)
    low, high = np.quantile(edge_of(frame), [0.1, 0.9])
    is_even = has_background(frame) and high - low < 0.1 * (frame.max() - level) + 6 * noise
    smoothed = smooth(frame) - level
    spots, _ = ndimage.label(smoothed > max(0.2 * smoothed.max(), 2 * noise), NEIGHBOURS)
    if not is_even or np.count_nonzero(np.bincount(spots.ravel())[1:] >= 9) > MOST_SPOTS:
        raise UnreadableFile(AS_A_PHOTO)


def cut_out(frame: Array) -> tuple[Array, list[str]]:
    """Return the spot of a camera's frame on black, and notes. A trail may be broken, so it keeps all its pieces."""
    level, noise = level_and_noise(frame)
    light = without_background(frame)
    smoothed = smooth(light)
    noise = max(noise, 0.001 * smoothed.max())
    deviation = max(noise, np.median(np.abs(edge_of(light))) / MEDIAN_PER_DEVIATION)  # of an uneven ground too
    regions, _ = ndimage.label(np.maximum(light, smoothed) > 2 * deviation, NEIGHBOURS)
    bright = np.isin(regions, regions[light > 8 * noise]) & (regions > 0)
    peak = np.unravel_index(np.argmax(smoothed), frame.shape)
    hot = hot_pixels(light, noise, peak)
    notes = [f"Its background, at {level:.3g} with a noise of {noise:.2g}, was taken off."]

    if smoothed[peak] > max(4 * noise, 2 * deviation):
        kept = ndimage.binary_dilation(regions == regions[peak], NEIGHBOURS) & nearest_to(peak, light, smoothed, noise)
        spot = np.where(hot, smoothed, light).clip(0) * kept
        if roundness(spot) > 1 / 3:
            _, strays = ndimage.label((light > 8 * noise) & (hot | ~kept), NEIGHBOURS)
            left_out = "1 other spot or hot pixel was" if strays == 1 else f"{strays} other spots or hot pixels were"
            return spot, [*notes, f"{left_out} left out."] if strays else notes
        bright |= regions == regions[peak]
    if np.bincount(regions[bright & (light > 4 * noise)], minlength=1).max() >= 3:
        outshines_the_trail = light > light[~hot].max()
        return light.clip(0) * (bright & ~outshines_the_trail), notes
    if min(frame.shape) <= SMALLEST_FRAME + 2:  # too small for a bead in the dark, so the blur fills it
        return frame, []
    raise UnreadableFile(
        f"It is too dim: no spot of several pixels stands clear of its background, at {level:.3g} with a noise of "
        f"{noise:.2g}. Expose for longer, or average several frames. Check too that the two files are not swapped."
    )


def nearest_to(peak: tuple[np.intp, ...], light: Array, smoothed: Array, noise: float) -> Mask:
    """The pixels that lie nearer to the peak's core than to another's. Two beads may touch at their feet.

    A core is a region above a tenth of the peak that is thick enough to outlast the median.
    """
    height = max(0.1 * smoothed[peak], 4 * noise)
    regions, _ = ndimage.label(np.maximum(light, smoothed) > height, NEIGHBOURS)
    cores = regions * np.isin(regions, regions[smoothed > height])
    rows, columns = ndimage.distance_transform_edt(cores == 0, return_distances=False, return_indices=True)
    return cores[rows, columns] == cores[peak]


def hot_pixels(light: Array, noise: float, peak: tuple[np.intp, ...]) -> Mask:
    """The pixels far brighter than all their neighbours. At the peak, that is how a very small spot looks."""
    ring = NEIGHBOURS.copy()
    ring[1, 1] = False
    at_peak = np.zeros(light.shape, bool)
    at_peak[peak] = True
    stands_out = light > 2 * ndimage.maximum_filter(light, footprint=ring, mode="mirror").clip(0) + 8 * noise
    return stands_out & ~ndimage.binary_dilation(at_peak, NEIGHBOURS)


def find_origin(spot: Array, is_measured: bool) -> Pixel:
    """The centre of mass of a round spot, which else would shift the photo. Any other blur keeps its middle pixel.

    A trail of camera shake starts where its maker put it, unless all of it lies away from the middle.
    """
    if spot.sum() < np.abs(spot).sum() / 2:
        raise UnreadableFile("Much of it is negative, and a blur only spreads light. Check that it is the right array.")
    middle, (centre, _) = middle_of(spot), moments(spot)
    places = np.argwhere(spot >= SPOT_THRESHOLD * spot.max())
    lies_away = np.any(middle < places.min(axis=0)) or np.any(middle > places.max(axis=0))
    # A computed kernel may be off by half a pixel, or lopsided on purpose.
    least_roundness, least_offset = (1 / 3, 0.51) if is_measured else (0.8, 1.5)
    is_off = roundness(spot) > least_roundness and np.abs(centre - middle).max() > least_offset
    return (round(centre[0]), round(centre[1])) if lies_away or is_off else middle
