"""A scheduler for one caller, which leaves the caller's process and disk as they were."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, replace
from typing import TypeVar

from layouts.notebook.system import Runs
from problems.files import LinearSystem
from semiconv.cache.request_turns import RequestTurns
from semiconv.config import Config
from semiconv.scheduler import Scheduler
from semiconv.uploads.store import UploadInfo, UploadStore, summarize
from solvers.engine.tasks import Task
from solvers.linalg.adapter import OperatorAdapter
from solvers.linalg.operators import is_symmetric

T = TypeVar("T")


class NoTurns(RequestTurns):
    """A `RequestTurns` that does nothing. Taking a turn would hold the caller's BLAS to one thread for good."""

    def take_turn(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return nullcontext()


class PrivateScheduler(Scheduler):
    """A scheduler that works in the caller's thread, where an interrupt stops it, and keeps results in memory only."""

    def __init__(self, config: Config, uploads: UploadStore | None = None) -> None:
        super().__init__(config)
        self.request_turns, self.uploads = NoTurns(), uploads or self.uploads

    def get(self, task: Task[T], give_up: Callable[[], bool], since: float | None = None) -> T:
        is_kept = task.keep in ("shared", "memory")
        found = self.memory.get(task.key) if is_kept else None
        if found is None:
            found = task.call(task.inputs(lambda each: self.get(each, give_up)))
            if is_kept:
                self.memory.set(task.key, found)
        return found


@dataclass(frozen=True)
class InfoWithRuns(UploadInfo):
    runs: Runs = ()

    @property
    def own_runs(self) -> Runs:
        return self.runs


class MemoryUploadStore(UploadStore):
    """A store of uploads that has one system, in memory."""

    ID = 32 * "0"

    def __init__(self, system: LinearSystem, runs: Runs) -> None:
        A = system.A
        if isinstance(A, OperatorAdapter):
            has_truth = system.x_true is not None
            info = UploadInfo("operator", A.shape, system.x_shape, 0, False, has_truth, system.notes, "")
            info = replace(info, data_shape=system.b_shape)
        else:
            info = summarize(system)
        if not info.structure:  # up to rounding, as `solve` judges it
            info = replace(info, symmetric=is_symmetric(A))
        self.system, self.info = system, InfoWithRuns(**asdict(info), runs=runs)

    def describe(self, upload_id: str) -> UploadInfo:
        return self.info

    def load(self, upload_id: str) -> LinearSystem:
        return self.system
