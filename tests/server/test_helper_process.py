"""The helper process gives the same answers, is not missed, and does not outlive the server."""

import re
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from werkzeug.test import Client

import app as dashboard
from benchmarks.measuring import page_request
from semiconv.hosting import helper_process
from tests.harness import serving, wait_until


class InProcess(Client):
    def json(self, path):
        return self.get(path).json

    def draw(self, keys):
        while True:
            answer = self.post("/_dash-update-component", data=page_request(self)(keys), mimetype="application/json")
            assert answer.status_code == 200
            if b'"wait":' not in answer.data:
                # Dash orders a tag's attributes by hash, which differs between processes.
                return sorted(re.findall(r"[\w.+/-]+", str(answer.json)))


@pytest.mark.parametrize("start", dict.fromkeys([helper_process.START_METHOD, "spawn"]))
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_helper_process_gives_the_same_answer_and_is_not_missed(tmp_path, monkeypatch, caplog, start):
    monkeypatch.setattr(helper_process, "START_METHOD", start)
    monkeypatch.setattr(helper_process, "TIMEOUT", 120)
    for name in "DATA", "CACHE":
        monkeypatch.setenv(f"SEMICONV_{name}_DIR", str(tmp_path))
    dashboard.configured_server.cache_clear()
    server, both = dashboard.configured_server(), helper_process.HelperProcess(dashboard.configured_server)
    dashboard.configured_server.cache_clear()
    client, memory = InProcess(server), server.extensions["scheduler"].memory
    try:
        both.loads["here"] = 1
        from_helper = client.draw("n=64")
        assert "Projected" in from_helper
        assert len(memory.small.entries) == 1, "only the answer is kept here"
        memory.small.entries.clear()
    finally:
        both.process.kill()
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(client.draw, ["n=64"] * 2)) == [from_helper] * 2
    assert len(memory.small.entries) > 1
    assert caplog.text.count("stopped answering") == 1


@pytest.mark.skipif(helper_process.usable_cores() <= 1, reason="needs two cores")
def test_a_killed_server_leaves_no_helper_process(tmp_path):
    with serving(tmp_path) as server:
        children = psutil.Process(server.process.pid).children()
        assert children

    def has_ended(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(has_ended, children)))


def test_only_light_links_go_to_the_helper_process():
    assert all(helper_process.is_light(keys) for keys in ("", "problem=heat&noise=0.01&k=3", "n=many"))
    heavy = [
        "n=2048",
        "problem=blur",
        "problem=upload",
        "steps=200",
        "view=claims",
        "methods=kaczmarz",
        "panels=spread",
    ]
    assert not any(map(helper_process.is_light, heavy))


@pytest.mark.parametrize(
    ("affinity", "files", "cores"),
    [
        (8, {}, 8),
        (1, {"cpu.max": "400000 100000"}, 1),
        (8, {"cpu.max": "max 100000"}, 8),
        (8, {"cpu.max": "150000 100000"}, 1.5),
        (8, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
        (8, {"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_cores_are_counted_within_the_affinity_and_a_containers_limit(tmp_path, monkeypatch, affinity, files, cores):
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: list(range(affinity)), raising=False)
    monkeypatch.setattr(helper_process, "CGROUP", tmp_path)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    assert helper_process.usable_cores() == cores
