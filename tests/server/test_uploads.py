"""Uploads and exports, through the HTTP routes."""

import csv
import errno
import io
import os
import runpy
import shutil
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from scipy import sparse
from scipy.io import savemat
from werkzeug.test import EnvironBuilder

import problems
from semiconv.cache.workers import Job
from tests.files.writing import DATA, HOOK, shaken_cat
from tests.samples import npy, photo, upload

SHAW = problems.shaw(64)


def curves(client, keys, name="residual_norm"):
    return {key: method[name] for key, method in client.get(f"/api/run?{keys}").json["methods"].items()}


def assert_same_curves(found, expected, steps):
    assert found.keys() == expected.keys()
    for key in expected:
        assert_allclose(found[key][:steps], expected[key][:steps], rtol=1e-6, err_msg=key)


def test_a_matlab_workspace_behaves_like_the_built_in_problem(client):
    workspace = io.BytesIO()
    savemat(workspace, {"A": SHAW.A, "b": SHAW.b[:, None], "x": SHAW.x_true[:, None]})
    keys = upload(client, bundle=workspace.getvalue())
    assert "noise=0&" in client.get(f"/api/run?{keys}").json["query"]
    assert_same_curves(curves(client, f"{keys}&noise=1e-3", "error"), curves(client, "problem=shaw&n=64", "error"), 9)


def test_a_tall_matrix_gets_lsqr_and_tsvd_and_a_reason(client):
    keys = upload(client, A=npy(SHAW.A[:, ::2]), x=npy(SHAW.x_true[::2]))
    answer = client.get(f"/api/run?{keys}").json
    assert list(answer["methods"]) == ["lsqr", "hybrid-lsqr", "tsvd"]
    assert any("not square" in note for note in answer["notes"])
    assert "not square" in client.get(f"/api/run?{keys}&methods=minres").json["error"]


def test_without_x_true_auto_chooses_and_an_estimate_enables_discrepancy(client):
    keys = upload(client, A=npy(SHAW.A), b=npy(problems.add_noise(SHAW.b, 1e-2)))
    answer = client.get(f"/api/run?{keys}").json
    mr2 = answer["methods"]["mr2"]
    assert "rule=auto" in answer["query"]
    assert (mr2["error"], mr2["best_k"], mr2["stops"]["discrepancy"]) == (None, None, None)
    assert 4 <= mr2["stops"]["auto"] <= 8
    assert 4 <= curves(client, f"{keys}&noise_estimate=0.01", "stops")["mr2"]["discrepancy"] <= 8


def test_a_sparse_matrix_too_large_to_decompose_gets_the_krylov_methods(client):
    A, file = sparse.diags_array([1.0, 2, 1], offsets=[-1, 0, 1], shape=(20_000, 20_000)).tocsr(), io.BytesIO()
    sparse.save_npz(file, A)
    keys = upload(client, A=file.getvalue(), x=npy(np.sin(np.arange(20_000) / 300)))
    answer = client.get(f"/api/run?{keys}&noise=0.01").json
    assert answer["sigma"] is answer["methods"]["mr2"]["gamma"] is None
    assert answer["methods"]["mr2"]["best_error"] < 0.02 < answer["methods"]["mr2"]["error"][-1]


def test_a_photo_keeps_its_shape_and_its_way_up(client):
    keys = upload(client, image=photo(600, 300))
    for name in "true", "data", "restored":
        pixels = np.asarray(Image.open(io.BytesIO(client.get(f"/image/{name}.png?{keys}&n=100").data)))
        assert pixels.shape == (50, 100)
        assert pixels[5:20, 5:45].mean() > 2 * pixels[30:45, 5:45].mean()
        assert pixels[5:20, 5:45].mean() > 2 * pixels[5:20, 55:95].mean()


def test_a_measured_shake_is_undone_in_colour(client):
    truth, data = shaken_cat(128)
    keys = upload(client, image=data, psf=npy(HOOK))
    assert keys.endswith("&methods=lsqr&steps=50")
    exported = np.load(io.BytesIO(client.get(f"/export/semiconv.npz?{keys}").data))
    before, after = (np.linalg.norm(exported[name] - truth.ravel(order="F")) for name in ("b", "lsqr_solution"))
    assert after < 0.75 * before


@pytest.mark.parametrize("name", ["octave-cgls.mat", "octave-cgls.h5.gz"])
def test_a_method_run_in_octave_on_an_export_comes_back_as_own(client, name):
    keys = upload(client, bundle=(DATA / name).read_bytes())
    errors = curves(client, keys, "error")
    assert (set(errors), len(errors["own"])) == ({"lsqr", "own"}, 8)
    assert_allclose(errors["own"][:5], errors["lsqr"][:5], rtol=1e-6)


def test_an_upload_tells_whether_it_has_colour(client):
    for data, has_colour in (photo(60, 40), True), (npy(np.tri(40)), False):
        assert client.post("/api/upload", data={"image": (io.BytesIO(data), "file")}).json["has_colour"] is has_colour


