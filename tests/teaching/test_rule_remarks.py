"""What the page says of the stopping rules, and of a run that is too short for them."""

import numpy as np
import pytest

import problems
from layouts.grid import Cell, tiles
from layouts.markup import markup
from layouts.notices import notices
from layouts.panels.stopping import draw_gcv, gcv_curves
from layouts.screen import screen
from semiconv.teaching import headlines, narration, rule_remarks
from solvers import solve
from solvers.engine import stopping
from tests.files.writing import npz
from tests.samples import upload

TOO_SHORT = [
    "problem=deriv2&n=128&methods=tsvd&noise=1e-5&solution=step&steps=10",
    "problem=phillips&n=100&seed=5&solution=step&nonnegative=1&methods=tv",
]


@pytest.mark.parametrize("keys", TOO_SHORT)
def test_the_offers_of_more_steps_lead_to_a_stop(run, keys):
    experiment = run(f"{keys}&view=stopping")
    assert "too short to show the least error" in headlines.stopping(experiment)
    assert " steps</button>" in markup(notices(experiment))
    while offer := rule_remarks.longer_run(experiment):
        experiment = experiment.with_settings(steps=offer.steps)
    assert not experiment.faults and "times the least" in headlines.stopping(experiment)


@pytest.mark.parametrize("keys", TOO_SHORT)
def test_explore_offers_no_steps_where_the_error_is_known(run, keys):
    assert rule_remarks.longer_run(run(keys)) is None


def test_the_end_of_an_unfinished_run_is_only_the_best_so_far(run):
    experiment = run("problem=tomo&n=16&methods=tv&steps=20")
    results, best = tiles([Cell("results", experiment), Cell("best", experiment)])
    assert "20+" in results["body"] and "Best so far" in best["body"]
    assert "so-far" in screen(experiment)["regions"]["result-tv"]
    assert "so-far" not in screen(run("n=64"))["regions"]["result-mr2"]


def test_a_least_error_just_before_the_end_is_not_still_improving(run):
    finished = run("problem=deriv2&n=64&methods=lsqr&steps=60")
    best = finished.best_step("lsqr")
    assert "is at its best so far" in narration.step_sentences(finished.with_settings(steps=best + 1))[best - 1]


@pytest.mark.parametrize("keys", ["problem=deriv2&n=64&methods=mr2,lsqr", "problem=blur&n=32&image=chart"])
def test_with_no_noise_no_sentence_speaks_of_it(run, keys):
    assert "noise" in " ".join(narration.step_sentences(run(keys)))
    assert "noise" not in " ".join(narration.step_sentences(run(f"{keys}&noise=0")))


def test_a_discrepancy_principle_that_never_stops_says_so(run):
    for estimate, never_stops in (0.01, False), (0.008, True):
        experiment = run(f"n=256&noise=0.01&methods=lsqr&noise_estimate={estimate}&panels=residual,stops")
        residual, stops = tiles([Cell("residual", experiment), Cell("stops", experiment)])
        assert ("finds no stop" in residual["head"], "Discrepancy" in stops["head"]) == (never_stops, never_stops)


def test_the_gcv_panel_rings_the_plain_minimum(run):
    curve, *_, plain = draw_gcv(gcv_curves(run("noise=0.01&methods=lsqr&panels=gcv"))).traces
    assert (plain["name"], plain["y"][0]) == ("plain minimum", np.nanmin(curve["y"]))


def test_auto_is_called_a_guess_for_a_users_own_iterates(run, client):
    problem = problems.shaw(32)
    b = problems.add_noise(problem.b, 0.01)
    result = solve(problem.A, b, "lsqr", steps=14)
    X = np.transpose([result.solution(k) for k in result.k])
    experiment = run(upload(client, bundle=npz(A=problem.A, b=b, X=X)) + "&view=stopping")
    assert "only a guess" in headlines.stopping(experiment)
    assert "only a guess" in rule_remarks.stops_caption(experiment)[1]
    assert "guess" not in rule_remarks.stops_caption(experiment.with_settings(methods="lsqr"))[1]


@pytest.mark.parametrize(
    "keys", ["n=40", "n=40&methods=landweber,tv", "problem=blur&n=32", "problem=tomo&n=16&methods=lsqr,fista"]
)
def test_explore_asks_no_rule_where_x_true_is_known(run, monkeypatch, keys):
    for name in "stops", "long_stops", "auto_optimum":
        monkeypatch.delattr(stopping, name)
    assert screen(run(keys))["steps"]["best"]
    with pytest.raises(AttributeError):
        screen(run(f"{keys}&view=stopping"))
