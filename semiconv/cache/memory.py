"""The cache's first level: live objects in this process, bounded in bytes."""

import threading
import time
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from weakref import WeakValueDictionary

from semiconv.cache.memory_size import MemorySize
from semiconv.config import MB

SMALL_ENTRY = MB
SMALL_LIMIT = 64 * MB
LARGE_LIMIT = 640 * MB
"""The bytes for all large entries: room for the largest basis that a request may build."""
LIMIT_WITH_WORK = 1200 * MB
"""The bytes that the large entries and a heavy job may hold together."""
REMEASURE_EVERY = 1.0
"""The seconds between checks for entries that have grown, as one does when it computes a `cached_property`."""


class LruStore:
    """Entries with their sizes, bounded in bytes. The least recently used is the first to go."""

    def __init__(self, limit: int) -> None:
        self.limit, self.size = limit, 0
        self.entries: OrderedDict[Hashable, tuple[Any, MemorySize]] = OrderedDict()

    def put(self, key: Hashable, value: Any, size: MemorySize) -> None:
        self.entries[key] = value, size
        self.size += size.bytes
        self.trim(keep=1)  # the newest stays, so that its maker can collect it

    def drop(self, key: Hashable) -> None:
        if key in self.entries:
            self.size -= self.entries.pop(key)[1].bytes

    def trim(self, keep: int) -> None:
        while self.size > self.limit and len(self.entries) > keep:
            self.drop(next(iter(self.entries)))


class MemoryCache:
    """A cache with one store for small entries and one for large, so that a large request cannot evict everything."""

    def __init__(self) -> None:
        self.stores = self.small, self.large = LruStore(SMALL_LIMIT), LruStore(LARGE_LIMIT)
        # A heavy job evicts its own inputs. While it holds them, they must not be made a second time.
        self.in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self.lock = threading.Lock()
        self.measured_at = time.monotonic()
        self.large_limit = LARGE_LIMIT

    def limit_large_entries(self, limit: int) -> None:
        self.large_limit = self.large.limit = limit

    def get(self, key: Hashable) -> Any:
        with self.lock:
            for store in self.stores:
                if key in store.entries:
                    store.entries.move_to_end(key)
                    return store.entries[key][0]
            return self.in_use.get(key)

    def set(self, key: Hashable, value: Any) -> None:
        with self.lock:
            if time.monotonic() - self.measured_at >= REMEASURE_EVERY:
                self.remeasure()
            self.put(key, value)
            with suppress(TypeError):  # lists and tuples cannot be weakly referred to
                self.in_use[key] = value

    def put(self, key: Hashable, value: Any) -> None:
        size = MemorySize((key, value))
        for store in self.stores:
            store.drop(key)
        (self.small if size.bytes <= SMALL_ENTRY else self.large).put(key, value, size)

    def remeasure(self) -> None:
        self.measured_at = time.monotonic()
        for key, (value, size) in [*self.small.entries.items(), *self.large.entries.items()]:
            if size.lazy_dicts and size.is_outdated:
                self.put(key, value)

    @contextmanager
    def making_room(self, work_bytes: int) -> Iterator[None]:
        """Shrink the store of large entries for as long as a heavy job runs."""
        with self.lock:
            self.large.limit = min(self.large_limit, max(64 * MB, LIMIT_WITH_WORK - work_bytes))
            self.large.trim(keep=0)
        try:
            yield
        finally:
            self.large.limit = self.large_limit
