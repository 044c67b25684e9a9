"""Sharing the processor between threads.

Python runs one thread at a time, and NumPy hands over at nearly every call. Two requests that compute side by side
spend longer on the hand-overs than they gain, so they go one after the other.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.linalg.threads import blas_libraries

LONGEST_TURN = 0.2
"""Seconds. After this the next request starts as well, so that a slow one holds nobody up."""
BACKGROUND_SHARE = 0.01
"""Seconds that long work may go on, after it has stood aside for a turn."""

this_thread = threading.local()


def keep_blas_to_one_thread() -> None:
    """BLAS's own threads would fight ours for the cores. With MKL or OpenMP, each thread has a limit of its own."""
    if not hasattr(this_thread, "is_limited"):
        this_thread.is_limited = True
        blas_libraries().limit(limits=1)


class Turn:
    def __init__(self) -> None:
        self.begun, self.over = threading.Event(), threading.Event()
        self.ends_at = 0.0

    def begin(self) -> None:
        self.ends_at = time.monotonic() + LONGEST_TURN
        self.begun.set()

    def wait_out(self) -> None:
        self.begun.wait()
        self.over.wait(self.ends_at - time.monotonic())


class Turns:
    """Requests compute in the order they came, and ahead of long work."""

    def __init__(self) -> None:
        self.current = self.last = Turn()
        self.current.begun.set()
        self.lock = threading.Lock()

    @contextmanager
    def taking_one(self) -> Iterator[None]:
        keep_blas_to_one_thread()
        mine = this_thread.turn = Turn()
        with self.lock:
            before, self.last = self.last, mine
        before.wait_out()
        self.current = mine
        mine.begin()
        try:
            yield
        finally:
            mine.over.set()

    def pass_on(self) -> None:
        """End this thread's turn early, as it is about to wait for something."""
        if hasattr(this_thread, "turn"):
            this_thread.turn.over.set()

    def stand_aside(self) -> None:
        """Long work calls this between its steps."""
        if time.monotonic() >= getattr(this_thread, "busy_until", 0.0) and not self.current.over.is_set():
            self.current.wait_out()
            this_thread.busy_until = time.monotonic() + BACKGROUND_SHARE
