"""The route that takes uploads."""

import errno
from collections.abc import Callable
from threading import BoundedSemaphore
from typing import IO

from flask import Blueprint, Response, abort, request

from callbacks.routes import as_json
from problems.files.contents import read_contents
from semiconv.cache.workers import Busy
from semiconv.scheduler import Scheduler
from semiconv.teaching.measured_blur import store_photo_with_psf
from semiconv.uploads.intake import store_upload
from semiconv.uploads.store import StoreUnwritable

READERS = 2
"""The number of uploads read at once, each by a process that may take 2 GB. So a small one can pass a large one."""
LONGEST_WAIT = 60
"""The seconds that an upload may wait for a reader."""
OUT_OF_FILES = (errno.EMFILE, errno.ENFILE)
TRANSIENT_ERRORS = (*OUT_OF_FILES, errno.EAGAIN, errno.ENOMEM)
"""The system's errors after which the page sends an upload again."""


def route(scheduler: Scheduler) -> Blueprint:
    blueprint = Blueprint("upload", __name__)
    readers = BoundedSemaphore(READERS)

    def respond(read: Callable[[dict[str, IO[bytes]]], object]) -> Response:
        if not scheduler.config.uploads:
            abort(403, "Uploads are turned off on this server.")
        scheduler.request_turns.end_turn()
        files = received_files()
        if not readers.acquire(timeout=LONGEST_WAIT):
            raise Busy
        try:
            return as_json(read(files))
        finally:
            readers.release()

    def store(files: dict[str, IO[bytes]]) -> object:
        if set(files) == {"image", "psf"}:
            return store_photo_with_psf(scheduler.uploads, **files)
        return store_upload(scheduler.uploads, files)

    @blueprint.post("/api/upload")
    def upload() -> Response:
        return respond(store)

    @blueprint.post("/api/upload/contents")
    def contents() -> Response:
        """Say what each dropped file holds, and store nothing. Only the page asks this."""
        return respond(read_contents)

    @blueprint.errorhandler(OSError)
    def explain(error: OSError) -> Response:
        message = f"The server could not read the upload ({error.strerror or error}). Try again, or tell its host."
        response = as_json({"error": message}, 503)
        if error.errno in TRANSIENT_ERRORS:
            response.headers["Retry-After"] = str(Busy.retry_after)
        return response

    return blueprint


def received_files() -> dict[str, IO[bytes]]:
    """Return the request's files, of which the large ones wait in the temporary directory."""
    try:
        # A form sends an empty part for each file that was not chosen.
        return {name: file.stream for name, file in request.files.items() if file.filename}
    except OSError as error:
        if error.errno in OUT_OF_FILES:
            raise
        raise StoreUnwritable(
            "The server's temporary directory is full, or cannot be written to. Ask its host to make room."
        ) from error
