"""The stopping rules. benchmarks/rules.py measures them more widely."""

from functools import cache

import numpy as np
import pytest

import problems
from solvers import decompose, solve
from solvers.rules.choice import STOPPING_RULES

FREDHOLM = [problems.shaw, problems.foxgood, problems.gravity, problems.phillips, problems.deriv2]


@cache
def losses(n=1024, first_seed=0):
    """For each rule: the median, the 90th percentile and the worst of MR-II's chosen error over its best."""
    found = {rule: [] for rule in STOPPING_RULES}
    for problem in (make(n) for make in FREDHOLM):
        svd = decompose(problem.A)
        for level, seed in ((level, first_seed + seed) for level in (1e-2, 1e-3, 1e-4) for seed in range(20)):
            b, noise_norm = problems.add_noise(problem.b, level, seed=seed), level * np.linalg.norm(problem.b)
            result = solve(problem.A, b, "mr2", x_true=problem.x_true, svd=svd, noise_norm=noise_norm)
            for rule, k in result.stops.items():
                found[rule].append(result.error[(k or result.steps) - 1] / result.best_error)
    return {rule: np.percentile(values, [50, 90, 100]) for rule, values in found.items()}


@pytest.mark.parametrize("grid", [(), (300, 500)])
def test_auto_loses_little(grid):
    assert (losses(*grid)["auto"] <= [1.15, 2.2, 8]).all()


def test_the_l_curve_does_no_worse_than_the_corner_of_regularization_tools_on_the_same_runs():
    assert (losses()["lcurve"] <= [1.61, 8.6, 42]).all()


def test_gcv_with_real_degrees_of_freedom_is_good_in_nine_runs_of_ten():
    assert (losses()["gcv"][:2] <= [1.15, 2.2]).all()


def test_discrepancy_stops_at_the_first_step_that_fits_the_noise():
    problem = problems.phillips(128)
    noise_norm = 1e-2 * np.linalg.norm(problem.b)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-2), "lsqr", noise_norm=noise_norm)
    k = result.stops["discrepancy"]
    assert result.residual_norm[k - 1] <= 1.01 * noise_norm < result.residual_norm[k - 2]


def test_no_rule_finds_a_stop_before_the_turn():
    problem = problems.deriv2(256)
    b, noise_norm = problems.add_noise(problem.b, 1e-7), 1e-7 * np.linalg.norm(problem.b)
    assert set(solve(problem.A, b, steps=6, svd=decompose(problem.A), noise_norm=noise_norm).stops.values()) == {None}


@pytest.mark.parametrize("inner", ["tsvd", "tikhonov"])
@pytest.mark.parametrize("rule", STOPPING_RULES)
def test_a_rule_keeps_a_hybrid_from_diverging_and_never_sees_x_true(inner, rule):
    problem = problems.gravity(256)
    b, noise_norm = problems.add_noise(problem.b, 1e-3), 1e-3 * np.linalg.norm(problem.b)
    options = {"inner": inner, "rule": rule, "noise_norm": noise_norm, "svd": decompose(problem.A)}
    seeing, blind = (solve(problem.A, b, "hybrid-mr2", x_true=x, **options) for x in (problem.x_true, None))
    assert seeing.error[-1] < 0.2
    assert seeing.stops == blind.stops
    assert np.array_equal(seeing.solution(30), blind.solution(30))
