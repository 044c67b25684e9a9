"""The pictures of image problems, their panels, the scenes and the animation."""

import html
import io
import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageSequence
from scipy.io import savemat

import problems
import solvers
from layouts.answer import respond
from semiconv.link import query
from semiconv.runs import animation, images
from semiconv.runs.brightness import Scale
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import Display
from semiconv.teaching.scenes import SCENES
from tests.samples import upload

CAT = "problem=blur&image=cat&n=48&colour=1&psf=defocus&radius=2&boundary=reflective&noise=0.02&methods=mr2,lsqr,tsvd"


def picture(client, path):
    response = client.get(path)
    assert response.status_code == 200, response.json
    return np.asarray(Image.open(io.BytesIO(response.data))).astype(int)


def tiles(scheduler, keys):
    while "wait" in (answer := respond(scheduler, query.split(keys))):
        pass
    return {tile["name"]: tile for row in answer["rows"] for tile in row}


def captions(tile):
    return [html.unescape(text) for text in re.findall(r'alt="([^"]*)"', tile["body"])]


def pictures(client, tile):
    return [picture(client, html.unescape(path)) for path in re.findall(r'src="([^"]*)"', tile["body"])]


@pytest.fixture(scope="module")
def cat():
    problem = problems.blur(48, image="cat", colour=True, psf="defocus", radius=2, boundary="reflective")
    b = problems.add_noise(problem.b, 0.02)
    return problem, b, solvers.solve(problem.A, b, "lsqr", steps=30, x_true=problem.x_true)


def levels(x, white):
    return 255 * (x / white).clip(0, 1).reshape((32, 48, 3), order="F")


@given(st.integers(1, 9), st.integers(1, 9), st.sampled_from([1, 3]))
def test_a_vector_becomes_the_png_that_it_was_stacked_from(rows, columns, planes):
    pixels = np.random.default_rng(0).integers(0, 256, (rows, columns, planes))
    painted = Scale(0, 255).paint(pixels.ravel(order="F") * 1.0, Display("image", (rows, columns), planes))
    np.testing.assert_array_equal(np.atleast_3d(Image.open(io.BytesIO(images.png(painted)))), pixels)


def test_the_row_shows_the_data_the_best_and_step_k_on_one_scale(client, scheduler, cat):
    problem, b, run = cat
    tile = tiles(scheduler, f"{CAT}&show=lsqr&k=23")["solution"]
    for shown, x in zip(pictures(client, tile), (b, run.solution(run.best_k), run.solution(23)), strict=True):
        np.testing.assert_allclose(shown, levels(x, problem.x_true.max()), atol=0.501)
    errors = np.linalg.norm(b - problem.x_true) / np.linalg.norm(problem.x_true), run.best_error, run.error[22]
    words = "Blurred and noisy", f"Best: step {run.best_k}", "Now: step 23"
    assert captions(tile) == [f"{text} · {100 * error:#.3g}%" for text, error in zip(words, errors, strict=True)]


@pytest.mark.parametrize(("k", "reached"), [(1, 1), (16, 16), (17, 17), (30, 30), (900, 30)])
def test_a_frame_is_the_same_whichever_reel_it_is_in(client, cat, k, reached):
    problem, _, run = cat
    shown = picture(client, f"/image/restored.png?{CAT}&show=lsqr&k={k}")
    np.testing.assert_allclose(shown, levels(run.solution(reached), problem.x_true.max()), atol=0.501)


def test_the_error_image_has_the_scale_that_its_bar_states(client, scheduler, cat):
    problem, _, run = cat
    tile = tiles(scheduler, f"{CAT}&show=lsqr&k=9&panels=difference")["difference"]
    reach = float(re.search(r"<span>\+([^<]*)", tile["body"])[1])
    expected = levels(run.solution(9) - problem.x_true + reach, 2 * reach)
    np.testing.assert_allclose(pictures(client, tile)[0], expected, atol=0.501)
    assert 15 < expected.std() < 70


def test_methods_stand_side_by_side_and_tsvd_is_at_its_best(client, scheduler):
    run, found = client.get(f"/api/run?{CAT}").json, tiles(scheduler, f"{CAT}&k=4&panels=compare,compare-best")
    assert [text.split()[0] for text in captions(found["compare"])] == ["MR-II", "LSQR", "TSVD:"]
    assert captions(found["compare-best"])[1].startswith(f"LSQR: step {run['methods']['lsqr']['best_k']} ")
    early, best = pictures(client, found["compare"]), pictures(client, found["compare-best"])
    assert [np.array_equal(*pair) for pair in zip(early, best, strict=True)][1:] == [False, True]
    assert "terms" in captions(tiles(scheduler, f"{CAT}&show=tsvd")["solution"])[-1]


