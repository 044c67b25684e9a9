"""Cases in which a sentence is easy to get wrong."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from layouts.grid import Cell, tiles
from semiconv.runs.iterates import iterate
from semiconv.teaching import headlines, remarks
from semiconv.teaching.narration import step_sentences
from semiconv.teaching.scoring import FULL, Verdict, verdict
from solvers import decompose
from solvers.diagnostics.decay import fit_decay
from tests.samples import npy, upload


def test_the_sentence_follows_the_slider(run):
    sentences = step_sentences(run("methods=minres,mr2"))
    assert sentences[4] == "At step 5 MINRES is at its best; MR-II is still improving."
    assert sentences[8] == "At step 9 MINRES is fitting noise; MR-II is at its best."


@pytest.mark.parametrize(
    ("link", "method", "enough"),
    [("problem=blur&n=64&band=7&sigma=8", "minres", 70), ("problem=gravity&steps=6", "hybrid-minres", 12)],
)
def test_one_wobble_is_not_a_turn(run, link, method, enough):
    short = run(f"{link}&methods={method}")
    assert short.plotted_history(method).best_k < short.settings.steps
    assert verdict(short, method).regularization == "not yet"
    assert re.search("may fall further|best so far", headlines.explore(short))
    assert verdict(short.with_settings(steps=enough), method).regularization == "full"


@pytest.mark.parametrize(("link", "method"), [("problem=shaw&solution=step", "tv"), ("problem=phillips", "fista")])
def test_a_ripple_is_not_a_turn(run, link, method):
    short = run(f"{link}&n=64&methods={method}&steps={100 if method == 'tv' else 30}")
    assert short.plotted_history(method).error[-1] > 1.05 * short.plotted_history(method).best_error
    assert verdict(short, method).regularization == "not yet"
    assert verdict(short.with_settings(steps=3000), method).error < 0.7 * verdict(short, method).error


def test_a_long_stall_is_not_waiting_for_more_steps(run):
    stalled = run("problem=baart&n=128&methods=hybrid-gmres&steps=200")
    assert verdict(stalled, "hybrid-gmres").is_best_known
    assert "holds steady" in step_sentences(stalled)[99]


@pytest.mark.parametrize("name", ["shaw", "gravity", "deriv2"])
def test_with_no_true_solution_noise_is_blamed_only_where_the_error_has_grown(run, client, name):
    problem, blamed = getattr(problems, name)(64), set()
    link = upload(client, A=npy(problem.A), b=npy(problems.add_noise(problem.b, 0.01, seed=0)))
    for method in "minres", "lsqr", "hybrid-minres", "hybrid-lsqr", "tsvd", "landweber":
        blind = run(f"{link}&methods={method}")
        errors = {k: np.linalg.norm(iterate(blind, method, k) - problem.x_true) for k in blind.slider_steps()}
        for k, sentence in zip(blind.slider_steps(), step_sentences(blind), strict=True):
            if "noise" in sentence:
                blamed.add(method)
                assert errors[k] > 2 * errors[blind.best_step(method)], sentence
    assert {"minres", "lsqr"} <= blamed


def test_a_run_with_no_further_steps_is_not_waiting_for_its_turn(run):
    assert "where the run ends" in headlines.explore(run("problem=deriv2&n=64&noise=0&steps=64&methods=tsvd"))


@given(st.floats(1.09, 1.11) | st.sampled_from([FULL, np.nextafter(FULL, 2), 1.1004, 1.0999]))
def test_a_ratio_is_written_on_its_verdicts_side_of_the_bound(ratio):
    row = Verdict("mr2", 1, 0.5, ratio, 2)
    above = row.ratio_text.startswith(">") or float(row.ratio_text) > FULL
    assert above == (row.regularization == "partial")


def test_a_hybrid_that_looked_at_x_true_is_not_from_the_data_alone(run):
    assert "used x_true" in headlines.stopping(run("n=64&methods=hybrid-minres"))
    assert "data alone" in headlines.stopping(run("n=64&methods=hybrid-minres&rule=auto"))


@given(st.floats(0.01, 3), st.sampled_from([128, 256]))
def test_an_exact_exponential_is_called_one_however_slow(alpha, n):
    decay = fit_decay(np.exp(-alpha * np.arange(1, n + 1)))
    assert decay.exponential and decay.alpha == pytest.approx(alpha)
    assert decay.degree == "severely" or alpha < 0.05


@pytest.mark.parametrize("n", [16, 32, 33, 64, 256])
@pytest.mark.parametrize("name", ["shaw", "foxgood", "gravity", "baart", "phillips", "deriv2"])
def test_the_degree_of_ill_posedness_does_not_depend_on_n(name, n):
    degree = "moderately" if name in ("phillips", "deriv2") else "severely"
    assert fit_decay(decompose(getattr(problems, name)(n).A).sigma).degree == degree


def test_a_multiple_of_the_identity_is_not_ill_posed(run, client):
    assert "not ill-posed" in headlines.spectrum(run("problem=blur&band=1&n=16"))
    assert client.get("/api/theory?problem=blur&band=1&n=16").json["decay"] is None


@pytest.mark.parametrize(
    ("link", "cause", "helped"),
    [
        ("problem=heat&n=128&methods=gmres,rrgmres", "not symmetric", "lsqr"),
        ("problem=heat&n=128&methods=cimmino", "very short", "cimmino"),
        ("problem=tomo&n=33&angles=180&noise=0.01&steps=15&methods=kaczmarz", "very short", "kaczmarz"),
    ],
)
def test_a_failure_has_its_cause_named_and_a_remedy_that_works(run, link, cause, helped):
    (failure,) = remarks.failures(run(link))
    assert cause in failure.text
    assert run(link).with_settings(**failure.remedy).plotted_history(helped).best_error < 0.1


def test_a_healthy_run_has_no_failure(run):
    assert remarks.failures(run("problem=baart&n=64&methods=gmres,kaczmarz,cimmino")) == []


@pytest.mark.parametrize("name", ["picard", "sigma", "sigma-steps", "filters", "gamma", "angle"])
def test_a_plot_of_the_transformed_problem_says_so(run, name):
    heads = [tiles([Cell(name, run(f"n=32&methods=lsqr&smooth={order}"))])[0]["head"] for order in (0, 1)]
    assert ["transformed" in head for head in heads] == [False, True]


@pytest.mark.parametrize("keys", ["methods=tv", "methods=landweber,fista&nonnegative=1"])
def test_what_means_nothing_for_a_nonlinear_method_says_why(run, keys):
    experiment = run(f"n=32&{keys}")
    split, filters, gcv, losses = tiles([Cell(name, experiment) for name in ("split", "filters", "gcv", "losses")])
    assert "not linear in b and has no filter factors" in split["body"]
    for tile in filters, gcv:
        assert "mixes the singular vectors" in tile["body"] and "not linear" not in tile["body"]
    assert "no filter factors" in losses["body"]


def test_total_variation_has_no_corner_and_says_why(run):
    experiment = run("n=32&methods=tv&steps=500")
    assert experiment.stops("tv")["lcurve"] is None
    curve, table = tiles([Cell("lcurve", experiment), Cell("losses", experiment)])
    assert "no corner" in curve["head"] and "has no L" in table["body"]
