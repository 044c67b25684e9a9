"""Tikhonov's λ, a typed kernel, a wrong model, the rates and the fit, through links, the API and the panels."""

import csv
import io
import json
import re
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import problems
import semiconv
from layouts.answer import respond
from layouts.panels import fit, panel_for
from layouts.saved.page import saved_page
from layouts.screen import screen
from semiconv.cache.workers import Pending
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines, narration, rates
from semiconv.teaching.error_sources import explain_split
from semiconv.teaching.kernels import PRESETS
from semiconv.teaching.rates import LEVELS, find_rates
from semiconv.teaching.scoring import verdict
from tests.saved_pages import SavedPage

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "exercises.json").read_text())
PHOTO = "problem=blur&image=cat&n=64&band=7&sigma=2"


@pytest.fixture
def run(scheduler):
    return lambda link: Experiment(scheduler, query.split(link))


def text_of(experiment):
    found = screen(experiment)
    tiles = [tile[part] or "" for row in found["rows"] for tile in row for part in ("head", "body")]
    return re.sub("<[^>]*>", "", " ".join([*found["regions"].values(), *tiles]))


@pytest.mark.parametrize("address", REFERENCE)
def test_the_api_agrees_with_a_separate_implementation(client, address):
    answer = client.get(address).json
    for path, expected in REFERENCE[address].items():
        names = ["methods", *answer["methods"], path] if path == "error" else path.split(".")
        assert_allclose(reduce(getitem, names, answer), expected, rtol=1e-4 if "lambda" in path else 1e-6)


# Tikhonov's λ


@pytest.mark.parametrize(
    "link", ["problem=baart&n=64", "problem=deriv2&n=64&smooth=1", "problem=tomo&n=16", PHOTO, "problem=blur&n=32"]
)
def test_the_rules_choose_among_all_lambdas_whatever_the_steps(client, run, link):
    link += "&methods=tikhonov"
    found = client.get(f"/api/run?{link}").json["tikhonov"]
    assert found == client.get(f"/api/run?{link}&steps=2&lambda=5").json["tikhonov"]
    at = {rule: run(f"{link}&lambda={lam}").history("tikhonov") for rule, lam in found["lambdas"].items() if lam}
    assert at["discrepancy"].residual_norm[0] == pytest.approx(1.01 * run(link).data().noise_norm, rel=1e-4)
    assert found["best_error"] <= at["auto"].best_error < 2.5 * found["best_error"]
    assert at["gcv"].best_error < 4 * found["best_error"]


def test_all_lambdas_reach_below_the_smallest_singular_value_of_a_low_rank_kernel(run):
    experiment = run("problem=kernel&n=64&kernel=cos(s-t)&solution=formula&truth=sin(t)&noise=1e-4&methods=tikhonov")
    assert (
        experiment.best_tikhonov().best_error <= experiment.with_settings(lambda_=1e-3).history("tikhonov").best_error
    )
    assert max(experiment.lambda_path().choices[rule] for rule in ("discrepancy", "gcv", "auto")) < 0.01


@pytest.mark.parametrize("keys", ["kernel=s*t&smooth=1", "kernel=1e-45&smooth=1", "kernel=(t>0.95)*(s<0.05)&smooth=2"])
def test_a_prior_that_leaves_nothing_to_solve_makes_no_step(client, run, keys):
    link = f"problem=kernel&n=16&{keys}&methods=lsqr,tikhonov"
    assert client.get(f"/api/run?{link}").json["methods"]["lsqr"]["error"] == []
    assert {client.get(f"/{route}?{link}").status_code for route in ("api/theory", "export/semiconv.npz")} == {200}
    assert "No step was possible" in text_of(run(link))


@pytest.mark.parametrize("keys", ["noise=0", "noise=0.01&noise_estimate=1", "noise=0.01&noise_estimate=0.001"])
def test_the_discrepancy_principle_has_no_lambda_without_a_root(client, keys):
    answer = client.get(f"/api/run?problem=shaw&n=64&methods=tikhonov&{keys}").json
    assert answer["tikhonov"]["lambdas"]["discrepancy"] is None


