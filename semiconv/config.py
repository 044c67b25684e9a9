"""What a host can set, through the environment."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import redis
from platformdirs import user_cache_path, user_data_path

from semiconv.link.kinds import Integer, Kind, Switch

MB = 2**20
HOST_AND_PORT = re.compile(r"(\w[\w.-]*|\[[0-9A-Fa-f:.]+\])(:\d+)?")


@dataclass(frozen=True)
class Config:
    data_dir: Path
    cache_dir: Path
    redis_url: str | None = None
    cache_bytes: int = 1024 * MB
    uploads: bool = True
    upload_quota: int = 2048 * MB
    lessons_dir: Path | None = None
    url_prefix: str = "/"
    """The path under which the page is served, with escapes as in an address."""
    public_url: str | None = None
    """The page's address for others. It ends in a slash."""


def as_prefix(path: str) -> str:
    """Return a path with a slash at each end, escaped for an address."""
    return quote(f"/{path.strip('/')}/".replace("//", "/"), safe="/%@:+,=")


def origin_and_path(url: str) -> tuple[str, str]:
    with suppress(ValueError):
        parts = urlsplit(url)
        is_plain = not (parts.query or parts.fragment) and HOST_AND_PORT.fullmatch(parts.netloc) and url.isprintable()
        if parts.scheme in ("http", "https") and is_plain and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc}", parts.path.strip("/")
    # The value may hold a password, so it is not repeated.
    raise ValueError(
        "SEMICONV_PUBLIC_URL must look like http://192.168.1.5:8050 or https://example.org/course/, "
        "with no user name, ? or #."
    )


def is_redis_url(url: str) -> bool:
    try:
        connection: Any = redis.ConnectionPool.from_url(url).make_connection()  # which does not connect yet
        return bool(connection.path if url.startswith("unix:") else connection.host.encode("idna"))
    except (ValueError, TypeError, AttributeError, redis.RedisError):
        return False


def from_environment(environment: Mapping[str, str] = os.environ) -> Config:
    """Return the configuration that the variables give. Raise ValueError, naming the variable, on a bad value."""

    def text(name: str) -> str:
        return environment.get(f"SEMICONV_{name}", "").strip()

    def value(name: str, kind: Kind, default: Any) -> Any:
        try:
            return kind.read(text(name)) if text(name) else default
        except ValueError:
            raise ValueError(f"SEMICONV_{name} must be {kind.accepts}, not “{text(name)}”.") from None

    def folder(name: str) -> Path | None:
        return Path(text(name)).expanduser().resolve() if text(name) else None

    lessons = folder("LESSONS_DIR")
    if lessons and not lessons.is_dir():
        raise ValueError(f"SEMICONV_LESSONS_DIR must be a folder, and “{lessons}” is not.")
    if text("REDIS_URL") and not is_redis_url(text("REDIS_URL")):
        # The value may hold a password, so it is not repeated.
        raise ValueError(
            "SEMICONV_REDIS_URL must look like redis://host:6379/0, rediss://user:password@host or unix:///path, "
            "with any / ? # or @ in a password escaped, and only options that redis-py knows."
        )
    # Behind a proxy the two paths are one, so either stands in for the other.
    origin, path = origin_and_path(text("PUBLIC_URL")) if text("PUBLIC_URL") else (None, "")
    megabytes = Integer(0, 10**9)
    return Config(
        data_dir=folder("DATA_DIR") or user_data_path("semiconv"),
        cache_dir=folder("CACHE_DIR") or user_cache_path("semiconv"),
        redis_url=text("REDIS_URL") or None,
        cache_bytes=value("CACHE_MB", megabytes, Config.cache_bytes // MB) * MB,
        uploads=value("UPLOADS", Switch(), Config.uploads),
        upload_quota=value("UPLOAD_QUOTA_MB", megabytes, Config.upload_quota // MB) * MB,
        lessons_dir=lessons,
        url_prefix=as_prefix(text("URL_PREFIX") or path),
        public_url=origin and origin + as_prefix(path or text("URL_PREFIX")),
    )