def test_without_the_truth_nothing_is_called_best(client, scheduler):
    keys = "problem=blur&image=snapshot&blurred=1&psf=defocus&boundary=reflective&methods=lsqr"
    stop = client.get(f"/api/run?{keys}").json["methods"]["lsqr"]["stops"]["auto"]
    found = tiles(scheduler, f"{keys}&panels=solution,best,compare-best,difference")
    assert captions(found["solution"])[:2] == ["Blurred", f"Auto’s choice: step {stop}"]
    assert all("Auto’s choice" in found[name]["head"] for name in ("best", "compare-best"))
    assert found["difference"]["kind"] == "reason"
    assert captions(tiles(scheduler, f"{keys}&steps=2")["solution"])[1] == "No stop yet: step 2"
    assert (
        captions(tiles(scheduler, f"{keys}&steps=2&panels=compare-best")["compare-best"])[1]
        == "LSQR, no stop yet: step 2"
    )
    assert client.get(f"/image/difference.png?{keys}").status_code == 400


def test_a_run_that_is_still_improving_says_so(scheduler):
    assert captions(tiles(scheduler, f"{CAT}&steps=2")["solution"])[1].startswith("Best so far: step 2")


def test_tomography_starts_with_its_sinogram_and_a_long_run_has_any_frame(client, scheduler):
    keys = "problem=tomo&n=16&angles=12&methods=landweber&k=777"
    tile = tiles(scheduler, keys)["solution"]
    sinogram, best, now = pictures(client, tile)
    assert (sinogram.shape, best.shape) == ((23, 12), (16, 16))
    assert 0 < (sinogram >= 250).mean() < 0.05
    steps = json.loads(html.unescape(re.search(r'data-captions="([^"]*)"', tile["body"])[1]))
    assert list(map(int, steps)) == Experiment(scheduler, query.split(keys)).plotted_history("landweber").k.tolist()
    problem = problems.tomo(16, angles=12)
    x = solvers.solve(problem.A, problems.add_noise(problem.b, 0.05), "landweber", steps=777).solution(777)
    np.testing.assert_allclose(now, 255 * (x / problem.x_true.max()).clip(0, 1).reshape(16, 16).T, atol=0.51)


@pytest.mark.parametrize(
    ("given_parts", "shapes"),
    [({"b": (5, 8)}, [(5, 8), (4, 4), (4, 4)]), ({"b": (40, 1), "x": (2, 8)}, [(2, 8), (2, 8)])],
)
def test_an_upload_is_pictured_as_far_as_it_has_shapes_whatever_its_norm(client, scheduler, given_parts, shapes):
    random, file = np.random.default_rng(0), io.BytesIO()
    A, x = 1e4 * random.random((40, 16)), random.random(16)
    parts = {name: {"b": A @ x, "x": x}[name].reshape(shape, order="F") for name, shape in given_parts.items()}
    savemat(file, {"A": A, **parts})
    shown = pictures(client, tiles(scheduler, upload(client, bundle=file.getvalue()))["solution"])
    assert [each.shape for each in shown] == shapes
    assert all(each.max() == 255 and each.std() > 10 for each in shown)


@pytest.mark.parametrize("name", ["image/data.png", "image/difference.png", "export/run.gif"])
def test_a_curve_has_no_picture(client, name):
    assert "image problem" in client.get(f"/{name}?n=16").json["error"]


@pytest.mark.parametrize("scene", SCENES[:4], ids=lambda scene: scene.title)
def test_a_scene_turns_plainly_within_its_steps(scheduler, scene):
    experiment = Experiment(scheduler, query.with_changes({}, **scene.changes))
    history, blurred = experiment.plotted_history(experiment.shown_method), images.data_error(experiment)
    assert not (experiment.faults or experiment.notes)
    assert history.best_error < 0.75 * blurred
    assert history.error[experiment.step() - 1] > 1.5 * blurred


def test_a_scene_is_told_by_its_picture_and_its_blur():
    for scene in SCENES:
        settings = query.read(query.with_changes({"n": "99", "psf": "motion"}, **scene.changes | {"noise": 0.1}))[0]
        assert [each for each in SCENES if each.is_open(settings)] == [scene]


def test_the_animation_shows_each_step_under_its_number(client, scheduler, cat):
    problem, _, run = cat
    gif = Image.open(io.BytesIO(client.get(f"/export/run.gif?{CAT}&show=lsqr").data))
    frames = [(np.asarray(each.convert("RGB"), int), each.info["duration"]) for each in ImageSequence.Iterator(gif)]
    top = animation.CAPTION_HEIGHT
    assert len({pixels[:top].tobytes() for pixels, _ in frames}) == len(frames) == 30
    assert [k for k, (_, time) in enumerate(frames, 1) if time == animation.HELD_TIME] == [run.best_k, 30]
    for k, rounding in (1, 5), (run.best_k, 5), (30, 12):  # noise spreads over more colours than a GIF has
        shown = frames[k - 1][0][top::10, ::10]
        assert np.abs(shown - levels(run.solution(k), problem.x_true.max())).mean() < rounding
    assert client.get(f"/export/run.gif?{CAT}&show=tsvd").status_code == 400


def test_a_long_grey_run_gives_a_short_animation(client):
    keys = "problem=tomo&n=16&methods=kaczmarz&steps=300"
    gif = Image.open(io.BytesIO(client.get(f"/export/run.gif?{keys}").data))
    assert 30 < gif.n_frames <= animation.MOST_FRAMES
    first = np.asarray(gif.convert("L"), int)[animation.CAPTION_HEIGHT :: 32, ::32]
    np.testing.assert_allclose(first, picture(client, f"/image/restored.png?{keys}&k=1"), atol=1)