def test_the_gcv_function_over_lambda_is_that_of_the_influence_matrix(run):
    experiment = run("problem=phillips&n=32&methods=tikhonov&view=stopping")
    panel, A, b = panel_for(experiment, "gcv"), experiment.problem().A, experiment.data().b
    [curve] = [each for each in panel.draw(panel.numbers(experiment)).traces if each["name"] == "Tikhonov"]
    for lam, value in zip(curve["x"][:70:9], curve["y"][:70:9], strict=True):
        rest = np.eye(32) - A @ np.linalg.solve(A.T @ A + lam**2 * np.eye(32), A.T)
        assert value == pytest.approx((np.linalg.norm(rest @ b) / np.trace(rest)) ** 2, rel=1e-5)


def test_the_picture_is_at_the_given_lambda(client, run):
    link = f"{PHOTO}&methods=lsqr,tikhonov&show=tikhonov&lambda=0.3"
    experiment = run(link)
    problem = experiment.problem()
    x = semiconv.solve(problem.A, experiment.data().b, "tikhonov", steps=1, lambda_=0.3).solution(1)
    expected = 255 * x.reshape(problem.A.image_shape, order="F") / problem.x_true.max()
    assert_allclose(Image.open(io.BytesIO(client.get(f"/image/restored.png?{link}").data)), expected.clip(0), atol=0.51)
    assert "tikhonov" in experiment.plotted_methods
    assert re.search(r"Best: λ = 0\.0\d+ .*Now: λ = 0\.3 ", text_of(experiment))


def test_lambda_is_named_in_the_table_the_sidebar_and_the_sentence(client, run):
    link = "problem=shaw&n=64&methods=lsqr,hybrid-lsqr,tikhonov&inner=tikhonov&show=tikhonov"
    experiment, rows = run(link), list(csv.DictReader(io.StringIO(client.get(f"/export/curves.csv?{link}").text)))
    lambdas = {key: [row["lambda"] for row in rows if row["method"] == key] for key in experiment.settings.methods}
    assert not any(lambdas["lsqr"])
    assert_allclose(np.array(lambdas["tikhonov"], float), experiment.sigma()[: len(lambdas["tikhonov"])])
    with_its_lambda = experiment.with_settings(lambda_=lambdas["hybrid-lsqr"][9]).history("hybrid-lsqr")
    assert with_its_lambda.error[9] == pytest.approx(experiment.history("hybrid-lsqr").error[9])
    best = verdict(experiment, "tikhonov")
    named = f"λ = {experiment.sigma()[best.k - 1]:#.3g}"
    assert named in text_of(experiment) and named in narration.step_sentences(experiment)[best.k - 1]


def test_a_notebook_takes_lambda_and_draws_the_new_panels():
    page = semiconv.show("problem=kernel&n=32&steps=6", methods="tikhonov", lambda_=0.1)
    assert page.figure("error").data[0].name == "Tikhonov, λ = 0.1"
    assert all(page.figure(name).data for name in ("lambda", "fit", "rates", "lcurve"))


def test_a_saved_page_holds_each_rules_lambda(scheduler, run):
    link = "problem=shaw&n=32&steps=4&methods=tikhonov"
    links = [query.split(each) for each in SavedPage(saved_page(scheduler, link, one_run=True)).links]
    saved = {float(each["lambda"]) for each in links if "lambda" in each and each.get("view") == "stopping"}
    assert {float(f"{lam:.3g}") for lam in run(link).lambda_path().choices.values()} < saved


