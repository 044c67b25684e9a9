"""The JSON routes, against outside reference values."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import problems
from solvers import solve
from solvers.methods.registry import BUILT_IN, PAPER_METHODS

RUNS = json.loads((Path(__file__).parents[1] / "data" / "runs.json").read_text())
EVERY = ",".join(BUILT_IN)


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run["query"]["problem"])
def test_run_matches_the_reference(client, run):
    query = {**run["query"], "methods": ",".join(PAPER_METHODS)}
    answer, expected = client.get("/api/run", query_string=query).json, run["expected"]
    assert_allclose(answer["sigma"][: len(expected["sigma"])], expected["sigma"], rtol=1e-6)
    is_blur = run["query"]["problem"] == "blur"
    assert answer["tsvd"]["best_error"] == pytest.approx(expected["tsvd"]["best_error"], rel=1e-3 if is_blur else 1e-6)
    assert is_blur or answer["tsvd"]["best_k"] == expected["tsvd"]["best_k"]
    theory = client.get("/api/theory", query_string=query).json
    for method, fields in expected["methods"].items():
        for name, wanted in fields.items():
            found = (theory if name == "sin_theta" else answer)["methods"][method][name]
            if name == "projected_sigma":
                wanted, found = np.concatenate(wanted), np.concatenate(found)
            assert_allclose(
                found[: len(wanted)] if np.ndim(wanted) else found, wanted, rtol=1e-6, err_msg=f"{method} {name}"
            )


def test_run_without_reorthogonalization_uses_the_real_matrix(client):
    problem = problems.gravity(64)
    direct = solve(problem.A, problems.add_noise(problem.b, 1e-3), "minres", x_true=problem.x_true, reorth=False)
    answer = client.get("/api/run?n=64&reorth=0&methods=minres").json
    assert_allclose(answer["methods"]["minres"]["error"], direct.error, rtol=1e-6)


def test_the_query_in_an_answer_gives_the_same_answer(client):
    first = client.get("/api/run?problem=Shaw&n=+64&noise=0,1%25&methods=MR-II, tsvd&utm_source=mail").json
    assert "noise=0.001" in first["query"]
    assert client.get(f"/api/run?{first['query']}").json == first


@pytest.mark.parametrize("route", ["run", "theory", "claims"])
@pytest.mark.parametrize(
    "keys",
    [
        "n=8&steps=200",
        "problem=shaw&n=32&noise=0",
        "problem=blur&n=16&band=1",
        "problem=spectrum&n=32&alpha=10&noise=1",
    ],
)
def test_json_is_strict(client, route, keys):
    response = client.get(f"/api/{route}?{keys}&methods={EVERY}&draws=2")
    assert json.loads(response.data, parse_constant=pytest.fail)["methods"]


@pytest.mark.parametrize(
    "keys",
    [
        "problem=wing",
        "n=4097",
        "n=1e9",
        "problem=blur&n=2000",
        "noise=nan",
        "noise=-1",
        "seed=1.5",
        "methods=",
        "methods=bicg",
        "steps=0",
        "problem=blur&n=1024&steps=65",
        "rule=%00",
        "k=0",
    ],
)
def test_a_bad_value_is_refused_by_name(client, keys):
    response = client.get(f"/api/run?{keys}")
    assert response.status_code == 400
    assert response.json["error"].startswith(keys.split("&")[-1].split("=")[0] + " must")


def test_theory_gives_what_the_theorems_relate(client):
    answer = client.get("/api/theory?n=128&steps=8&methods=minres,mr2,tsvd").json
    minres, sigma = answer["methods"]["minres"], np.array(answer["sigma"])
    product = 1 - np.prod(1 - sigma[:, None] / minres["harmonic_ritz"][2], axis=1)
    assert_allclose(minres["filter_factors"][2][:10], product[:10], atol=1e-8)
    assert answer["methods"]["tsvd"]["filter_factors"][1][:3] == [1, 1, 0]
    assert {len(answer["methods"]["mr2"][name]) for name in ("sin_theta", "alpha", "beta", "gamma")} == {8}
    assert answer["decay"]["degree"] == "severely"


@pytest.mark.parametrize(
    ("problem", "steps", "ratios", "gamma", "one_ahead"),
    [
        ("shaw", [7, 8, 8], [1.02, 1.00, 1.00], 1.39, 0),
        ("phillips", [8, 10, 10], [2.01, 1.36, 1.30], 12.5, 0),
        ("deriv2", [6, 12, 16], [1.37, 0.96, 0.96], 1.59, 50),
    ],
)
def test_claims_match_a_separate_implementation(client, problem, steps, ratios, gamma, one_ahead):
    answer = client.get(f"/api/claims?problem={problem}").json
    pure, claims = [answer["methods"][key] for key in ("minres", "mr2", "lsqr")], answer["claims"]
    assert [method["median_best_k"] for method in pure] == steps
    assert_allclose([method["median_ratio"] for method in pure], ratios, atol=0.006)
    assert claims["gamma-near-sigma"]["median"] == pytest.approx(gamma, rel=0.006)
    assert claims["minres-one-step-ahead"]["held"] == one_ahead
    assert [claims[key]["held"] for key in ("mr2-beats-minres", "theorem-5.2", "theorem-5.3")] == [50, 50, 50]


def test_the_link_to_a_failure_shows_one(client):
    failure = client.get("/api/claims?problem=phillips&n=128&draws=5").json["claims"]["mr2-full"]["failure"]
    run = client.get(f"/api/run?{failure}").json
    assert run["methods"]["mr2"]["best_error"] > 1.1 * run["tsvd"]["best_error"]


def test_a_trial_past_the_limit_is_refused(client):
    assert "draws must be from 1 to 17" in client.get("/api/claims?problem=blur&n=1024").json["error"]


@pytest.mark.parametrize("path", ["/api/nothing", "/a/b", "/export/secret.txt", "/assets/none.js"])
def test_an_unknown_path_is_404(client, path):
    assert client.get(path).status_code == 404


def test_the_two_parts_of_the_error_match_the_reference(client):
    minres = client.get("/api/theory?n=512&steps=6&methods=minres").json["methods"]["minres"]
    assert_allclose(minres["regularization_error"], [0.23095, 0.10983, 0.06159, 0.04085, 0.02730, 0.01934], atol=6e-6)
    assert_allclose(minres["noise_error"], [0.00094, 0.00242, 0.00516, 0.00942, 0.01829, 0.03327], atol=6e-6)
