"""Real servers and a real browser, for the tests and the benchmarks. All of it stays on loopback."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def find_chromium():
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, **options):
    with subprocess.Popen([str(part) for part in command], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Server:
    def __init__(self, process):
        self.process = process
        self.url = re.search(r"http://\S+", process.stdout.readline())[0]

    def fetch(self, path):
        """The status and the body."""
        try:
            with DIRECT.open(self.url + path, timeout=300) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as error:
            return error.code, error.read()

    def json(self, path):
        status, body = self.fetch(path)
        assert status == 200, body
        return json.loads(body)


@contextmanager
def serving(folder, port=0, root=ROOT, **settings):
    """The dashboard, started as a user would, with its data and cache in `folder`."""
    settings = {"DATA_DIR": Path(folder) / "data", "CACHE_DIR": Path(folder) / "cache", **settings}
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SEMICONV_")}
    environment = inherited | {f"SEMICONV_{name}": str(value) for name, value in settings.items()}
    command = [sys.executable, root / "app.py", "--no-browser", "--port", port]
    with running(command, env=environment, stdout=subprocess.PIPE, cwd=folder) as process:
        yield Server(process)


def settle(page):
    """Wait until the page has its answer, and every graph and image is drawn."""
    page.wait_for_selector("#page[data-state=ready]", timeout=90_000)
    page.evaluate("""async () => {
        do await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 30)));
        while ([...document.images].some((image) => !image.complete));
    }""")
