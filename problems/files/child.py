"""Reading in a child process, since a library may crash, hang or fill the memory on a damaged file."""

import faulthandler
import io
import logging
import os
import pickle
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import psutil

from problems.files.errors import ADVICE, MAX_BYTES, TooLarge, UnreadableFile, prefix_errors

T = TypeVar("T")

MAX_MEMORY = 2 * 2**30
MAX_IDLE_MEMORY = 200 * 2**20
MAX_SECONDS = 60
"""The time limit of a read. Each megabyte of the files adds a second."""
CRASHED = "Its reader crashed, so the file is most likely damaged. Save or copy it again, and upload the new copy."
IDLE: list["ChildProcess"] = []
"""The children that wait for another read. They are reused, as starting one takes far longer than a small read."""


def read_in_child(read: Callable[[dict[str, io.BytesIO]], T], files: Mapping[str, IO[bytes]]) -> T:
    """Call `read` on copies of the files in another process, and return or raise what it does."""
    sizes = {field: file.seek(0, io.SEEK_END) for field, file in files.items()}
    source = ", ".join(files)
    if sum(sizes.values()) > MAX_BYTES:
        raise TooLarge(f"{source}: The upload is larger than the limit of {MAX_BYTES // 2**20} MB. {ADVICE}")
    child, seconds = take_idle_child() or ChildProcess(), MAX_SECONDS + sum(sizes.values()) / 2**20
    with prefix_errors(source), ThreadPoolExecutor(1) as pool:
        is_reusable = False
        try:
            outcome = child.wait_for(pool.submit(child.ask, (read, sizes, seconds), files), seconds)
            is_reusable = child.python.memory_info().rss < MAX_IDLE_MEMORY
        except (EOFError, pickle.UnpicklingError, psutil.NoSuchProcess):
            raise UnreadableFile(CRASHED) from None
        finally:
            if is_reusable:
                IDLE.append(child)
            else:
                child.stop()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def take_idle_child() -> "ChildProcess | None":
    with suppress(IndexError):
        while (child := IDLE.pop()).process.poll() is not None:  # after a fork, the parent's children look dead too
            child.stop()
        return child
    return None


def python_executable() -> str:
    """The path of Python. Where a host such as uWSGI or mod_wsgi embeds Python, `sys.executable` is the host."""
    if Path(sys.executable or "").name.lower().startswith(("python", "pypy")):
        return sys.executable
    names = f"bin/python{sysconfig.get_python_version()}", "python.exe"
    installed = (Path(home, name) for home in (sys.prefix, sys.base_prefix) for name in names)
    return str(next(filter(Path.exists, installed), sys.executable))


class ChildProcess:
    def __init__(self) -> None:
        command = [python_executable(), "-P", "-W", "ignore", "-c", f"from {__name__} import serve; serve()"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.requests, self.answers = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        try:
            # On Windows the process that was started may be only a launcher.
            self.python = psutil.Process(pickle.load(self.answers))
        except (EOFError, pickle.UnpicklingError):
            self.stop()
            raise ChildProcessError("the process that reads files did not start") from None

    def ask(self, request: object, files: Mapping[str, IO[bytes]]) -> Any:
        with suppress(BrokenPipeError):  # a crash shows as the lack of an answer
            pickle.dump(request, self.requests)
            for file in files.values():
                file.seek(0)
                shutil.copyfileobj(file, self.requests)
            self.requests.flush()
        return pickle.load(self.answers)

    def wait_for(self, answer: Any, seconds: float) -> Any:
        """The future's result, within the limits on memory and time. Polling from outside works on every system."""
        deadline = time.monotonic() + seconds
        while not wait([answer], timeout=0.02).done:
            if self.python.memory_info().rss > MAX_MEMORY:
                raise TooLarge(f"Reading it takes more than the limit of {MAX_MEMORY // 2**20} MB of memory. {ADVICE}")
            if time.monotonic() > deadline:
                raise TooLarge(f"Reading it takes more than the limit of {seconds:.0f} s. It may be damaged. {ADVICE}")
        return answer.result()

    def stop(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()


def serve() -> None:
    """The child's main loop: answer one request after another, until the parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    logging.disable()  # a damaged file is no news for the log of the server
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    answer: object = os.getpid()
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(answer, answers, protocol=5)
            answers.flush()
            answer = None
            faulthandler.cancel_dump_traceback_later()
            read, sizes, seconds = pickle.load(requests)
            faulthandler.dump_traceback_later(seconds + 10, exit=True)  # in case no parent is left to end a hang
            try:
                answer = read({field: io.BytesIO(requests.read(size)) for field, size in sizes.items()})
            except Exception as error:
                answer = error
