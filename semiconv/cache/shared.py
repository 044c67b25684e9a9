"""The cache's second level: a Flask-Caching backend, which outlives the process and may be shared.

It is never trusted to work. Any failure is a miss.
"""

import hashlib
import logging
import os
import pickle
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import redis
import scipy
from flask_caching.backends import FileSystemCache, RedisCache
from flask_caching.backends.base import BaseCache
from redis.backoff import NoBackoff
from redis.retry import Retry

from semiconv.cache.memory import weigh
from semiconv.config import MB, Config

log = logging.getLogger("semiconv")

LARGEST_ENTRY = 160 * MB
REDIS_TIMEOUT = 0.5
REDIS_LIFETIME = 7 * 24 * 3600
REST_AFTER_FAILURE = 15.0


def code_version(root: Path = Path(__file__).parents[2]) -> str:
    """A digest of all that decides a result, so that an upgrade never serves an old one."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for package in "problems", "solvers", "semiconv":
        for source in sorted((root / package).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


class BoundedFileCache(FileSystemCache):
    """Flask-Caching's file cache counts entries. This one counts bytes, and drops the oldest files."""

    def __init__(self, folder: Path, limit: int) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Loading a pickle runs code, so nobody else may be able to put one here.
        if hasattr(os, "getuid") and (folder.stat().st_uid != os.getuid() or folder.stat().st_mode & 0o022):
            raise PermissionError(f"other users can write to {folder}")
        super().__init__(str(folder), threshold=0, default_timeout=0)
        self.folder, self.limit, self.room = folder, limit, 0
        self.lock = threading.Lock()

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        size = len(value) + 4096
        if size > self.limit // 2:
            return True
        with self.lock:
            if size > self.room:
                # Other processes may write here too, so the folder is measured anew after every eighth of the limit.
                self.room = max(size, self.limit // 8)
                self.shrink_to(self.limit - self.room)
            self.room -= size
        return super().set(key, value, timeout)

    def shrink_to(self, limit: int) -> None:
        files = []
        for path in self.folder.iterdir():
            with suppress(FileNotFoundError):
                status = path.stat()
                files.append((status.st_mtime, status.st_size + 4096, path))
        excess = sum(size for _, size, _ in files) - limit
        for _, size, path in sorted(files):
            if excess <= 0:
                break
            path.unlink(missing_ok=True)
            excess -= size

    def _run_safely(self, fn: Any, *args: Any, **kwargs: Any) -> Any:
        return fn(*args, **kwargs)  # the inherited one retries a refused file for ten seconds


def open_backend(config: Config) -> BaseCache:
    if config.redis_url:
        timeouts = {"socket_timeout": REDIS_TIMEOUT, "socket_connect_timeout": REDIS_TIMEOUT}
        client = redis.from_url(config.redis_url, retry=Retry(NoBackoff(), 1), **timeouts)
        return RedisCache(client, key_prefix="semiconv:", default_timeout=REDIS_LIFETIME)
    return BoundedFileCache(config.cache_dir / "results", config.cache_bytes)


class SharedCache:
    def __init__(self, config: Config) -> None:
        self.config, self.version = config, code_version()
        self.backend: BaseCache | None = None
        self.resting_until = 0.0

    def get(self, key: str) -> Any:
        stored = self.attempt("get", key)
        if not isinstance(stored, bytes) or stored[:4] != checksum(memoryview(stored)[4:]):
            return None
        return pickle.loads(memoryview(stored)[4:])

    def set(self, key: str, value: Any) -> None:
        if weigh(value, set()) <= LARGEST_ENTRY:
            data = pickle.dumps(value, protocol=5)
            self.attempt("set", key, checksum(data) + data)

    def attempt(self, action: str, key: str, *data: bytes) -> Any:
        """Call the backend. After a failure, leave it alone for a while, so that a hung one costs one timeout."""
        if time.monotonic() < self.resting_until:
            return None
        try:
            self.backend = self.backend or open_backend(self.config)
            outcome = getattr(self.backend, action)(f"{self.version}:{key}", *data)
            if outcome is False:
                raise OSError("it could not be written")
            return outcome
        except (OSError, redis.RedisError) as error:
            log.warning("Going on without the shared cache for %.0f s: %s", REST_AFTER_FAILURE, error)
            self.backend, self.resting_until = None, time.monotonic() + REST_AFTER_FAILURE
        except Exception:  # unpickling a damaged entry can raise anything
            log.warning("Ignoring a damaged cache entry.")
        return None


def checksum(data: bytes | memoryview) -> bytes:
    return zlib.crc32(data).to_bytes(4)