def test_a_link_survives_a_restart_and_a_cleared_cache(new_app, tmp_path):
    client = new_app().test_client()
    keys = upload(client, image=photo(60, 40))
    before = client.get(f"/api/run?{keys}").json
    shutil.rmtree(tmp_path / "cache")
    assert new_app().test_client().get(f"/api/run?{keys}").json == before


def test_a_link_to_a_missing_upload_says_so(client):
    response = client.get(f"/api/run?problem=upload&upload={'0' * 32}")
    assert response.status_code == 404
    assert "upload" in response.json["error"]


@pytest.mark.parametrize(("options", "status"), [({"uploads": False}, 403), ({"upload_quota": 0}, 507)])
def test_refusing_new_uploads_keeps_the_old_ones(new_app, options, status):
    keys = upload(new_app().test_client(), image=photo(60, 40))
    client = new_app(**options).test_client()
    assert client.post("/api/upload", data={"image": (io.BytesIO(photo(61, 40)), "new.png")}).status_code == status
    assert client.get(f"/api/run?{keys}").status_code == 200


@pytest.mark.parametrize(
    "fields", [{}, {"picture": b"1"}, {"A": b"1 2\n3 nan", "b": b"1 2"}, {"image": b"not one"}, {"psf": b"1"}]
)
def test_a_bad_upload_gets_a_message(client, fields):
    response = client.post("/api/upload", data={name: (io.BytesIO(data), "file") for name, data in fields.items()})
    assert response.status_code == 400
    assert len(response.json["error"]) > 20


def test_the_csv_holds_the_curves_exactly(client):
    rows = list(csv.DictReader(io.StringIO(client.get("/export/curves.csv?n=64").text)))
    for method, error in curves(client, "n=64", "error").items():
        assert [float(row["error"]) for row in rows if row["method"] == method] == error


CASES = [
    "problem=phillips&n=64&seed=3&methods=minres,hybrid-lsqr,tsvd&inner=tikhonov&rule=discrepancy&steps=12",
    "problem=blur&n=32&image=chart&band=5&sigma=1.5&reorth=0&steps=12",
    "problem=spectrum&n=48&decay=power&alpha=2&definite=0&steps=12",
]


@pytest.mark.parametrize("extension", ["npz", "mat"])
@pytest.mark.parametrize("keys", CASES)
def test_an_exported_problem_uploads_again_to_the_same_curves(client, keys, extension):
    again = upload(client, bundle=client.get(f"/export/semiconv.{extension}?{keys}").data)
    assert_same_curves(curves(client, again, "error"), curves(client, keys, "error"), 12)


@pytest.mark.parametrize("keys", [*CASES, None])
def test_the_script_repeats_the_run(client, keys, tmp_path, monkeypatch):
    if keys is None:
        keys = upload(client, image=photo(40, 30)) + "&steps=12"
        (tmp_path / "semiconv.npz").write_bytes(client.get(f"/export/semiconv.npz?{keys}").data)
    (tmp_path / "repeat.py").write_bytes(client.get(f"/export/repeat.py?{keys}").data)
    monkeypatch.chdir(tmp_path)
    results = runpy.run_path("repeat.py")["results"]
    assert_same_curves({key: result.error for key, result in results.items()}, curves(client, keys, "error"), 12)


@pytest.mark.parametrize(
    ("target", "number", "status", "cause"),
    [
        ("tempfile.TemporaryFile", errno.ENOSPC, 507, "temporary directory is full"),
        ("tempfile.TemporaryFile", errno.EMFILE, 503, "Too many open files"),
        ("subprocess.Popen", errno.EMFILE, 503, "Too many open files"),
        ("subprocess.Popen", errno.EACCES, 503, "Permission denied"),
        ("os.fsync", errno.ENOSPC, 507, "No space left"),
    ],
)
def test_a_fault_of_the_server_is_told_as_such(new_app, monkeypatch, target, number, status, cause):
    def fail(*arguments, **options):
        raise OSError(number, os.strerror(number))

    client, files = new_app().test_client(), {"A": (io.BytesIO(npy(np.eye(300))), "A")}
    request = EnvironBuilder(method="POST", path="/api/upload", data=files).get_request()
    monkeypatch.setattr(target, fail)
    if target == "subprocess.Popen":
        monkeypatch.setattr("problems.files.child.IDLE", [])
    response = client.open(request)
    assert response.status_code == status
    assert cause in response.json["error"]
    assert ("Retry-After" in response.headers) == (number == errno.EMFILE)


def test_an_upload_does_not_wait_for_heavy_work(new_app):
    app, release = new_app(), threading.Event()
    job = app.extensions["scheduler"].heavy.submit("busy", Job("Busy", 0, lambda progress: release.wait(30)))
    upload(app.test_client(), A=npy(SHAW.A))
    assert not job.result.done()
    release.set()
