"""The NumPy listing on each method's card, against the real solver."""

import inspect
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import problems
import semiconv
from solvers import solve
from solvers.core.method import NEEDS_ARRAY
from solvers.methods.registry import BUILT_IN

PURE = [key for key, method in BUILT_IN.items() if method.pure == key]


def pasted(listing):
    """The last function that a listing defines, when it is run with nothing else."""
    exec(listing, names := {})
    return [value for value in names.values() if inspect.isfunction(value)][-1]


def assert_same_iterates(key, A, b, steps, tolerance, listing=None, **options):
    listed = list(pasted(listing or BUILT_IN[key].card.listing)(A, b, steps))
    result = solve(A, b, key, steps=steps, **options)
    assert len(listed) == result.steps == steps
    for k, x in enumerate(listed, 1):
        assert_allclose(x, result.solution(k), rtol=0, atol=tolerance * np.linalg.norm(x))


@pytest.mark.parametrize("key", PURE)
@pytest.mark.parametrize(("make", "steps"), [(problems.gravity, 20), (problems.phillips, 30), (problems.shaw, 11)])
def test_a_listing_gives_the_solvers_iterates_well_past_the_turn(key, make, steps):
    problem = make(128)
    assert_same_iterates(key, problem.A, problems.add_noise(problem.b, 1e-3), steps, 1e-7)


@pytest.mark.parametrize("key", PURE)
@given(seed=st.integers(0, 999), shape=st.sampled_from([(9, 9), (14, 8), (8, 14)]), steps=st.integers(1, 6))
def test_a_listing_takes_any_matrix_that_its_method_does_and_changes_no_argument(key, seed, shape, steps):
    random, needs = np.random.RandomState(seed), BUILT_IN[key].needs
    A = random.standard_normal((9, 9) if {"square", "symmetric"} & set(needs) else shape)
    A = A + A.T if "symmetric" in needs else A
    A[0] *= "rows" not in needs  # a row of zeros, as tomography has
    b = random.standard_normal(len(A))
    A.flags.writeable = b.flags.writeable = False
    assert_same_iterates(key, A, b, steps, 1e-8)


@pytest.mark.parametrize("key", [key for key in PURE if NEEDS_ARRAY not in BUILT_IN[key].card.listing_note])
def test_a_listing_that_does_not_ask_for_an_array_takes_an_operator(key):
    problem = problems.blur(16)
    assert_same_iterates(key, problem.A, problems.add_noise(problem.b, 1e-2), 8, 1e-9)


@pytest.mark.parametrize("key", [key for key in PURE if BUILT_IN[key].has_step_limit])
@pytest.mark.parametrize("diagonal", [[2.0, 2, 2, 2], [1.0, 2, 3, 4], [1.0, 1, 2, 2, 3, 3], [-1.0, -1, 3, 3]])
def test_a_listing_ends_at_the_solution_when_its_space_stops_growing(key, diagonal):
    A, b = np.diag(diagonal), np.arange(1.0, len(diagonal) + 1)
    *_, x = pasted(BUILT_IN[key].card.listing)(A, b, 30)
    result = solve(A, b, key)
    assert_allclose(x, result.solution(result.steps))


def test_fistas_comment_is_the_line_that_enforces_nonnegativity():
    problem = problems.with_solution(problems.gravity(64), "spikes")
    listing = BUILT_IN["fista"].card.listing.replace("# For x >= 0, add: ", "")
    assert_same_iterates("fista", problem.A, problem.b, 40, 1e-9, listing, nonnegative=True)


@pytest.mark.parametrize("key", PURE)
def test_a_listing_is_short_and_needs_numpy_alone(key):
    card = BUILT_IN[key].card
    lines = card.listing.splitlines()
    assert re.findall(r"(?m)^(?:import|from) .*", card.listing) == ["import numpy as np"]
    assert list(inspect.signature(pasted(card.listing)).parameters) == ["A", "b", "steps"]
    assert len(lines) <= 20 and max(map(len, lines)) <= 70  # which fills the card on a projector
    assert card.marked in card.listing


@pytest.mark.parametrize(("first", "second"), [("minres", "mr2"), ("gmres", "rrgmres")])
def test_two_listings_differ_only_in_the_starting_vector(first, second):
    changed = BUILT_IN[first].card.listing.replace(f"def {first}(", f"def {second}(")
    assert changed.replace("start = b", "start = A @ b") == BUILT_IN[second].card.listing


def test_a_hybrid_refers_to_the_listing_of_its_pure_method():
    assert all(method.card.see_also == method.pure for key, method in BUILT_IN.items() if key not in PURE)


def test_a_pasted_listing_draws_the_curve_of_the_method_itself():
    problem = problems.gravity(64)
    A, b = problem.A, problems.add_noise(problem.b, 1e-3)
    mine = pasted(BUILT_IN["mr2"].card.listing)(A, b, 12)
    page = semiconv.show(A, b, x_true=problem.x_true, iterates={"Mine": mine}, methods="mr2", steps=12)
    curves = {trace.name: trace.y for trace in page.figure("error").data if trace.mode == "lines"}
    assert_allclose(curves["Mine"], curves["MR-II"], rtol=1e-4)
