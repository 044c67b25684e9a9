"""Heavy work is bounded, shows progress, and holds nobody else up."""

import math
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from layouts.answer import respond
from semiconv import scheduler as scheduler_module
from semiconv.cache import request_turns, workers
from semiconv.cache.workers import Busy, Job, JobQueue, Pending
from semiconv.config import MB
from solvers.engine.tasks import CostNeutral, Task
from tests.harness import wait_until


@pytest.fixture
def gate():
    gate = threading.Event()
    yield gate
    gate.set()


def held(gate, memory=0):
    return Job("Holding", memory, lambda progress: (progress(0.25), gate.wait(60)))


def test_a_caller_that_stops_waiting_learns_the_progress_and_can_come_back(gate):
    job = JobQueue(1, 4, MB).submit("key", held(gate))
    wait_until(lambda: job.fraction)
    with pytest.raises(Pending) as pending:
        job.wait(lambda: True)
    assert (pending.value.label, pending.value.fraction) == ("Holding", 0.25)
    gate.set()
    assert job.wait(lambda: False) == (None, True)


@pytest.mark.parametrize(("most_jobs", "memory"), [(2, 0), (99, MB // 2)])
def test_a_queue_is_bounded_in_number_and_in_memory(gate, most_jobs, memory):
    queue = JobQueue(1, most_jobs, MB)
    first, _ = (queue.submit(key, held(gate, memory)) for key in "ab")
    with pytest.raises(Busy):
        queue.submit("c", held(gate, memory))
    assert queue.submit("a", held(gate, memory)) is first


def test_work_that_nobody_waits_for_is_dropped(gate, monkeypatch):
    queue, ran = JobQueue(1, 4, MB), []
    first = queue.submit("a", held(gate))
    queue.submit("b", Job("Forgotten", 0, ran.append))
    wait_until(lambda: first.fraction)
    monkeypatch.setattr(workers, "ABANDONED_AFTER", 0)
    gate.set()
    wait_until(lambda: not queue.jobs)
    assert not ran


def test_a_failed_job_lets_go_of_its_arrays():
    arrays = []

    def work(progress):
        basis = np.ones(9)
        arrays.append(weakref.ref(basis))
        raise workers.Abandoned

    job = JobQueue(1, 4, MB).submit("key", Job("Failing", 0, work))
    assert isinstance(job.result.exception(30), workers.Abandoned)
    assert arrays[0]() is None


def test_a_failure_is_not_cached_and_leaves_the_worker_alive(scheduler):
    divisors = iter([0, 1])
    fragile = Task(lambda: 7 / next(divisors), slow=True)
    with pytest.raises(ZeroDivisionError):
        scheduler.get(fragile, never)
    assert scheduler.get(fragile, never) == 7


def test_a_full_heavy_queue_says_busy_while_light_work_goes_on(new_app, gate):
    app = new_app()
    scheduler, client = app.extensions["scheduler"], app.test_client()
    scheduler.heavy.submit("large", held(gate, int(scheduler.heavy.most_memory)))
    assert client.get("/api/run").status_code == 200
    assert client.get("/api/run?problem=blur").status_code == 200
    refused = client.get("/api/run?n=4096")
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    assert "busy" in respond(scheduler, {"n": "4096"})["wait"]["text"]


@pytest.fixture
def new_scheduler(new_app):
    return new_app().extensions["scheduler"]


def progress_of(scheduler, task):
    with pytest.raises(Pending) as pending:
        scheduler.get(task, lambda: True)
    return pending.value


def never():
    return False


def test_work_that_was_quick_with_other_noise_needs_no_worker_and_no_disk(new_scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr(scheduler_module, "QUICK_UP_TO", math.inf)
    cases = [(8, 0), (8, 1), (9, 1)]
    tasks = [Task(lambda *_: threading.get_ident(), n, CostNeutral(seed)) for n, seed in cases]
    threads = [new_scheduler.get(task, never) for task in tasks]
    assert [thread == threading.get_ident() for thread in threads] == [False, True, False]
    assert len(list(tmp_path.glob("cache/results/*"))) == 2


def test_light_work_that_turns_out_long_moves_aside_and_still_shows_progress(new_scheduler, gate, monkeypatch):
    monkeypatch.setattr(scheduler_module, "LONG_FROM", 0.002)

    def long_work(seed, progress):
        while not gate.is_set():
            progress(0.25)
        return "done"

    tasks = [Task(long_work, CostNeutral(seed), label="Sweeping") for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda task: new_scheduler.get(task, never), tasks)
        try:
            jobs = new_scheduler.long.jobs
            wait_until(lambda: len(jobs) == 4 and any(job.fraction for job in jobs.values()))
            assert new_scheduler.get(Task(lambda: 7), never) == 7
            reports = {progress_of(new_scheduler, task).fraction for task in tasks}
            assert reports == {0.25, None}
        finally:
            gate.set()
        assert list(results) == ["done"] * 4


def test_a_class_fetches_a_shared_result_once(new_scheduler, gate, monkeypatch):
    fetches, task = [], Task(lambda: 1 / 0)
    monkeypatch.setattr(new_scheduler.shared, "get", lambda key: (fetches.append(key), gate.wait(60)))
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(new_scheduler.get, task, never)
        wait_until(lambda: fetches)
        try:
            assert progress_of(new_scheduler, task).label == "Reading the cache"
        finally:
            gate.set()
    assert first.result() is new_scheduler.get(task, never)
    assert len(fetches) == 1


def test_requests_take_turns_in_order_and_ahead_of_long_work(monkeypatch):
    monkeypatch.setattr(request_turns, "LONGEST_TURN", 60)
    line, order = request_turns.RequestTurns(), []

    def request(number):
        with line.take_turn():
            order.append(number)

    with ThreadPoolExecutor(6) as pool, line.take_turn():
        background = pool.submit(line.yield_to_requests)
        for number in range(5):
            before = line.last
            pool.submit(request, number)
            wait_until(lambda: line.last is not before)  # noqa: B023
        assert (order, background.done()) == ([], False)
    assert order == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("is_waiting", [False, True])
def test_a_request_that_is_slow_or_waits_for_a_worker_holds_nobody_up(new_app, monkeypatch, is_waiting):
    monkeypatch.setattr(request_turns, "LONGEST_TURN", 600 if is_waiting else 0.01)
    app = new_app()
    scheduler = app.extensions["scheduler"]
    with ThreadPoolExecutor(1) as pool, scheduler.request_turns.take_turn():

        def other_request(progress):
            return pool.submit(app.test_client().get, "/").result(30).status_code

        assert (scheduler.get(Task(other_request), never) if is_waiting else other_request(None)) == 200
