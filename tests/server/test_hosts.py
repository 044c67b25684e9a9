"""Under other people's servers: gunicorn, nginx, JupyterHub's paths, and Windows's types."""

import ctypes.util
import http.client
import json
import mimetypes
import os
import re
import shutil
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from problems.files import MAX_BYTES
from semiconv.cache.backends import BoundedFileCache
from semiconv.config import from_environment
from tests.harness import ROOT, free_port, is_listening, running, wait_until

needs_nginx = pytest.mark.skipif(not shutil.which("nginx"), reason="needs nginx: apt install nginx-light")


def get(port, path, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    response = connection.getresponse()
    return response, response.read()


def environment(folder, **more):
    return os.environ | {"SEMICONV_DATA_DIR": f"{folder}/data", "SEMICONV_CACHE_DIR": f"{folder}/cache", **more}


def python(program, folder, **more):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=ROOT, env=environment(folder, **more), capture_output=True, text=True)


def gunicorn(port, *options):
    return [sys.executable, "-m", "gunicorn", "--bind", f"127.0.0.1:{port}", "--no-control-socket", *options]


@pytest.mark.skipif(sys.platform == "win32", reason="gunicorn needs POSIX")
@pytest.mark.parametrize("options", ["", "--preload --workers 2 --threads 4"])
def test_gunicorn_serves_it(tmp_path, client, options):
    port, paths = free_port(), [f"/api/run?n=48&seed={seed}" for seed in range(12)]
    command = gunicorn(port, *options.split(), "app:server")
    with running(command, cwd=ROOT, env=environment(tmp_path)) as process:
        try:
            wait_until(lambda: is_listening(port))
            with ThreadPoolExecutor(6) as pool:
                assert list(pool.map(lambda path: get(port, path)[1], paths)) == [client.get(p).data for p in paths]
            assert get(port, "/assets/icon.svg", Accept_Encoding="gzip")[1].startswith(b"\x1f\x8b")
            assert json.loads(get(port, "/reach.json")[1])["reach"] == "computer"
            form = "multipart/form-data; boundary=x"
            refused, body = get(port, "/api/upload", "POST", Content_Length=2 * MAX_BYTES, Content_Type=form)
            assert (refused.status, b"512 MB" in body) == (413, True)
        finally:
            process.terminate()  # a kill would leave its workers
            process.wait(40)


def test_neither_importing_nor_building_the_app_starts_a_thread_or_writes(tmp_path):
    program = "import app, threading; assert app.server is app.server; print(threading.active_count())"
    assert python(program, tmp_path).stdout == "1\n"
    assert not list(tmp_path.iterdir())


def test_a_bad_variable_stops_a_host_from_starting_but_not_from_importing(tmp_path):
    ended = python("import app; print('imported'); app.server", tmp_path, SEMICONV_REDIS_URL="redis://host:port")
    assert (ended.returncode, ended.stdout) == (1, "imported\n")
    assert ended.stderr.startswith("semiconv: SEMICONV_REDIS_URL must")


@pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs OpenMP: apt install libgomp1")
def test_every_thread_that_computes_is_kept_to_one_openmp_thread(tmp_path):
    program = """if True:
        import ctypes.util, threading
        threads = ctypes.CDLL(ctypes.util.find_library("gomp")).omp_get_max_threads
        from app import server
        from solvers.engine.tasks import Task
        def request():
            server.test_client().get("/")
            print(threads(), server.extensions["scheduler"].get(Task(lambda: threads()), lambda: False))
        for work in lambda: print(threads()), request:
            (thread := threading.Thread(target=work)).start()
            thread.join()
    """
    assert python(program, tmp_path, OMP_NUM_THREADS="4").stdout == "4\n1 1\n"


