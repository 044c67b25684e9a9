"""The command's server holds a hall of idle browsers, within the limits of the machine."""

import http.client
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import pytest

from semiconv.hosting.connections import raise_open_file_limit
from tests.harness import ROOT, Server, running
from tests.promises.answers import upload

pytest.importorskip("resource", reason="needs POSIX limits")


@contextmanager
def serving_after(preparation, folder):
    """The dashboard, after some statements. It writes no bytecode, which a limit on file size would cut short."""
    program = f"from resource import *; {preparation}; import app; app.main()"
    environment = os.environ | {"SEMICONV_DATA_DIR": str(folder), "SEMICONV_CACHE_DIR": str(folder)}
    command = [sys.executable, "-B", "-c", program, "--no-browser", "--port", 0]
    with running(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE) as process:
        yield Server(process)


def ask(connection, path="/healthz"):
    connection.request("GET", path)
    with connection.getresponse() as response:
        response.read()
        return response.status


@contextmanager
def idle_connections(server, count):
    """Each has had an answer, and is left open as a browser leaves it."""
    raise_open_file_limit()
    with ExitStack() as stack:
        connections = []
        for _ in range(count):
            connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=30)
            connections.append(stack.enter_context(closing(connection)))
            assert ask(connection) == 200
        yield connections


def test_300_browsers_keep_their_connections_where_the_soft_limit_is_256_files(tmp_path):
    as_on_macos = "setrlimit(RLIMIT_NOFILE, (256, getrlimit(RLIMIT_NOFILE)[1]))"
    with serving_after(as_on_macos, tmp_path) as server, idle_connections(server, 300 * 6) as connections:
        assert ask(connections[0], "/api/run?n=32") == 200


AS_ON_WINDOWS = """import select, selectors
def select_512(self, reads, writes, *rest):
    assert max(len(reads), len(writes)) <= 512
    return select.select(reads, writes, *rest)
selectors.DefaultSelector, selectors.SelectSelector._select = selectors.SelectSelector, select_512"""


@pytest.mark.parametrize(
    ("preparation", "count"),
    [("setrlimit(RLIMIT_NOFILE, (256, 256))", 300), (AS_ON_WINDOWS, 600)],
    ids=["256", "select"],
)
def test_idle_connections_make_way_where_there_is_no_more_room(tmp_path, preparation, count):
    with serving_after(preparation, tmp_path) as server, socket.socket() as slow:
        slow.connect(("127.0.0.1", urlsplit(server.url).port))
        slow.sendall(b"GET /healthz HTTP/1.1\r\n")
        with idle_connections(server, count) as connections:
            assert connections[0].sock.recv(1) == b""
            assert ask(connections[-1], "/assets/icon.svg") == 200
            status, taken = upload(server, A=b"2 1\n1 3", b=b"1 2")
            assert status == 200
            assert server.fetch(f"api/run?{taken['query']}")[0] == 200
        slow.sendall(b"\r\n")
        assert b" 200 " in slow.recv(100), "a request on its way was taken for idle"


def test_silent_connections_are_closed_in_the_end(tmp_path):
    impatient = "import waitress.adjustments as a; a.Adjustments.channel_timeout = 1"
    with serving_after(impatient, tmp_path) as server, idle_connections(server, 2) as (idle, stalled):
        stalled.sock.sendall(b"GET /heal")
        assert (idle.sock.recv(1), stalled.sock.recv(1)) == (b"", b"")


def test_with_no_room_for_files_an_upload_gets_507_and_all_else_works(tmp_path):
    with serving_after("setrlimit(RLIMIT_FSIZE, (100_000, 100_000))", tmp_path) as server:
        status, answer = upload(server, A=b"1 " * 2_000_000)
        assert status == 507
        assert "temporary directory" in answer["error"]

        assert server.fetch("api/run?n=512")[0] == 200
        assert list(tmp_path.glob("results/*")) == [], "the failed write left its file"

        connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=30)
        connection.request(
            "GET", "/_dash-component-suites/plotly/package_data/plotly.min.js", headers={"Accept-Encoding": "gzip"}
        )
        assert len(connection.getresponse().read()) > 2**20
