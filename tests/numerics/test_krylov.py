"""The defining properties of each method, and agreement with SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg

import problems
from solvers import decompose, solve
from solvers.core import merging
from solvers.krylov import golub_kahan, orthonormal_basis
from solvers.methods.registry import BUILT_IN
from tests.numerics.krylov_methods import LEAST_RESIDUAL, factorization_of

# These tests give every method the same options.
pytestmark = pytest.mark.filterwarnings("ignore:reorth is ignored by ")

seeds = st.integers(0, 2**32 - 1)


def random_system(seed, rows=24, columns=24, symmetric=True):
    random = np.random.RandomState(seed)
    A = random.standard_normal((rows, columns))
    return A + A.T if symmetric else A, random.standard_normal(rows), random.standard_normal(columns)


@pytest.mark.parametrize("space", LEAST_RESIDUAL)
@pytest.mark.parametrize("make", [problems.shaw, problems.phillips, problems.deriv2])
def test_the_projection_relation_and_orthogonality_hold_past_rounding_level(space, make):
    problem = make(96)
    made = factorization_of(space, problem.A, problems.add_noise(problem.b, 1e-3), 30)
    assert len(made.V) > 15
    assert_allclose(problem.A @ made.V.T, made.U.T @ made.T, atol=1e-13)
    assert_allclose(made.V @ made.V.T, np.eye(len(made.V)), atol=1e-13)


@pytest.mark.parametrize("method", LEAST_RESIDUAL)
@pytest.mark.parametrize("steps", [3, 6, 9])
def test_a_longer_factorization_holds_the_shorter_one(method, steps):
    A, b, _ = random_system(0, 6, 6)
    truncated, direct = (
        factorization_of(method, A, b, steps + 1).truncated(steps),
        factorization_of(method, A, b, steps),
    )
    np.testing.assert_equal(vars(truncated), vars(direct))


@given(seeds, st.sampled_from(list(LEAST_RESIDUAL)), st.integers(1, 5), st.booleans(), st.booleans())
def test_each_iterate_has_the_least_residual_in_its_space(seed, method, k, reorth, with_svd):
    A, b, _ = random_system(seed, symmetric="symmetric" in BUILT_IN[method].needs)
    start = {"minres": b, "gmres": b, "mr2": A @ b, "rrgmres": A @ b, "lsqr": A.T @ b}[method]
    operator = A.T @ A if method == "lsqr" else A
    basis = np.linalg.qr(np.column_stack([np.linalg.matrix_power(operator, j) @ start for j in range(k)]))[0]
    expected = basis @ np.linalg.lstsq(A @ basis, b)[0]
    result = solve(A, b, method, steps=5, reorth=reorth, svd=decompose(A) if with_svd else None)
    assert_allclose(result.solution(k), expected, atol=1e-8)


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize("reorth", [True, False])
@pytest.mark.parametrize("with_svd", [True, False])
def test_reported_norms_are_those_of_the_iterates(method, reorth, with_svd):
    problem = problems.gravity(128)
    b = problems.add_noise(problem.b, 1e-2)
    svd = decompose(problem.A) if with_svd else None
    result = solve(problem.A, b, method, steps=16, x_true=problem.x_true, reorth=reorth, svd=svd)
    X = np.array([result.solution(k) for k in range(1, 17)])
    assert_allclose(result.residual_norm, np.linalg.norm(b - X @ problem.A, axis=1), rtol=1e-7)
    assert_allclose(result.solution_norm, np.linalg.norm(X, axis=1), rtol=1e-7)
    assert_allclose(
        result.error, np.linalg.norm(X - problem.x_true, axis=1) / np.linalg.norm(problem.x_true), rtol=1e-7
    )


@given(seeds, st.sampled_from([(30, 12), (12, 30), (15, 15)]), st.sampled_from(["lsqr", "hybrid-lsqr", "tsvd"]))
def test_any_shape_of_matrix_gives_true_norms(seed, shape, method):
    A, b, x = random_system(seed, *shape, symmetric=False)
    result = solve(A, b, method, steps=8, x_true=x, svd=decompose(A))
    assert result.residual_norm[-1] == pytest.approx(np.linalg.norm(b - A @ result.solution(8)))
    assert result.error[-1] == pytest.approx(np.linalg.norm(result.solution(8) - x) / np.linalg.norm(x))


@pytest.mark.parametrize("make", [problems.gravity, problems.phillips, problems.deriv2])
@pytest.mark.parametrize("k", [1, 2, 4])
def test_the_first_steps_match_scipy(make, k):
    problem = make(128)
    A, b = problem.A, problems.add_noise(problem.b, 1e-3)
    assert_allclose(solve(A, b, "minres").solution(k), linalg.minres(A, b, rtol=0, maxiter=k)[0], atol=1e-8)
    lsqr = linalg.lsqr(A, b, atol=0, btol=0, conlim=0, iter_lim=k)[0]
    assert_allclose(solve(A, b, "lsqr").solution(k), lsqr, atol=1e-6)


@pytest.mark.parametrize("wrap", [sparse.csr_array, sparse.coo_matrix, linalg.aslinearoperator, np.ndarray.tolist])
@pytest.mark.parametrize("method", ["mr2", "hybrid-lsqr", "tsvd"])
def test_every_kind_of_operator_gives_the_same_curve(wrap, method):
    A, b, x = random_system(0)
    assert_allclose(solve(wrap(A), b, method, steps=9, x_true=x).error, solve(A, b, method, steps=9, x_true=x).error)


def test_tsvd_on_blur_is_that_of_the_formed_matrix():
    image = np.random.RandomState(0).uniform(size=(7, 11))
    problem = problems.blur(16, band=4, sigma=1.1, image=image)
    U, sigma, Vt = np.linalg.svd(problem.A @ np.eye(77))
    result = solve(problem.A, problem.b, "tsvd", steps=40)
    assert_allclose(result.solution(40), (problem.b @ U[:, :40] / sigma[:40]) @ Vt[:40], atol=1e-9)


@pytest.mark.parametrize("inner", ["tsvd", "tikhonov"])
@given(seed=seeds, space=st.sampled_from(list(LEAST_RESIDUAL)))
def test_a_hybrid_with_the_best_parameter_never_loses_to_its_pure_method(inner, seed, space):
    problem = problems.phillips(48)
    known = {"A": problem.A, "b": problems.add_noise(problem.b, 1e-2, seed=seed), "x_true": problem.x_true, "steps": 14}
    assert (
        solve(method=f"hybrid-{space}", inner=inner, **known).error <= solve(method=space, **known).error * (1 + 1e-9)
    ).all()


@pytest.mark.parametrize(("general", "symmetric"), [("gmres", "minres"), ("rrgmres", "mr2")])
@pytest.mark.parametrize("prefix", ["", "hybrid-"])
def test_on_a_symmetric_matrix_gmres_is_minres_and_rrgmres_is_mr2(general, symmetric, prefix):
    problem = problems.phillips(64)
    known = {"A": problem.A, "b": problems.add_noise(problem.b, 1e-3), "x_true": problem.x_true, "steps": 15}
    errors = [solve(method=prefix + method, **known).error for method in (general, symmetric)]
    assert_allclose(*errors, rtol=1e-8)


@pytest.mark.parametrize("k", [1, 3])
def test_cg_and_gmres_match_scipy(k):
    A, b = problems.gravity(64).A, problems.gravity(64).b
    assert_allclose(solve(A, b, "cg").solution(k), linalg.cg(A, b, rtol=0, maxiter=k)[0], atol=1e-9)
    A, b = problems.heat(64, kappa=5).A, problems.heat(64, kappa=5).b
    assert_allclose(solve(A, b, "gmres").solution(k), linalg.gmres(A, b, rtol=0, restart=k, maxiter=1)[0], atol=1e-9)


def test_cg_keeps_its_iterate_where_the_galerkin_system_is_singular():
    result = solve(np.diag([1.0, -1]), np.ones(2), "cg")
    assert_allclose([result.solution(1), result.solution(2)], [[0, 0], [1, -1]], atol=1e-14)


@pytest.mark.parametrize("method", ["minres", "hybrid-mr2", "lsqr"])
def test_merging_an_images_equal_eigenvalues_changes_nothing(monkeypatch, method):
    problem = problems.blur(16, image="sign", colour=True, psf="defocus", radius=2, boundary="periodic")
    known = {"A": problem.A, "b": problems.add_noise(problem.b, 1e-2), "x_true": problem.x_true, "steps": 12}
    whole = solve(method=method, svd=decompose(problem.A), **known)
    monkeypatch.setattr(merging, "MERGED_FROM", 0)
    merged = solve(method=method, svd=decompose(problem.A), **known)
    assert_allclose([merged.error, merged.residual_norm], [whole.error, whole.residual_norm], rtol=1e-9)
    assert_allclose(merged.solution(12), whole.solution(12), atol=1e-9)
    assert merged.stops == whole.stops


def test_tikhonov_solves_the_regularized_normal_equations():
    A, b, _ = random_system(0, 30, 12, symmetric=False)
    lam = np.linalg.svd(A, compute_uv=False)[4]
    assert_allclose(solve(A, b, "tikhonov").solution(5), np.linalg.solve(A.T @ A + lam**2 * np.eye(12), A.T @ b))


@pytest.mark.parametrize("method", ["lsqr", "mr2", "gmres"])
@pytest.mark.parametrize("make", [problems.phillips, problems.shaw])
def test_the_shortcuts_for_long_bases_change_no_number(monkeypatch, method, make):
    problem = make(200)
    A, b = problem.A, problems.add_noise(problem.b, 1e-3)
    full = solve(A, b, method, steps=40, x_true=problem.x_true)
    monkeypatch.setattr(orthonormal_basis, "LONG", 0)
    monkeypatch.setattr(golub_kahan, "LONG", 0)
    short = solve(A, b, method, steps=40, x_true=problem.x_true)
    assert_allclose(short.error[:10], full.error[:10], rtol=1e-7)
    known = np.isfinite(short.residual_norm)
    true = [np.linalg.norm(b - A @ short.solution(k)) for k in short.k[known]]
    assert_allclose(short.residual_norm[known], true, rtol=1e-3)
    V = factorization_of(method, A, b, 40).V
    assert_allclose(V @ V.T, np.eye(len(V)), atol=1e-11)
