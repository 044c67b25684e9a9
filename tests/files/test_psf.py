"""A measured point spread function."""

from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from problems.files import Picture, UnreadableFile
from problems.files.psf import read_psf
from problems.imaging.psf import defocus, gaussian_1d, motion
from tests.files.writing import HOOK, mat, npy, saved, shaken_cat

PHOTO = Picture(np.ones((120, 160), np.float32))
GAUSSIAN = np.outer(gaussian_1d(7, 2), gaussian_1d(7, 2))
WIDE_GAUSSIAN = np.outer(gaussian_1d(25, 1), gaussian_1d(25, 1))


def read(data, photo=PHOTO):
    return read_psf(BytesIO(data), photo)


def png(values):
    return saved(Image.fromarray(np.asarray(values, np.uint8)).save, "PNG")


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


@pytest.mark.parametrize(
    "psf", [np.ones((3, 3)), np.ones((1, 9)), motion(8, 0), motion(9, 30), defocus(4), GAUSSIAN, WIDE_GAUSSIAN]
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
        (npy(np.fft.ifftshift(np.pad(GAUSSIAN, 50))), "corners"),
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
