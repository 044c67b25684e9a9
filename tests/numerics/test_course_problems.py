"""baart, heat, tomography, and other true solutions."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import problems
from problems.tomography import phantom, projection, ray_count

COURSE = json.loads((Path(__file__).parents[1] / "data/course.json").read_text())


@pytest.mark.parametrize("case", COURSE["problems"], ids=lambda case: f"{case['problem']}-{case['shape']}")
def test_a_problem_matches_its_toolbox(case):
    options = {key: case[key] for key in ("kappa", "angles") if key in case}
    problem = getattr(problems, case["problem"])(case.get("n") or case["N"], **options)
    A = sparse.csr_array(problem.A)
    row_norms = np.sqrt((A * A).sum(axis=1))
    ours = {
        "shape": A.shape,
        "A_frobenius": np.linalg.norm(A.data),
        "A_sum": A.sum(),
        "x_norm": np.linalg.norm(problem.x_true),
        "b_norm": np.linalg.norm(problem.b),
        "x": problem.x_true,
        "b": problem.b,
        "A_first_column": A[:, [0]].toarray().ravel(),
        "nonzeros": A.nnz,
        "zero_rows": np.count_nonzero(row_norms == 0),
        "smallest_row_norm": row_norms[row_norms > 0].min(),
    }
    for key in ours.keys() & case.keys():
        np.testing.assert_allclose(ours[key], case[key], rtol=1e-9, atol=1e-13, err_msg=key)
    for key, array in ("A_entries", A), ("x_entries", problem.x_true), ("b_entries", problem.b):
        for *index, value in case.get(key, []):
            assert array[tuple(index)] == pytest.approx(value, rel=1e-9, abs=1e-13), key


def test_the_phantom_matches_air_tools():
    rows = [row.split() for row in COURSE["phantom"]["rows_at_16_in_tenths"]]
    np.testing.assert_allclose(10 * phantom(16), np.array(rows, dtype=float), atol=1e-12)
    for n, total in COURSE["phantom"]["sum"].items():
        assert phantom(int(n)).sum() == pytest.approx(total)


@given(st.integers(2, 9), st.floats(0.5, 89.5) | st.floats(90.5, 179.5))
def test_a_row_holds_the_time_that_its_ray_spends_in_each_pixel(n, degrees):
    cos, sin, t = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), np.arange(-7, 7, 0.002) + 0.001
    edges = np.arange(n + 1) - n / 2
    for j, row in enumerate(projection(n, degrees).toarray()):
        offset = j - (ray_count(n) - 1) / 2
        counts = np.histogram2d(offset * cos - t * sin, -(offset * sin + t * cos), [edges, edges])[0]
        np.testing.assert_allclose(row, 0.002 * counts.ravel(), atol=0.005)


@given(st.sampled_from(["shaw", "phillips", "baart", "heat"]), st.integers(8, 70), st.sampled_from(["step", "spikes"]))
def test_another_solution_is_consistent_and_seen_at_any_size(name, n, solution):
    problem = problems.with_solution(getattr(problems, name)(n), solution)
    np.testing.assert_allclose(problem.b, problem.A @ problem.x_true)
    assert 0.4 <= (problem.x_true * problem.scale).max() <= 1 + 1e-12


def test_heights_are_those_plotted_on_a_galerkin_problem_too():
    problem = problems.with_solution(problems.deriv2(10), [1, -1])
    np.testing.assert_allclose(problem.x_true * problem.scale, 1 - 2 * problem.grid)


@pytest.mark.parametrize("solution", ["ramp", [1], [1, np.nan], [[1, 2], [3, 4]]])
def test_a_bad_solution_is_refused(solution):
    with pytest.raises(ValueError, match="solution must be"):
        problems.with_solution(problems.shaw(8), solution)
