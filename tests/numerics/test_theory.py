"""The quantities of the paper's theorems, against their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import subspace_angles

import problems
from solvers import decompose, solve
from solvers.core.filters import filter_factors_of
from solvers.diagnostics import spectral, subspace
from solvers.diagnostics.surrogate import surrogate_basis, surrogate_system
from solvers.krylov.lanczos import lanczos
from solvers.linalg.operators import Diagonal
from solvers.methods.registry import BUILT_IN
from tests.numerics.krylov_methods import LEAST_RESIDUAL, factorization_of

FREDHOLM = [problems.shaw, problems.foxgood, problems.gravity, problems.phillips, problems.deriv2]


def noisy(problem):
    return problems.add_noise(problem.b, 1e-3)


@pytest.mark.parametrize("space", LEAST_RESIDUAL)
@pytest.mark.parametrize("make", FREDHOLM)
def test_gamma_is_the_dense_norm_even_far_below_the_square_root_of_rounding(space, make):
    problem = make(160)
    svd = decompose(problem.A)
    made = factorization_of(space, Diagonal(svd.values), svd.expand_data(noisy(problem)), 18)
    rests = [np.diag(svd.values) - made.U[: k + 1].T @ made.T[: k + 1, :k] @ made.V[:k] for k in range(1, 19)]
    expected = [np.linalg.norm(rest, 2) for rest in rests]
    assert_allclose(subspace.gamma(svd.values, made.V), expected, rtol=1e-6, atol=2e-15 * svd.sigma[0])


def test_gamma_copes_with_a_spectrum_that_is_flat_up_to_rounding():
    values = np.append(np.ones(30), np.nextafter(np.ones(30), 2))
    assert_allclose(subspace.gamma(values, np.full((1, 60), 60**-0.5)), 1)


def test_sin_theta_is_the_sine_of_the_largest_principal_angle():
    problem = problems.gravity(100)
    svd = decompose(problem.A)
    V = factorization_of("mr2", Diagonal(svd.values), svd.expand_data(noisy(problem)), 12).V
    expected = [np.sin(subspace_angles(V[:k].T, np.eye(100, k)).max()) for k in range(1, 13)]
    assert_allclose(subspace.sin_theta(V), expected, rtol=1e-8)


@pytest.mark.parametrize("space", ["minres", "mr2", "lsqr"])
def test_an_images_surrogate_has_its_gamma_and_angles(space):
    problem = problems.blur(32, band=5, sigma=1.5)
    svd = decompose(problem.A)
    b = svd.expand_data(noisy(problem))
    V = factorization_of(space, Diagonal(svd.values), b, 6).V
    values, short_b = surrogate_system(svd.values, b, 6)
    short_V = surrogate_basis(BUILT_IN[space], values, short_b, 6)
    assert len(values) < 200
    dense = [np.linalg.norm(svd.values[:, None] * (np.eye(1024) - V[:k].T @ V[:k]), 2) for k in (1, 6)]
    assert_allclose(subspace.gamma(values, short_V)[[0, 5]], dense, rtol=1e-6)
    assert_allclose(subspace.sin_theta(short_V), subspace.sin_theta(V), rtol=1e-6)


@given(st.floats(0.05, 3), st.sampled_from(["exp", "power"]), st.booleans(), st.integers(0, 999))
def test_the_bounds_of_theorems_5_2_and_5_3_hold(alpha, decay, definite, seed):
    problem = problems.spectrum(64, decay=decay, alpha=alpha, definite=definite)
    svd = decompose(problem.A)
    made = factorization_of(
        "mr2", Diagonal(svd.values), svd.expand_data(problems.add_noise(problem.b, 1e-3, seed=seed)), 10
    )
    gamma, following, slack = subspace.gamma(svd.values, made.V), svd.sigma[1:11], 1e-13
    assert (following <= gamma + slack).all()
    assert (gamma <= following + svd.sigma[0] * subspace.sin_theta(made.V) + slack).all()
    assert (np.diag(made.T, -1)[1:] <= gamma[:-1] + slack).all()
    assert (np.abs(np.diag(made.T)[2:]) <= gamma[:-2] + slack).all()


@pytest.mark.parametrize("make", FREDHOLM)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_product_formula_of_theorem_3_1_gives_the_filter_factors_at_small_k(make, k):
    problem = make(100)
    svd, b = decompose(problem.A), noisy(problem)
    theta = spectral.harmonic_ritz(lanczos(problem.A, b, k).T)[-1]
    x = svd.expand_solution(solve(problem.A, b, "minres").solution(k))
    factors = filter_factors_of(x[None], svd.values, svd.expand_data(b))[0]
    assert_allclose(factors, 1 - np.prod(1 - svd.values[:, None] / theta, axis=1), atol=1e-6)


def test_filter_factors_stay_right_where_the_product_formula_fails():
    problem = problems.shaw(256)
    svd, b = decompose(problem.A), noisy(problem)
    x = svd.expand_solution(solve(problem.A, b, "minres", svd=svd).solution(10))
    assert_allclose(filter_factors_of(x[None], svd.values, svd.expand_data(b))[0, :4], 1, atol=1e-6)


def test_orthogonality_is_lost_only_without_reorthogonalization():
    problem = problems.gravity(128)
    kept, lost = (
        spectral.orthogonality_loss(lanczos(problem.A, noisy(problem), 25, reorth).V) for reorth in (True, False)
    )
    assert kept.max() < 1e-13 < 0.5 < lost[-1]


@pytest.mark.parametrize(
    ("make", "space", "reorth"),
    [(problems.gravity, "mr2", False), (problems.phillips, "lsqr", False), (problems.heat, "gmres", True)],
)
def test_gamma_is_the_dense_norm_for_a_basis_built_on_the_matrix_itself(make, space, reorth):
    problem = make(128)
    svd, made = decompose(problem.A), factorization_of(space, problem.A, noisy(problem), 25, reorth)
    rests = [problem.A - made.U[: k + 1].T @ made.T[: k + 1, :k] @ made.V[:k] for k in range(1, 26)]
    expected = [np.linalg.norm(rest, 2) for rest in rests]
    assert_allclose(subspace.gamma(svd.values, made.V @ svd.V), expected, rtol=1e-6)


def test_binning_an_oblong_images_spectrum_keeps_its_gamma():
    problem = problems.blur(80, band=9, sigma=4, image=np.random.RandomState(0).uniform(size=(67, 80)))
    svd = decompose(problem.A)
    b = svd.expand_data(noisy(problem))
    V = lanczos(Diagonal(svd.values), b, 12).V
    values, short_b = surrogate_system(svd.values, b, 12)
    short_V = surrogate_basis(BUILT_IN["minres"], values, short_b, 12)
    assert_allclose(subspace.gamma(values, short_V), subspace.gamma(svd.values, V), rtol=1e-6)
