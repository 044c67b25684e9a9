"""A run that is too short has no stop, so lengthening a run rarely moves one."""

import random
from collections import Counter

import pytest

import problems
from solvers import decompose, solve

MAKERS = problems.shaw, problems.gravity, problems.phillips, problems.deriv2, problems.heat, problems.baart


def random_run(pick, methods):
    """Return the arguments of `solve` for a curve, but for the steps."""
    problem = pick.choice(MAKERS)(pick.choice([80, 100, 150]))
    if solution := pick.choice([None, "step", "spikes"]):
        problem = problems.with_solution(problem, solution)
    level = pick.choice([3e-2, 1e-2, 1e-3, 1e-4, 1e-5])
    b = problems.add_noise(problem.b, level, seed=pick.randrange(1000))
    return {"A": problem.A, "b": b, "svd": decompose(problem.A) if pick.random() < 0.7 else None} | pick.choice(methods)


FEW_STEPS = 6, 10, 15, 25, 50


# The L-curves of the last three kinds may have several corners, as docs/stopping-rules.md says.
@pytest.mark.parametrize(
    ("methods", "lengths", "runs", "rules"),
    [
        ([{"method": key} for key in ("lsqr", "tsvd", "tikhonov")], FEW_STEPS, 150, ("auto", "gcv", "lcurve")),
        ([{"method": "rrgmres"}], FEW_STEPS, 50, ("auto", "gcv")),
        ([{"method": "tv"}, {"method": "fista", "nonnegative": True}], (30, 100, 300, 1000), 25, ("auto",)),
        ([{"method": "kaczmarz"}], (30, 120, 500), 40, ("auto",)),
    ],
    ids=["few steps", "rrgmres", "momentum", "kaczmarz"],
)
def test_lengthening_a_run_rarely_moves_a_stop(methods, lengths, runs, rules):
    pick, given, moved = random.Random(26), Counter(), Counter()
    for _ in range(runs):
        run = random_run(pick, methods)
        *shorter, longest = (solve(**run, steps=steps).stops for steps in lengths)
        for rule, k in (item for stops in shorter for item in stops.items() if item[1]):
            given[rule] += 1
            moved[rule] += k != longest[rule]
    for rule in rules:
        assert given[rule] >= runs / 4
        assert moved[rule] <= 0.06 * given[rule], rule


@pytest.mark.parametrize("steps", [10, 20, 30, 60])
def test_a_staircase_of_plateaus_has_no_stop(steps):
    problem = problems.with_solution(problems.deriv2(128), "step")
    assert set(solve(problem.A, problems.add_noise(problem.b, 1e-5), "tsvd", steps=steps).stops.values()) == {None}


def test_total_variation_is_not_stopped_at_an_early_pause():
    problem = problems.with_solution(problems.phillips(100), "step")
    b = problems.add_noise(problem.b, 1e-3, seed=5)
    *short, long = (
        solve(problem.A, b, "tv", steps=n, x_true=problem.x_true, nonnegative=True) for n in (30, 120, 2000)
    )
    assert [result.stops["auto"] for result in short] == [None, None]
    assert long.error[long.stops["auto"] - 1] < 1.5 * long.best_error < 0.01


@pytest.mark.parametrize("method", ["tsvd", "tikhonov"])
def test_a_few_singular_values_of_an_image_are_no_plateau_to_stop_on(method):
    problem = problems.blur(64)
    result = solve(problem.A, problems.add_noise(problem.b, 5e-3), method)
    assert (result.stops["auto"], result.stops["gcv"]) == (None, None)
