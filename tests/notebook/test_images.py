"""Images given to `semiconv.show` come out upright, and a large operator is never formed."""

import numpy as np
import pytest
from scipy import ndimage, sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from layouts.notebook import system
from problems import blur
from semiconv import show
from semiconv.runs import kernel
from tests.saved_pages import SavedPage

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HOOK = np.array([[0, 0, 1], [0, 6, 2], [0, 0, 0]]) / 9
ROUND = np.outer([1, 4, 1], [1, 4, 1]) / 36


def picture(shape):
    return np.random.default_rng(0).permutation(np.linspace(0, 1, np.prod(shape))).reshape(shape)


def blurring(shape, psf=HOOK, b_order="C", x_order="C"):
    psf = psf.reshape(3, 3, *[1] * (len(shape) - 2))

    def product(apply, source, target):
        return lambda x: apply(x.reshape(shape, order=source), psf, mode="constant").ravel(target)

    products = product(ndimage.convolve, x_order, b_order), product(ndimage.correlate, b_order, x_order)
    return LinearOperator(2 * (int(np.prod(shape)),), *products, dtype=float)


def expect_pictures(page, **expected):
    for name, values in expected.items():
        levels = page.figure(name).data[0].z
        assert levels.shape == values.shape and np.corrcoef(levels.ravel(), values.ravel())[0, 1] > 0.995, name


@pytest.mark.parametrize("shape", [(8, 8), (6, 9), (5, 7, 3)])
@pytest.mark.parametrize("orders", ["CC", "FF", "CF"])
@pytest.mark.parametrize("kind", ["sparse", "matrix-free"])
def test_the_data_settle_the_order(shape, orders, kind, monkeypatch):
    monkeypatch.setattr(system, "QUICK_TO_FORM", 0)
    A, x = blurring(shape, HOOK, *orders), picture(shape)
    b = (A @ x.ravel(orders[1])).reshape(shape, order=orders[0])
    A = sparse.csr_array(A @ np.eye(x.size)) if kind == "sparse" else A
    page = show(A, b, x_true=x, iterates={"flat": [0.9 * x.ravel(orders[1])], "2-D": [0.8 * x]}, methods="lsqr")
    expect_pictures(page, true=x, data=b)
    best = {key: page._experiment.long_history(key).best_error for key in ("own", "own2", "lsqr")}
    assert best == pytest.approx({"own": 0.1, "own2": 0.2, "lsqr": 0}, abs=1e-6)


@pytest.mark.parametrize(("psf", "order"), [(HOOK, "C"), (HOOK, "F"), (ROUND, "C"), (ROUND, "F")])
@pytest.mark.parametrize("flat", ["b", "x_true", "xs", "b x_true", "b xs", "x_true xs"])
def test_any_of_them_may_be_flat(psf, order, flat):
    A, x = blurring((8, 8), psf, order, order), picture((8, 8))
    b = ndimage.convolve(x, psf, mode="constant")
    given = {"b": b, "x_true": x, "xs": 0.9 * x}
    given |= {name: given[name].ravel(order) for name in flat.split()}
    page = show(A, given["b"], x_true=given["x_true"], iterates={"M": [given["xs"]]}, methods=[])
    expect_pictures(page, true=x, data=b, restored=x)


def test_b_alone_is_taken_by_rows_with_a_warning_where_that_matters():
    x = picture((6, 9))
    with pytest.warns(UserWarning, match="taken to stack by rows"):
        page = show(blurring(x.shape), ndimage.convolve(x, HOOK, mode="constant"), methods="lsqr", k=30)
    expect_pictures(page, restored=x)
    show(blurring((8, 8), ROUND), picture((8, 8)), methods="lsqr")
    with pytest.warns(UserWarning, match="taken to stack by rows"):
        show(LinearOperator((6400, 6400), np.cumsum), picture((80, 80)), methods="gmres", steps=2)


def test_a_sinogram_keeps_its_own_shape():
    A, x = np.random.default_rng(0).random((60, 16)), picture((4, 4))
    b = (A @ x.ravel()).reshape(12, 5)
    expect_pictures(show(A, b, x_true=x.ravel(), methods="lsqr"), true=x, data=b, best=x)


def test_an_operator_may_know_its_image():
    x, A = picture((6, 9)), blurring((6, 9))
    A.dims = A.dimsd = x.shape  # as in PyLops
    expect_pictures(show(A, A @ x.ravel(), x_true=x.ravel(), methods="lsqr"), true=x, best=x)
    ours = blur(9, image=x)
    for order in "FC":
        page = show(ours.A, ours.A @ x.ravel(order), x_true=x, methods="lsqr", steps=54)
        expect_pictures(page, true=x, best=x)
        assert page._experiment.info.is_blur == (order == "F")


def test_an_operator_is_formed_for_a_method_that_needs_it(monkeypatch):
    monkeypatch.setattr(system, "QUICK_TO_FORM", 0)
    A, b = aslinearoperator(np.diag([3.0, 2, 1])), np.ones(3)
    assert [show(A, b, methods=methods)._experiment.info.has_svd for methods in ("lsqr", "tsvd")] == [False, True]


@pytest.mark.parametrize("is_image", [True, False])
def test_a_large_operator_is_used_only_for_its_run(is_image):
    x, blurred, products = picture((70, 90)), blurring((70, 90)), []
    A = LinearOperator(blurred.shape, lambda x: products.append(1) or blurred @ x, blurred.rmatvec, dtype=float)
    with pytest.warns(UserWarning, match="TSVD is off") as warned:
        page = show(A, A @ x.ravel(), x_true=x if is_image else x.ravel(), methods="lsqr,tsvd,kaczmarz", steps=5)
        assert "Kaczmarz is off" in str(warned.pop().message)
    saved = SavedPage(page._repr_html_().replace("&lt;", "<").replace("&gt;", ">"))
    assert not any("failed" in tile for link in saved.links for row in saved.answer(link)["rows"] for tile in row)
    assert any("view=stopping" in link for link in saved.links) and len(products) < 60
    drawn = kernel.kernel_picture(page._experiment)
    if is_image:
        np.testing.assert_allclose(drawn, np.pad(HOOK[:2, 1:], 1))
    else:
        assert drawn.shape == (128, 128) and (np.diff(drawn.argmax(axis=0)[::8]) > 0).all()
