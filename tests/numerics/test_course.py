"""Every method of the course against AIR Tools II, IR Tools and Regularization Tools."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import problems
from solvers import decompose, solve
from solvers.core.system import Data, prepare_system
from solvers.methods.tikhonov import Tikhonov

RUNS = json.loads((Path(__file__).parents[1] / "data" / "course.json").read_text())["runs"]


def build(query):
    arguments = {key: value for key, value in query.items() if key not in ("problem", "noise", "seed")}
    if query["problem"] == "blur":
        arguments |= {"psf": "motion", "length": 7, "angle": 30}
    problem = getattr(problems, query["problem"])(**arguments)
    return problem, problems.add_noise(problem.b, query["noise"])


@pytest.fixture(params=RUNS, ids=lambda run: "-".join(map(str, run["query"].values())))
def run(request):
    return request.param


@pytest.mark.parametrize("with_svd", [True, False])
def test_each_error_curve_matches(run, with_svd):
    problem, b = build(run["query"])
    svd = decompose(problem.A) if with_svd else None
    for name, expected in run["methods"].items():
        method, _, option = name.partition(", ")
        if steps := expected.get("trusted_steps"):
            options = {key: float(value) for key, value in [option.split()]} if option else {}
            result = solve(problem.A, b, method, steps=steps, x_true=problem.x_true, svd=svd, **options)
            assert_allclose(result.error, expected["error"][:steps], rtol=1e-8, err_msg=name)


def test_tikhonov_matches_at_each_lambda(run):
    (problem, b), expected = build(run["query"]), run["methods"]["tikhonov"]
    svd = decompose(problem.A)
    path = Tikhonov(prepare_system(Data(b, problem.x_true, None), svd), svd).path_for(
        np.divide(expected["lambda"], svd.sigma[0])
    )
    assert_allclose(path.error, expected["error"], rtol=1e-8)
    assert_allclose(path.residual_norm, expected["residual_norm"], rtol=1e-7)
