"""How responses travel: types, compression, browser caching, security headers, requests' turns and the URL prefix."""

import io
import threading
from collections.abc import Iterable
from contextlib import nullcontext
from functools import lru_cache
from pathlib import PurePosixPath
from urllib.parse import unquote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Response, request
from imagecodecs import gzip_encode
from werkzeug.utils import redirect
from werkzeug.wsgi import wrap_file

from problems.files import MAX_BYTES
from semiconv.cache.request_turns import RequestTurns
from semiconv.config import MB
from semiconv.hosting.answers import CALLBACK

LARGEST_BODY = MAX_BYTES + MB
TOO_LARGE = f"The upload is larger than the limit of {MAX_BYTES // MB} MB."
STATIC_PATHS = ("/_dash-component-suites/", "/assets/")
ONLY_THIS_HOST = "default-src 'self' 'unsafe-inline' data: blob:"
TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".woff2": "font/woff2",
}
"""The types of static files. Python would ask the Windows registry, where .js may be plain text, which will not run."""
NOT_COMPUTED = (*STATIC_PATHS, "/healthz", "/reach.json", "/api/upload")

compression_lock = threading.Lock()


def compress(data: bytes, level: int = 6) -> bytes:
    """Return the data gzipped by libdeflate, which takes a third of zlib's time."""
    return bytes(gzip_encode(data, level=level))


compress_cached = lru_cache(maxsize=64)(compress)


def finish_response(response: Response) -> Response:
    """Set a response's headers for security and caching, and compress it if it is an answer or a static file."""
    response.headers["Content-Security-Policy"] = ONLY_THIS_HOST
    response.headers["X-Content-Type-Options"] = "nosniff"
    if not request.path.startswith(STATIC_PATHS):
        response.headers.setdefault("Cache-Control", "no-cache")
        if request.path == CALLBACK and request.accept_encodings["gzip"]:
            response.data, response.content_encoding = compress(response.data, level=2), "gzip"
        return response
    if response.status_code != 200:
        return response
    response.mimetype = TYPES.get(PurePosixPath(request.path).suffix, response.mimetype or "")
    # Dash puts a version in the address of nearly every file, so that one address always has the same content.
    versioned = "m" in request.args or bool(response.cache_control.max_age)
    response.headers["Cache-Control"] = "public, max-age=31536000, immutable" if versioned else "no-cache"
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"]:
        response.direct_passthrough = False
        with compression_lock:  # a class that arrives at once waits for one compression, and does not start thirty
            packed = compress_cached(response.get_data())
        # As a file, it is sent from where it is. Bytes would be copied for each browser, large ones to disk.
        response.response, response.direct_passthrough = wrap_file(request.environ, io.BytesIO(packed)), True
        response.content_length = len(packed)
        response.content_encoding = "gzip"
    return response


def with_request_turns(application: WSGIApplication, turns: RequestTurns) -> WSGIApplication:
    """Wrap an application so that the requests that compute take turns."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with nullcontext() if environ["PATH_INFO"].startswith(NOT_COMPUTED) else turns.take_turn():
            return application(environ, start_response)

    return serve


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Wrap an application so that it serves at `prefix`, whether or not the proxy in front takes that off."""
    as_in_wsgi = unquote(prefix, "latin-1")

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path, query = environ.setdefault("PATH_INFO", ""), environ.get("QUERY_STRING")
        if path and f"{path}/" == as_in_wsgi:
            return redirect(f"{prefix}?{query}" if query else prefix)(environ, start_response)
        if path.startswith(as_in_wsgi):
            environ["PATH_INFO"] = path[len(as_in_wsgi) - 1 :]
        return application(environ, start_response)

    return serve
