"""Waitress, made to hold hundreds of browsers. Each keeps up to six connections, nearly all of them idle."""

import json
import selectors
import sys
import time
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import TcpWSGIServer
from waitress.task import ErrorTask
from waitress.utilities import Error

from semiconv.hosting.delivery import TOO_LARGE

MOST_CONNECTIONS = 2048
MOST_FOR_SELECT = 500
"""The limit on connections where there is only `select`, as on Windows. It takes 512 sockets."""
RESERVED_FILES = 64
GRACE = 0.5
"""The seconds in which a connection does not yet count as idle, since its next request may be on the way."""


def raise_open_file_limit() -> int:
    """Raise the limit on open files, and return how many connections fit. Each may need a file as well."""
    most = MOST_FOR_SELECT if selectors.DefaultSelector is selectors.SelectSelector else MOST_CONNECTIONS
    if sys.platform == "win32":
        return most
    import resource

    wanted = 2 * most + RESERVED_FILES
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    soft, hard = (wanted if limit == resource.RLIM_INFINITY else min(limit, wanted) for limit in limits)
    if soft < hard:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (hard, limits[1]))
            soft = hard
    return max(8, (soft - RESERVED_FILES) // 2)


class InsufficientStorage(Error):
    code, reason = 507, "Insufficient Storage"


class Spool(OverflowableBuffer):
    """A request's body. If it cannot be kept, the rest is still read, or the client would not hear why."""

    failure: InsufficientStorage | None = None

    def append(self, data: bytes) -> None:
        try:
            if not self.failure:
                super().append(data)
        except OSError as error:
            advice = "Ask its host to check the temporary directory."
            self.failure = InsufficientStorage(f"The server could not take in the upload ({error.strerror}). {advice}")
            self.close()

    def close(self) -> None:
        with suppress(OSError):  # closing tries once more to write
            super().close()
        self.buf = None


class Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = Spool(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        taken = super().received(data)
        if self.body_rcv is not None and self.body_rcv.buf.failure:
            self.error = self.body_rcv.buf.failure
        return taken


class JsonErrorTask(ErrorTask):
    """Waitress's refusal of a body that the app never sees, written as the API's own errors are."""

    def execute(self) -> None:
        error = self.request.error
        body = json.dumps({"error": TOO_LARGE if error.code == 413 else error.body}).encode()
        self.status, self.content_length = f"{error.code} {error.reason}", len(body)
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.write(body)


class Channel(HTTPChannel):
    parser_class, error_task_class = Parser, JsonErrorTask

    def add_channel(self, map: Any = None) -> None:
        super().add_channel(map)
        self.server.active.add(self)

    def del_channel(self, map: Any = None) -> None:
        self.server.forget(self)
        super().del_channel(map)


class Server(TcpWSGIServer):
    """A server whose loop polls only the active connections. Waitress's own polls all, several times a request.

    When there is no room for a new connection, the one that has been idle longest is closed.
    """

    channel_class = Channel

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self.selector = selectors.DefaultSelector()
        self.watched: dict[Any, int] = {}
        self.active: set[Channel] = set()
        self.idle: dict[Channel, float] = {}
        """The time since which each connection has been idle, with the earliest first."""
        super().__init__(*arguments, **options)

    def watch(self, dispatcher: Any, events: int) -> None:
        """Set the events that the selector waits for on a socket. With 0, stop watching it."""
        if events != self.watched.get(dispatcher, 0):
            if self.watched.pop(dispatcher, 0):
                self.selector.unregister(dispatcher._fileno)
            if events:
                self.selector.register(dispatcher._fileno, events, dispatcher)
                self.watched[dispatcher] = events

    def forget(self, channel: Channel) -> None:
        self.watch(channel, 0)
        self.active.discard(channel)
        self.idle.pop(channel, None)

    def oldest_idle(self, seconds: float) -> Channel | None:
        """Return the connection that has been idle longest, if that is for more than `seconds`."""
        channel, since = next(iter(self.idle.items()), (None, 0.0))
        return channel if time.monotonic() - since > seconds else None

    def is_full(self) -> bool:
        return len(self.active_channels) >= self.adj.connection_limit

    def handle_accept(self) -> None:
        if self.is_full() and (channel := self.oldest_idle(GRACE)):
            channel.handle_close()
        if not self.is_full():
            super().handle_accept()

    def update_watches(self) -> None:
        """Note what each active connection now waits for, and close those that have been silent too long."""
        cutoff = time.time() - self.adj.channel_timeout
        for channel in list(self.active):
            # Read first: a request's thread leaves its output before it leaves this list.
            is_served = bool(channel.requests)
            reads = selectors.EVENT_READ if channel.readable() else 0
            writes = selectors.EVENT_WRITE if channel.writable() else 0
            self.watch(channel, reads | writes)
            if not is_served and not writes and channel.request is None:
                self.active.remove(channel)
                self.idle[channel] = time.monotonic()
            elif not is_served and channel.last_activity < cutoff:
                channel.handle_close()
        while oldest := self.oldest_idle(self.adj.channel_timeout):
            oldest.handle_close()
        self.watch(self, selectors.EVENT_READ if not self.is_full() or self.oldest_idle(GRACE) else 0)

    def run(self) -> None:
        self.watch(self.trigger, selectors.EVENT_READ)
        try:
            while True:
                self.update_watches()
                # New connections come last, so that none is closed as idle while its request waits to be read.
                for key, events in sorted(self.selector.select(GRACE), key=lambda ready: ready[0].data is self):
                    self.handle_events(key.data, events)
        except (SystemExit, KeyboardInterrupt):
            self.task_dispatcher.shutdown()

    def handle_events(self, dispatcher: Any, events: int) -> None:
        if self.idle.pop(dispatcher, None):
            self.active.add(dispatcher)
        if events & selectors.EVENT_READ and dispatcher in self.watched:
            wasyncore.read(dispatcher)
        if events & selectors.EVENT_WRITE and dispatcher in self.watched:
            wasyncore.write(dispatcher)
