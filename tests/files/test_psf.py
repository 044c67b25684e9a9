"""A measured point spread function."""

from io import BytesIO

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.special import j1

from problems.files import Picture, UnreadableFile
from problems.files.psf import decode_psf, read_psf
from problems.imaging.psf import defocus, gaussian_1d, motion
from tests.files.writing import DATA, HOOK, mat, npy, saved, shaken_cat

PSFS = DATA.parent / "psf"
PHOTO = Picture(np.ones((120, 160), np.float32))
GAUSSIAN = np.outer(gaussian_1d(7, 2), gaussian_1d(7, 2))
WIDE_GAUSSIAN = np.outer(gaussian_1d(25, 1), gaussian_1d(25, 1))


def read(data, photo=PHOTO):
    return read_psf(BytesIO(data), photo)


def png(values):
    return saved(Image.fromarray(np.asarray(values, np.uint8)).save, "PNG")


def camera_frame(side, peak=3000, level=100, offset=(0, 0), seed=0):
    """A bead that is blurred by `GAUSSIAN`, in counts, with shot noise, a dark level and a read noise of 3."""
    random = np.random.default_rng(seed)
    down, across = (np.exp(-((np.arange(side) - side // 2 - shift) ** 2) / 8) for shift in offset)
    return (random.poisson(peak * np.outer(down, across)) + random.normal(level, 3, (side, side))).round()


def distance(found, expected):
    """Between the two, laid middle on middle, as a share of all the light."""
    laid = [np.pad(each, [(30 - side // 2,) * 2 for side in each.shape]) for each in (found, expected / expected.sum())]
    return np.abs(laid[0] - laid[1]).sum()


@pytest.mark.parametrize(
    "data",
    [
        png(HOOK),
        png(np.dstack([HOOK] * 3)),
        png(np.dstack([0 * HOOK + 255, HOOK])),
        npy(1e-4 * HOOK),
        npy(np.pad(HOOK, ((21, 20), (11, 10)))),
        mat(PSF=HOOK, center=[5, 5], b=np.eye(4)),
        saved(np.savetxt, HOOK),
    ],
    ids=["grey", "colour", "transparent", "array", "even sides", "workspace", "text"],
)
def test_it_sums_to_one_and_keeps_its_middle_and_its_way_up(data):
    psf, notes = read(data)
    assert distance(psf, HOOK) < 1e-12
    assert ["middle pixel" in note for note in notes] == [True]


def airy(shift):
    radius = np.hypot(*np.ogrid[-15:16, -15 - shift : 16 - shift]) + 1e-9
    return (j1(radius) / radius) ** 2


@pytest.mark.parametrize(
    "psf",
    [
        *(np.ones((side, side)) for side in (3, 9, 21)),
        *(np.ones((1, 9)), motion(8, 0), motion(9, 30), motion(15, 135), defocus(4), defocus(7.4), np.tri(7)),
        *(GAUSSIAN, WIDE_GAUSSIAN, GAUSSIAN[2:-2, 2:-2], GAUSSIAN * np.linspace(1, 2, 13), airy(0), airy(0.3)),
        np.random.default_rng(0).integers(0, 2, (15, 15)).astype(float),
        np.loadtxt(PSFS / "shake.txt"),
        np.pad([[1.0, 0, 0, 0, 0, 0, 0.5]], 3),
    ],
)
def test_a_clean_spot_loses_nothing(psf):
    found, notes = read(npy(psf))
    assert (distance(found, psf) < 1e-12, len(notes)) == (True, 1)


def test_a_spot_away_from_the_middle_is_centred_on_its_mass():
    psf, notes = read(npy(np.pad(GAUSSIAN, ((2, 40), (30, 5)))))
    assert distance(psf, GAUSSIAN) < 1e-12
    assert "centre of mass" in notes[0]
    assert "row 9, column 37" in notes[0]


@pytest.mark.parametrize(("level", "noise"), [(20, 0), (20, 1), (0, 1)])
def test_a_cameras_background_is_taken_off(level, noise):
    frame = np.pad(0.8 * HOOK, 25) + np.random.default_rng(0).normal(level, noise, (59, 59))
    for data in npy(frame), png(frame.round().clip(0)):
        psf, notes = read(data)
        assert distance(psf, HOOK) < 0.03
        assert "background" in notes[1]


def test_a_broken_trail_on_a_background_keeps_its_pieces():
    trail = HOOK.copy()
    trail[4:6, 2] = 0
    psf, _ = read(npy((np.pad(trail, 8) + np.random.default_rng(0).normal(100, 1, (25, 25))).round()))
    assert distance(psf, trail) < 0.03


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(11, 45), st.sampled_from([0, 100, 5000]), st.booleans(), st.booleans(), st.integers(0, 99))
def test_a_bead_is_found_in_any_frame(side, level, has_hot_pixel, is_in_corner, seed):
    room = max(0, side // 2 - 10)
    offset = (0, 0) if is_in_corner else np.random.default_rng(seed).integers(-room, room + 1, 2)
    frame = camera_frame(side, 3000, level, offset, seed)
    frame[1, -2] += 20_000 * (has_hot_pixel and not is_in_corner)
    file = BytesIO(npy(np.fft.ifftshift(frame) if is_in_corner else frame))
    psf, _ = decode_psf({"psf": file}, (120, 160), (120, 160))
    assert distance(psf, GAUSSIAN) < 0.13


def with_dead_pixels(frame):
    frame[3:6, 4] = 0
    return frame


@pytest.mark.parametrize(
    "frame",
    [
        camera_frame(41) + np.arange(41) * 3,
        camera_frame(45) + camera_frame(45, 1800, 0, (0, 13), seed=1),
        with_dead_pixels(camera_frame(25, 2000, 5000)),
        np.fft.ifftshift(camera_frame(65, 300)),
    ],
    ids=["slope", "near bead", "dead pixels", "dim in the corner"],
)
def test_a_bead_is_found_in_a_poor_frame(frame):
    assert distance(read(npy(frame))[0], GAUSSIAN) < 0.13


@pytest.mark.parametrize("level", [0.01, 0.02])
def test_a_trail_loses_a_faint_floor_and_a_hot_pixel(level):
    frame = np.pad(HOOK, 9) / 255 + np.random.default_rng(0).normal(level, level / 3.3, (27, 27))
    frame[2, 20] = 3
    assert distance(read(npy(frame))[0], HOOK) < 0.05


def test_another_bead_and_a_hot_pixel_are_left_out_with_a_note():
    frame = camera_frame(55) + camera_frame(55, 1000, 0, (16, -14), seed=1)
    frame[29, 31] = 60_000
    psf, notes = read(npy(frame))
    assert distance(psf, GAUSSIAN) < 0.05
    assert notes[2] == "2 other spots or hot pixels were left out."


@pytest.mark.parametrize("psf", [GAUSSIAN, np.pad(GAUSSIAN, 20), np.pad(defocus(3), 9), np.pad(HOOK, ((12, 11),) * 2)])
def test_an_origin_in_the_corner_is_moved_to_the_middle(psf):
    found, notes = read(npy(np.fft.ifftshift(psf)))
    assert distance(found, np.pad(psf, (0, 1 - len(psf) % 2))) < 1e-12
    assert "in the corner" in notes[1]


@pytest.mark.parametrize(
    "write", [npy, lambda stack: mat(psf=np.moveaxis(stack, 0, 2)), lambda stack: saved(tifffile.imwrite, stack)]
)
def test_a_stack_gives_its_plane_in_focus(write):
    profiles = [gaussian_1d(12, sigma) for sigma in (5, 3, 2, 3, 4, 5)]
    psf, notes = read(write(np.array([np.outer(profile, profile) for profile in profiles])))
    assert distance(psf, GAUSSIAN) < 0.01
    assert "Of its 6 planes, plane 3" in notes[1]


@pytest.mark.parametrize("name", ["photo.png", "photo_shake.png"])
def test_a_small_photo_with_a_calm_edge_is_no_blur_for_a_large_one(name):
    with pytest.raises(UnreadableFile, match="as a photo's"):
        read((PSFS / name).read_bytes(), Picture(np.ones((600, 600), np.float32)))


def test_it_shrinks_with_the_photo():
    profile = gaussian_1d(19, 6)
    psf, notes = read(npy(np.outer(profile, profile)), Picture(PHOTO.pixels, original_shape=(360, 480)))
    assert distance(psf, GAUSSIAN) < 0.02
    assert "from 480 to 160" in notes[1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (png(0 * HOOK), "all black"),
        (png(255 - np.pad(HOOK, 3)), "Invert it"),
        (png(np.random.default_rng(0).uniform(0, 255, (120, 160))), "swapped"),
        (shaken_cat(80)[1], "as a photo's"),
        (npy(camera_frame(64, peak=6)), "too dim"),
        (npy(camera_frame(21, peak=6)), "too dim"),
        ((PSFS / "star.fits").read_bytes(), "FITS file.*astropy"),
        (npy(np.array([[0, -1, 0], [-1, 5, -1], [0, -1, 0]])), "negative"),
        (npy(np.nan * HOOK), "NaN"),
        (npy(np.ones((9, 9, 9))), "one plane"),
        (npy(np.ones((1, 4001))), "limit of 4,000"),
        (mat(one=HOOK, other=HOOK), "Name one of them psf"),
        (b"a blur", "No rows of numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_one_is_refused(data, cause):
    with pytest.raises(UnreadableFile, match=f"^psf: .*{cause}"):
        read(data)
