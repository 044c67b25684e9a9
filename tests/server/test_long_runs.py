"""Every method in an experiment: the slider's steps, the diagnostics, and the reasons for those that it lacks."""

import numpy as np
import pytest
from latex2mathml.converter import convert
from numpy.testing import assert_allclose

from semiconv.link import query
from semiconv.runs import iterates, theory
from semiconv.runs.experiment import Experiment
from solvers import solve
from solvers.methods.registry import BUILT_IN, METHODS

EVERY = ",".join(BUILT_IN)
KINDS = [
    "n=48",
    "problem=baart&n=32&reorth=0",
    "problem=tomo&n=16&angles=12",
    "problem=tomo&n=48&angles=60",
    "problem=blur&n=56&image=sign&colour=1&psf=defocus&radius=2&boundary=reflective",
    "problem=blur&n=48&psf=motion&length=3&boundary=reflective",
]


@pytest.fixture
def experiment(scheduler):
    return lambda keys: Experiment(scheduler, query.split(keys))


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_cards_formula_is_typeset_whole(method):
    assert "\\" not in convert(method.card.formula)


def test_landweber_turns_far_past_the_lists_of_the_api(client, experiment):
    answer = client.get("/api/run?methods=mr2,landweber,tikhonov").json
    landweber = answer["methods"]["landweber"]
    assert (len(landweber["error"]), landweber["best_k"], landweber["long_run"]["best_k"]) == (30, 30, 31821)
    best = answer["tikhonov"]
    assert [best["best_lambda"], best["best_error"]] == pytest.approx([0.0257, 0.01239], rel=0.02)
    slider_steps = experiment("methods=mr2,landweber&k=12345").slider_steps()
    assert {9, 12345, 31821} < set(slider_steps) and len(slider_steps) < 400


@pytest.mark.parametrize("keys", ["methods=landweber,cimmino&k=987654321012", "methods=kaczmarz&steps=700&k=345"])
def test_any_linked_step_is_shown(experiment, keys):
    run = experiment(f"n=32&{keys}")
    k, x_true = run.settings.k, run.problem().x_true
    assert run.step() == k
    for method in run.settings.methods:
        history = run.plotted_history(method)
        assert history.k[history.index(k)] == k
        error = np.linalg.norm(iterates.iterate(run, method, k) - x_true) / np.linalg.norm(x_true)
        assert history.error[history.index(k)] == pytest.approx(error)
        assert len(iterates.curves(run).iterates[method]) == len(history.k) < 400


@pytest.mark.parametrize("keys", KINDS)
def test_each_diagnostic_has_an_entry_for_each_step_or_a_reason(experiment, keys):
    run = experiment(f"{keys}&steps=5&methods={EVERY}")
    finders = {
        "split": lambda *given: theory.error_parts(*given).noise,
        "sigma": theory.projected_sigma,
        "gamma": theory.gamma,
        "angle": theory.sin_theta,
        "filters": theory.filter_factors,
        "gcv": theory.gcv_curve,
    }
    x_true = run.problem().x_true
    for method in run.settings.methods:
        history = run.plotted_history(method)
        for quantity, find in finders.items():
            reason = theory.unavailable_reason(run, method, quantity)
            assert reason.endswith(".") if reason else len(find(run, method)) == len(history.k)
        error = np.linalg.norm(iterates.iterate(run, method, 4) - x_true) / np.linalg.norm(x_true)
        assert history.error[3] == pytest.approx(error, rel=1e-6), method


@pytest.mark.parametrize("keys", KINDS)
def test_a_linear_methods_noise_is_its_run_on_the_noise_alone(experiment, keys):
    run = experiment(f"{keys}&steps=3&methods=landweber,cimmino,kaczmarz,tsvd,tikhonov")
    problem, size = run.problem(), np.linalg.norm(run.problem().x_true)
    exact = problem.A @ problem.x_true
    for method in run.settings.methods:
        parts, options = theory.error_parts(run, method), {"steps": 3, "svd": run.svd()}
        noise = solve(problem.A, run.data().b - exact, method, **options).solution_norm / size
        assert_allclose(parts.noise[:3], noise, rtol=1e-6, err_msg=method)
        lost = solve(problem.A, exact, method, x_true=problem.x_true, **options).error
        assert_allclose(parts.regularization[:3], lost, rtol=1e-6, err_msg=method)


@pytest.mark.parametrize("keys", [KINDS[2], KINDS[4]])
def test_a_hybrids_parts_and_filter_factors_are_those_of_its_iterate(experiment, keys):
    run = experiment(f"{keys}&steps=6&methods=hybrid-lsqr")
    svd, system = run.svd(), run.system()
    x, size = svd.expand_solution(iterates.iterate(run, "hybrid-lsqr", 6)), np.linalg.norm(system.x_true)
    with np.errstate(invalid="ignore"):
        factors = np.nan_to_num(x * svd.values / system.b)
    lost = np.linalg.norm((1 - factors) * system.x_true)
    noise = np.linalg.norm(x - factors * system.x_true)
    assert_allclose(np.array(theory.error_parts(run, "hybrid-lsqr"))[:, 5], [lost / size, noise / size], rtol=1e-6)
    assert_allclose(theory.filter_factors(run, "hybrid-lsqr")[5], factors[run.pipeline.sampled_indices], atol=1e-8)


def test_only_stationary_methods_go_past_200_steps(client):
    answer = client.get("/api/run?problem=deriv2&n=256&steps=300&methods=minres,landweber").json
    assert [len(answer["methods"][key]["error"]) for key in ("minres", "landweber")] == [200, 300]
    assert "MINRES stops at step 200" in answer["notes"][0]
    assert "unless Landweber" in client.get("/api/run?steps=300").json["error"]


@pytest.mark.parametrize(
    ("keys", "methods", "note"),
    [
        ("problem=blur&n=64&psf=motion&boundary=reflective", ("lsqr", "hybrid-lsqr"), "A is not symmetric"),
        ("problem=tomo&methods=gmres,lsqr", ("lsqr",), "A is not square, so GMRES is off"),
        ("problem=blur&n=1024&methods=mr2,kaczmarz", ("mr2",), "too many entries to form its rows"),
        ("problem=blur&n=1024&image=sign&colour=1&methods=mr2", ("mr2",), "Only 21 steps"),
    ],
)
def test_what_cannot_run_is_left_out_with_a_note(experiment, keys, methods, note):
    run = experiment(keys)
    assert (run.settings.methods, run.faults) == (methods, [])
    assert note in " ".join(run.notes)


@pytest.mark.parametrize("keys", ["n=64", "problem=baart&n=64", "n=64&reorth=0"])
def test_plotted_iterates_are_the_real_ones_to_a_plots_precision(experiment, keys):
    run = experiment(f"{keys}&steps=12")
    for method, plotted in iterates.curves(run).iterates.items():
        exact = run.get(run.pipeline.iterates(method, run.plotted_history(method).k)) * run.problem().scale
        assert (np.abs(plotted - exact).max(axis=1) < 1e-4 * np.abs(exact).max(axis=1)).all(), method
