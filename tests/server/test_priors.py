"""Prior knowledge through links: the reference values, what is left out, the diagnostics and the exports."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from semiconv.link import query
from semiconv.runs import iterates, theory
from semiconv.runs.experiment import Experiment
from solvers import solve
from tests.samples import upload

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "priors.json").read_text())
LINKS = [
    "problem=deriv2&n=48&smooth=1&steps=6&methods=minres,mr2,lsqr,hybrid-lsqr,landweber,tsvd,tikhonov&relaxation=1",
    "problem=heat&n=40&solution=step&nonnegative=1&steps=20&methods=lsqr,cimmino,kaczmarz,fista,tv&relaxation=0.5",
    "problem=tomo&n=16&angles=9&nonnegative=1&steps=12&methods=fista,tv",
    "problem=blur&n=20&image=cat&colour=1&steps=9&methods=fista,tv",
]


@pytest.fixture
def experiment(scheduler):
    return lambda keys: Experiment(scheduler, query.split(keys))


@pytest.mark.parametrize(("link", "expected"), REFERENCE.items(), ids=REFERENCE)
def test_the_reference_values_are_met(client, link, expected):
    (run,) = client.get(f"/api/run?{link}").json["methods"].values()
    assert_allclose(run["error"][: len(expected["error"])], expected["error"], rtol=1e-5)
    assert (run["best_k"], run["best_error"]) == (expected["best_k"], pytest.approx(expected["best_error"], rel=1e-5))


@pytest.mark.parametrize("link", LINKS)
def test_the_script_and_the_bundle_repeat_a_run(client, link):
    errors = {method: run["error"] for method, run in client.get(f"/api/run?{link}").json["methods"].items()}
    exec(client.get(f"/export/repeat.py?{link}").text, names := {})
    again = client.get(f"/api/run?{upload(client, bundle=client.get(f'/export/semiconv.npz?{link}').data)}").json
    for method, error in errors.items():
        assert_allclose(names["results"][method].error, error, rtol=1e-8, err_msg=method)
        assert_allclose(again["methods"][method]["error"], error, rtol=1e-8, err_msg=method)


@pytest.mark.parametrize("link", LINKS)
def test_each_diagnostic_is_given_or_says_why_not(client, experiment, link):
    run = experiment(link)
    for method, found in client.get(f"/api/theory?{link}").json["methods"].items():
        for field, quantity in ("noise_error", "split"), ("filter_factors", "filters"), ("gamma", "gamma"):
            assert (found[field] is None) == bool(theory.unavailable_reason(run, method, quantity))
        if method == "tv" or "≥" in run.label(method):
            assert "not linear" in theory.unavailable_reason(run, method, "split")


@pytest.mark.parametrize("keys", ["methods=landweber", "methods=tikhonov", "methods=tsvd", "methods=lsqr"])
def test_under_smoothing_the_lost_signal_is_what_the_filter_loses_of_exact_data(experiment, keys):
    run = experiment(f"problem=phillips&n=32&noise=0.01&smooth=2&steps=5&{keys}")
    method, svd, x_true = run.shown_method, run.svd(), run.problem().x_true
    M = run.get(run.pipeline.standard_form).M(np.eye(30))
    factors = theory.filter_factors(run, method)[3]
    lost = ((factors - 1) * (np.diff(x_true, 2) @ svd.V)) @ svd.V.T @ M
    noise = iterates.iterate(run, method, 4) - x_true - lost
    parts = np.array(theory.error_parts(run, method))[:, 3] * np.linalg.norm(x_true)
    assert_allclose(parts, np.linalg.norm([lost, noise], axis=1), rtol=1e-6)
    assert run.get(run.pipeline.run(method)).path(np.array([4])).degrees_of_freedom == pytest.approx(factors.sum() + 2)


def test_the_best_truncation_and_lambda_are_those_of_x(client, experiment):
    link = "problem=deriv2&n=64&smooth=1&steps=2&methods=tikhonov"
    answer, run = client.get(f"/api/run?{link}").json, experiment(link)
    tsvd, tikhonov = (
        solve(run.problem().A, run.data().b, method, steps=63, smooth=1, x_true=run.problem().x_true)
        for method in ("tsvd", "tikhonov")
    )
    assert answer["tsvd"] == {"best_k": tsvd.best_k, "best_error": pytest.approx(tsvd.best_error)}
    assert 0.9 * tikhonov.best_error < answer["tikhonov"]["best_error"] <= tikhonov.best_error


@pytest.mark.parametrize(
    ("keys", "methods", "note"),
    [
        ("n=32&smooth=1&methods=CGLS,cg,tv", ["lsqr"], "so CG, Total variation are off"),
        ("problem=tomo&n=16&smooth=1&methods=lsqr,kaczmarz", ["lsqr", "kaczmarz"], "an x that is a curve"),
        ("n=32&smooth=1&nonnegative=1&methods=landweber", ["landweber"], "cannot be combined"),
        ("n=32&nonnegative=1&methods=lsqr", ["lsqr"], "No method here can enforce"),
    ],
)
def test_a_prior_that_does_not_apply_gets_a_note(client, keys, methods, note):
    answer = client.get(f"/api/run?{keys}").json
    assert list(answer["methods"]) == methods
    assert note in " ".join(answer["notes"])
    assert client.get(f"/api/run?{answer['query']}").json["methods"] == answer["methods"]


@pytest.mark.parametrize(
    "keys", ["relaxation=0", "relaxation=2", "smooth=3", "problem=blur&n=1024&methods=tv&steps=600"]
)
def test_a_value_past_its_limit_is_refused(client, keys):
    assert client.get(f"/api/run?{keys}").status_code == 400


def test_mr2s_basis_follows_the_singular_vectors_where_that_of_minres_is_noise(experiment):
    run = experiment("n=256&steps=6")
    v = iterates.basis_curves(run, "mr2", singular=True)[5]
    assert abs(v @ run.svd().V[:, 5]) == pytest.approx(16)
    minres, mr2 = (iterates.basis_curves(run, method)[5] for method in ("minres", "mr2"))
    assert mr2 @ v / 256 > 0.8
    assert np.std(np.diff(minres)) > 5 * np.std(np.diff(mr2))


def test_an_images_first_basis_vector_is_its_data(client):
    link = "problem=blur&n=32&methods=minres,tsvd&k=1"
    basis, data = (Image.open(io.BytesIO(client.get(f"/image/{name}.png?{link}").data)) for name in ("basis", "data"))
    assert np.corrcoef(np.ravel(basis), np.ravel(data))[0, 1] > 0.97
    assert client.get(f"/image/singular.png?{link}").status_code == 200
    assert "no Krylov basis" in client.get(f"/image/basis.png?{link}&show=tsvd").json["error"]
