"""The Flask-Caching backends, for values that are bytes and may be large."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path
from secrets import token_hex
from typing import Any

import redis
from flask_caching.backends import FileSystemCache, RedisCache
from flask_caching.backends.base import BaseCache
from redis.backoff import NoBackoff
from redis.retry import Retry

from semiconv.config import Config

DISK_BLOCK = 4096
RETRY_PAUSES = (0.002, 0.02, 0.1)
REDIS_TIMEOUT = 0.5
REDIS_CHUNK = 256 * 1024
"""The most bytes in one command. This much crosses a link of 5 Mbit/s within the timeout."""
REDIS_LIFETIME = 7 * 24 * 3600


class BoundedFileCache(FileSystemCache):
    """A file cache bounded in bytes, which drops its oldest files. Flask-Caching's own counts entries."""

    def __init__(self, folder: Path, limit: int) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Loading a pickle runs code, so nobody else may be able to put one here.
        if hasattr(os, "getuid") and (folder.stat().st_uid != os.getuid() or folder.stat().st_mode & 0o022):
            raise PermissionError(f"other users can write to {folder}")
        super().__init__(str(folder), threshold=0, default_timeout=0)
        self.folder, self.limit, self.room = folder, limit, 0
        self.lock = threading.Lock()

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        size = len(value) + DISK_BLOCK
        if size > self.limit // 2:
            return True
        with self.lock:
            if size > self.room:
                # Other processes may write here too, so the folder is measured anew after every eighth of the limit.
                self.room = max(size, self.limit // 8)
                self.shrink_to(self.limit - self.room)
            self.room -= size
        if super().set(key, value, timeout):
            return True
        # A failed write leaves its temporary file, and so the disk as full as it found it.
        for leftover in self.folder.glob(f"*{self._fs_transaction_suffix}"):
            with suppress(OSError):
                leftover.unlink()
        return False

    def shrink_to(self, limit: int) -> None:
        files = []
        for path in self.folder.iterdir():
            with suppress(FileNotFoundError):
                status = path.stat()
                files.append((status.st_mtime, status.st_size + DISK_BLOCK, path))
        excess = sum(size for _, size, _ in files) - limit
        for _, size, path in sorted(files):
            if excess <= 0:
                break
            with suppress(PermissionError):  # on Windows, while it is being read
                path.unlink(missing_ok=True)
                excess -= size

    def _run_safely(self, fn: Any, *args: Any, **kwargs: Any) -> Any:
        """Call `fn`, retrying while Windows refuses a file that is open elsewhere, but not for the inherited 10 s."""
        for pause in RETRY_PAUSES:
            with suppress(PermissionError):
                return fn(*args, **kwargs)
            time.sleep(pause)
        return fn(*args, **kwargs)


class ChunkedRedisCache(RedisCache):
    """A Redis cache that sends a large value in chunks, so that a short timeout can tell a hang from a slow link."""

    def __init__(self, url: str) -> None:
        timeouts = {"socket_timeout": REDIS_TIMEOUT, "socket_connect_timeout": REDIS_TIMEOUT}
        self.client = redis.from_url(url, retry=Retry(NoBackoff(), 1), **timeouts)
        super().__init__(self.client, key_prefix="semiconv:", default_timeout=REDIS_LIFETIME)

    def set(self, key: str, value: Any, timeout: Any = None) -> Any:
        if len(value) <= REDIS_CHUNK:
            return super().set(key, value, timeout)
        data, partial = self.serializer.dumps(value), f"{self.key_prefix}partial:{token_hex()}"
        commands: Any
        with self.client.pipeline() as commands:
            for start in range(0, len(data), REDIS_CHUNK):
                commands.setrange(partial, start, data[start : start + REDIS_CHUNK]).expire(partial, 60).execute()
            return commands.expire(partial, REDIS_LIFETIME).rename(partial, f"{self.key_prefix}{key}").execute()


def open_backend(config: Config) -> BaseCache:
    if config.redis_url:
        return ChunkedRedisCache(config.redis_url)
    return BoundedFileCache(config.cache_dir / "results", config.cache_bytes)
