"""What a server's requests share: the cache, the workers and the uploads."""

import math
import re
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, TypeVar

from semiconv.cache.memory import MemoryCache
from semiconv.cache.shared import SharedCache
from semiconv.cache.turns import Turns
from semiconv.cache.workers import Abandoned, Job, Lane
from semiconv.config import MB, Config
from semiconv.uploads.store import UploadStore
from solvers.operators import Progress

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

HEAVY_FROM = 48 * MB
QUICK_UP_TO = 0.03
"""Seconds of CPU. Such work is not worth handing to a worker, nor its result sharing."""
LONG_FROM = 0.5
"""Seconds of CPU. Such work must leave the light lane."""
MOST_FAMILIES = 10_000
NOISE_KEYS = re.compile(r"&(noise|noise_estimate|seed)=[^&]*")


class Work(Protocol[T_co]):
    """Not an alias of `Callable`, whose subscript is slow: every inner `plan` evaluates one in its annotation."""

    def __call__(self, progress: Progress, /) -> T_co: ...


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

    @property
    def family(self) -> str:
        """Tasks that differ only in their noise cost about the same."""
        return NOISE_KEYS.sub("", self.key)


class Lab:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.memory = MemoryCache()
        self.shared = SharedCache(config)
        self.uploads = UploadStore(config.data_dir / "uploads", config.upload_quota)
        self.turns = Turns()
        # Work that needs much time or much memory has lanes of its own, so that it never holds up a light request.
        self.light = Lane(workers=2, most_jobs=512, most_memory=math.inf)
        self.long = Lane(workers=1, most_jobs=64, most_memory=math.inf)
        self.heavy = Lane(workers=1, most_jobs=32, most_memory=2200 * MB)
        self.costs: dict[str, float] = {}
        """The seconds of CPU that the last task of each family took."""

    def get(self, task: Task[T], give_up: Callable[[], bool]) -> T:
        """A task's result, from the cache or a worker. Raises `Busy`, or `Pending` once `give_up` says so."""
        while True:
            # A job stores its result before it leaves its lane, so looking in this order cannot miss both.
            job = self.light.jobs.get(task.key) or self.long.jobs.get(task.key) or self.heavy.jobs.get(task.key)
            found = self.memory.get(task.key)
            if found is None and job is None and self.is_shared(task):
                fetch = Job("Reading the cache", 0, lambda progress: self.fetch(task.key))
                found = self.result_of(self.light.run_here(f"fetch/{task.key}", fetch), give_up)
            if found is not None:
                return found
            with suppress(Abandoned):
                return self.result_of(job or self.start(task, give_up), give_up)

    def lane_for(self, task: Task[Any]) -> Lane:
        if task.slow or task.memory > HEAVY_FROM:
            return self.heavy
        return self.long if self.costs.get(task.family, 0.0) > LONG_FROM else self.light

    def is_quick(self, task: Task[Any]) -> bool:
        return self.costs.get(task.family, math.inf) < QUICK_UP_TO and self.lane_for(task) is self.light

    def is_shared(self, task: Task[Any]) -> bool:
        return task.keep == "shared" and not self.is_quick(task)

    def fetch(self, key: str) -> Any:
        found = self.shared.get(key)
        if found is not None:
            self.memory.set(key, found)
        return found

    def result_of(self, job: Job, give_up: Callable[[], bool]) -> Any:
        if job.result.done():
            return job.result.result()
        self.turns.pass_on()
        return job.wait(give_up)

    def start(self, task: Task[T], give_up: Callable[[], bool]) -> Job:
        work, lane = task.plan(), self.lane_for(task)
        job = Job(task.label, task.memory, lambda progress: self.compute(task, work, lane, progress))
        if self.is_quick(task) and not give_up():
            return lane.run_here(task.key, job)
        # Light requests are finished in order, which is faster than doing a little of each. The others take turns.
        return lane.submit(task.key, job, task.since if lane is self.light else None)

    def compute(self, task: Task[T], work: Work[T], lane: Lane, progress: Progress) -> T:
        result = self.memory.get(task.key)  # another caller may have finished it while this one was planning
        if result is not None:
            return result
        if lane is self.light and self.lane_for(task) is not lane:
            raise Abandoned  # while it was queued, one of its family turned out to be long
        is_shared, start = self.is_shared(task), time.thread_time()

        def report(fraction: Any) -> None:
            progress(fraction)
            if lane is not self.light:
                self.turns.stand_aside()
            elif (spent := time.thread_time() - start) > LONG_FROM and (fraction or 0) < 0.5:
                self.costs[task.family] = spent
                raise Abandoned  # to start again in the long lane

        with self.memory.making_room(task.memory) if lane is self.heavy else nullcontext():
            result = work(report)
        if len(self.costs) >= MOST_FAMILIES:
            self.costs.clear()
        self.costs[task.family] = time.thread_time() - start
        if task.keep != "nowhere":
            self.memory.set(task.key, result)
        if is_shared:
            self.shared.set(task.key, result)
        return result
