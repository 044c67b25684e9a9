"""The production server."""

import json
import logging
import signal
import socket
import sys
import threading
import webbrowser
from typing import Any
from wsgiref.types import WSGIApplication

import waitress
from threadpoolctl import threadpool_limits
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from problems.files import MAX_BYTES
from semiconv.config import MB

THREADS = 96
"""Most of them only wait for a worker."""


class JsonErrorTask(ErrorTask):
    """Waitress refuses an oversized body before the app sees it. This says so in the API's own way."""

    def execute(self) -> None:
        if self.request.error.code != 413:
            return super().execute()
        body = json.dumps({"error": f"The upload is larger than the limit of {MAX_BYTES // MB} MB."}).encode()
        self.status, self.content_length = "413 Content Too Large", len(body)
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.write(body)


class Channel(HTTPChannel):
    error_task_class = JsonErrorTask


def serve(application: WSGIApplication, host: str, port: int, path: str, open_browser: bool) -> None:
    """Serve until Ctrl+C or SIGTERM. Raises OSError if the address cannot be used."""
    # Requests run side by side, and BLAS's own threads would fight them for the cores.
    threadpool_limits(1)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.create_server((host, port), family=family, backlog=1024)
    server: Any = waitress.create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=500,
        max_request_body_size=MAX_BYTES + MB,
        channel_request_lookahead=1,  # lets a request see that its client has gone
        asyncore_use_poll=True,
        ident="semiconv",
    )
    server.channel_class = Channel
    name = {"0.0.0.0": "localhost", "::": "localhost"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{name}:{listener.getsockname()[1]}{path}"
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print(f"semiconv is running at {address} (press Ctrl+C to stop)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()
