"""Every blur against explicit padding, its adjoint, its decomposition and IR Tools."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import convolve2d

from problems import Convolution, Kronecker, add_noise, blur
from problems.imaging.boundaries import BOUNDARIES
from problems.imaging.images import LUMA
from problems.imaging.psf import defocus, gaussian_1d, motion
from solvers import decompose, solve
from solvers.linalg.decomposition import FastDecomposition

COURSE = json.loads((Path(__file__).parents[1] / "data/course.json").read_text())
ARRAYS = {name: np.array(array) for name, array in COURSE["psf"]["arrays"].items()}
PADDING = {"zero": "constant", "periodic": "wrap", "reflective": "symmetric"}
PSFS = {
    **ARRAYS,
    "one-sided": np.array([[0, 0, 0.5, 0.3, 0.2]]),
    "skew factors": np.outer([1, 0, -1], [1, 0, -1]),
    "wide disc": defocus(9),
    "long motion": motion(41, 25),
}
sides, boundaries = st.integers(1, 8), st.sampled_from(BOUNDARIES)


def by_padding(psf, image, boundary):
    padded = np.pad(image, [(side // 2,) for side in psf.shape], PADDING[boundary])
    return convolve2d(padded, psf, "valid").ravel(order="F")


def assert_close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, atol=1e-11)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("name", PSFS)
@pytest.mark.parametrize(("shape", "planes"), [((6, 9), 1), ((4, 4), 3), ((1, 5), 1), ((2, 1), 1)])
def test_a_blur_is_explicit_padding_and_has_its_adjoint_and_decomposition(name, boundary, shape, planes):
    A = Convolution(PSFS[name], shape, boundary, planes)
    pixels = np.eye(shape[0] * shape[1])
    plane = np.array([by_padding(PSFS[name], pixel.reshape(shape, order="F"), boundary) for pixel in pixels]).T
    dense, identity = np.kron(np.eye(planes), plane), np.eye(A.shape[0])
    assert_close(A @ identity, dense)
    assert_close(A.T @ identity, dense.T)
    assert_close(A.tocsr().toarray(), dense)
    assert A.tocsr().nnz <= A.nonzeros

    svd = decompose(A)
    assert isinstance(svd, FastDecomposition) == bool(A.structure)
    U, V = (np.array([expand(e) for e in identity]) for expand in (svd.expand_data, svd.expand_solution))
    assert_close(U * svd.values @ V.T, dense)
    assert_close(U.T @ U, identity)
    assert_close(svd.assemble(V), identity)
    assert_close(svd.sigma, np.linalg.svd(dense, compute_uv=False))
    if A.symmetric:
        assert_close(U, V)


@pytest.mark.parametrize("psf", [defocus(4), motion(9, 30), ARRAYS["lopsided"], defocus(25), motion(99, 70)])
def test_a_large_image_is_blurred_alike_by_shifted_sums_and_by_the_fft(psf):
    image, other = np.random.default_rng(0).random((2, 150, 131))
    A, x, y = Convolution(psf, image.shape, "reflective"), image.ravel(order="F"), other.ravel()
    assert_close(A @ x, by_padding(psf, image, "reflective"))
    assert y @ (A @ x) == pytest.approx(x @ (A.T @ y), rel=1e-13)
    assert_close(pickle.loads(pickle.dumps(A)) @ x, A @ x)


@pytest.mark.parametrize("case", COURSE["blur"], ids=lambda case: f"{case['psf']}-{case['boundary']}")
def test_a_blur_matches_ir_tools(case):
    name = case["psf"]
    named = {"psf": ARRAYS[name]} if name == "lopsided" else {"psf": name.rstrip("0123456789")}
    problem = blur(
        16, boundary=case["boundary"], **named, **({} if name == "lopsided" else COURSE["psf"]["parameters"][name])
    )
    w = np.cos(np.arange(256))
    assert np.linalg.norm(problem.b) == pytest.approx(case["b_norm"], rel=1e-9)
    assert np.linalg.norm(problem.A.tocsr().data) == pytest.approx(case["A_frobenius"], rel=1e-9)
    for product, key in (problem.A @ w, "Aw_entries"), (problem.A.T @ w, "ATw_entries"):
        assert_close([product[index] for index, _ in case[key]], [value for _, value in case[key]])
    transforms = {"kronecker", "fft", "dct"} & set(case["structure"])
    assert problem.A.structure in (transforms or {None})
    assert problem.A.symmetric == ("symmetric" in case["structure"])


@given(sides, sides, st.integers(1, 40), st.floats(0.3, 9), boundaries)
def test_a_gaussian_may_be_wider_than_its_image(rows, columns, band, sigma, boundary):
    image = np.random.default_rng(0).random((rows, columns))
    problem = blur(band=band, sigma=sigma, image=image, boundary=boundary)
    assert_close(problem.b, by_padding(np.outer(gaussian_1d(band, sigma), gaussian_1d(band, sigma)), image, boundary))


@given(st.floats(1, 30), st.floats(-360, 360) | st.sampled_from([0, 45, 90, 135, 180]))
def test_a_motion_is_the_time_spent_in_each_pixel(length, angle):
    psf = motion(length, angle)
    t = length * (np.arange(20000) + 0.5 - 10000) / 20000
    points = -t * np.sin(np.radians(angle)), t * np.cos(np.radians(angle))
    counts = np.histogram2d(*points, [np.arange(side + 1) - side / 2 for side in psf.shape])[0]
    np.testing.assert_allclose(psf, counts / 20000, atol=2e-4)
    assert psf.sum() == pytest.approx(1) and np.array_equal(psf, psf[::-1, ::-1])


@pytest.mark.parametrize("sizes", [{"psf": "defocus", "radius": 1.5}, {"psf": "motion", "length": 7, "angle": 5}])
def test_the_structure_is_decided_from_the_array(sizes):
    assert blur(16, **sizes).A.structure == "kronecker"
    assert blur(16, boundary="reflective", **sizes).A.structure == "dct"


def test_the_default_blur_is_a_kronecker_product():
    assert isinstance(blur(16).A, Kronecker)


@pytest.mark.parametrize("psf", ["gaussian", "defocus"])
def test_colour_is_three_grey_planes_in_a_row(psf):
    image = np.random.default_rng(0).random((9, 12, 3))
    planes = [blur(image=image[..., plane], psf=psf).b for plane in range(3)]
    assert_close(blur(image=image, psf=psf, colour=True).b, np.concatenate(planes))
    assert_close(blur(image=image, psf=psf).b, LUMA @ planes)
    assert_close(blur(image=image[..., 0], psf=psf, colour=True).b, planes[0])


@pytest.mark.parametrize(
    ("psf", "boundary", "method"),
    [("defocus", "reflective", "mr2"), ("motion", "periodic", "minres"), (ARRAYS["lopsided"], "periodic", "lsqr")],
)
def test_a_run_on_the_diagonal_is_the_run_on_the_blur(psf, boundary, method):
    problem = blur(24, image="cat", colour=True, psf=psf, boundary=boundary)
    b = add_noise(problem.b, 1e-2)
    plain, fast = (
        solve(problem.A, b, method, steps=8, x_true=problem.x_true, svd=svd) for svd in (None, decompose(problem.A))
    )
    np.testing.assert_allclose(fast.error, plain.error, rtol=1e-8)
    np.testing.assert_allclose(fast.solution(8), plain.solution(8), atol=1e-8)


@pytest.mark.parametrize(
    "bad",
    [
        {"psf": "swirl"},
        {"psf": np.ones((2, 3))},
        {"psf": np.full((3, 3), np.nan)},
        {"boundary": "open"},
        {"radius": -1, "psf": "defocus"},
        {"length": 0, "psf": "motion"},
        {"image": np.ones((4, 4, 2))},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} "):
        blur(16, **bad)


def test_a_large_blur_with_no_transform_is_not_made_dense():
    with pytest.raises(ValueError, match="no fast decomposition"):
        decompose(blur(256, psf="defocus").A)
