"""The cache's first level: live objects in this process, bounded in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from experiments.config import MB

LIMIT = 640 * MB
"""Room for the largest basis that a request may build."""
LIMIT_WITH_WORK = 1250 * MB
"""What the cache and a heavy job may hold together."""


def weigh(value: Any, seen: set[int]) -> int:
    """The bytes that a value keeps alive."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return 128 + (weigh(value.base, seen) if isinstance(value.base, np.ndarray) else value.nbytes)
    members = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    parts = value if isinstance(value, list | tuple) else members.values()
    return sys.getsizeof(value) + sum(weigh(part, seen) for part in parts)


class MemoryCache:
    """Drops what was used longest ago. The newest entry always stays, so that its maker can collect it."""

    def __init__(self, limit: int = LIMIT) -> None:
        self.limit = self.current_limit = limit
        self.size = 0
        self.entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self.lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self.lock:
            if key not in self.entries:
                return None
            self.entries.move_to_end(key)
            return self.entries[key][0]

    def set(self, key: str, value: Any) -> None:
        size = weigh((key, value), set())
        with self.lock:
            self.size += size - self.entries.pop(key, (None, 0))[1]
            self.entries[key] = value, size
            self.trim(keep=1)

    @contextmanager
    def making_room(self, work_bytes: int) -> Iterator[None]:
        """Shrink for as long as a heavy job runs."""
        with self.lock:
            self.current_limit = min(self.limit, max(64 * MB, LIMIT_WITH_WORK - work_bytes))
            self.trim(keep=0)
        try:
            yield
        finally:
            self.current_limit = self.limit

    def trim(self, keep: int) -> None:
        while self.size > self.current_limit and len(self.entries) > keep:
            self.size -= self.entries.popitem(last=False)[1][1]
