"""What a server's requests share: the cache, the workers and the uploads."""

import math
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any, TypeVar

from semiconv.cache.memory import MemoryCache
from semiconv.cache.request_turns import RequestTurns
from semiconv.cache.shared import SharedCache
from semiconv.cache.workers import Abandoned, Job, JobQueue
from semiconv.config import MB, Config
from semiconv.uploads.store import UploadStore
from solvers.engine.tasks import Task
from solvers.linalg.basics import Progress, no_progress

T = TypeVar("T")

HEAVY_FROM = 48 * MB
QUICK_UP_TO = 0.03
"""The seconds of CPU below which a task is not worth handing to a worker, nor its result sharing."""
LONG_FROM = 0.5
"""The seconds of CPU above which a task must leave the light queue."""
MOST_COST_KEYS = 10_000


class Scheduler:
    """The source of every task's result. It looks in memory, then in the shared cache, and then has it computed."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.memory = MemoryCache()
        self.shared = SharedCache(config)
        self.uploads = UploadStore(config.data_dir / "uploads", config.upload_quota)
        self.request_turns = RequestTurns()
        # Work that needs much time or much memory has queues of its own, so that it never holds up a light request.
        self.light = JobQueue(workers=2, most_jobs=512, most_memory=math.inf)
        self.long = JobQueue(workers=1, most_jobs=64, most_memory=math.inf)
        self.heavy = JobQueue(workers=1, most_jobs=32, most_memory=2200 * MB)
        self.costs: dict[bytes, float] = {}
        """The seconds of CPU that the last task with each `cost_key` took."""

    def get(self, task: Task[T], give_up: Callable[[], bool], since: float | None = None) -> T:
        """Return a task's result, from the cache or a worker. Raise `Busy`, or `Pending` once `give_up` says so.

        Its inputs are got only on a miss, and in the caller's thread, so a worker never waits for another. `since` is
        when the request came, by `time.monotonic`.
        """
        key = task.key
        while task.keep != "inline":
            # A job stores its result before it leaves its queue, so looking in this order cannot miss both.
            job = self.light.jobs.get(key) or self.long.jobs.get(key) or self.heavy.jobs.get(key)
            found = self.memory.get(key)
            if found is None and job is None and self.is_shared(task):
                fetch = Job("Reading the cache", 0, lambda progress: self.fetch(key))
                found = self.result_of(self.light.run_here(("fetch", key), fetch), give_up)
            if found is not None:
                return found
            with suppress(Abandoned):
                return self.result_of(job, give_up) if job else self.make(task, give_up, since)
        return task.call(task.inputs(lambda each: self.get(each, give_up, since)))

    def queue_for(self, task: Task[Any]) -> JobQueue:
        if task.slow or task.memory > HEAVY_FROM:
            return self.heavy
        return self.long if self.costs.get(task.cost_key, 0.0) > LONG_FROM else self.light

    def is_quick(self, task: Task[Any]) -> bool:
        return self.costs.get(task.cost_key, math.inf) < QUICK_UP_TO and self.queue_for(task) is self.light

    def is_shared(self, task: Task[Any]) -> bool:
        return task.keep == "shared" and not self.is_quick(task.arguments[0] if task.is_excerpt else task)

    def fetch(self, key: bytes) -> Any:
        """Return a result from the shared cache, and keep it in memory. None is a miss."""
        found = self.shared.get(key.hex())
        if found is not None:
            self.memory.set(key, found)
        return found

    def result_of(self, job: Job, give_up: Callable[[], bool]) -> Any:
        if job.result.done():
            return job.result.result()
        self.request_turns.end_turn()
        return job.wait(give_up)

    def make(self, task: Task[T], give_up: Callable[[], bool], since: float | None) -> T:
        """Get a task's inputs, and then compute it: in this thread if it is quick, and else by a worker."""
        is_shared = self.is_shared(task)  # as it was looked for, before its inputs' costs are known
        values, queue = task.inputs(lambda each: self.get(each, give_up, since)), self.queue_for(task)
        if self.is_quick(task) and not give_up():
            return self.compute(task, values, queue, is_shared, no_progress)
        job = Job(task.label, task.memory, lambda progress: self.compute(task, values, queue, is_shared, progress))
        # Light requests are finished in order, which is faster than doing a little of each. The others take turns.
        return self.result_of(queue.submit(task.key, job, since if queue is self.light else None), give_up)

    def compute(self, task: Task[T], values: list[Any], queue: JobQueue, is_shared: bool, progress: Progress) -> T:
        """Call a task, record its cost, and cache its result."""
        result = self.memory.get(task.key)  # another caller may have finished it while this one got its inputs
        if result is not None:
            return result
        if queue is self.light and self.queue_for(task) is not queue:
            raise Abandoned  # while it was queued, a task with its cost key turned out to be long
        start = time.thread_time()

        def report(fraction: Any) -> None:
            progress(fraction)
            if queue is not self.light:
                self.request_turns.yield_to_requests()
            elif (spent := time.thread_time() - start) > LONG_FROM and (fraction or 0) < 0.5:
                self.costs[task.cost_key] = spent
                raise Abandoned  # to start again in the long queue

        with self.memory.making_room(task.memory) if queue is self.heavy else nullcontext():
            result = task.call(values, report)
        if len(self.costs) >= MOST_COST_KEYS:
            self.costs.clear()
        self.costs[task.cost_key] = time.thread_time() - start
        if task.keep != "nowhere":
            self.memory.set(task.key, result)
        if is_shared:
            self.shared.set(task.key.hex(), result)
        return result
