"""What an HTTP client is told when a request fails: a status, and {"error": "…"}."""

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from callbacks.routes import as_json
from problems.files import TooLarge, UnreadableFile
from semiconv.cache.workers import Busy, Pending
from semiconv.hosting.delivery import LARGEST_BODY, TOO_LARGE
from semiconv.link.query import BadSetting
from semiconv.uploads.store import MissingUpload, StoreFull, StoreUnwritable, UnreachableUpload

STATUSES: dict[type[Exception], int] = {
    BadSetting: 400,
    TooLarge: 413,
    UnreadableFile: 400,
    UnreachableUpload: 503,
    MissingUpload: 404,
    StoreFull: 507,
    StoreUnwritable: 507,
    Busy: 503,
    Pending: 503,
}


def explain(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        is_too_large = error.code == 413 and (request.content_length or LARGEST_BODY) >= LARGEST_BODY
        return as_json({"error": TOO_LARGE if is_too_large else error.description}, error.code or 500)
    status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
    response = as_json({"error": str(error)}, status)
    if isinstance(error, Busy):
        response.headers["Retry-After"] = str(error.retry_after)
    return response


def refuse_unknown_paths() -> None:
    """Refuse a path that has no route. Dash would answer it with the page, whose relative links would be wrong."""
    if request.url_rule and request.url_rule.rule == "/<path:path>":
        abort(405 if request.path in ("/api/upload", "/api/upload/contents") else 404)


def register(server: Flask) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_BODY
    server.before_request(refuse_unknown_paths)
    for kind in (*STATUSES, HTTPException):
        server.register_error_handler(kind, explain)
