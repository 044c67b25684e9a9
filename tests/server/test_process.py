"""The real server, as a process: signals and limits."""

import gzip
import http.client
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from problems.files import MAX_BYTES
from semiconv.hosting import delivery
from tests.harness import ROOT, serving, wait_until


def test_sigterm_stops_it_cleanly(tmp_path):
    with serving(tmp_path) as server:
        assert server.json("healthz") == {"status": "ok"}
        server.process.terminate()
        assert server.process.wait(20) == 0


def test_a_port_in_use_gets_a_message(tmp_path):
    with serving(tmp_path) as server:
        command = [sys.executable, ROOT / "app.py", "--no-browser", "--port", str(urlsplit(server.url).port)]
        second = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert second.returncode == 1
    assert "Try another --port" in second.stderr


def test_a_kill_in_the_middle_of_work_loses_nothing(tmp_path, client):
    path = "api/claims?n=128&draws=50"
    with ThreadPoolExecutor() as pool, serving(tmp_path) as server:
        cut_short = pool.submit(server.fetch, path)
        wait_until(lambda: len(list(tmp_path.glob("cache/results/*"))) > 5)
        server.process.kill()
        assert cut_short.exception() is not None
    with serving(tmp_path) as server:
        assert server.json(path) == client.get(f"/{path}").json


def test_an_oversized_upload_is_refused_before_it_is_sent(tmp_path):
    with serving(tmp_path) as server:
        connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=30)
        connection.request("POST", "/api/upload", headers={"Content-Length": str(2 * MAX_BYTES)})
        response = connection.getresponse()
        assert response.status == 413
        assert "512 MB" in json.load(response)["error"]


def test_static_files_are_compressed_once_and_kept_by_the_browser(client):
    addresses = re.findall(r'(?:script src|stylesheet" href)="/?([^"]+)"', client.get("/").text)
    assert any("plotly" in address for address in addresses)
    for address in addresses:
        packed = client.get(f"/{address}", headers={"Accept-Encoding": "gzip"})
        assert "immutable" in packed.headers["Cache-Control"], address
        assert gzip.decompress(packed.data) == client.get(f"/{address}").data
        misses = delivery.compress_cached.cache_info().misses
        client.get(f"/{address}", headers={"Accept-Encoding": "gzip"})
        assert delivery.compress_cached.cache_info().misses == misses
