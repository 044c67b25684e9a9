"""Each use of LAPACK gives the right answer whether or not its first driver converges."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import problems
from solvers import decompose, solve
from solvers.linalg import lapack

DIAGONAL, BESIDE = np.full(6, 2.0), np.full(5, -1.0)
T = np.diag(DIAGONAL) + np.diag(BESIDE, 1) + np.diag(BESIDE, -1)
VALUES = 2 - 2 * np.cos(np.pi * np.arange(1, 7) / 7)


def fail_once(monkeypatch, module, name):
    """Returns a list that gains an entry when the failure has happened."""
    real, failures = getattr(module, name), []

    def failing(*arguments, **options):
        if failures:
            return real(*arguments, **options)
        failures.append(name)
        if name == "dgesdd":  # the bare routine reports in its last result
            return None, None, None, 1
        raise np.linalg.LinAlgError("did not converge")

    monkeypatch.setattr(module, name, failing)
    return failures


def from_svd(U, sigma, Vt):
    return U * sigma @ Vt


def from_eigh(values, V):
    return V * values @ V.T


CASES = {
    "svd": ((np.linalg, "svd"), lambda: from_svd(*lapack.svd(T[:, :4])), T[:, :4]),
    "small_svd": ((lapack, "dgesdd"), lambda: from_svd(*lapack.small_svd(T[:, :4])), T[:, :4]),
    "spectral_norm": ((lapack, "dgesdd"), lambda: lapack.spectral_norm(T), VALUES[-1]),
    "eigh": ((np.linalg, "eigh"), lambda: from_eigh(*lapack.eigh(T)), T),
    "eigvalsh": ((np.linalg, "eigvalsh"), lambda: lapack.eigvalsh(T), VALUES),
    "top": ((linalg, "eigvalsh"), lambda: lapack.top_eigenvalue(T), VALUES[-1]),
    "tridiagonal": ((linalg, "eigh_tridiagonal"), lambda: from_eigh(*lapack.eigh_tridiagonal(DIAGONAL, BESIDE)), T),
    "top_tridiagonal": (
        (linalg, "eigvalsh_tridiagonal"),
        lambda: lapack.top_eigenvalue_tridiagonal(DIAGONAL, BESIDE),
        VALUES[-1],
    ),
    "pencil": (
        (linalg, "eigvals"),
        lambda: np.sort(np.divide(*lapack.pencil_eigenvalues(T, 2 * np.eye(6)).real)),
        VALUES / 2,
    ),
}


@pytest.mark.parametrize(("first_driver", "compute", "expected"), CASES.values(), ids=CASES)
def test_the_first_driver_and_the_second_both_give_the_answer(monkeypatch, first_driver, compute, expected):
    assert_allclose(compute(), expected, atol=1e-13)
    failures = fail_once(monkeypatch, *first_driver)
    assert_allclose(compute(), expected, atol=1e-13)
    assert failures


@pytest.mark.parametrize(
    ("make", "driver"), [(problems.foxgood, "eigh"), (problems.shaw, "eigh"), (problems.heat, "svd")]
)
def test_a_run_survives_a_decomposition_that_fails_at_first(monkeypatch, make, driver):
    problem = make(40)
    expected = solve(problem.A, problem.b, "tsvd", steps=5, x_true=problem.x_true).error
    failures = fail_once(monkeypatch, np.linalg, driver)
    assert_allclose(solve(problem.A, problem.b, "tsvd", steps=5, x_true=problem.x_true).error, expected)
    assert failures


@pytest.mark.parametrize("n", [88, 92, 96, 99, 102, 111])  # which of them fail depends on the processor
@pytest.mark.parametrize("method", ["lsqr", "gmres", "rrgmres"])
def test_gamma_where_bisection_has_lost_count(method, n):
    problem = problems.baart(n)
    svd = decompose(problem.A)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-3), method, svd=svd)
    assert (result.gamma >= svd.sigma[1 : result.steps + 1] - 1e-14).all()
    assert (np.diff(result.gamma) <= 1e-14).all()


def test_the_line_is_that_of_least_squares():
    x, y = np.random.RandomState(0).standard_normal((2, 20))
    assert_allclose(lapack.fit_line(x + 100, y), np.polyfit(x + 100, y, 1))
    assert lapack.fit_line(np.ones(3), np.arange(3.0)) == (0, 1)
