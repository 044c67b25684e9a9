"""A user's iterates, as the method `own`."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from scipy.io import loadmat, savemat

from semiconv.link import query
from semiconv.runs.experiment import Experiment
from solvers import solve
from tests.samples import upload


def round_trip(client, link, method, steps):
    """Export a .mat, run a method on it, add X, and upload."""
    held = loadmat(io.BytesIO(client.get(f"/export/semiconv.mat?{link}").data))
    result = solve(held["A"], held["b"].ravel(order="F"), method, steps=steps)
    held = {name: value for name, value in held.items() if name[0] != "_"}
    savemat(file := io.BytesIO(), held | {"X": np.transpose([result.solution(k) for k in result.k])})
    return upload(client, bundle=file.getvalue())


@pytest.fixture(scope="module")
def link(client):
    return round_trip(client, "problem=phillips&n=48&noise=0.01&steps=12&methods=lsqr", "lsqr", 12)


def test_our_own_iterates_come_back_with_our_figures_and_stops(client, link):
    own, lsqr = (client.get(f"/api/run?{link}").json["methods"][key] for key in ("own", "lsqr"))
    for field in "error", "residual_norm", "solution_norm":
        assert_allclose(own[field], lsqr[field], rtol=1e-6)
    assert own["stops"] == lsqr["stops"] | {"gcv": None}
    assert own["projected_sigma"] is None
    assert set(client.get(f"/api/theory?{link}").json["methods"]["own"].values()) == {None}


def test_it_is_shown_by_default_and_the_others_keep_up(scheduler, client):
    upload_id = query.split(round_trip(client, "n=32", "landweber", 700))["upload"]
    run = Experiment(scheduler, {"problem": "upload", "upload": upload_id})
    assert (run.shown_method, run.settings.steps, run.last_step(), run.notes[-1:]) == (
        "own",
        200,
        700,
        list(run.info.notes[-1:]),
    )
    assert len(run.slider_steps()) < 300 and run.history("own").steps == 700


@pytest.mark.parametrize("change", ["noise=0.01", "solution=step"])
def test_other_data_leave_it_out_with_a_note(client, link, change):
    answer = client.get(f"/api/run?{link}&{change}").json
    assert list(answer["methods"]) == ["lsqr"]
    assert "belong to b as it was given, so Your method is off" in " ".join(answer["notes"])


def test_a_problem_without_iterates_says_so(client):
    assert "No iterates" in client.get("/api/run?n=16&methods=own").json["error"]


def test_it_goes_into_the_exports_and_comes_back(client, link):
    assert client.get(f"/export/curves.csv?{link}").text.count("\nown,") == 12
    compile(client.get(f"/export/repeat.py?{link}").text, "repeat.py", "exec")
    again = upload(client, bundle=client.get(f"/export/semiconv.npz?{link}").data)
    assert client.get(f"/api/run?{again}").json["methods"] == client.get(f"/api/run?{link}").json["methods"]


def test_its_pictures_are_those_of_its_iterates(client):
    link = round_trip(client, "problem=tomo&n=16&angles=9&methods=lsqr", "lsqr", 5)
    own, lsqr = (client.get(f"/image/restored.png?{link}&k=4&show={key}").data for key in ("own", "lsqr"))
    assert_allclose(np.asarray(Image.open(io.BytesIO(own)), int), Image.open(io.BytesIO(lsqr)), atol=1)
