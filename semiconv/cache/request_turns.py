"""Requests take turns on the processor.

Python runs one thread at a time, and NumPy hands over at nearly every call. Two requests that compute side by side
spend longer on the hand-overs than they gain, so they go one after the other.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.linalg.threads import blas_libraries

LONGEST_TURN = 0.2
"""The seconds after which the next request starts as well, so that a slow one holds nobody up."""
BACKGROUND_SHARE = 0.01
"""The seconds for which a background job may go on, after it has waited for a request."""

this_thread = threading.local()


def keep_blas_to_one_thread() -> None:
    """Limit BLAS to one thread, or its own would fight ours for the cores. MKL and OpenMP need this in each thread."""
    if not hasattr(this_thread, "is_limited"):
        this_thread.is_limited = True
        blas_libraries().limit(limits=1)


class Turn:
    """One request's time on the processor."""

    def __init__(self) -> None:
        self.begun, self.over = threading.Event(), threading.Event()
        self.ends_at = 0.0

    def begin(self) -> None:
        self.ends_at = time.monotonic() + LONGEST_TURN
        self.begun.set()

    def wait_until_over(self) -> None:
        self.begun.wait()
        self.over.wait(self.ends_at - time.monotonic())


class RequestTurns:
    """The line in which requests wait to compute: in the order they came, and ahead of background jobs."""

    def __init__(self) -> None:
        self.current = self.last = Turn()
        self.current.begun.set()
        self.lock = threading.Lock()

    @contextmanager
    def take_turn(self) -> Iterator[None]:
        """Wait for the earlier requests, and then make the later ones wait."""
        keep_blas_to_one_thread()
        mine = this_thread.turn = Turn()
        with self.lock:
            before, self.last = self.last, mine
        before.wait_until_over()
        self.current = mine
        mine.begin()
        try:
            yield
        finally:
            mine.over.set()

    def end_turn(self) -> None:
        """End this thread's turn early, as it is about to wait for something."""
        if hasattr(this_thread, "turn"):
            this_thread.turn.over.set()

    def yield_to_requests(self) -> None:
        """Wait for the request whose turn it is. A long job calls this between its steps."""
        if time.monotonic() >= getattr(this_thread, "busy_until", 0.0) and not self.current.over.is_set():
            self.current.wait_until_over()
            this_thread.busy_until = time.monotonic() + BACKGROUND_SHARE
