"""A centrosymmetric matrix is decomposed by halves, with the same result."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import problems
from solvers import decompose, solve
from solvers.linalg import decomposition, lapack
from solvers.linalg.centrosymmetric import is_centrosymmetric

MIRRORED = [problems.shaw, problems.gravity, problems.phillips, problems.deriv2]


@given(st.integers(128, 135), st.booleans(), st.integers(0, 999))
def test_the_halves_give_a_decomposition_of_the_whole(n, symmetric, seed):
    A = np.random.RandomState(seed).standard_normal((n, n))
    A = A + A.T if symmetric else A
    A = A + A[::-1, ::-1]
    U, values, V = decomposition.factorize_by_halves(A, symmetric)
    assert_allclose(U * values @ V.T, A, atol=1e-12)
    assert_allclose([U.T @ U, V.T @ V], [np.eye(n)] * 2, atol=1e-13)
    assert (np.diff(np.abs(values)) <= 0).all()


@pytest.mark.parametrize("n", [200, 201])
@pytest.mark.parametrize("make", MIRRORED)
def test_splitting_changes_no_curve(monkeypatch, make, n):
    problem, orders, eigh = make(n), [], lapack.eigh
    monkeypatch.setattr(lapack, "eigh", lambda A: orders.append(len(A)) or eigh(A))
    split = decompose(problem.A)
    monkeypatch.setattr(decomposition, "SMALLEST_SPLIT", n + 1)
    whole = decompose(problem.A)
    assert orders == [n - 100, 100, n]
    assert_allclose(split.sigma, whole.sigma, atol=1e-14 * whole.sigma[0])
    b = problems.add_noise(problem.b, 1e-3)
    for method in "tsvd", "minres", "hybrid-mr2", "landweber":
        ours, usual = (solve(problem.A, b, method, steps=12, x_true=problem.x_true, svd=svd) for svd in (split, whole))
        assert_allclose([ours.error, ours.residual_norm], [usual.error, usual.residual_norm], rtol=1e-5)
        assert ours.stops["auto"] == usual.stops["auto"]


@pytest.mark.parametrize("place", [(0, 0), (0, 100), (30, 31), (64, 3), (100, 128)])
def test_one_entry_off_by_more_than_rounding_is_seen(place):
    A = problems.shaw(129).A
    assert is_centrosymmetric(A)
    A[place] += 1e-12
    assert not is_centrosymmetric(A)


def test_a_matrix_that_is_not_square_is_not_split():
    assert_allclose(decompose(np.ones((130, 128))).sigma[0], np.sqrt(130 * 128))


def test_the_identity_keeps_its_unit_vectors():
    assert_array_equal(np.abs(decompose(np.eye(130)).V), np.eye(130))
