from io import BytesIO

import numpy as np
import pytest
from scipy import sparse

from problems import deriv2, gravity, shaw
from problems.files import read_system
from problems.files.symmetry import is_symmetric, restore_symmetry


def skewed(A, level):
    return A * (1 + level * np.random.default_rng(0).uniform(-1, 1, A.shape))


def written(A, style):
    return np.array([[float(style % value) for value in row] for row in A])


@pytest.mark.parametrize("layout", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    "A",
    [
        skewed(shaw(32).A, 1e-15),
        skewed(shaw(32).A, 1e-7).astype(np.float32).astype(float),
        written(skewed(shaw(32).A, 1e-7).astype(np.float32), "%.9g"),
        written(skewed(gravity(32).A, 2e-7), "%.6g"),
        written(skewed(deriv2(32).A, 2e-6) * 1e20, "%.4e"),
        written(skewed(shaw(32).A, 1e-5), "%.4f"),
        written(skewed(shaw(32).A, 2e-5), "%.3g"),
    ],
    ids=["float64", "float32", "float32 as text", "%.6g", "%.4e", "%.4f", "%.3g"],
)
def test_rounding_is_undone(A, layout, monkeypatch):
    monkeypatch.setattr("problems.files.symmetry.BLOCK_ENTRIES", 300)
    assert not is_symmetric(layout(A))
    restored = restore_symmetry(layout(A))
    assert is_symmetric(restored)
    assert np.array_equal(sparse.csr_array(restored).toarray(), (A + A.T) / 2)


@pytest.mark.parametrize("layout", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    "A",
    [
        shaw(32).A,
        shaw(32).A[:30],
        skewed(shaw(32).A, 1e-9),
        written(skewed(shaw(32).A, 1e-4), "%.6e"),
        np.array([[1, 0.5], [0.4, 1]]),
        np.array([[1e5, 2], [3, 1e5]]),
        np.array([[2, -1.001], [-0.999, 2]]),
        np.array([[1e30, 0, 0], [0, np.pi, 1], [0, 2, np.e]]),
        np.array([[1e5 + 0.5, 0.1], [0.2, 1e5 + 0.5]]) * np.pi,
    ],
)
def test_any_other_matrix_is_left_alone(A, layout):
    assert restore_symmetry(layout(A)) is None


def test_the_user_is_told():
    system = read_system({"A": BytesIO(b"2.00000 0.333333\n0.333334 1.00000\n"), "b": BytesIO(b"1 2")})
    assert system.A[0, 1] == system.A[1, 0] == pytest.approx(0.3333335)
    assert "made exactly symmetric" in system.notes[0]
