"""A cache of the page's finished answers, as they were sent. A class that drags one slider asks for the same links."""

import io
import threading
import zlib
from collections.abc import Hashable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import orjson
from werkzeug.test import run_wsgi_app

from semiconv.scheduler import Scheduler

CALLBACK = "/_dash-update-component"
LONGEST_BODY = 20_000
QUERY = "semiconv.query"
"""The key under which the environ of a request for an answer holds its link."""
NO_STORE = ("Cache-Control", "no-store")


class Reply(NamedTuple):
    """A complete HTTP response, which is also a WSGI application that sends it."""

    status: str
    headers: list[tuple[str, str]]
    body: bytes

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        start_response(self.status, list(self.headers))
        return [self.body]


def reply_of(application: WSGIApplication, environ: WSGIEnvironment) -> Reply:
    parts, status, headers = run_wsgi_app(application, environ, buffered=True)
    return Reply(status, list(headers), b"".join(parts))


def file_stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def edition(scheduler: Scheduler) -> str:
    """Return a version of all that an answer depends on besides its link: the code, the uploads and the lessons."""
    paths = [scheduler.uploads.directory]
    if scheduler.config.lessons_dir:
        with suppress(OSError):
            paths += sorted(scheduler.config.lessons_dir.iterdir())
    stamps = [(path.name, file_stamp(path)) for path in paths]
    return f"{scheduler.shared.version}-{zlib.crc32(ascii(stamps).encode()):x}"


def request_digest(environ: WSGIEnvironment) -> bytes | None:
    """Return a digest of a request to the page's callback, the same from every browser. Any other request has None.

    This also puts the request's link into `environ[QUERY]`.
    """
    length = environ.get("CONTENT_LENGTH", "")
    if not (environ["PATH_INFO"] == CALLBACK and length.isdecimal() and int(length) <= LONGEST_BODY):
        return None
    body = environ["wsgi.input"].read(int(length))
    environ["wsgi.input"] = io.BytesIO(body)
    try:
        request = orjson.loads(body)
        asked = request["inputs"][0]["value"]
        asked.pop("serial", None)
        environ[QUERY] = str(asked["query"])
        return sha256(orjson.dumps(request)).digest()
    except (ValueError, LookupError, TypeError, AttributeError):
        return None


class AnswerCache:
    """WSGI middleware that calls `application` once for each distinct request, also when many send it at once.

    The answers share the scheduler's memory, and its bound, with the results that they were drawn from.
    """

    def __init__(self, application: WSGIApplication, scheduler: Scheduler) -> None:
        self.application, self.scheduler = application, scheduler
        self.in_progress: dict[Hashable, Future[Reply]] = {}
        self.lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        digest = request_digest(environ)
        if digest is None:
            return self.application(environ, start_response)
        variant = (environ.get(name) for name in ("REQUEST_METHOD", "CONTENT_TYPE", "HTTP_ACCEPT_ENCODING"))
        key = ("answer", digest, edition(self.scheduler), *variant)
        reply = self.scheduler.memory.get(key) or self.reply_once(key, environ)
        return reply(environ, start_response)

    def reply_once(self, key: Hashable, environ: WSGIEnvironment) -> Reply:
        """Compute a reply, or wait for the thread that is already computing it."""
        mine = Future[Reply]()
        with self.lock:
            first = self.in_progress.setdefault(key, mine)
        if first is mine:
            try:
                mine.set_result(self.compute_reply(key, environ))
            except BaseException as error:
                mine.set_exception(error)
            del self.in_progress[key]
        return first.result()

    def compute_reply(self, key: Hashable, environ: WSGIEnvironment) -> Reply:
        reply = reply_of(self.application, environ)
        if reply.status.startswith("200") and NO_STORE not in reply.headers:
            self.scheduler.memory.set(key, reply)
        return reply
