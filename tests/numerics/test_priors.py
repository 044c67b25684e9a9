"""Smoothness, x ≥ 0, FISTA and total variation, against their definitions written out with dense matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, sparse

import problems
from solvers import decompose, solve
from solvers.iterative import run
from solvers.krylov.projecting import NO_W

# These tests give every method the same options.
pytestmark = pytest.mark.filterwarnings("ignore:reorth is ignored by ")

SMOOTHED = ["lsqr", "minres", "mr2", "hybrid-lsqr", "hybrid-minres", "hybrid-mr2", "landweber", "tsvd", "tikhonov"]


def standard_form(A, b, d):
    L = np.diff(np.eye(A.shape[1]), d, axis=0)
    N, K = linalg.null_space(L), np.linalg.pinv(L)
    x0, M = N @ np.linalg.pinv(A @ N) @ b, K - N @ np.linalg.pinv(A @ N) @ A @ K
    return L, N, K, x0, M


@pytest.mark.parametrize("with_svd", [True, False])
@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("method", ["lsqr", "minres", "mr2", "landweber", "tsvd", "tikhonov"])
def test_a_smoothed_method_is_the_plain_one_on_the_standard_form(method, d, with_svd):
    problem = problems.phillips(40)
    A, b = problem.A, problems.add_noise(problem.b, 1e-2)
    _, N, K, x0, M = standard_form(A, b, d)
    W = K.T @ (np.eye(40) - A @ N @ np.linalg.inv(N.T @ A @ N) @ N.T) if method in ("minres", "mr2") else np.eye(40)
    B = W @ A @ M
    plain = solve((B + B.T) / 2 if len(B) < 40 else B, W @ (b - A @ x0), method, steps=4)
    ours = solve(A, b, method, steps=4, smooth=d, x_true=problem.x_true, svd=decompose(A) if with_svd else None)
    X = np.array([x0 + M @ plain.solution(k) for k in plain.k])
    assert_allclose([ours.solution(k) for k in ours.k], X, atol=1e-7)
    assert_allclose(ours.error, np.linalg.norm(X - problem.x_true, axis=1) / np.linalg.norm(problem.x_true), rtol=1e-6)
    assert_allclose(ours.residual_norm, np.linalg.norm(b - X @ A.T, axis=1), rtol=1e-6)
    assert_allclose(ours.solution_norm, plain.solution_norm, rtol=1e-6)


@given(st.integers(4, 12), st.integers(4, 12), st.sampled_from([1, 2]), st.integers(0, 99))
def test_smoothed_tikhonov_penalizes_the_differences_on_any_shape(m, n, d, seed):
    random = np.random.default_rng(seed)
    A, b = random.standard_normal((m, n)), random.standard_normal(m)
    L, *_, M = standard_form(A, b, d)
    damping = np.linalg.svd(A @ M, compute_uv=False)[1]
    expected = np.linalg.lstsq(np.vstack([A, damping * L]), np.r_[b, np.zeros(n - d)])[0]
    assert_allclose(solve(A, b, "tikhonov", smooth=d).solution(2), expected, atol=1e-8)


@pytest.mark.parametrize("reorth", [True, False])
@pytest.mark.parametrize("method", SMOOTHED)
def test_a_smoothed_runs_error_is_that_of_its_iterates(method, reorth):
    problem = problems.deriv2(48)
    b = problems.add_noise(problem.b, 1e-2)
    result = solve(
        problem.A, b, method, steps=14, smooth=1, reorth=reorth, x_true=problem.x_true, svd=decompose(problem.A)
    )
    errors = [np.linalg.norm(result.solution(k) - problem.x_true) for k in result.k]
    assert_allclose(result.error * np.linalg.norm(problem.x_true), errors, rtol=1e-6)


def test_a_smoothed_lsqr_never_forms_a_large_operator():
    n = 100_000
    A = sparse.linalg.aslinearoperator(sparse.diags_array([0.25, 0.5, 0.25], offsets=[-1, 0, 1], shape=(n, n)))
    x = np.sin(np.linspace(0, 2, n))
    assert solve(A, problems.add_noise(A @ x, 0.1), "lsqr", steps=5, smooth=1, x_true=x).best_error < 0.02


def test_a_matrix_that_loses_constants_is_smoothed_by_lsqr_and_minres_says_why_not():
    A = np.diff(np.eye(12), axis=0).T @ np.diff(np.eye(12), axis=0)
    x = np.cos(np.linspace(0, np.pi, 12))
    assert solve(A, A @ x, "lsqr", smooth=1, x_true=x).best_error < 1e-8
    stuck = solve(A, A @ x, "minres", smooth=1, x_true=x)
    assert (stuck.steps, stuck.status) == (0, NO_W)


@pytest.mark.parametrize("method", ["fista", "landweber"])
def test_a_clipped_method_tends_to_the_nonnegative_least_squares_solution(method):
    random = np.random.default_rng(1)
    A, b = random.standard_normal((20, 8)), random.standard_normal(20)
    assert_allclose(solve(A, b, method, steps=900, nonnegative=True).solution(900), optimize.nnls(A, b)[0], atol=1e-7)


def differences(shape, planes):
    def along(n):
        return np.vstack([np.diff(np.eye(n), axis=0), np.zeros(n)])

    if len(shape) == 1:
        return np.array([along(shape[0])])
    rows, columns = shape
    axes = np.kron(np.eye(columns), along(rows)), np.kron(along(columns), np.eye(rows))
    return np.array([np.kron(np.eye(planes), D) for D in axes])


def total_variation(A, b, D, steps, nonnegative):
    s, p, x = np.linalg.norm(A, 2) ** 2, len(D), np.zeros(A.shape[1])
    for _ in range(20):
        x = x + 1.9 / s * A.T @ (b - A @ x)
    mu, u, q = (0.3 if p == 1 else 0.03) * np.abs(x).max(), 0, 0
    x = ahead = z = 0 * x
    for k in range(1, steps + 1):
        u, q = u + (A @ ahead - b) / (2 * s), q + D @ ahead / (8 * p)
        q /= np.maximum(1, np.linalg.norm(q, axis=0) / mu)
        new = np.maximum(x - A.T @ u - np.einsum("aij,ai->j", D, q), 0 if nonnegative else -np.inf)
        ahead, x = 2 * new - x, new
        z = z + 4 * (x - z) / (k + 3)
    return z


@given(st.lists(st.integers(1, 5), min_size=1, max_size=2), st.booleans(), st.booleans(), st.integers(0, 99))
def test_total_variation_on_curves_and_on_grey_and_colour_images(shape, has_colour, nonnegative, seed):
    random, planes = np.random.default_rng(seed), 3 if has_colour and len(shape) == 2 else 1
    A, b = random.standard_normal((9, planes * int(np.prod(shape)))), random.standard_normal(9)
    result = solve(A, b, "tv", steps=25, shape=tuple(shape), nonnegative=nonnegative)
    expected = total_variation(A, b, differences(shape, planes), 25, nonnegative)
    assert_allclose(result.solution(25), expected, atol=1e-9)
    assert result.residual_norm[-1] == pytest.approx(np.linalg.norm(b - A @ expected), abs=1e-9)


@pytest.mark.parametrize("method", ["fista", "tv"])
def test_a_step_reached_from_a_kept_state_is_the_same(monkeypatch, method):
    problem = problems.blur(16)
    monkeypatch.setattr(run, "MOST_CHECKPOINT_NUMBERS", 24 * 256)
    result = solve(problem.A, problem.b, method, steps=90, nonnegative=True)
    for k in 77, 78, 3, 50:
        assert_allclose(result.solution(k), solve(problem.A, problem.b, method, steps=k, nonnegative=True).solution(k))


@pytest.mark.parametrize("method", ["fista", "tv"])
@pytest.mark.parametrize(("A", "b"), [(np.eye(4), np.zeros(4)), (np.zeros((4, 4)), np.ones(4))])
def test_data_that_say_nothing_give_zero(method, A, b):
    assert not solve(A, b, method, steps=3).solution(3).any()


def test_cgls_is_lsqr():
    problem = problems.shaw(16)
    assert_allclose(*(solve(problem.A, problem.b, name, steps=3).solution(3) for name in ("cgls", "lsqr")))


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("gmres", {"smooth": 1}, "smooth is not for GMRES"),
        ("lsqr", {"smooth": 3}, "smooth must be one of 0, 1, 2"),
        ("lsqr", {"smooth": 1, "shape": (4, 4)}, "a curve"),
        ("lsqr", {"nonnegative": True}, "nonnegative is not for LSQR"),
        ("landweber", {"nonnegative": True, "smooth": 1}, "cannot be combined"),
        ("landweber", {"relaxation": 2}, "relaxation must be between"),
        ("kaczmarz", {"relaxation": 0}, "relaxation must be between"),
        ("tv", {"shape": (3, 5)}, "shape must be"),
        ("tv", {"shape": (-4, -4)}, "shape must be"),
        ("tv", {"shape": "4x4"}, "shape must be"),
    ],
)
def test_a_prior_that_cannot_be_honoured_is_refused(method, options, words):
    with pytest.raises(ValueError, match=words):
        solve(np.eye(16), np.ones(16), method, **options)