# Typed formulas


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.title)
@pytest.mark.parametrize("methods", [None, "mr2"])
def test_a_preset_runs_with_the_papers_methods_if_it_is_symmetric(run, preset, methods):
    before = run("problem=kernel&n=32&mismatch=0.1").with_settings(methods=methods)
    after = before.with_settings(**preset.changes(before.settings))
    assert not after.faults and ("mr2" in after.settings.methods) == preset.symmetric
    assert not [note for note in after.notes if "symmetric" not in note]


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ("problem=kernel&kernel=s+t", "kernel", "%2B"),
        ("problem=kernel&kernel=s-s", "kernel", "0 everywhere"),
        ("problem=kernel&kernel=1/p&p=0", "kernel", "not finite"),
        ("problem=kernel&kernel=sqrt(1-p)&p=0.9&mismatch=1", "mismatch", "makes p = 1.8"),
        ("solution=formula&truth=s", "truth", "unknown name “s”"),
        ("solution=formula&truth=log(t-0.5)", "truth", "not finite at t = 0.0312"),
        ("problem=kernel&mismatch=0.1&solution=formula&truth=t>1", "truth", "0 everywhere"),
    ],
)
def test_a_bad_formula_is_refused_by_the_api_and_explained_on_the_page(client, scheduler, keys, key, words):
    refusal = client.get(f"/api/run?n=16&{keys}")
    assert refusal.status_code == 400 and refusal.json["error"].startswith(key) and words in refusal.json["error"]
    while "wait" in (answer := respond(scheduler, query.split(f"n=16&{keys}"))):
        pass
    state = answer["controls"][key]
    assert answer["rows"] and state["invalid"] and not state["hidden"]
    assert key == "mismatch" or words in state["mistake"]


def test_a_formula_is_the_true_solution_of_any_curve(run):
    problem = run("problem=deriv2&n=16&solution=formula&truth=t*(1-t)").problem()
    assert_allclose(problem.x_true * problem.scale, problem.grid * (1 - problem.grid))
    assert_allclose(problem.b, problem.A @ problem.x_true)


def test_spaces_and_defaults_leave_the_canonical_query_alone(run):
    assert run("problem=kernel&kernel=t%20%3C%20s&p=7").query == run("problem=kernel&kernel=t<s").query
    assert run("mismatch=0.5&truth=t&methods=mr2&lambda=1").query == run("methods=mr2").query


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("methods=mr2&lambda=1", "λ has no effect"),
        ("mismatch=0.1", "only the problems kernel, blur and tomo"),
        ("problem=blur&blurred=1&mismatch=0.1", "blurred already"),
        ("problem=kernel&kernel=t<s&mismatch=0.1", "formula has no p"),
        ("problem=kernel&kernel=t<s&p=2", "p has no effect"),
        ("kernel=t<s", "for the problem “kernel”"),
        ("lambda=1&view=claims", "Clear λ"),
        ("methods=tikhonov&lambda=1e25&panels=stops,lambda", "λ: Best"),
        ("solution=step&truth=t", "unless True solution is set to Formula"),
        ("problem=tomo&solution=formula", "for a 1-D problem"),
        ("problem=tomo&panels=fit", "draws curves"),
        ("problem=tomo&n=64&panels=lambda", "singular value decomposition"),
        ("problem=blur&blurred=1&panels=rates", "needs the true solution"),
        ("problem=blur&n=1024&methods=tsvd&panels=rates", "Lower the size, or the steps to 9"),
        ("methods=tikhonov&lambda=1&panels=split", "does not turn"),
    ],
)
def test_a_key_or_a_panel_that_means_nothing_here_says_why(run, keys, words):
    assert words in text_of(run(f"n=16&{keys}"))


# A wrong model


@pytest.mark.parametrize(
    "link",
    [
        "problem=kernel&mismatch=-0.2&methods=mr2",
        "problem=kernel&mismatch=-0.2&methods=landweber",
        f"{PHOTO}&mismatch=-0.2&methods=mr2",
        "problem=tomo&n=32&angles=60&mismatch=0.25&methods=lsqr&steps=100",
    ],
)
def test_a_turn_with_no_noise_is_not_blamed_on_noise(run, link):
    experiment = run(f"{link}&noise=0")
    method = experiment.shown_method
    history = experiment.plotted_history(method)
    assert history.error[-1] > 1.2 * history.best_error
    why = explain_split(experiment, method)
    said = " ".join([*narration.step_sentences(experiment), headlines.explore(experiment), why])
    assert "noise" not in said and "model error" in why
    assert "model error plus noise" in explain_split(run(f"{link}&noise=0.001"), method)


