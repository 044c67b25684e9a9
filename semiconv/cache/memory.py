"""The cache's first level: live objects in this process, bounded in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from semiconv.config import MB

SMALL_ENTRY = MB
SMALL_LIMIT = 64 * MB
LARGE_LIMIT = 640 * MB
"""Room for the largest basis that a request may build."""
LIMIT_WITH_WORK = 1200 * MB
"""What the large entries and a heavy job may hold together."""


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


class Shelf:
    """Entries with their sizes, from the one used longest ago to the newest."""

    def __init__(self, limit: int) -> None:
        self.limit, self.size = limit, 0
        self.entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()

    def trim(self, keep: int) -> None:
        while self.size > self.limit and len(self.entries) > keep:
            self.size -= self.entries.popitem(last=False)[1][1]


class MemoryCache:
    """Small entries have their own shelf, so that one large request cannot sweep away everyone's results."""

    def __init__(self) -> None:
        self.small, self.large = Shelf(SMALL_LIMIT), Shelf(LARGE_LIMIT)
        # A heavy job pushes its own inputs off the shelf. While it holds them, they must not be made a second time.
        self.in_use: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self.lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self.lock:
            for shelf in self.small, self.large:
                if key in shelf.entries:
                    shelf.entries.move_to_end(key)
                    return shelf.entries[key][0]
            return self.in_use.get(key)

    def set(self, key: str, value: Any) -> None:
        size = weigh((key, value), set())
        shelf = self.small if size <= SMALL_ENTRY else self.large
        with self.lock:
            shelf.size += size - shelf.entries.pop(key, (None, 0))[1]
            shelf.entries[key] = value, size
            shelf.trim(keep=1)  # the newest stays, so that its maker can collect it
            with suppress(TypeError):  # lists and tuples cannot be weakly referred to
                self.in_use[key] = value

    @contextmanager
    def making_room(self, work_bytes: int) -> Iterator[None]:
        """Shrink for as long as a heavy job runs."""
        with self.lock:
            self.large.limit = min(LARGE_LIMIT, max(64 * MB, LIMIT_WITH_WORK - work_bytes))
            self.large.trim(keep=0)
        try:
            yield
        finally:
            self.large.limit = LARGE_LIMIT
