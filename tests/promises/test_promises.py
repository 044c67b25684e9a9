"""What each release offered keeps working, and what its users stored still opens. record.py makes the records."""

import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from copy import deepcopy
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from tests.harness import ROOT, Server, free_port, running, serving
from tests.promises import interface
from tests.promises.answers import answer, upload
from tests.promises.comparing import ANY, differences

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
CORRECTIONS = json.loads(Path(__file__).with_name("corrections.json").read_text(encoding="utf-8"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def recorded(release, part):
    return json.loads((release / f"{part}.json").read_text(encoding="utf-8"))


def each_recorded(part):
    cases = [
        pytest.param(release, key, record, id=f"{release.name} {key}")
        for release in RELEASES
        for key, record in recorded(release, part).items()
    ]
    return pytest.mark.parametrize(("release", "key", "record"), cases)


def corrected(release, key, record):
    """Return a record with the results that a later release corrected, each of which has its path and new value."""
    record = deepcopy(record)
    if "curves.csv" in key:  # later releases add a method's plotted steps and its best after its recorded rows
        for column in (column for curves in record.values() for column in curves.values()):
            column += [ANY] * (column[-1:] != [ANY])
    for path, value in CORRECTIONS.get(f"{release.name} {key}", {}).items():
        *parents, name = path.split("/")
        reduce(getitem, parents, record)[name] = value
    return record


def assert_kept(record, now):
    assert "\n".join(differences(record, now)) == ""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Today's server, on the data directories of all releases."""
    folder = tmp_path_factory.mktemp("promises")
    for release in RELEASES:
        shutil.copytree(release / "uploads", folder / "data" / "uploads", dirs_exist_ok=True)
    with serving(folder) as server:
        yield server


@each_recorded("links")
def test_a_link_gives_the_same_answer(server, release, key, record):
    assert_kept(corrected(release, key, record), answer(server, key))


@each_recorded("bundles")
def test_an_exported_bundle_gives_the_same_link_and_run(server, release, key, record):
    status, taken = upload(server, bundle=(release / "bundles" / key).read_bytes())
    assert status == 200, taken
    now = {"query": taken["query"], "run": answer(server, f"api/run?{taken['query']}")}
    assert_kept(corrected(release, key, record), now)


@each_release
def test_an_exported_script_and_its_successor_repeat_the_run(server, release):
    for path in (release / "scripts").iterdir():
        script = path.read_text(encoding="utf-8")
        query = re.search(r'\?([^"\s]+)', script)[1]
        expected = answer(server, f"api/run?{query}")["methods"]
        for source in script, server.fetch(f"export/repeat.py?{query}")[1]:
            with warnings.catch_warnings():
                if source is script:  # the first releases gave every option to every method
                    warnings.filterwarnings("ignore", ".* is ignored by ")
                exec(source, names := {})
            errors = {method: result.error.tolist() for method, result in names["results"].items()}
            assert_kept({method: run["error"] for method, run in expected.items()}, errors)


@each_recorded("python")
def test_the_public_python_names_take_the_same_arguments(release, key, record):
    assert_kept(record, interface.public_names()[key])


@each_release
def test_a_users_lessons_read_the_same_and_the_built_in_ones_keep_their_links(release):
    assert_kept(recorded(release, "lessons"), interface.lessons(release / "lessons"))


@each_release
def test_the_variables_mean_the_same(release, monkeypatch):
    for name in "XDG_DATA_HOME", "XDG_CACHE_HOME":
        monkeypatch.delenv(name, raising=False)
    record = recorded(release, "variables")
    if sys.platform != "linux":  # where the records were made
        record = {case: {key: record[case][key] for key in record[case] if "_dir" not in key} for case in record}
    assert_kept(record, interface.variables())


def test_the_flags_and_variables_reach_the_server(tmp_path):
    port = free_port()
    command = [sys.executable, ROOT / "app.py", "--host", "localhost", "--port", port, "--no-browser"]
    settings = {"DATA_DIR": tmp_path, "CACHE_DIR": tmp_path, "UPLOADS": 0, "URL_PREFIX": "/course/semiconv"}
    environment = os.environ | {f"SEMICONV_{name}": str(value) for name, value in settings.items()}
    with running(command, env=environment, stdout=subprocess.PIPE) as process:
        server = Server(process)
        assert server.url == f"http://localhost:{port}/course/semiconv/"
        assert server.fetch("api/run")[0] == 200
        assert upload(server, A=b"1 0\n0 1", b=b"1 1")[0] == 403
    assert any((tmp_path / "results").iterdir())


def test_a_full_quota_and_an_unreadable_file_keep_their_statuses(tmp_path):
    with serving(tmp_path, UPLOAD_QUOTA_MB=0) as server:
        assert upload(server, A=b"1 0\n0 1", b=b"1 1")[0] == 507
        assert upload(server, image=b"not a picture")[0] == 400


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        ({"query": "n=8&psf=gaussian", "error": [1.0000001, 0.5, 9], "k": [2], "notes": [], "new": 1}, True),
        ({"query": "n=9", "error": [1.0, 0.5], "k": [2], "notes": []}, False),
        ({"query": "n=8", "error": [1.0, 0.5001], "k": [2], "notes": []}, False),
        ({"query": "n=8", "error": [1.0, None], "k": [2], "notes": []}, False),
        ({"query": "n=8", "error": [1.0], "k": [2], "notes": []}, False),
        ({"query": "n=8", "error": [1.0, 0.5], "k": [2, 3], "notes": []}, False),
        ({"query": "n=8", "error": [1.0, 0.5], "k": [2]}, False),
    ],
)
def test_the_comparison_allows_additions_and_rounding_only(now, is_kept):
    record = {"query": "n=8", "error": [1.0, 0.5, ANY], "k": [2], "notes": ANY}
    assert (not list(differences(record, now))) == is_kept
