"""What `solve` promises as a library: results that stay true, checks on its arguments, and no side effects."""

import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import problems
from solvers import decompose, solve, solving
from solvers.methods.registry import BUILT_IN
from tests.harness import ROOT

STEPPED = [key for key, method in BUILT_IN.items() if method.can_run_long]


@pytest.fixture
def system():
    """A, b and x_true, which the test may write to."""
    problem = problems.gravity(32)
    return problem.A.copy(), problems.add_noise(problem.b, 1e-2), problem.x_true.copy()


def error_of(x, x_true):
    return np.linalg.norm(x - x_true) / np.linalg.norm(x_true)


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array])
def test_a_result_does_not_follow_later_changes_to_the_callers_arrays(system, method, wrap):
    A, b, x_true = wrap(system[0]), *system[1:]
    result = solve(A, b, method, steps=250, x_true=x_true)
    untouched = solve(A.copy(), b.copy(), method, steps=250, x_true=x_true.copy())
    A *= 3
    b *= 2
    x_true += 1
    for k in 1, 5, min(223, result.steps):  # 223 lies between two checkpoints
        assert_array_equal(result.solution(k), untouched.solution(k))
    assert_array_equal(result.gamma, untouched.gamma)


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, aslinearoperator])
def test_a_change_to_an_a_that_is_not_copied_is_noticed_where_it_matters(monkeypatch, system, wrap):
    monkeypatch.setattr(solving, "LARGEST_COPY", 0)
    entries, b, x_true = system
    A = wrap(entries)
    svd = decompose(A)
    stepped = [solve(A, b, method, steps=250, x_true=x_true) for method in STEPPED]
    krylov, decomposed, asked = (solve(A, b, "lsqr", steps=9, x_true=x_true, svd=each) for each in (None, svd, None))
    gamma = asked.gamma
    for result in stepped:
        assert error_of(result.solution(222), x_true) == pytest.approx(result.error[221])

    (A.data if sparse.issparse(A) else entries.ravel())[100] *= 1.001
    for result in stepped:
        with pytest.raises(ValueError, match="A has changed"):
            result.solution(223)
        assert error_of(result.solution(9), x_true) == pytest.approx(result.error[8])  # a checkpoint
    with pytest.raises(ValueError, match="A has changed"):
        _ = krylov.gamma
    assert error_of(krylov.solution(9), x_true) == pytest.approx(krylov.error[-1])
    assert_allclose([decomposed.gamma, asked.gamma], [gamma, gamma], rtol=1e-6)


@pytest.mark.parametrize("method", BUILT_IN)
def test_writing_to_what_a_result_gave_changes_nothing_that_it_gives_later(system, method):
    result = solve(*system[:2], method, steps=6)
    gamma, x = result.gamma.copy(), result.solution(6).copy()
    result.gamma[:] = 0
    result.solution(6)[:] = 0
    assert_array_equal(result.gamma, gamma)
    assert_array_equal(result.solution(6), x)


@given(
    seed=st.integers(0, 999),
    shape=st.sampled_from([(12, 12), (20, 7), (7, 20)]),
    scale=st.sampled_from([1e-30, 1.0, 1e30]),
    change=st.sampled_from([lambda A: 2 * A, lambda A: -A, np.flipud, lambda A: A + 1e-3 * A[0, 0] * np.eye(*A.shape)]),
)
def test_the_decomposition_of_another_matrix_is_refused(seed, shape, scale, change):
    A = scale * np.random.RandomState(seed).uniform(1, 2, shape)
    svd, b = decompose(A), np.ones(len(A))
    assert solve(A.astype(np.float32), b, "lsqr", steps=2, svd=svd).steps == 2
    with pytest.raises(ValueError, match="another matrix"):
        solve(change(A), b, "lsqr", svd=svd)


@pytest.mark.parametrize(
    ("blur", "other"),
    [
        ({}, {"sigma": 0.8}),
        ({"psf": "defocus", "boundary": "reflective"}, {"boundary": "periodic"}),
        ({"psf": "motion", "boundary": "periodic", "image": "cat", "colour": True}, {"angle": 60}),
    ],
)
def test_a_blur_takes_its_own_fast_decomposition_and_no_other(blur, other):
    problem = problems.blur(24, **blur)
    assert solve(problem.A, problem.b, "lsqr", steps=2, svd=decompose(problems.blur(24, **blur).A)).steps == 2
    with pytest.raises(ValueError, match="another matrix"):
        solve(problem.A, problem.b, "lsqr", svd=decompose(problems.blur(24, **blur | other).A))


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize(
    ("option", "value"),
    [("damping", 10), ("relaxation", 1), ("reorth", False), ("inner", "tikhonov"), ("rule", "auto"), ("shape", (4, 8))],
)
def test_an_option_is_either_taken_or_warned_of(system, method, option, value):
    run = partial(solve, *system[:2], method, steps=4)
    if option in BUILT_IN[method].takes:
        assert run(**{option: value}).steps == 4  # pyproject.toml makes the warning an error
        return
    with pytest.warns(UserWarning, match=f"^{option} is ignored by {BUILT_IN[method].label}") as caught:
        result = run(**{option: value})
    assert [warning.filename for warning in caught] == [__file__]
    assert_array_equal(result.residual_norm, run().residual_norm)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("noise_norm", value) for value in (-1, np.nan, np.inf, "0.1", np.ones(32), 1j)),
        *(("reorth", value) for value in ("no", "False", None, 2, [True, False])),
        *(("steps", value) for value in (0, 2.5, "30", None, np.nan)),
        *(("damping", "1"), ("relaxation", "1"), ("nonnegative", "no"), ("smooth", "1"), ("method", ["lsqr"])),
        ("svd", np.linalg.svd(np.eye(32))),
    ],
)
def test_a_bad_value_is_refused_by_its_name(system, option, value):
    with pytest.raises(ValueError, match=f"^{option} must be"):
        solve(*system[:2], **{option: value})


