"""Work in the background: each job once, however many ask for it, and only so much at a time."""

import queue
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Any

from solvers.operators import Progress

ABANDONED_AFTER = 5.0
"""Seconds. A job that nobody has waited on for this long is dropped."""


class Busy(Exception):
    retry_after = 2
    """Seconds."""

    def __init__(self) -> None:
        super().__init__("The server is busy with other large requests.")


class Pending(Exception):
    """The caller stopped waiting. The job goes on, and asking again picks it up."""

    def __init__(self, label: str, fraction: float | None) -> None:
        super().__init__(label)
        self.label, self.fraction = label, fraction


class Abandoned(Exception):
    pass


@dataclass
class Job:
    label: str
    memory: int
    work: Callable[[Progress], Any] | None
    result: Future[Any] = field(default_factory=Future)
    started: bool = False
    fraction: float | None = None
    wanted_at: float = field(default_factory=time.monotonic)

    def report(self, fraction: float | None) -> None:
        if time.monotonic() - self.wanted_at > ABANDONED_AFTER:
            raise Abandoned
        self.fraction = fraction

    def wait(self, give_up: Callable[[], bool]) -> Any:
        while True:
            self.wanted_at = time.monotonic()
            # Asked first, so that a long row of short jobs also stops to report its progress.
            if give_up():
                raise Pending(self.label if self.started else "Waiting for other work to finish", self.fraction)
            if wait([self.result], timeout=0.1).done:
                return self.result.result()


class Lane:
    """A queue with its own workers, bounded in jobs and in the memory that they will need."""

    def __init__(self, workers: int, most_jobs: int, most_memory: float) -> None:
        self.most_jobs, self.most_memory = most_jobs, most_memory
        self.jobs: dict[str, Job] = {}
        self.queue: queue.PriorityQueue[tuple[float, str]] = queue.PriorityQueue()
        self.lock = threading.Lock()
        # Daemon threads, unlike an executor's, do not hold up a shutdown.
        for _ in range(workers):
            threading.Thread(target=self.serve, daemon=True).start()

    def submit(self, key: str, job: Job, since: float | None = None) -> Job:
        """Queue a job as if it had come at the time `since`, unless the same one is already here."""
        with self.lock:
            if key not in self.jobs:
                memory = job.memory + sum(other.memory for other in self.jobs.values())
                if self.jobs and (len(self.jobs) >= self.most_jobs or memory > self.most_memory):
                    raise Busy
                self.jobs[key] = job
                self.queue.put((since or job.wanted_at, key))
            return self.jobs[key]

    def serve(self) -> None:
        while True:
            self.run(self.queue.get()[1])

    def run(self, key: str) -> None:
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
