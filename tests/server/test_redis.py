"""Redis as the shared cache: between two servers, over a slow link, and badly named."""

import shutil
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest
import redis

from semiconv.cache.shared import SharedCache
from semiconv.config import MB, Config, from_environment
from tests.harness import free_port, is_listening, running, serving, wait_until

RUN = "api/run?n=96"


@pytest.fixture
def store(tmp_path):
    """A Redis process, with its port."""
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server: apt install redis-server")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    with running(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: is_listening(port))
        yield process, port


def test_two_servers_share_redis_and_go_on_without_it(tmp_path, client, store):
    process, port = store
    url = f"redis://127.0.0.1:{port}/0"

    def writes():
        return redis.from_url(url).info("persistence")["rdb_changes_since_last_save"]

    with serving(tmp_path, REDIS_URL=url) as one, serving(tmp_path, REDIS_URL=url) as two:
        first, written = one.json(RUN), writes()
        assert written > 0
        assert two.json(RUN) == first
        assert writes() == written, "the second server computed something"

        process.send_signal(signal.SIGSTOP)
        assert one.json(f"{RUN}&problem=shaw") == client.get(f"/{RUN}&problem=shaw").json
        process.kill()
        process.wait()
        assert two.json(f"{RUN}&seed=2") == client.get(f"/{RUN}&seed=2").json
    assert not (tmp_path / "cache").exists()


@contextmanager
def slow_link(port):
    """Another port for the same server, which carries one connection at no more than 100 Mbit/s."""

    def carry(source, target):
        with suppress(OSError), source:
            while data := source.recv(MB // 8):
                target.sendall(data)
                time.sleep(len(data) * 8 / 100e6)

    def connect():
        ends = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
        for direction in ends, ends[::-1]:
            threading.Thread(target=carry, args=direction, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=connect, daemon=True).start()
        yield listener.getsockname()[1]


def test_a_large_result_crosses_a_slow_link(tmp_path, store):
    value = np.random.default_rng(0).random(2 * MB)
    with slow_link(store[1]) as port:
        cache = SharedCache(Config(tmp_path, tmp_path, f"redis://127.0.0.1:{port}"))
        cache.set("large", value)
        assert np.array_equal(cache.get("large"), value)
    direct = redis.Redis("127.0.0.1", store[1])
    assert [direct.ttl(key) > 24 * 3600 for key in direct.keys()] == [True]  # noqa: SIM118


@pytest.mark.parametrize(
    "url",
    [
        "host:6379",
        "redis://host:port",
        "redis://host:99999",
        "redis://[::1",
        "redis://a..b",
        "redis://:secret/word@host",
        "redis://:secret@host?colour=red",
        "redis://host?socket_timeout=soon",
        "unix://",
    ],
)
def test_a_malformed_url_is_refused_without_showing_its_password(url):
    with pytest.raises(ValueError, match="SEMICONV_REDIS_URL must look like") as refusal:
        from_environment({"SEMICONV_REDIS_URL": url})
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("url", ["redis://", "rediss://user:a%2Fb@[::1]:1/3?ssl_cert_reqs=none", "unix:///run/r?db=1"])
def test_every_form_of_url_is_taken(url):
    assert from_environment({"SEMICONV_REDIS_URL": url}).redis_url == url
