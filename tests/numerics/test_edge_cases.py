"""Breakdown, rounding, scaling and bad input."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import problems
from solvers import decompose, solve
from solvers.core.history import COMPLETE
from solvers.krylov.factorization import EXHAUSTED, ZERO_START
from solvers.methods.registry import BUILT_IN
from tests.numerics.krylov_methods import LEAST_RESIDUAL

# These tests give every method the same options.
pytestmark = pytest.mark.filterwarnings("ignore:reorth is ignored by ")


@pytest.fixture(params=[(True, True), (True, False), (False, True), (False, False)], ids=str)
def run(request):
    """`solve`, by each of its four routes."""
    reorth, with_svd = request.param
    return lambda A, *given, **options: solve(
        A, *given, reorth=reorth, svd=decompose(A) if with_svd else None, **options
    )


@pytest.mark.parametrize("method", [key for key, method in BUILT_IN.items() if method.space])
@pytest.mark.parametrize(("diagonal", "steps"), [([1, 1, 1, 1], 1), ([1, 1, 2, 2], 2), ([1, -2, 3, 4], 4)])
def test_a_breakdown_keeps_the_steps_made_and_says_why(run, method, diagonal, steps):
    x = np.array([1.0, 2, 3, 4])
    result = run(np.diag(diagonal), diagonal * x, method, steps=10, x_true=x)
    assert (result.steps, result.status) == (steps, EXHAUSTED)
    assert_allclose(result.solution(steps), x)


@pytest.mark.parametrize("method", LEAST_RESIDUAL)
def test_zero_data_make_no_step(run, method):
    result = run(np.diag([1.0, 2, 3]), np.zeros(3), method, x_true=np.ones(3))
    assert (result.steps, result.status, result.best_k, list(result.gamma)) == (0, ZERO_START, None, [])


@pytest.mark.parametrize("method", LEAST_RESIDUAL)
def test_a_singular_inconsistent_system_ends_at_the_least_residual(run, method):
    assert run(np.diag([2.0, 1, 0]), np.ones(3), method).residual_norm[-1] == pytest.approx(1)


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize(("of_A", "of_b"), [(1e8, 1), (1e-8, 1), (1, 1e8), (1e8, 1e-8)])
def test_scaling_changes_no_relative_error(run, method, of_A, of_b):
    problem = problems.deriv2(48)
    b = problems.add_noise(problem.b, 1e-3)
    plain = run(problem.A, b, method, steps=4, x_true=problem.x_true)
    scaled = run(of_A * problem.A, of_b * b, method, steps=4, x_true=problem.x_true * of_b / of_A)
    assert_allclose(scaled.error, plain.error, rtol=1e-6)


@pytest.mark.parametrize(("make", "near"), [(problems.shaw, 20), (problems.foxgood, 35), (problems.gravity, 50)])
def test_a_run_goes_on_into_rounding_and_marks_where_that_begins(make, near):
    problem = make(1024)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-3), "mr2", steps=60, svd=decompose(problem.A))
    assert (result.steps, result.status) == (60, COMPLETE)
    assert abs(result.rounding_k - near) <= 4


@pytest.mark.parametrize("method", [key for key, method in BUILT_IN.items() if method.has_step_limit])
def test_exact_data_give_a_far_smaller_error(method):
    problem = problems.gravity(128)
    result = solve(problem.A, problems.add_noise(problem.b, 0), method, steps=40, x_true=problem.x_true)
    assert result.best_error < 1e-4
    assert np.isfinite(result.error).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": np.triu(np.ones((3, 3)))}, "needs a symmetric A"),
        ({"A": np.eye(3) * 1j}, "complex"),
        ({"b": [1, 2]}, "b must be a vector of 3"),
        ({"b": [1, np.nan, 2]}, "NaN"),
        ({"method": "bicg"}, "method must be one of"),
        ({"A": np.ones((3, 2)), "method": "gmres"}, "needs a square A"),
        ({"damping": -1}, "damping must be"),
        ({"steps": 0}, "steps must be"),
        ({"method": "hybrid-mr2", "rule": "best"}, "needs x_true"),
        ({"svd": decompose(np.eye(2))}, "svd belongs to"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"A": np.eye(3), "b": np.ones(3), **arguments})


@pytest.mark.parametrize("method", ["minres", "mr2", "lsqr", "cg", "gmres", "hybrid-minres", "tsvd", "tikhonov"])
def test_a_residual_past_rounding_is_true_or_withheld(run, method):
    problem = problems.shaw(64)
    b = problems.add_noise(problem.b, 1e-3)
    result = run(problem.A, b, method, steps=64, x_true=problem.x_true)
    true, known = np.array([np.linalg.norm(b - problem.A @ result.solution(k)) for k in result.k]), result.residual_norm
    assert np.isfinite(known[:12]).all()
    assert_allclose(known[np.isfinite(known)], true[np.isfinite(known)], rtol=1e-3)


@pytest.mark.parametrize("method", BUILT_IN)
def test_no_method_claims_to_fit_what_a_singular_matrix_cannot(run, method):
    random = np.random.RandomState(0)
    factor, b = random.standard_normal((20, 6)), random.standard_normal(20)
    result = run(factor @ factor.T, b, method, steps=20)
    assert np.nanmin(result.residual_norm) >= 0.999 * np.linalg.lstsq(factor, b)[1][0] ** 0.5
    assert result.steps == 6 or not BUILT_IN[method].is_reference


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize("A", [np.zeros((3, 3)), np.eye(1)], ids=["zero", "1x1"])
def test_a_degenerate_matrix_gives_finite_numbers(run, method, A):
    result = run(A, np.ones(len(A)), method, steps=3, x_true=np.ones(len(A)))
    assert np.isfinite([result.error, result.residual_norm]).all()
    assert not result.steps or result.error[-1] <= 1
