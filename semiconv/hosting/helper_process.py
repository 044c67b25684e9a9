"""A second process for a class's light requests, since one Python process draws pages on one core only."""

import io
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

import psutil
from flask import Flask

from semiconv.config import MB
from semiconv.hosting.answers import QUERY, Reply, reply_of
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from solvers.methods.registry import METHODS

log = logging.getLogger("semiconv")

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
TIMEOUT = 30
"""The seconds after which a silent helper process is given up."""
CGROUP = Path("/sys/fs/cgroup")
QUOTA_FILES = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])
"""The files in which versions 2 and 1 of cgroups say how much CPU time a container may take, and in what period."""


def usable_cores() -> float:
    """Return how many cores this process may run on, within its container's limit."""
    process = psutil.Process()
    cores: float = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
    for names in QUOTA_FILES:
        with suppress(OSError, ValueError):  # no limit is written as "max", or as -1
            quota, period = map(int, " ".join((CGROUP / name).read_text() for name in names).split())
            if quota > 0:
                cores = min(cores, quota / period)
    return cores


def is_light(link: str) -> bool:
    """Whether a link's problem is cheap enough to be set up in both processes."""
    settings = query.read(query.split(link))[0]
    return (
        PROBLEMS[settings.problem].family == "curve"
        and settings.n <= 1024
        and settings.steps <= 60
        and settings.view == "explore"
        and not (settings.pin or settings.panels or settings.lesson)
        and not any(METHODS[method].can_run_long for method in settings.methods)
    )


def serve_from_pipe(build: Callable[[], Flask], pipe: Any, servers_end: Any) -> None:
    """Answer requests until the server's end of the pipe closes, however the server ends."""
    servers_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = build().extensions["answers"]
    answers.scheduler.memory.limit_large_entries(128 * MB)
    with suppress(EOFError, OSError):
        while True:
            environ, body = pipe.recv()
            streams = {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
            pipe.send(reply_of(answers.application, environ | streams))


class HelperProcess:
    """WSGI middleware that sends some of the light requests to a second process, when they overlap.

    It puts itself behind the `AnswerCache` of the app that `build` returns. Make it before any thread is started or
    socket opened, since it may fork.
    """

    def __init__(self, build: Callable[[], Flask]) -> None:
        answers = build().extensions["answers"]
        context: Any = multiprocessing.get_context(START_METHOD)
        self.pipe, helpers_end = context.Pipe()
        self.process = context.Process(target=serve_from_pipe, args=(build, helpers_end, self.pipe), daemon=True)
        self.process.start()
        helpers_end.close()
        self.loads = {"here": 0, "helper": 0}
        self.loads_lock, self.pipe_lock = threading.Lock(), threading.Lock()
        self.application, answers.application = answers.application, self

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if QUERY not in environ or not is_light(environ[QUERY]):
            return self.application(environ, start_response)
        with self.loads_lock:
            # On a tie the helper is freer, as this process also tends the connections.
            place = "helper" if self.loads["here"] >= max(1, self.loads["helper"]) else "here"
            self.loads[place] += 1
        try:
            reply = self.ask(environ) if place == "helper" else None
            return (reply or self.application)(environ, start_response)
        finally:
            with self.loads_lock:
                self.loads[place] -= 1

    def ask(self, environ: WSGIEnvironment) -> Reply | None:
        """Return the helper process's reply, or None if it has stopped answering."""
        texts = {key: value for key, value in environ.items() if isinstance(value, str)}
        with self.pipe_lock:
            if self.pipe.closed:
                return None
            with suppress(EOFError, OSError):
                self.pipe.send((texts, environ["wsgi.input"].getvalue()))
                if self.pipe.poll(TIMEOUT):
                    return self.pipe.recv()
            log.warning("The helper process has stopped answering. Going on without it.")
            self.pipe.close()
            self.process.kill()
            return None
