"""Tikhonov and the hybrids with a given λ, against the stacked least-squares problem and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse.linalg import lsqr

import problems
from solvers import decompose, solve


def stacked_solution(A, b, lam, order=0):
    L = np.diff(np.eye(A.shape[1]), order, axis=0)
    return np.linalg.lstsq(np.vstack([A, lam * L]), np.append(b, np.zeros(len(L))))[0]


@given(st.integers(0, 999), st.integers(4, 12), st.integers(4, 12), st.floats(0.01, 10), st.integers(0, 2))
def test_tikhonov_has_its_lambda_at_every_step_and_hybrid_lsqr_converges_to_it(seed, rows, columns, lam, smooth):
    random = np.random.default_rng(seed)
    A, b = random.standard_normal((rows, columns)), random.standard_normal(rows)
    x = stacked_solution(A, b, lam, smooth)
    direct, hybrid = (solve(A, b, key, steps=20, lambda_=lam, smooth=smooth) for key in ("tikhonov", "hybrid-lsqr"))
    assert direct.steps == 20 and not any(direct.stops.values())
    assert_allclose(direct.residual_norm, np.linalg.norm(b - A @ x), rtol=1e-6)
    for found in direct.solution(1), direct.solution(20), hybrid.solution(hybrid.steps):
        assert_allclose(found, x, atol=1e-7)


@pytest.mark.parametrize("options", [{}, {"inner": "tsvd", "rule": "gcv"}, {"rule": "best"}])
def test_hybrid_lsqr_is_scipys_damped_lsqr_whatever_its_rule(options):
    problem = problems.tomo(16, angles=20)
    b = problems.add_noise(problem.b, 0.05)
    result = solve(problem.A, b, "hybrid-lsqr", steps=6, lambda_=2, **options)
    for k in 1, 3, 6:
        assert_allclose(result.solution(k), lsqr(problem.A, b, damp=2, iter_lim=k, atol=0, btol=0)[0], atol=1e-9)
    assert set(result.stops) == {"discrepancy", "gcv", "lcurve", "auto"}


@pytest.mark.parametrize("method", ["hybrid-minres", "hybrid-mr2", "hybrid-gmres", "hybrid-rrgmres"])
def test_every_hybrid_converges_to_tikhonovs_solution(method):
    problem = problems.phillips(48)
    b = problems.add_noise(problem.b, 0.01)
    result = solve(problem.A, b, method, steps=48, lambda_=0.1, svd=decompose(problem.A))
    assert_allclose(result.solution(result.steps), stacked_solution(problem.A, b, 0.1), atol=1e-6)


@pytest.mark.parametrize("lam", [1e-200, 1e200])
@pytest.mark.parametrize("method", ["tikhonov", "hybrid-lsqr"])
def test_an_extreme_lambda_gives_the_limit(method, lam):
    result = solve(np.diag([2.0, 1, 0]), np.ones(3), method, lambda_=lam)
    assert_allclose(result.solution(result.steps), [0.5, 1, 0] if lam < 1 else 0, atol=1e-12)


@pytest.mark.parametrize("lam", [0, -1, np.inf, np.nan, "small"])
def test_a_bad_lambda_is_refused(lam):
    with pytest.raises(ValueError, match="lambda_ must be"):
        solve(np.eye(2), np.ones(2), "tikhonov", lambda_=lam)


def test_a_method_without_lambda_warns():
    with pytest.warns(UserWarning, match="lambda_ is ignored by LSQR"):
        solve(np.eye(2), np.ones(2), "lsqr", lambda_=1)
