"""Measured blurs and toolboxes' workspaces, from the upload to the numbers on the page."""

import csv
import io

import numpy as np
import pytest
from PIL import Image

from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution
from tests.files.writing import DATA, mat, npy, saved
from tests.samples import upload

PSFS, WORKSPACES = DATA.parent / "psf", DATA.parent / "workspaces"


def with_blur(client, photo, psf):
    return upload(client, image=(PSFS / photo).read_bytes(), psf=(PSFS / psf).read_bytes())


def gain(scheduler, link):
    """The restored picture's error over that of the photo."""
    experiment, truth = Experiment(scheduler, query.split(link)), np.load(PSFS / "truth.npy").ravel("F")
    return np.linalg.norm(best_solution(experiment, "lsqr") - truth) / np.linalg.norm(experiment.data().b - truth)


@pytest.mark.parametrize(
    ("psf", "expected"),
    {
        "tight_dark.tif": 0.70,
        "high_dark.tif": 0.69,
        "off_4px.tif": 0.68,
        "hot_pixel.tif": 0.69,
        "second_bead.tif": 0.68,
        "zstack_clean.tif": 0.67,
        "corner_33.npy": 0.67,
    }.items(),
)
def test_a_cameras_bead_restores_the_photo(client, scheduler, psf, expected):
    link = with_blur(client, "photo.png", psf)
    assert gain(scheduler, link) == pytest.approx(expected, abs=0.015)
    assert "sharper" not in str(client.get(f"/api/run?{link}").json["notes"])


def test_a_turned_blur_is_pointed_out_and_can_be_turned_back(client, scheduler):
    link = with_blur(client, "photo_shake.png", "shake_turned.txt")
    assert "clearly sharper" in str(client.get(f"/api/run?{link}").json["notes"])
    given = query.split(link)
    turned = query.join(given | {"upload": scheduler.uploads.describe(given["upload"]).other_order})
    assert gain(scheduler, link) > 1.4 and gain(scheduler, turned) == pytest.approx(0.19, abs=0.01)

    files = {"image": "photo_shake.png", "psf": "shake.txt"}
    right = client.post("/api/upload", data={field: (PSFS / name).open("rb") for field, name in files.items()}).json
    assert right["query"] == turned
    notes = client.get(f"/api/run?{turned}&upload_notes={right['upload_notes']}").json["notes"]
    assert notes[: len(right["notes"])] == right["notes"] and "180°" not in str(notes)


def test_a_symmetric_blur_has_no_other_way_round(client, scheduler):
    link = with_blur(client, "photo.png", "corner_33.npy")
    assert scheduler.uploads.describe(query.split(link)["upload"]).other_order is None


def test_a_dark_16_bit_photo_is_shown_bright(client):
    counts = (np.asarray(Image.open(PSFS / "photo.png"), float) * 2000 / 255).astype(np.uint16)
    counts[3, 3] = 65535
    photo = saved(Image.fromarray(counts).save, "PNG")
    links = upload(client, image=photo, psf=npy(np.ones((3, 3)))), f"{upload(client, image=photo)}&blurred=1"
    for link in links:
        shown = np.asarray(Image.open(io.BytesIO(client.get(f"/export/restored.png?{link}&k=3").data)))
        assert np.quantile(shown, 0.99) > 170


def test_lsqr_turns_on_the_noisy_b(client):
    link = upload(client, bundle=(WORKSPACES / "b_beside_bn.mat").read_bytes())
    lsqr = client.get(f"/api/run?{link}&methods=lsqr").json["methods"]["lsqr"]
    assert (lsqr["best_k"], round(lsqr["best_error"], 3)) == (15, 0.163)


def test_saved_steps_keep_their_numbers_everywhere(client):
    link, steps = upload(client, bundle=(WORKSPACES / "X_with_K.mat").read_bytes()), [1, *range(5, 61, 5)]
    methods = client.get(f"/api/run?{link}&methods=own,lsqr&noise_estimate=0.01").json["methods"]
    own, lsqr = methods["own"], methods["lsqr"]
    assert (own["k"], own["best_k"], len(lsqr["error"])) == (steps, 15, 60)
    assert own["error"][:3] == pytest.approx([lsqr["error"][k - 1] for k in steps[:3]], rel=0.02)
    assert own["stops"]["auto"] in steps and set(own["stops"].values()) <= {None, *steps}
    rows = csv.DictReader(io.StringIO(client.get(f"/export/curves.csv?{link}&methods=own").text))
    assert [int(row["k"]) for row in rows] == steps
    again = upload(client, bundle=client.get(f"/export/semiconv.mat?{link}").data)
    assert client.get(f"/api/run?{again}").json["methods"]["own"]["k"] == steps


@pytest.mark.parametrize(("k", "column"), [(1, 0), (5, 0), (19, 0), (20, 1), (900, 1)])
def test_between_saved_steps_the_earlier_one_is_shown(client, k, column):
    X = np.array([[1.0, 2], [3, 4], [5, 6]])
    link = upload(client, bundle=mat(A=np.eye(3), b=[1.0, 5, 2], X=X, K=[5, 20]))
    text = client.get(f"/export/solution.csv?{link}&methods=own&k={k}").text
    assert text.split() == ["own", *map(str, X[:, column])]


def test_the_server_says_what_dropped_files_hold(client):
    files = {
        "system": mat(A=np.eye(3), X=np.ones((3, 2))),
        "b": mat(b=np.ones(3), note="monday"),
        "x": mat(x_true=np.ones(3)),
        "vector": b"t,signal\n1.5,7\n2.5,3\n3.5,4\n",
        "matrix": npy(np.eye(3)),
        "damaged": b"\x93NUMPY",
    }
    found = client.post("/api/upload/contents", data={name: (io.BytesIO(data), name) for name, data in files.items()})
    assert found.json == {name: None if name in ("matrix", "damaged") else name for name in files}
