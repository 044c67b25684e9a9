"""Landweber, Cimmino and Kaczmarz against their definitions, by every route."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg

import problems
from solvers import decompose, solve
from solvers.core import condensing
from solvers.core.history import COMPLETE
from solvers.core.options import Options
from solvers.core.system import Data, prepare_system
from solvers.engine.stopping import PilotDistance, find_long_stops
from solvers.iterative import run
from solvers.iterative.rows import SHORT_ROWS
from solvers.methods.landweber import LandweberFilter
from solvers.methods.tikhonov import Tikhonov

# These tests give every method the same options.
pytestmark = pytest.mark.filterwarnings("ignore:damping is ignored by ")

STATIONARY = ["landweber", "cimmino", "kaczmarz"]


def by_definition(A, b, method, steps, damping):
    squares = (A**2).sum(axis=1)
    w = np.divide(1, squares + damping * squares.max(), out=np.zeros(len(A)), where=squares > 0)
    w, x = np.ones(len(A)) if method == "landweber" else w, np.zeros(A.shape[1])
    for _ in range(steps):
        if method == "kaczmarz":
            for row, datum, weight in zip(A, b, w, strict=True):
                x += weight * (datum - row @ x) * row
        else:
            x += 1.9 / np.linalg.norm(np.sqrt(w)[:, None] * A, 2) ** 2 * A.T @ (w * (b - A @ x))
    return x


@given(
    seed=st.integers(0, 999),
    shape=st.sampled_from([(9, 9), (150, 12), (7, 20)]),
    method=st.sampled_from(STATIONARY),
    damping=st.sampled_from([0, 0.1]),
    wrap=st.sampled_from([np.asarray, sparse.csr_array, linalg.aslinearoperator]),
    with_svd=st.booleans(),
)
def test_iterates_and_norms_are_those_of_the_definition(seed, shape, method, damping, wrap, with_svd):
    random = np.random.RandomState(seed)
    A = random.standard_normal(shape) * (random.uniform(size=shape) < 0.4)
    A[3] = 0
    b, x_true = random.standard_normal(shape[0]), random.standard_normal(shape[1])
    result = solve(wrap(A), b, method, steps=5, x_true=x_true, damping=damping, svd=decompose(A) if with_svd else None)
    x = by_definition(A, b, method, 5, damping)
    assert_allclose(result.solution(5), x, atol=1e-9 * np.linalg.norm(x))
    norms = np.linalg.norm(b - A @ x), np.linalg.norm(x), np.linalg.norm(x - x_true) / np.linalg.norm(x_true)
    assert_allclose([result.residual_norm[-1], result.solution_norm[-1], result.error[-1]], norms, rtol=1e-8)


@pytest.mark.parametrize("method", STATIONARY)
@pytest.mark.parametrize("options", [{}, {"psf": "motion", "length": 5, "boundary": "reflective", "colour": True}])
def test_a_blur_that_is_never_formed_runs_like_its_matrix(method, options):
    problem = problems.blur(16, image="sign", **options)
    formed = by_definition(problem.A @ np.eye(len(problem.b)), problem.b, method, 1, 0)
    assert_allclose(solve(problem.A, problem.b, method, steps=1).solution(1), formed, atol=1e-10)


def test_an_operator_too_large_to_form_is_refused_with_the_reason():
    A = linalg.aslinearoperator(sparse.eye_array(5000))
    with pytest.raises(ValueError, match="needs A's rows"):
        solve(A, np.ones(5000), "kaczmarz")


def test_any_step_is_reached_from_the_few_iterates_kept(monkeypatch):
    problem = problems.gravity(16)
    monkeypatch.setattr(run, "MOST_CHECKPOINT_NUMBERS", 5 * 32)
    result = solve(problem.A, problem.b, "kaczmarz", steps=300)
    assert 2 <= len(run.checkpoint_steps(300, 5)) <= 5
    for k in 1, 77, 78, 300, 40:
        assert_allclose(result.solution(k), by_definition(problem.A, problem.b, "kaczmarz", k, 0), atol=1e-9)


@pytest.mark.parametrize("method", ["cimmino", "kaczmarz"])
@pytest.mark.parametrize("has_truth", [True, False])
def test_short_rows_are_named_and_damping_cures_them(method, has_truth):
    problem = problems.heat(512)
    known = {
        "A": problem.A,
        "b": problems.add_noise(problem.b, 1e-3),
        "x_true": problem.x_true if has_truth else None,
    }
    wild = solve(method=method, **known)
    assert wild.status == SHORT_ROWS
    assert 1e10 < wild.solution_norm.max() < np.inf
    assert solve(method=method, damping=0.1, **known).status == COMPLETE


def test_a_row_whose_square_barely_exists_causes_no_overflow():
    result = solve(np.array([[1e-160, 0], [1, 1], [1e-95, 0]]), np.ones(3), "kaczmarz", x_true=np.ones(2))
    assert np.isfinite(result.error).all()


def test_the_long_run_finds_the_very_step_of_the_turn_and_of_the_discrepancy_stop():
    problem = problems.phillips(64)
    b, svd = problems.add_noise(problem.b, 1e-2), decompose(problem.A)
    noise_norm = np.linalg.norm(b - problem.b)
    run = LandweberFilter(prepare_system(Data(b, problem.x_true, noise_norm), svd), svd, Options())
    long, stops = run.long_history(5, {}), find_long_stops(run, PilotDistance(run), 5)
    stepped = solve(problem.A, b, "landweber", steps=2000, x_true=problem.x_true, noise_norm=noise_norm)
    assert 30 < stepped.best_k < 2000
    assert (long.best_k, stops["discrepancy"]) == (stepped.best_k, stepped.stops["discrepancy"])
    assert long.best_error == pytest.approx(stepped.best_error, rel=1e-9)


@pytest.mark.parametrize(
    ("kind", "parameters"),
    [(partial(LandweberFilter, options=Options()), [1, 2, 31, 1e3, 1e6]), (Tikhonov, [1, 1e-2, 1e-5])],
)
def test_condensing_an_images_spectrum_changes_no_number(monkeypatch, kind, parameters):
    problem = problems.blur(100, band=7, sigma=2)
    svd = decompose(problem.A)
    system = prepare_system(Data(problems.add_noise(problem.b, 1e-2), problem.x_true, None), svd)
    condensed = kind(system, svd).path_for(np.array(parameters, float))
    monkeypatch.setattr(condensing, "MOST_NODES", 10**6)
    exact = kind(system, svd).path_for(np.array(parameters, float))
    for name in "error", "residual_norm", "solution_norm", "degrees_of_freedom":
        assert_allclose(getattr(condensed, name), getattr(exact, name), rtol=1e-7, err_msg=name)


def test_kaczmarz_on_rows_that_are_scattered_over_many_columns():
    A = sparse.random_array((200, 3000), density=1e-3, rng=0)
    formed = by_definition(A.toarray(), np.ones(200), "kaczmarz", 2, 0)
    assert_allclose(solve(A, np.ones(200), "kaczmarz").solution(2), formed, atol=1e-9)
