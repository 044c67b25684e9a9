"""Work in the background: each job once, however many ask for it, and only so much at a time."""

import heapq
import itertools
import threading
import time
import traceback
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Any

from semiconv.cache.request_turns import keep_blas_to_one_thread
from solvers.linalg.basics import Progress

ABANDONED_AFTER = 5.0
"""The seconds after which a job that nobody waits on is dropped."""


class Busy(Exception):
    """The job's queue is full. The client should ask again after `retry_after` seconds."""

    retry_after = 2

    def __init__(self) -> None:
        super().__init__("The server is busy with other large requests.")


class Pending(Exception):
    """The caller stopped waiting. The job goes on, and asking again picks it up."""

    def __init__(self, label: str, fraction: float | None) -> None:
        super().__init__(label)
        self.label, self.fraction = label, fraction


class Abandoned(Exception):
    """The job was dropped. Whoever still wants its result submits it again."""


@dataclass
class Job:
    """Work for a worker, with its progress and its future result."""

    label: str
    memory: int
    work: Callable[[Progress], Any] | None
    result: Future[Any] = field(default_factory=Future)
    started: bool = False
    fraction: float | None = None
    wanted_at: float = field(default_factory=time.monotonic)

    def report(self, fraction: float | None) -> None:
        """Record the progress, or raise `Abandoned` if nobody waits any more."""
        if time.monotonic() - self.wanted_at > ABANDONED_AFTER:
            raise Abandoned
        self.fraction = fraction

    def wait(self, give_up: Callable[[], bool]) -> Any:
        """Return the result, or raise `Pending` once `give_up` says to stop waiting."""
        while True:
            self.wanted_at = time.monotonic()
            # Asked first, so that a long row of short jobs also stops to report its progress.
            if give_up():
                raise Pending(self.label if self.started else "Waiting for other work to finish", self.fraction)
            if wait([self.result], timeout=0.1).done:
                return self.result.result()


class JobQueue:
    """A queue with its own workers, bounded in jobs and in the memory that they will need.

    Workers exist only while there is work, so a server that forks after loading the app has none to lose.
    """

    def __init__(self, workers: int, most_jobs: int, most_memory: float) -> None:
        self.most_workers, self.most_jobs, self.most_memory = workers, most_jobs, most_memory
        self.jobs: dict[Hashable, Job] = {}
        self.waiting: list[tuple[float, int, Any]] = []
        self.arrivals = itertools.count()
        self.workers: set[threading.Thread] = set()
        self.lock = threading.Lock()

    def submit(self, key: Hashable, job: Job, since: float | None = None) -> Job:
        """Queue a job as if it had come at the time `since`, unless the same one is already here."""
        with self.lock:
            if key not in self.jobs:
                memory = job.memory + sum(other.memory for other in self.jobs.values())
                if self.jobs and (len(self.jobs) >= self.most_jobs or memory > self.most_memory):
                    raise Busy
                if sum(worker.is_alive() for worker in self.workers) < self.most_workers:
                    # Daemon threads, unlike an executor's, do not hold up a shutdown.
                    worker = threading.Thread(target=self.serve, daemon=True)
                    worker.start()
                    self.workers.add(worker)
                self.jobs[key] = job
                heapq.heappush(self.waiting, (since or job.wanted_at, next(self.arrivals), key))
            return self.jobs[key]

    def run_here(self, key: Hashable, job: Job) -> Job:
        """Run a job in the caller's thread, unless the same one is already here."""
        with self.lock:
            first = self.jobs.setdefault(key, job)
        if first is job:
            self.run(key)
        return first

    def serve(self) -> None:
        """Run jobs until none is waiting. This is a worker's loop."""
        keep_blas_to_one_thread()
        while True:
            with self.lock:
                if not self.waiting:
                    return self.workers.remove(threading.current_thread())
                key = heapq.heappop(self.waiting)[-1]
            self.run(key)

    def run(self, key: Hashable) -> None:
        job = self.jobs[key]
        work, job.work, job.started = job.work, None, True
        assert work is not None
        try:
            try:
                job.report(None)
                result = work(job.report)
            finally:
                with self.lock:
                    del self.jobs[key]
        except Exception as error:
            # The error outlives the job, and must not keep the job's arrays alive.
            traceback.clear_frames(error.__traceback__)
            del work
            job.result.set_exception(error)
        else:
            job.result.set_result(result)
