"""Every kind of problem and every method leaves as a bundle, a table and a script, and gives the same curves again."""

import csv
import io
import re
import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

from layouts.exports import exports
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution, iterate
from semiconv.teaching.scoring import verdict
from solvers.methods.registry import BUILT_IN
from tests.files.writing import DATA, mat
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


def test_the_table_starts_with_the_steps_asked_for(client, link):
    table = {}
    for row in csv.DictReader(io.StringIO(client.get(f"/export/curves.csv?{link}").text)):
        for name, cell in row.items():
            if cell and name != "method" and row["k"] in ("1", "2", "3", "4"):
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


def saved_steps(client, with_truth):
    workspace = loadmat(DATA.parent / "workspaces" / "X_with_K.mat")
    names = ("A", "b", "X", "K", "x") if with_truth else ("A", "b", "X", "K")
    link = upload(client, bundle=mat(**{name: workspace[name] for name in names}))
    return f"{link}&methods=own,lsqr,landweber,tsvd,tikhonov&steps=8"


@pytest.fixture(
    params=[
        f"n=32&methods={','.join(BUILT_IN)}&steps=4",
        "n=32&methods=tsvd,tikhonov,cimmino&steps=30",
        "n=32&methods=tikhonov,hybrid-mr2,landweber&lambda=0.01&steps=5",
        "problem=gravity&n=32&smooth=1&methods=lsqr,tsvd,tikhonov&steps=2",
        "problem=blur&n=24&methods=mr2,tsvd,tikhonov,landweber,tv&steps=5",
        "problem=blur&n=24&image=snapshot&blurred=1&methods=lsqr,tsvd,tikhonov,landweber&steps=5",
        True,
        False,
    ]
)
def experiment(request, client, scheduler):
    link = request.param if isinstance(request.param, str) else saved_steps(client, with_truth=request.param)
    return Experiment(scheduler, query.split(link))


def exported(client, experiment, name, more=""):
    answer = client.get(f"/export/{name}?{experiment.query}{more}")
    assert answer.status_code == 200, answer.json
    return answer


def test_the_table_has_the_plotted_curves_and_the_sidebars_best(client, experiment):
    table = list(csv.DictReader(io.StringIO(exported(client, experiment, "curves.csv").text)))
    for method in experiment.settings.methods:
        rows = {row["k"]: row for row in table if row["method"] == method}
        plotted, best = experiment.plotted_history(method), verdict(experiment, method)
        assert_allclose([float(rows[str(k)]["solution_norm"]) for k in plotted.k], plotted.solution_norm)
        marked = [row for row in rows.values() if row["best"]]
        assert len(marked) == bool(best.k or best.lambda_ or best.error)
        for row in marked:
            assert row["k"] == str(best.k or "") or experiment.pipeline.is_constant(method)
            assert float(row["error"] or 0) == pytest.approx(best.error or 0)
            assert not best.lambda_ or float(row["lambda"]) == pytest.approx(best.lambda_)


def test_the_bundle_has_the_plotted_curves_and_says_what_each_solution_is(client, experiment):
    bundle = dict(np.load(io.BytesIO(exported(client, experiment, "semiconv.npz").data)))
    for method in experiment.settings.methods:
        prefix = f"{method.replace('-', '_')}_"
        found = {name.removeprefix(prefix): value for name, value in bundle.items() if name.startswith(prefix)}
        plotted, best = experiment.plotted_history(method), verdict(experiment, method)
        assert (found["plotted_k"] == plotted.k).all() and (
            found["plotted_solution_norm"] == plotted.solution_norm
        ).all()
        assert (found.get("best_k"), found.get("best_error")) == (best.k, best.error)
        if method == "tikhonov":
            at_lambda = experiment.with_settings(lambda_=repr(float(found["solution_lambda"])))
            assert not best.k or np.array_equal(found["best_solution"], iterate(experiment, method, best.k))
            assert_allclose(found["solution"], iterate(at_lambda, method, 1), atol=1e-9)
        else:
            x = experiment.get(experiment.pipeline.iterates(method, found["solution_k"].astype(int)[None]))
            assert_allclose(found["solution"], x[0])
            assert found.get("solution_error", 0) == pytest.approx(best.error or 0)


def test_the_script_prints_what_the_sidebar_names(client, experiment, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in "repeat.py", "semiconv.npz":
        (tmp_path / name).write_bytes(exported(client, experiment, name).data)
    curves = runpy.run_path("repeat.py")["curves"]
    printed = dict(re.findall(r"^([-\w]+): (.*)", capsys.readouterr().out, re.MULTILINE))
    for method in experiment.settings.methods:
        best = verdict(experiment, method)
        assert not best.k or f"step {best.k}," in printed[method]
        assert best.error is None or float(printed[method].split()[-1]) == pytest.approx(best.error)
        if method != "own":
            plotted, curve = experiment.plotted_history(method), curves[method]
            assert_allclose(curve.solution_norm[curve.k.searchsorted(plotted.k)], plotted.solution_norm, rtol=1e-6)


def test_the_solution_is_that_on_screen(client, experiment):
    names, *rows = csv.reader(io.StringIO(exported(client, experiment, "solution.csv", "&k=2").text))
    assert tuple(names) == experiment.settings.methods
    for method, column in zip(names, np.array(rows, float).T, strict=True):
        expected = (
            best_solution(experiment, method) if experiment.is_stepless(method) else iterate(experiment, method, 2)
        )
        assert np.array_equal(column, expected)


@pytest.mark.parametrize(
    "link",
    [
        "n=32&methods=tikhonov&lambda=0.1",
        "n=32&noise=0&methods=tsvd",
        *(
            f"problem=blur&n=16&steps=3&{keys}"
            for keys in ("methods=tsvd", "methods=tikhonov", "methods=mr2,tsvd&show=tsvd")
        ),
        "problem=tomo&n=16&angles=7&methods=tikhonov,lsqr&lambda=1&steps=3",
        "problem=blur&n=16&image=snapshot&blurred=1&steps=3",
    ],
)
def test_all_that_the_menu_offers_arrives(client, scheduler, link):
    offered = [each.href for each in exports(Experiment(scheduler, query.split(link))) if hasattr(each, "href")]
    files = [address for address in offered if "page.html" not in address]
    assert len(files) >= 5
    assert [address for address in files if client.get(f"/{address}&k=2").status_code != 200] == []


@pytest.mark.parametrize(
    ("link", "error"), [("problem=blur&methods=tsvd", 0.0388), ("problem=shaw&n=256&methods=landweber", 0.0473)]
)
def test_a_best_step_far_past_the_last_is_in_the_table(client, link, error):
    (best,) = (row for row in csv.DictReader(io.StringIO(client.get(f"/export/curves.csv?{link}").text)) if row["best"])
    assert int(best["k"]) > 10_000 and round(float(best["error"]), 4) == error