def test_scripts_and_styles_have_their_types_whatever_the_registry_says(client, monkeypatch):
    for suffix in ".js", ".css":
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    page = client.get("/").text
    for pattern, expected in (r'script src="([^"]+)', "text/javascript"), (r'stylesheet" href="([^"]+)', "text/css"):
        assert {client.get(address).mimetype for address in re.findall(pattern, page)} == {expected}


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        ("/user/ada%40example.org/proxy/8050/", "/user/ada%40example.org/proxy/8050/"),
        ("user/ada@example.org", "/user/ada@example.org/"),
        ("/user/zoë", "/user/zo%C3%AB/"),
        ("/user/%E6%95%B0 1", "/user/%E6%95%B0%201/"),
    ],
)
def test_a_prefix_may_hold_escapes_and_any_letter(new_app, typed, address):
    client = new_app(url_prefix=from_environment({"SEMICONV_URL_PREFIX": typed}).url_prefix).test_client()
    assert client.get(f"{address[:-1]}?n=8").location == f"{address}?n=8"
    script = re.search(r'script src="(/[^"]+)', client.get(address).text)[1]
    assert script.startswith(address)
    assert [client.get(path).status_code for path in (script, f"{address}api/run?n=8", "/healthz")] == [200] * 3


@contextmanager
def replica():
    """A stand-in that answers with its port, and with the Host that it was asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(
                f"HTTP/1.0 200 OK\r\nAsked: {self.headers['Host']}\r\n\r\n{self.server.server_port}".encode()
            )

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


@contextmanager
def nginx(folder, port, http_block):
    paths = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    head = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{head} http {{ access_log off; {paths}\n{http_block} }}")
    with running(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]):
        wait_until(lambda: is_listening(port))
        yield


@needs_nginx
def test_the_proxy_of_compose_spreads_browsers_of_one_address_and_keeps_each_to_its_replica(tmp_path):
    port, served = free_port(), Counter()
    with replica() as one, replica() as two:
        shipped = (ROOT / "deploy" / "nginx.conf").read_text().replace("listen 8050", f"listen 127.0.0.1:{port}")
        upstreams = f"server 127.0.0.1:{one}; server 127.0.0.1:{two};"
        with nginx(tmp_path, port, shipped.replace("server semiconv:8050;", upstreams)):
            for _ in range(60):
                response, first = get(port, "/")
                cookie = response.getheader("Set-Cookie", "").partition(";")[0]
                assert {get(port, "/", Cookie=cookie)[1] for _ in range(3)} == {first}
                served[int(first)] += 1
            assert get(port, "/", Host="localhost:8050")[0].getheader("Asked") == "localhost:8050"
            in_a_frame = {"Referer": "https://example.org/", "User-Agent": "one browser"}
            assert len({get(port, "/", **in_a_frame)[1] for _ in range(30)}) == 1
    assert min(served[one], served[two]) >= 5


@needs_nginx
def test_the_manuals_proxy_works_and_waits_as_long_as_that_of_compose(tmp_path):
    example = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text("utf-8"), re.DOTALL)[1]
    assert re.search("proxy_read_timeout .*;", (ROOT / "deploy" / "nginx.conf").read_text())[0] in example
    port = free_port()
    site = f"server {{ listen 127.0.0.1:{port}; {example} }}"
    with replica() as behind, nginx(tmp_path, port, site.replace(":8050;", f":{behind};")):
        assert int(get(port, "/course/semiconv/")[1]) == behind
        assert get(port, "/course/semiconv/", Host="example.org")[0].getheader("Asked") == "example.org"


def test_a_file_that_windows_holds_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    replace, refusals = os.replace, [PermissionError()] * 2

    def as_on_ntfs(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", as_on_ntfs)
    cache = BoundedFileCache(tmp_path / "results", 10**6)
    assert cache.set("key", b"value")
    assert cache.get("key") == b"value"
    refusals += [PermissionError()] * 100
    assert not cache.set("key", b"other")
    assert len(refusals) > 90, "a lasting refusal holds up the request"
