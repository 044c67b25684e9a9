"""What a server's requests share: the cache, the workers and the uploads."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from semiconv.cache.memory import MemoryCache
from semiconv.cache.shared import SharedCache
from semiconv.cache.workers import Abandoned, Job, Lane
from semiconv.config import MB, Config
from semiconv.uploads.store import UploadStore
from solvers.operators import Progress

T = TypeVar("T")
Work = Callable[[Progress], T]

HEAVY_FROM = 48 * MB


@dataclass(frozen=True)
class Task(Generic[T]):
    """One piece of work.

    Attributes:
        key: Names the result, by every setting that it depends on.
        label: What the page says meanwhile.
        plan: Called only on a miss, in the caller's thread. It gathers the inputs, which may run other tasks, and
            returns the work. So a worker never waits for another.
        memory: Roughly the bytes that the work needs.
        slow: Whether it is heavy work even if it needs little memory.
        keep: Where the result is cached.
        since: When its request came, by `time.monotonic`.
    """

    key: str
    label: str
    plan: Callable[[], Work[T]]
    memory: int = 0
    slow: bool = False
    keep: Literal["shared", "memory", "nowhere"] = "shared"
    since: float | None = None


class Lab:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.memory = MemoryCache()
        self.shared = SharedCache(config)
        self.uploads = UploadStore(config.data_dir / "uploads", config.upload_quota)
        # Heavy work has a lane of its own, so that it never holds up a light request.
        self.light = Lane(workers=2, most_jobs=256, most_memory=math.inf)
        self.heavy = Lane(workers=1, most_jobs=32, most_memory=2200 * MB)

    def get(self, task: Task[T], give_up: Callable[[], bool]) -> T:
        """A task's result, from the cache or a worker. Raises `Busy`, or `Pending` once `give_up` says so."""
        lane = self.heavy if task.slow or task.memory > HEAVY_FROM else self.light
        # A job stores its result before it leaves the lane, so looking in this order cannot miss both.
        job = lane.jobs.get(task.key)
        found = self.memory.get(task.key)
        if found is None and job is None and task.keep == "shared":
            found = self.shared.get(task.key)
            if found is not None:
                self.memory.set(task.key, found)
        if found is not None:
            return found
        if job is None:
            # Light requests are finished in order, which is faster than doing a little of each. Heavy ones take turns.
            work, since = self.storing(task, task.plan(), lane), None if lane is self.heavy else task.since
            job = lane.submit(task.key, Job(task.label, task.memory, work), since)
        try:
            return job.wait(give_up)
        except Abandoned:  # it was dropped just as this caller arrived
            return self.get(task, give_up)

    def storing(self, task: Task[T], work: Work[T], lane: Lane) -> Work[T]:
        def run(progress: Progress) -> Any:
            result = self.memory.get(task.key)  # another caller may have finished it while this one was planning
            if result is not None:
                return result
            with self.memory.making_room(task.memory) if lane is self.heavy else nullcontext():
                result = work(progress)
            if task.keep != "nowhere":
                self.memory.set(task.key, result)
            if task.keep == "shared":
                self.shared.set(task.key, result)
            return result

        return run
