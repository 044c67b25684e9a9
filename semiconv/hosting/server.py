"""The production server."""

import logging
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from wsgiref.types import WSGIApplication

from semiconv.config import Config
from semiconv.hosting.addresses import address, find_reach
from semiconv.hosting.connections import Server, raise_open_file_limit
from semiconv.hosting.delivery import LARGEST_BODY

THREADS = 96
"""The number of threads for requests. Most of them only wait for a worker."""
ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}
"""The hosts that mean "every interface", each with the address at which this computer reaches it."""


def local_address(host: str, port: int, path: str) -> str:
    return address("localhost" if host in ANY_ADDRESS else host, port, path)


def is_running(host: str, port: int) -> bool:
    """Whether semiconv has the port already. Raise OSError if something else has."""
    try:
        connection = HTTPConnection(ANY_ADDRESS.get(host, host), port, timeout=5)
        connection.connect()
    except (OSError, ValueError, HTTPException):  # if the host is at fault, listening will say so
        return False
    with closing(connection):
        try:
            connection.request("GET", "/")
            page = connection.getresponse().read(4096)
        except (OSError, HTTPException):
            page = b""
    if b"<title>semiconv</title>" not in page:
        raise OSError("another program is using it")
    return True


def serve(application: WSGIApplication, config: Config, host: str, port: int, query: str, open_browser: bool) -> None:
    """Serve until Ctrl+C or SIGTERM. `query` ends the address that is shown. Raise OSError if it cannot listen."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    ip, port = listener.getsockname()[:2]
    server = Server(
        application,
        _sock=listener,
        bind_socket=False,
        sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
        server_name=ip,  # as gunicorn does, so that the app can tell who may reach it
        backlog=2048,
        threads=THREADS,
        connection_limit=raise_open_file_limit(),
        max_request_body_size=LARGEST_BODY,
        channel_request_lookahead=1,  # lets a request see that its client has gone
        ident="semiconv",
    )
    page = local_address(host, port, config.url_prefix + query)
    advice = find_reach(config, ip, port).advice(port, config.url_prefix)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print(f"semiconv is running at {page} (press Ctrl+C to stop)\n{advice}", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[page], daemon=True).start()
    server.run()
