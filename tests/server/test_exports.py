"""Every kind of problem and every method leaves as a bundle, a table and a script, and gives the same curves again."""

import csv
import io
import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

from semiconv.link import query
from semiconv.runs.experiment import Experiment
from solvers.methods.registry import BUILT_IN
from tests.samples import photo, upload

EVERYTHING = f"methods={','.join(BUILT_IN)}&steps=4&damping=0.1&rule=auto"
LINKS = [
    "problem=baart&n=24",
    "problem=heat&n=24&kappa=2&solution=spikes",
    "problem=phillips&n=24&solution=drawn&drawing=0,50,-20",
    "problem=kernel&n=24&kernel=(t<s)/(s-t)^p&p=0.5&mismatch=0.2&solution=formula&truth=t*(1-t)&lambda=0.01",
    "problem=tomo&n=16&angles=7",
    "problem=tomo&n=16&angles=7&mismatch=0.3&lambda=2",
    "problem=blur&n=16&mismatch=-0.2&lambda=0.1",
    "problem=tomo&n=48&angles=40",
    "problem=blur&n=16&image=cat&colour=1",
    "problem=blur&n=16&image=cat&psf=defocus&radius=2&boundary=reflective&colour=1",
    "problem=blur&n=16&psf=motion&angle=70&boundary=periodic",
    "problem=blur&n=48&psf=motion&boundary=reflective",
    "problem=blur&n=16&image=snapshot&blurred=1&psf=defocus&radius=1",
    "colour=1&sigma=1.5&band=30&boundary=reflective",  # of an uploaded photo
]


@pytest.fixture(scope="module", params=LINKS)
def link(request, client):
    link = f"{request.param}&{EVERYTHING}"
    return link if "problem=" in link else f"{upload(client, image=photo(12, 9))}&{link}"


def run(client, link):
    answer = client.get(f"/api/run?{link}")
    assert answer.status_code == 200, answer.json
    return answer.json["methods"]


def assert_same_curves(ours, theirs):
    assert list(ours) == list(theirs)
    for method, curves in theirs.items():
        for name in "error", "residual_norm", "solution_norm":
            if curves[name] is None:
                assert ours[method].get(name) is None
            else:
                assert_allclose(ours[method][name], curves[name], rtol=1e-6, err_msg=f"{method} {name}")


@pytest.mark.parametrize("extension", ["npz", "mat"])
def test_a_bundle_uploads_again_as_the_same_problem(client, scheduler, link, extension):
    again = upload(client, bundle=client.get(f"/export/semiconv.{extension}?{link}").data)
    assert_same_curves(run(client, again), run(client, link))
    before, after = (Experiment(scheduler, query.split(each)).info for each in (link, again))
    assert (after.solution, after.data, after.decomposition) == (before.solution, before.data, before.decomposition)


def test_the_table_holds_the_curves(client, link):
    table = {}
    for row in csv.DictReader(io.StringIO(client.get(f"/export/curves.csv?{link}").text)):
        for name, cell in row.items():
            if cell and name != "method":
                table.setdefault(row["method"], {}).setdefault(name, []).append(float(cell))
    assert_same_curves(table, run(client, link))
    assert all(columns["k"] == [1, 2, 3, 4] for columns in table.values())


def test_the_script_repeats_the_run(client, link, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "repeat.py", "semiconv.npz":
        (tmp_path / name).write_bytes(client.get(f"/export/{name}?{link}").data)
    results = runpy.run_path("repeat.py")["results"]
    assert_same_curves({method: vars(result) for method, result in results.items()}, run(client, link))


def test_a_bundle_holds_each_method_at_its_best(client):
    link = f"n=32&{EVERYTHING}"
    with np.load(io.BytesIO(client.get(f"/export/semiconv.npz?{link}").data)) as bundle:
        report, x = client.get(f"/api/run?{link}").json, bundle["x_true"]
        for method, curves in report["methods"].items():
            error = np.linalg.norm(bundle[f"{method.replace('-', '_')}_solution"] - x) / np.linalg.norm(x)
            assert error == pytest.approx((report.get(method) or curves["long_run"] or curves)["best_error"]), method


def test_the_script_gives_only_the_stationary_methods_their_many_steps(client, tmp_path):
    script = tmp_path / "repeat.py"
    script.write_bytes(client.get("/export/repeat.py?problem=deriv2&n=256&methods=minres,kaczmarz&steps=210").data)
    assert [result.steps for result in runpy.run_path(script)["results"].values()] == [200, 210]
