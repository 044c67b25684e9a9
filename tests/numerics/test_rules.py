"""The stopping rules. benchmarks/rules.py measures them more widely."""

import io
import math
from collections import defaultdict
from functools import cache

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import convolve, gaussian_filter

import problems
from benchmarks.rules import FREDHOLM, by_noise, loss
from solvers import decompose, solve
from solvers.rules.choice import STOPPING_RULES
from solvers.rules.guess import guess_noise
from solvers.rules.lcurve import lcurve
from solvers.rules.path import SolutionPath
from solvers.rules.photo import photo_pilot

# These tests give every method the same options.
pytestmark = pytest.mark.filterwarnings("ignore:shape is ignored by ")


@cache
def losses(n=1024, first_seed=0):
    """For each rule: the median, the 90th percentile and the worst of MR-II's chosen error over its best."""
    found = defaultdict(list)
    for problem in (make(n) for make in FREDHOLM):
        svd = decompose(problem.A)
        for level, seed in ((level, first_seed + seed) for level in (1e-2, 1e-3, 1e-4) for seed in range(20)):
            b, noise_norm = problems.add_noise(problem.b, level, seed=seed), level * np.linalg.norm(problem.b)
            result = solve(problem.A, b, "mr2", x_true=problem.x_true, svd=svd, noise_norm=noise_norm)
            for rule, k in result.stops.items():
                found[rule].append(result.error[(k or result.steps) - 1] / result.best_error)
                found[f"{rule}, where it stops"] += found[rule][-1:] if k else []
    return {rule: np.percentile(values, [50, 90, 100]) for rule, values in found.items()}


@pytest.mark.parametrize("grid", [(), (300, 500)])
def test_auto_loses_little(grid):
    assert (losses(*grid)["auto"] <= [1.15, 2.2, 8]).all()


def test_the_l_curve_does_no_worse_than_the_corner_of_regularization_tools_on_the_same_runs():
    assert (losses()["lcurve"][:2] <= [1.61, 8.6]).all()
    assert losses()["lcurve, where it stops"][2] <= 42  # `corner` also picks a step in a run that is too short


@pytest.mark.parametrize("steps", [40, 60, 80])
def test_the_corner_on_a_photo_is_where_the_plotted_curve_bends(steps):
    problem = problems.blur(128, image="cat", psf="defocus", boundary="reflective")
    result = solve(problem.A, problems.add_noise(problem.b, 1e-2), steps=steps, svd=decompose(problem.A))
    x, y = ((v - v.min()) / np.ptp(v) for v in np.log([result.residual_norm, result.solution_norm]))
    assert result.stops["lcurve"] == pytest.approx(1 + np.argmin(np.hypot(x, y)), abs=5)


@pytest.mark.parametrize("depth", [1e-7, 1e-4, 1e-2])
def test_a_ripple_on_a_straight_curve_is_no_corner(depth):
    x = -np.linspace(0, 1, 60)
    y = -0.45 * x
    y[30:] += 0.05 / 59 + depth
    assert lcurve(SolutionPath(np.exp(x), np.exp(y), None, None, 100, None)) is None


def test_a_curve_that_is_steep_from_its_start_has_its_corner_at_the_bend():
    problem = problems.with_solution(problems.foxgood(128), "step")
    result = solve(problem.A, problems.add_noise(problem.b, 1e-2), "lsqr", x_true=problem.x_true, smooth=1)
    assert result.stops["lcurve"] == result.best_k


@pytest.mark.parametrize("seed", [11, 12, 13])
def test_a_right_angle_is_found_in_a_curve_of_few_points(seed):
    problem = problems.baart(300)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-3, seed=seed), "lsqr", smooth=1)
    k = result.stops["lcurve"]
    assert result.residual_norm[k - 1] < 1.1 * np.nanmin(result.residual_norm) < result.residual_norm[k - 2]


@pytest.mark.parametrize(
    ("problem", "level", "seed", "method", "steps"),
    [(problems.blur(40), 5e-3, 4, "minres", 110), (problems.phillips(100), 1e-4, 1, "fista", 2000)],
)
def test_a_residual_that_swings_on_a_level_line_makes_no_corner(problem, level, seed, method, steps):
    b = problems.add_noise(problem.b, level, seed=seed)
    result = solve(problem.A, b, method, steps=steps, svd=decompose(problem.A))
    assert result.solution_norm[20:] == pytest.approx(result.solution_norm[-1], rel=5e-3)
    assert result.stops["lcurve"] is None


@pytest.mark.parametrize("n", [64, 100, 128, 200])
@pytest.mark.parametrize("seed", range(3))
def test_gcv_does_not_stop_on_a_plateau_far_above_its_minimum(n, seed):
    problem = problems.with_solution(problems.gravity(n), "spikes")
    result = solve(problem.A, problems.add_noise(problem.b, 1e-3, seed=seed), "tsvd")
    function = (result.residual_norm / (n - result.k)) ** 2
    assert function[result.stops["gcv"] - 1] < 3 * function.min()


