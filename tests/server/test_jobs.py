"""Heavy work is bounded, shows progress, and holds nobody else up."""

import threading
import weakref

import numpy as np
import pytest

from callbacks.page import respond
from semiconv.cache import workers
from semiconv.cache.workers import Busy, Job, Lane, Pending
from semiconv.config import MB
from semiconv.lab import Task
from tests.harness import wait_until


@pytest.fixture
def gate():
    gate = threading.Event()
    yield gate
    gate.set()


def held(gate, memory=0):
    return Job("Holding", memory, lambda progress: (progress(0.25), gate.wait(60)))


def test_a_caller_that_stops_waiting_learns_the_progress_and_can_come_back(gate):
    job = Lane(1, 4, MB).submit("key", held(gate))
    wait_until(lambda: job.fraction)
    with pytest.raises(Pending) as pending:
        job.wait(lambda: True)
    assert (pending.value.label, pending.value.fraction) == ("Holding", 0.25)
    gate.set()
    assert job.wait(lambda: False) == (None, True)


@pytest.mark.parametrize(("most_jobs", "memory"), [(2, 0), (99, MB // 2)])
def test_a_lane_is_bounded_in_number_and_in_memory(gate, most_jobs, memory):
    lane = Lane(1, most_jobs, MB)
    first, _ = (lane.submit(key, held(gate, memory)) for key in "ab")
    with pytest.raises(Busy):
        lane.submit("c", held(gate, memory))
    assert lane.submit("a", held(gate, memory)) is first


def test_work_that_nobody_waits_for_is_dropped(gate, monkeypatch):
    lane, ran = Lane(1, 4, MB), []
    first = lane.submit("a", held(gate))
    lane.submit("b", Job("Forgotten", 0, ran.append))
    wait_until(lambda: first.fraction)
    monkeypatch.setattr(workers, "ABANDONED_AFTER", 0)
    gate.set()
    wait_until(lambda: not lane.jobs)
    assert not ran


def test_a_failed_job_lets_go_of_its_arrays():
    arrays = []

    def work(progress):
        basis = np.ones(9)
        arrays.append(weakref.ref(basis))
        raise workers.Abandoned

    job = Lane(1, 4, MB).submit("key", Job("Failing", 0, work))
    assert isinstance(job.result.exception(30), workers.Abandoned)
    assert arrays[0]() is None


def test_a_failure_is_not_cached_and_leaves_the_worker_alive(lab):
    with pytest.raises(ZeroDivisionError):
        lab.get(Task("fragile", "", lambda: lambda progress: 1 / 0, slow=True), lambda: False)
    assert lab.get(Task("fragile", "", lambda: lambda progress: 7, slow=True), lambda: False) == 7


def test_a_full_heavy_lane_says_busy_while_light_work_goes_on(new_app, gate):
    app = new_app()
    lab, client = app.extensions["lab"], app.test_client()
    lab.heavy.submit("large", held(gate, int(lab.heavy.most_memory)))
    assert client.get("/api/run").status_code == 200
    assert client.get("/api/run?problem=blur").status_code == 200
    refused = client.get("/api/run?n=4096")
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    regions, answer = respond(lab, {"n": "4096"})
    assert not regions
    assert "busy" in answer["wait"]["text"]
