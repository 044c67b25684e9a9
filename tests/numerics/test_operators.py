"""Other people's operators, masks and extreme scales: the same curves as for a plain array, or a clear refusal."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import problems
from solvers import decompose, solve
from solvers.linalg.operators import as_operator, is_symmetric
from solvers.methods.registry import BUILT_IN

pytestmark = pytest.mark.filterwarnings("error")

PHILLIPS, HEAT = problems.phillips(64), problems.heat(40)
B = problems.add_noise(PHILLIPS.b, 1e-2)


def operator(A, wrap, dtype=float):
    return LinearOperator(A.shape, wrap(A), wrap(A.T), dtype=dtype)


def plain(A):
    return lambda x: A @ x


def one_buffer(A):
    out = np.empty(len(A))
    return lambda x: np.dot(A, x.ravel(), out=out)


def spoiling(A):
    def product(x):
        result = A @ x
        x[:] = np.nan
        return result

    return product


def flat_only(A):
    return lambda x: np.einsum("ij,j->i", A, x)


def single(A):
    return lambda x: A.astype(np.float32) @ x.astype(np.float32)


KINDS = {
    "one buffer": lambda A: operator(A, one_buffer),
    "writes to its input": lambda A: operator(A, spoiling),
    "flat vectors only": lambda A: operator(A, flat_only),
    "no base class": lambda A: SimpleNamespace(shape=A.shape, matvec=flat_only(A), rmatvec=flat_only(A.T)),
    "an imaginary part of rounding": lambda A: operator(A * (1 + 1e-17j), plain),
    "single": lambda A: operator(A, single, np.float32),
    "single in secret": lambda A: operator(A, lambda A: lambda x: single(A)(x).astype(float)),
}


def curves(A, method, b=B, x_true=PHILLIPS.x_true, **options):
    result = solve(A, b, method, steps=6, x_true=x_true, **options)
    return np.array([result.error, result.residual_norm / np.abs(b).max()])


@pytest.mark.parametrize("method", BUILT_IN)
def test_every_kind_of_operator_gives_the_curves_of_its_matrix(method):
    expected = curves(PHILLIPS.A, method)
    for kind, make in KINDS.items():
        b = B.copy()
        found = curves(make(PHILLIPS.A), method, b)
        assert_allclose(found, expected, rtol=1e-3 if "single" in kind else 1e-8, err_msg=kind)
        assert_array_equal(b, B)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(40, 40), (40, 25), (25, 40)])
def test_so_does_one_that_is_not_symmetric(kind, shape):
    A, x = HEAT.A[: shape[0], : shape[1]], HEAT.x_true[: shape[1]]
    made, b = KINDS[kind](A), problems.add_noise(A @ x, 1e-2)
    assert not is_symmetric(as_operator(made))
    for method in "lsqr", "tsvd", "landweber":
        assert_allclose(curves(made, method, b, x), curves(A, method, b, x), rtol=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_an_operators_decomposition_serves_tsvd_and_minres(kind):
    A = KINDS[kind](PHILLIPS.A)
    assert solve(A, B, "tsvd", x_true=PHILLIPS.x_true).best_error == pytest.approx(0.0262, abs=5e-5)
    assert_allclose(curves(A, "minres", svd=decompose(A)), curves(PHILLIPS.A, "minres"), rtol=1e-3)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, aslinearoperator])
def test_symmetry_is_judged_at_the_precision_of_the_matrix(form):
    skew = np.random.RandomState(0).uniform(-1, 1, PHILLIPS.A.shape)
    rounded, bent = (PHILLIPS.A * (1 + size * skew) for size in (1e-7, 1e-3))
    assert_allclose(curves(form(rounded.astype(np.float32)), "minres"), curves(PHILLIPS.A, "minres"), rtol=1e-3)
    for A in rounded, bent.astype(np.float32):
        with pytest.raises(ValueError, match="needs a symmetric A"):
            solve(form(A), B, "minres")


@pytest.mark.parametrize("method", ["lsqr", "hybrid-lsqr", "landweber", "cimmino"])
def test_a_missing_rmatvec_is_named_unless_symmetry_stands_in(method):
    with pytest.raises(ValueError, match="no rmatvec"):
        solve(LinearOperator(HEAT.A.shape, plain(HEAT.A)), HEAT.b, method)
    assert_allclose(curves(LinearOperator((64, 64), plain(PHILLIPS.A)), method), curves(PHILLIPS.A, method))


@pytest.mark.parametrize("method", ["gmres", "tsvd", "tikhonov", "kaczmarz"])
@pytest.mark.parametrize("rmatvec", [None, np.negative], ids=["missing", "wrong"])
def test_methods_that_need_no_rmatvec_do_not_mind_it(method, rmatvec):
    found = curves(LinearOperator(HEAT.A.shape, plain(HEAT.A), rmatvec), method, HEAT.b, HEAT.x_true)
    assert_allclose(found, curves(HEAT.A, method, HEAT.b, HEAT.x_true), rtol=1e-6)


def test_a_transpose_serves_in_place_of_rmatvec():
    A = SimpleNamespace(shape=HEAT.A.shape, matvec=plain(HEAT.A), T=HEAT.A.T)
    assert_allclose(curves(A, "lsqr", HEAT.b, HEAT.x_true), curves(HEAT.A, "lsqr", HEAT.b, HEAT.x_true))


@pytest.mark.parametrize("method", ["lsqr", "landweber"])
@pytest.mark.parametrize("wrong", [HEAT.A, 1.01 * HEAT.A.T], ids=["not transposed", "scaled"])
def test_an_rmatvec_that_is_not_the_adjoint_gives_one_warning(method, wrong):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solve(LinearOperator(HEAT.A.shape, plain(HEAT.A), plain(wrong)), HEAT.b, method, steps=5)
    assert ["not the adjoint" in str(each.message) for each in caught] == [True]


def test_a_second_check_costs_no_product_and_a_blur_is_left_as_it_is():
    calls = []
    A = as_operator(LinearOperator((3, 3), lambda x: calls.append(x) or x, dtype=float))
    assert as_operator(A) is A and len(calls) == 1
    for blur in problems.blur(16).A, problems.blur(16, psf="motion").A:
        assert as_operator(blur) is blur


@pytest.mark.parametrize(("factor", "message"), [(1j, "complex"), (np.nan, "NaN"), (1e-100, "Scale it")])
def test_an_operator_is_checked_by_what_it_gives(factor, message):
    with pytest.raises(ValueError, match=message):
        solve(operator(factor * PHILLIPS.A, plain), B)


@pytest.mark.parametrize("name", ["A", "b", "x_true"])
def test_masked_entries_are_refused_and_an_empty_mask_is_not(name):
    given = {"A": PHILLIPS.A, "b": B, "x_true": PHILLIPS.x_true}
    masked = np.ma.array(given[name], mask=False)
    assert_allclose(solve(**given | {name: masked}).error, solve(**given).error)
    masked[3] = np.ma.masked
    with pytest.raises(ValueError, match=f"{name} has masked entries"):
        solve(**given | {name: masked})


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("of_A", "of_b", "name"), [(1e-100, 1e-100, "A"), (1e200, 1, "A"), (1, 1e200, "b"), (1, 1e-200, "b")]
)
def test_an_extreme_scale_is_refused(form, of_A, of_b, name):
    with pytest.raises(ValueError, match=f"largest entry of {name} .* Scale it"):
        solve(form(of_A * PHILLIPS.A), of_b * B)


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize("with_svd", [False, True])
def test_the_most_extreme_scales_allowed_change_no_iterate(method, with_svd):
    def run(of_A, of_b):
        A = of_A * PHILLIPS.A
        result = solve(A, of_b * B, method, steps=6, svd=decompose(A) if with_svd else None)
        return np.r_[result.solution(6) * (of_A / of_b), result.residual_norm / of_b, result.stops["auto"] or 0]

    expected = run(1, 1)
    for scales in (1e-59, 1e-59), (1e-59, 1e59), (1e59, 1e-59), (1e59, 1e59):
        assert_allclose(run(*scales), expected, atol=1e-6, err_msg=str(scales))
