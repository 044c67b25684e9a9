"""The cache's second level: a Flask-Caching backend, which outlives the process and may be shared.

It is never trusted to work. Any failure is a miss.
"""

import hashlib
import logging
import pickle
import time
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import redis
import scipy
from flask_caching.backends.base import BaseCache

from semiconv.cache.backends import open_backend
from semiconv.cache.memory_size import OUR_PACKAGES, MemorySize
from semiconv.config import MB, Config

log = logging.getLogger("semiconv")

LARGEST_ENTRY = 160 * MB
PAUSE_AFTER_FAILURE = 15.0


def code_version(root: Path = Path(__file__).parents[2]) -> str:
    """Return a digest of all that decides a result, so that an upgrade never serves an old one."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for package in OUR_PACKAGES:
        for source in sorted([*(root / package).rglob("*.py"), *(root / package).rglob("*.png")]):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


class SharedCache:
    """Pickled results in a backend, each with a checksum and under the version of the code."""

    def __init__(self, config: Config) -> None:
        self.config, self.version = config, code_version()
        self.backend: BaseCache | None = None
        self.paused_until = 0.0

    def get(self, key: str) -> Any:
        stored = self.call_backend("get", key)
        if not isinstance(stored, bytes) or stored[:4] != checksum(memoryview(stored)[4:]):
            return None
        return pickle.loads(memoryview(stored)[4:])

    def set(self, key: str, value: Any) -> None:
        if MemorySize(value).bytes <= LARGEST_ENTRY:
            data = pickle.dumps(value, protocol=5)
            self.call_backend("set", key, checksum(data) + data)

    def call_backend(self, action: str, key: str, *data: bytes) -> Any:
        """Call the backend. After a failure, leave it alone for a while, so that a hung one costs one timeout."""
        if time.monotonic() < self.paused_until:
            return None
        try:
            self.backend = self.backend or open_backend(self.config)
            outcome = getattr(self.backend, action)(f"{self.version}:{key}", *data)
            if outcome is False:
                raise OSError("it could not be written")
            return outcome
        except (OSError, redis.RedisError) as error:
            log.warning("Going on without the shared cache for %.0f s: %s", PAUSE_AFTER_FAILURE, error)
            self.backend, self.paused_until = None, time.monotonic() + PAUSE_AFTER_FAILURE
        except Exception:  # unpickling a damaged entry can raise anything
            log.warning("Ignoring a damaged cache entry.")
        return None


def checksum(data: bytes | memoryview) -> bytes:
    return zlib.crc32(data).to_bytes(4)
