"""Pictures that A takes by rows, or by columns."""

from io import BytesIO

import numpy as np
import pytest
from scipy import sparse

from problems import add_noise, blur, tomo
from problems.files.reader import read_other_order
from solvers import solve
from tests.files.writing import DATA, dense, mat, npz, read

PICTURE = np.outer(np.hanning(12), np.linspace(0.2, 1, 16)) + np.tri(12, 16, -4)
SHAKE, SCAN = blur(16, image=PICTURE, psf="motion", length=5, angle=20), tomo(16, angles=30)
CASES = {
    "shake": (SHAKE.A.tocsr().toarray(), PICTURE, PICTURE.shape),
    "scan": (SCAN.A, SCAN.x_true.reshape(16, 16, order="F") + np.tri(16) / 4, (SCAN.A.shape[0] // 30, 30)),
}


def saved(case, b_order, x_order):
    """A for these orders, the pictures B and X, and what should be read: the A that takes columns."""
    A, X, b_shape = CASES[case]
    B = add_noise(A @ X.ravel("F"), 0.01).reshape(b_shape, order="F")
    rows, columns = (
        np.arange(each.size).reshape(each.shape, order="F").ravel(order) for each, order in ((B, b_order), (X, x_order))
    )
    return sparse.csr_array(A)[rows][:, columns].toarray(), B, X, dense(A)


def both_orders(data):
    system = read(bundle=data)
    return system, read_other_order({"bundle": BytesIO(data)}, system)


def test_a_sinogram_that_numpy_stacked():
    system, file = read(bundle=(DATA / "sinogram_by_rows.npz").read_bytes()), np.load(DATA / "sinogram_by_rows.npz")
    error = solve(system.A, system.b, "lsqr", steps=30, x_true=system.x_true).error
    assert error[-1] == pytest.approx(0.2796, abs=1e-4)
    assert np.array_equal(system.x_true.reshape(system.x_shape, order="F"), file["x"])
    assert "by rows" in system.notes[-1]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("orders", "flat"),
    [*((orders, "") for orders in ("FF", "CC", "CF", "FC")), *((each, flat) for each in ("FF", "CC") for flat in "bx")],
)
def test_b_and_x_decide_the_order_and_pictures_stay_upright(case, orders, flat):
    A, B, X, expected = saved(case, *orders)
    b, x = B.ravel(orders[0]) if flat == "b" else B, X.ravel(orders[1]) if flat == "x" else X
    system, other = both_orders(npz(A=A, b=b, x=x, X=np.outer(X.ravel(orders[1]), [0.5, 1])))
    assert other is None
    assert np.array_equal(system.x_true, X.ravel("F"))
    assert np.array_equal(system.iterates[1], system.x_true)
    assert np.allclose(system.A.T @ system.b, expected.T @ B.ravel("F"))
    assert system.b_shape is None or np.array_equal(system.b, B.ravel("F"))


@pytest.mark.parametrize("order", "FC")
def test_a_sinogram_alone_decides_it(order):
    A, B, _, expected = saved("scan", order, order)
    system, other = both_orders(mat(A=sparse.csc_array(A), sinogram=B))
    assert other is None
    assert np.array_equal(dense(system.A), expected)


def test_x_alone_leaves_it_in_doubt_and_both_orders_are_read():
    A, _, X, expected = saved("shake", "C", "C")
    by_columns, by_rows = both_orders(npz(A=A, x=X))
    assert np.array_equal(by_columns.A, A)
    assert np.array_equal(by_rows.A, expected)
    assert np.allclose(by_rows.b, SHAKE.b)
    assert ["by columns" in by_columns.notes[0], "by rows" in by_rows.notes[0]] == [True, True]


def test_a_b_in_other_units_decides_nothing():
    A, B, X, _ = saved("shake", "F", "F")
    for scale in 1e-3, 1e3:
        assert both_orders(npz(A=A, b=scale * B, x=X))[1] is not None


def test_nothing_is_said_where_the_order_does_not_matter():
    A = blur(12, image=PICTURE[:, :12], psf="defocus", radius=2).A.tocsr().toarray()
    assert read(bundle=npz(A=A, b=PICTURE[:, :12])).notes == ()
