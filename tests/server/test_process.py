"""The real server, as a process: signals, Redis and limits."""

import gzip
import http.client
import json
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import redis

from callbacks import delivery
from problems.files import MAX_BYTES
from tests.harness import ROOT, free_port, is_listening, running, serving, wait_until

RUN = "api/run?n=96"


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
    path = "api/claims?n=256&draws=60"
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
        misses = delivery.compressed.cache_info().misses
        client.get(f"/{address}", headers={"Accept-Encoding": "gzip"})
        assert delivery.compressed.cache_info().misses == misses


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server: apt install redis-server")
def test_two_servers_share_redis_and_go_on_without_it(tmp_path, client):
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    with (
        running(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as store,
        serving(tmp_path, REDIS_URL=url) as one,
        serving(tmp_path, REDIS_URL=url) as two,
    ):
        wait_until(lambda: is_listening(port))

        def writes():
            return sum(
                stats["calls"]
                for name, stats in redis.from_url(url).info("commandstats").items()
                if name in ("cmdstat_set", "cmdstat_setex")
            )

        first, written = one.json(RUN), writes()
        assert written > 0
        assert two.json(RUN) == first
        assert writes() == written, "the second server computed something"

        store.send_signal(signal.SIGSTOP)
        assert one.json(f"{RUN}&seed=1") == client.get(f"/{RUN}&seed=1").json
        store.kill()
        store.wait()
        assert two.json(f"{RUN}&seed=2") == client.get(f"/{RUN}&seed=2").json
    assert not (tmp_path / "cache").exists()