@pytest.mark.parametrize(
    ("make", "n", "level", "seed"), [(problems.gravity, 32, 0.05, 4), (problems.phillips, 64, 0.01, 3)]
)
def test_a_late_dip_of_the_gcv_function_does_not_outbid_its_first_minimum(make, n, level, seed):
    problem = make(n)
    b = problems.add_noise(problem.b, level, seed=seed)
    result = solve(problem.A, b, "lsqr", x_true=problem.x_true, svd=decompose(problem.A))
    assert loss(result, "gcv", result) < 2


def test_gcv_with_real_degrees_of_freedom_is_good_in_nine_runs_of_ten():
    assert (losses()["gcv"][:2] <= [1.15, 2.2]).all()


def test_discrepancy_stops_at_the_first_step_that_fits_the_noise():
    problem = problems.phillips(128)
    noise_norm = 1e-2 * np.linalg.norm(problem.b)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-2), "lsqr", noise_norm=noise_norm)
    k = result.stops["discrepancy"]
    assert result.residual_norm[k - 1] <= 1.01 * noise_norm < result.residual_norm[k - 2]


def test_no_rule_finds_a_stop_before_the_turn():
    problem = problems.deriv2(256)
    b, noise_norm = problems.add_noise(problem.b, 1e-7), 1e-7 * np.linalg.norm(problem.b)
    assert set(solve(problem.A, b, steps=6, svd=decompose(problem.A), noise_norm=noise_norm).stops.values()) == {None}


@pytest.mark.parametrize("inner", ["tsvd", "tikhonov"])
@pytest.mark.parametrize("rule", STOPPING_RULES)
def test_a_rule_keeps_a_hybrid_from_diverging_and_never_sees_x_true(inner, rule):
    problem = problems.gravity(256)
    b, noise_norm = problems.add_noise(problem.b, 1e-3), 1e-3 * np.linalg.norm(problem.b)
    options = {"inner": inner, "rule": rule, "noise_norm": noise_norm, "svd": decompose(problem.A)}
    seeing, blind = (solve(problem.A, b, "hybrid-mr2", x_true=x, **options) for x in (problem.x_true, None))
    assert seeing.error[-1] < 0.2
    assert seeing.stops == blind.stops
    assert np.array_equal(seeing.solution(30), blind.solution(30))


def test_auto_is_not_misled_by_correlated_or_poisson_noise():
    found = by_noise(128, range(40, 42))
    for kind in {kind for kind, rule in found}:
        assert (np.percentile(found[kind, "auto"], [50, 90, 100]) <= [1.1, 2, 25]).all(), kind
    assert max(found["AR(1), correlation 0.8", "gcv"]) > 100


@pytest.mark.parametrize("method", ["mr2", "lsqr"])
@pytest.mark.parametrize(
    ("blur", "decomposed"), [({"band": 9, "sigma": 2}, True), ({"psf": "defocus"}, True), ({"psf": "defocus"}, False)]
)
def test_auto_improves_a_photo_that_was_blurred_before_it_was_cropped(method, blur, decomposed):
    scene = problems.blur(240, image="cat", boundary="reflective", **blur)
    sharp = scene.x_true.reshape(scene.A.image_shape, order="F")
    x, b = (image[12:-12, 12:-12] for image in (sharp, convolve(sharp, scene.A.psf)))
    A = problems.Convolution(scene.A.psf, x.shape, "reflective")
    x, b = x.ravel("F"), np.round(255 * problems.add_noise(b.ravel("F"), 0.01)) / 255
    result = solve(A, b, method, svd=decompose(A) if decomposed else None)
    assert np.linalg.norm(result.solution(result.stops["auto"]) - x) <= 0.85 * np.linalg.norm(b - x)


@pytest.mark.parametrize(("quality", "colour"), [(80, True), (95, False)])
@pytest.mark.parametrize(
    "blur", [{"band": 7, "sigma": 2}, {"psf": "defocus"}, {"psf": "motion"}, {"psf": "motion", "angle": 0}]
)
def test_auto_stops_in_time_on_a_jpeg(blur, quality, colour):
    scene = problems.blur(170, image="face", colour=colour, boundary="reflective", **blur)
    x, blurred = (v.reshape((170, 170, -1), order="F")[10:-10, 10:-10].squeeze() for v in (scene.x_true, scene.b))
    noisy, file = blurred + 0.004 * np.random.default_rng(0).standard_normal(x.shape), io.BytesIO()
    Image.fromarray(np.round(255 * noisy).astype(np.uint8)).save(file, "JPEG", quality=quality)
    photo = problems.blur(image=np.asarray(Image.open(file)) / 255, colour=colour, boundary="reflective", **blur)
    A, b, x = photo.A, photo.x_true, x.ravel("F")
    result = solve(A, b, "lsqr", x_true=x, svd=decompose(A) if A.structure else None)
    assert loss(result, "auto", result) < 1.06
    assert result.error[result.stops["auto"] - 1] < 0.92 * np.linalg.norm(b - x) / np.linalg.norm(x)