def test_numpys_own_scalars_and_whole_floats_are_good_values(system):
    assert solve(*system[:2], steps=np.int32(3), reorth=np.False_, noise_norm=np.array(0.1)).steps == 3
    assert solve(*system[:2], "landweber", steps=1e2, smooth=1.0, relaxation=[1]).solution(100.0).shape == (32,)
    assert solve(*system[:2], "tsvd", steps=np.inf).steps == 32


@pytest.mark.parametrize("method", ["lsqr", "landweber", "tsvd"])
@pytest.mark.parametrize("k", [0, 2.5, None, "2"])
def test_only_a_step_of_the_run_has_a_solution(system, method, k):
    with pytest.raises(ValueError, match="k must be from 1 to 4"):
        solve(*system[:2], method, steps=4).solution(k)


def test_a_problem_in_place_of_its_matrix_is_named():
    with pytest.raises(ValueError, match="A must hold numbers, but it is a Problem"):
        solve(problems.shaw(8), np.ones(8))


def test_a_convolution_does_not_follow_its_callers_array():
    psf = np.ones((3, 3)) / 9
    A = problems.Convolution(psf, (8, 8), "periodic")
    psf *= 2
    assert decompose(A).sigma[0] == pytest.approx(1)
    assert_allclose(A @ np.ones(64), 1)


@pytest.mark.parametrize("factor", [np.tri(4), np.ones((4, 3)), np.full((4, 4), np.nan), sparse.eye_array(4)])
def test_a_kronecker_factor_that_would_give_wrong_products_is_refused(factor):
    with pytest.raises(ValueError, match="right must be a symmetric array"):
        problems.Kronecker(np.eye(4), factor)


class MatvecOnly:
    def __init__(self, A):
        self.shape, self.matvec = A.shape, A.dot


def with_rmatvec(A):
    return LinearOperator(A.shape, A.dot, A.T.dot)


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, with_rmatvec, MatvecOnly, "blur", "smooth"])
def test_a_result_pickles_before_and_after_it_is_used(system, method, wrap):
    A, b, x_true = system
    options = {"smooth": 1} if wrap == "smooth" and "smooth" in BUILT_IN[method].takes else {}
    if wrap == "blur":
        problem = problems.blur(16, psf="defocus", radius=2, boundary="periodic")
        A, b, x_true, options = problem.A, problem.b, problem.x_true, {"svd": decompose(problem.A)}
    result = solve(wrap(A) if callable(wrap) else A, b, method, steps=5, x_true=x_true, **options)
    for _ in range(2):
        copy = pickle.loads(pickle.dumps(result))
        assert_allclose(copy.solution(3), result.solution(3), rtol=1e-12)
        assert_allclose(copy.gamma, result.gamma, rtol=1e-12)
        assert (copy.stops, copy.best_k) == (result.stops, result.best_k)


def test_solve_runs_in_a_process_pool(system):
    A, b, x_true = system
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = list(pool.map(partial(solve, A, b, x_true=x_true), ["mr2", "tv"]))
    for result in results:
        assert error_of(result.solution(result.best_k), x_true) == pytest.approx(result.best_error)


OVERLAPPING_CALLS = """
import threading
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info, threadpool_limits
import problems
from solvers import solve, solving

def threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

inside, may_leave, during = [[threading.Event() for _ in range(2)] for _ in range(2)] + [[]]
result_of, problem = solving.result_of, problems.blur(16)

def held(pipeline, *rest):
    call = pipeline.options.steps - 1
    during.append(threads())
    inside[call].set()
    assert may_leave[call].wait(60)
    return result_of(pipeline, *rest)

solving.result_of = held
with ThreadPoolExecutor(1) as pool:  # a thread that ends leaves the limit to any other
    pool.submit(threadpool_limits, 2).result()
before = threads()
with ThreadPoolExecutor(2) as pool:
    calls = []
    for call in 0, 1:
        calls.append(pool.submit(solve, problem.A, problem.b, "lsqr", steps=call + 1))
        assert inside[call].wait(60)
    for call in 0, 1:  # the first to come is the first to leave
        may_leave[call].set()
        calls[call].result()
print(before, during[0], threads())
"""


def test_overlapping_calls_leave_blas_with_the_threads_that_it_had():
    """In a process of its own, as conftest.py holds this one to one thread."""
    ran = subprocess.run([sys.executable, "-c", OVERLAPPING_CALLS], cwd=ROOT, capture_output=True, text=True)
    assert ran.stdout.split() == ["{2}", "{1}", "{2}"], ran.stderr


@pytest.mark.parametrize("method", ["landweber", "cimmino", "tsvd", "tikhonov"])
def test_a_result_reaches_later_steps_by_its_filter_factors(method):
    problem = problems.deriv2(24)
    given = {"x_true": problem.x_true, "svd": decompose(problem.A)}
    short, long = (solve(problem.A, problems.add_noise(problem.b, 0.01), method, steps=k, **given) for k in (3, 20))
    later = short.at([2, 9, 20])
    assert_allclose(later.error, long.error[[1, 8, 19]])
    assert later.best_k == later.k[later.error.argmin()]


@pytest.mark.parametrize("k", [[], [0], [4], [1.5]])
def test_a_krylov_result_has_only_the_steps_that_it_made(k):
    problem = problems.deriv2(24)
    with pytest.raises(ValueError, match="from 1 to 3"):
        solve(problem.A, problem.b, "lsqr", steps=3).at(k)
