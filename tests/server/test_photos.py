"""Photos that are already blurred: the values that the page writes, and its advice on other values."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from problems.imaging.images import IMAGES, LUMA
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution
from semiconv.teaching.paper import FIGURES, with_open_figure
from semiconv.teaching.photos import advice, recommended_settings
from semiconv.teaching.scenes import SCENES
from tests.samples import upload

SCENE = IMAGES["cat"].draw(451) @ LUMA
CROP = np.s_[80:200, 110:400]
SHARP = SCENE[CROP]
PHOTOS = {
    "reflective": gaussian_filter(SCENE, 2)[CROP],
    "zero": gaussian_filter(SHARP, 2, mode="constant"),
}


@pytest.fixture
def opened(client, scheduler):
    def opened(photo, keys):
        noisy, file = photo + 0.004 * np.random.default_rng(0).standard_normal(photo.shape), io.BytesIO()
        Image.fromarray(np.round(255 * noisy.clip(0, 1)).astype(np.uint8)).save(file, "PNG")
        return Experiment(scheduler, query.split(f"{upload(client, image=file.getvalue())}&{keys}"))

    return opened


def gain(experiment, photo):
    restored = best_solution(experiment, experiment.shown_method).reshape(SHARP.shape, order="F")
    return np.linalg.norm(restored - SHARP) / np.linalg.norm(photo - SHARP)


@pytest.mark.parametrize("boundary", PHOTOS)
def test_the_values_that_the_page_writes_restore_a_photo(opened, boundary):
    fresh = opened(PHOTOS[boundary], "sigma=2")
    ticked = fresh.with_settings(blurred=1, **recommended_settings(fresh))
    assert (ticked.settings.boundary, ticked.faults, advice(ticked)) == (boundary, [], None)
    assert gain(ticked, PHOTOS[boundary]) < 0.85


@pytest.mark.parametrize(
    ("made_with", "keys", "cause"),
    [
        ("reflective", "n=290&band=7", "zero boundary"),
        ("reflective", "n=290&band=7&boundary=periodic", "periodic boundary"),
        ("zero", "n=290&band=7&boundary=reflective", "reflective boundary"),
        ("zero", "n=290", "Band 3 cuts off 37%"),
        ("zero", "n=145&band=7", "shrunk from 290 × 120 to 145 × 60, so sigma 2 here is 4"),
    ],
)
def test_an_old_link_is_told_what_spoils_it_and_one_click_mends_it(opened, made_with, keys, cause):
    spoiled = opened(PHOTOS[made_with], f"blurred=1&sigma=2&{keys}")
    found = advice(spoiled)
    assert cause in found.text
    assert found.text.count(". ") == 0
    mended = spoiled.with_settings(**found.remedies["Put it right"])
    assert advice(mended) is None
    assert gain(mended, PHOTOS[made_with]) < 0.85


@pytest.mark.parametrize("boundary", ["zero", "periodic", "reflective"])
def test_an_object_on_black_suits_any_boundary(opened, boundary):
    photo = gaussian_filter(np.pad(SHARP[:60, :60], 30), 2) - 0.02
    assert advice(opened(photo, f"blurred=1&sigma=2&band=7&boundary={boundary}")) is None


def test_the_paper_and_the_scenes_get_no_advice(scheduler):
    links = [f"view=paper&figure={number}" for number in FIGURES] + [f"problem=blur&{scene.keys}" for scene in SCENES]
    assert not any(advice(Experiment(scheduler, with_open_figure(query.split(link)))) for link in links)


def test_a_photo_too_large_to_keep_gets_its_blur_converted(opened):
    fresh = opened(np.dstack([np.tile(SHARP[:40, :256], 8) * tint for tint in (1, 0.8, 0.5)]), "sigma=6")
    ticked = fresh.with_settings(blurred=1, **recommended_settings(fresh))
    assert (ticked.info.solution.shape, ticked.info.solution.planes) == ((20, 1024), 3)
    assert "sigma 6 here is 12" in advice(ticked).text
    converted = ticked.with_settings(**advice(ticked).remedies["It is 6 in the photo"])
    assert (converted.settings.sigma, converted.settings.band) == (3, 10)
    assert "sigma 3 here is 6" in advice(converted).text


def test_the_largest_photo_gets_no_more_steps_than_fit(opened):
    fresh = opened(np.zeros((1024, 1024, 3)) + np.array([0.9, 0.5, 0.1]), "")
    assert not fresh.with_settings(blurred=1, **recommended_settings(fresh)).faults
