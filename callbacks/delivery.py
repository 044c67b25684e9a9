"""How responses travel: compression, browser caching, security headers and the URL prefix."""

import gzip
import threading
from collections.abc import Iterable
from functools import lru_cache
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Response, request
from werkzeug.utils import redirect

STATIC_PATHS = ("/_dash-component-suites/", "/assets/")
ONLY_THIS_HOST = "default-src 'self' 'unsafe-inline' data: blob:"

compressing = threading.Lock()


@lru_cache(maxsize=64)
def compressed(data: bytes) -> bytes:
    return gzip.compress(data, compresslevel=6, mtime=0)


def finish(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = ONLY_THIS_HOST
    response.headers["X-Content-Type-Options"] = "nosniff"
    if not request.path.startswith(STATIC_PATHS):
        response.headers.setdefault("Cache-Control", "no-cache")
        return response
    if response.status_code != 200:
        return response
    # Dash puts a version in the address of nearly every file, so that one address always has the same content.
    versioned = "m" in request.args or bool(response.cache_control.max_age)
    response.headers["Cache-Control"] = "public, max-age=31536000, immutable" if versioned else "no-cache"
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"]:
        response.direct_passthrough = False
        with compressing:  # a class that arrives at once waits for one compression, and does not start thirty
            response.set_data(compressed(response.get_data()))
        response.content_encoding = "gzip"
    return response


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Serve at `prefix`, whether or not the proxy in front takes it off."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path, keys = environ["PATH_INFO"], environ.get("QUERY_STRING")
        if path and f"{path}/" == prefix:
            return redirect(f"{prefix}?{keys}" if keys else prefix)(environ, start_response)
        if path.startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return application(environ, start_response)

    return serve