def test_a_wrong_model_reuses_the_decomposition_and_the_rules_know_only_the_noise(run):
    right, wrong = run("problem=kernel&n=32"), run("problem=kernel&n=32&mismatch=1&view=stopping")
    assert wrong.svd() is right.svd()
    exact = problems.kernel(32, p=0.06).b
    assert_allclose(wrong.data().b, problems.add_noise(exact, 0.01))
    assert wrong.data().noise_norm == pytest.approx(0.01 * np.linalg.norm(exact))
    assert "at the noise alone" in text_of(wrong) and "here it is a wrong model" in text_of(wrong)


def test_the_paper_predicts_no_errors_under_a_wrong_model(client):
    claims = client.get("/api/claims?problem=kernel&n=32&draws=1&mismatch=0.2").json["claims"]
    assert claims["mr2-beats-minres"]["paper_expects"] is None and claims["theorem-5.3"]["paper_expects"]


# The rates and the fit


@pytest.mark.parametrize(("problem", "slope"), [("gravity", 0.35), ("phillips", 0.40), ("deriv2", 0.17)])
def test_mr2_has_the_slopes_of_a_separate_implementation(client, problem, slope):
    rate = client.get(f"/api/rates?problem={problem}&n=256&methods=mr2").json["methods"]["mr2"]
    assert round(rate["slope"], 2) == slope and all(rate["turned"]) == (problem != "deriv2")


@pytest.mark.parametrize(
    "keys", ["methods=hybrid-lsqr,landweber,kaczmarz,tsvd,tikhonov&steps=8", "methods=minres&smooth=1&seed=4294967295"]
)
def test_a_rate_is_the_median_of_what_the_sidebar_says(client, run, keys):
    link = f"problem=phillips&n=24&{keys}"
    base, report = run(link), client.get(f"/api/rates?{link}").json
    runs = [base.with_settings(noise=LEVELS[1], seed=(base.settings.seed + i) % 2**32) for i in range(9)]
    table = list(csv.DictReader(io.StringIO(client.get(f"/export/rates.csv?{link}").text)))
    for method, rate in report["methods"].items():
        assert rate["best_error"][1] == np.median([verdict(each, method).error for each in runs])
        assert [float(row["best_error"]) for row in table if row["method"] == method] == rate["best_error"]
        if sum(turned := rate["turned"]) > 1:
            line = np.polyfit(np.log(report["noise"])[turned], np.log(rate["best_error"])[turned], 1)
            assert rate["slope"] == pytest.approx(line[0])


def test_runs_too_short_to_turn_have_no_slope(client):
    rate = client.get("/api/rates?n=24&methods=lsqr&steps=2").json["methods"]["lsqr"]
    assert rate["slope"] is None and not any(rate["turned"])


def test_the_rates_show_their_progress(run, monkeypatch):
    def wait_at_the_third_level(experiment):
        if experiment.settings.noise == LEVELS[2]:
            raise Pending("Running", None)

    monkeypatch.setattr(rates, "verdicts", wait_at_the_third_level)
    with pytest.raises(Pending, match="Noise draw 19 of 54"):
        find_rates(run("n=16&seed=77"))


@pytest.mark.parametrize("keys", ["methods=mr2,landweber,tsvd&steps=14", "methods=lsqr,tikhonov&smooth=2&lambda=1"])
def test_the_fit_is_as_far_from_b_as_the_residual_says(run, keys):
    experiment = run(f"problem=phillips&n=64&{keys}")
    numbers = fit.all_fits(experiment)
    for each in numbers.fitted:
        distances = np.linalg.norm(each.values - numbers.b, axis=1)
        assert_allclose(distances, experiment.plotted_history(each.method).residual_norm, rtol=1e-5)
