"""Auto where no pilot serves, and the cost of the stops. benchmarks/varied.py measures it more widely."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import LinearOperator

import problems
from benchmarks.rules import loss
from solvers import solve
from solvers.rules.path import SolutionPath
from solvers.rules.robust_gcv import Samples, perturbation_size, probe_for, robust_gcv_function


def textures(side, count):
    """Return smooth and grainy fields, whose norm is mostly their mean."""
    random = np.random.RandomState(side)
    fields = [gaussian_filter(random.standard_normal((side, side)), 0.7 + index) for index in range(count)]
    return [((field - field.min()) / np.ptp(field)).ravel() for field in fields]


@pytest.mark.parametrize(("rows", "columns", "tolerance"), [(60, 40, 1e-6), (1500, 1100, 0.02)])
def test_the_function_is_the_formula_with_whole_vectors(rows, columns, tolerance):
    random = np.random.RandomState(0)
    A = random.standard_normal((rows, columns)) * np.geomspace(1, 1e-2, columns)
    b, probe = A @ np.ones(columns) + random.standard_normal(rows), probe_for(rows, columns)
    delta, k = perturbation_size(b), np.arange(1, 9)
    first, second = (solve(A, data, "lsqr", steps=8) for data in (b, b + delta * probe.w))
    X, perturbed = (np.array([result.solution(step) for step in k]) for result in (first, second))
    samples = [Samples(k, np.array([probe.sample(x, A @ x) for x in each])) for each in (X, perturbed)]
    path = SolutionPath(first.residual_norm, first.solution_norm, None, None, rows, None)
    found = robust_gcv_function(path, *samples, delta, is_krylov=False)

    d = ((b + delta * probe.w - perturbed @ A.T) - (b - X @ A.T)) / delta
    lukas = first.residual_norm**2 / (d @ probe.w) ** 2 * (0.7 + 0.3 * np.sum((probe.w - d) ** 2, axis=1) / rows)
    noise_in_x = first.residual_norm / np.sqrt(d @ probe.w) * np.linalg.norm(perturbed - X, axis=1) / delta
    expected = lukas * (1 + 2 * noise_in_x / first.solution_norm)
    assert found / found[0] == pytest.approx(expected / expected[0], rel=tolerance)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "lsqr", "steps": 60},
        {"method": "lsqr", "steps": 60, "reorth": False},
        {"method": "fista", "steps": 250, "nonnegative": True},
        {"method": "tv", "steps": 400, "shape": (28, 28)},
    ],
    ids=str,
)
def test_auto_loses_little_on_scans_of_textures(options):
    A, found = problems.tomo(28, angles=36).A, []
    for seed, x in enumerate(textures(28, 6)):
        b = problems.add_noise(A @ x, (0.05, 0.02, 0.008)[seed % 3], seed=seed)
        result = solve(A, b, x_true=x, **options)
        assert result.stops == solve(A, b, **options).stops
        found.append(loss(result, "auto", result))
    assert np.median(found) <= 1.1 and max(found) <= 1.3


@pytest.mark.parametrize("inner", ["tsvd", "tikhonov"])
def test_a_hybrid_with_no_pilot_settles_near_its_best(inner):
    A = problems.tomo(24, angles=30).A
    for x in textures(24, 3):
        b = problems.add_noise(A @ x, 0.02)
        by_auto, best = (solve(A, b, "hybrid-lsqr", steps=50, x_true=x, inner=inner, rule=r) for r in ("auto", "best"))
        assert by_auto.error[-1] < 1.3 * best.error[-1]
        assert loss(by_auto, "auto", best) < 1.3


@pytest.mark.parametrize("make", [problems.shaw, problems.foxgood, problems.deriv2])
def test_minres_with_no_svd_is_stopped_before_the_noise_that_a_hides_takes_over(make):
    problem = make(256)
    noisy = (problems.add_noise(problem.b, 1e-3, seed=seed) for seed in range(5))
    results = [solve(problem.A, b, "minres", x_true=problem.x_true) for b in noisy]
    assert np.median([loss(result, "auto", result) for result in results]) < 1.15


@pytest.mark.parametrize(("method", "most_runs"), [("lsqr", 2.1), ("fista", 1), ("tv", 1)])
def test_the_second_run_is_made_only_for_the_stops_and_only_once(method, most_runs):
    problem, products = problems.tomo(16, angles=20), []

    def counted(matrix):
        return lambda x: products.append(1) or matrix @ x

    A = LinearOperator(problem.A.shape, counted(problem.A), counted(problem.A.T), dtype=float)
    result = solve(A, problems.add_noise(problem.b, 0.05), method, steps=100)
    first_run = len(products)
    assert first_run < 320
    assert type(result.stops) is dict
    with_stops = len(products)
    assert 200 <= with_stops - first_run <= most_runs * first_run
    result.stops["auto"] = "changed"
    assert result.stops["auto"] != "changed" and len(products) == with_stops


def test_stops_that_need_a_changed_a_are_refused_and_those_already_read_are_kept():
    A = problems.gravity(600).A
    b = problems.add_noise(A @ np.ones(600), 1e-3)
    read, unread = solve(A, b, "lsqr"), solve(A, b, "lsqr")
    before = read.stops
    A *= 2
    assert read.stops == before
    with pytest.raises(ValueError, match="A has changed"):
        _ = unread.stops


@pytest.mark.parametrize("n", [48, 64, 256])
@pytest.mark.parametrize("options", [{"method": "lsqr"}, {"method": "hybrid-lsqr", "rule": "auto"}], ids=str)
def test_a_direction_that_the_probe_hardly_sees_lets_in_no_noise(n, options):
    problem = problems.baart(n)
    for seed in range(8):
        result = solve(problem.A, problems.add_noise(problem.b, 1e-2, seed=seed), x_true=problem.x_true, **options)
        assert result.error[result.stops["auto"] - 1] < 1


def test_the_perturbation_stays_below_the_noise_of_clean_data():
    b = problems.gravity(256).b
    sizes = [16 * perturbation_size(problems.add_noise(b, level)) / np.linalg.norm(b) for level in (1e-2, 1e-6, 0)]
    assert sizes == pytest.approx([1e-4, 1e-7, 1e-8], rel=0.3)