@pytest.mark.parametrize("level", [1e-3, 1e-2, 5e-2])
@pytest.mark.parametrize("image", ["shapes", "chart", "stars", "face"])
def test_white_noise_is_not_taken_for_a_jpegs(image, level):
    problem = problems.blur(64, image=image)
    assert photo_pilot(problem.A, problems.add_noise(problem.b, level), only_jpeg=True) is None


def test_the_photo_pilot_scales_with_a_and_b():
    problem = problems.blur(48, image="face", psf="motion")
    b, faint = problems.add_noise(problem.b, 1e-2), problems.Convolution(1e-30 * problem.A.psf, (48, 48))
    assert 1e-80 * photo_pilot(faint, 1e50 * b) == pytest.approx(photo_pilot(problem.A, b), abs=1e-3)


@pytest.mark.parametrize("psf", [[[1.0]], np.ones((1, 101)), np.ones((41, 41))])
@pytest.mark.parametrize("b", [np.ones(32 * 45), np.eye(32 * 45)[7], np.resize([1.0, -1.0], 32 * 45)])
def test_the_photo_pilot_is_finite_on_odd_images(psf, b):
    assert np.isfinite(photo_pilot(problems.Convolution(psf, (32, 45), "reflective"), b)).all()


def test_auto_is_not_misled_by_correlated_noise_on_an_image():
    problem = problems.blur(128, image="sign", band=7, sigma=2, boundary="reflective")
    noise = gaussian_filter(np.random.RandomState(1).standard_normal((128, 128)), 0.6).ravel()
    b = problem.b + 0.01 * np.linalg.norm(problem.b) / np.linalg.norm(noise) * noise
    result = solve(problem.A, b, x_true=problem.x_true, svd=decompose(problem.A))
    assert result.error[result.stops["auto"] - 1] < 1.08 * result.best_error


@pytest.mark.parametrize("method", ["landweber", "cimmino"])
def test_the_rules_are_not_misled_by_a_slow_methods_zigzag_or_its_small_steps(method):
    problem = problems.tomo(24, angles=60)
    result = solve(problem.A, problems.add_noise(problem.b, 0.1), method, steps=400, x_true=problem.x_true)
    for rule in "lcurve", "auto":
        assert result.error[result.stops[rule] - 1] < 1.3 * result.best_error


def test_the_noise_is_read_off_smooth_data_only():
    b = problems.gravity(1024).b
    assert guess_noise(problems.add_noise(b, 1e-3)) == pytest.approx(1e-3 * np.linalg.norm(b), rel=0.15)
    assert guess_noise(np.random.RandomState(0).standard_normal(1024)) is None


@pytest.mark.parametrize("method", ["fista", "tv"])
def test_auto_finds_the_turn_of_a_method_that_is_not_linear(method):
    blurs = [problems.blur(40, image=image, psf="defocus", radius=2) for image in ("shapes", "face")]
    at_stop, at_end = [], []
    for problem in *blurs, problems.tomo(24, angles=30):
        b, side = problems.add_noise(problem.b, 0.05), math.isqrt(len(problem.x_true))
        options = {"steps": 300, "nonnegative": True, "shape": (side, side)}
        seeing, blind = (solve(problem.A, b, method, x_true=x, **options) for x in (problem.x_true, None))
        at_stop.append(loss(seeing, "auto", seeing))
        at_end.append(seeing.error[-1] / seeing.best_error)
        assert blind.stops == seeing.stops
    assert np.median(at_stop) < 1.3 < np.median(at_end)


def test_auto_stops_a_clipped_run_that_converges_without_slowing():
    problem = problems.tomo(32, angles=60)
    b = problems.add_noise(problem.b, 0.1)
    result = solve(problem.A, b, "fista", steps=200, x_true=problem.x_true, nonnegative=True)
    assert loss(result, "auto", result) < 1.1 < result.error[-1] / result.best_error


@pytest.mark.parametrize("method", ["fista", "tv", "kaczmarz"])
@pytest.mark.parametrize("steps", [1, 5])
def test_a_clipped_run_that_has_hardly_begun_has_no_stop(method, steps):
    problem = problems.tomo(16, angles=30)
    assert solve(problem.A, problem.b, method, steps=steps, nonnegative=True, shape=(16, 16)).stops["auto"] is None


@pytest.mark.parametrize("method", ["fista", "tv", "landweber"])
@pytest.mark.parametrize("sign", [0, -1])
def test_auto_copes_with_a_clipped_run_that_never_leaves_zero(method, sign):
    result = solve(problems.blur(32).A, np.full(32**2, sign), method, nonnegative=True)
    assert not result.solution(result.stops["auto"] or result.steps).any()
