"""Answers and pictures as files, in which whatever recurs is written once. assets/scripts/saved/files.js reads them."""

import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import blake2b
from typing import Any

import orjson

SMALLEST_PIECE = 200
"""Bytes of JSON. A smaller value is repeated."""


class Full(Exception):
    """The files would outgrow their allowance."""


def as_json(value: Any) -> bytes:
    return orjson.dumps(value, default=lambda array: array.tolist(), option=orjson.OPT_SERIALIZE_NUMPY)


def digest(data: bytes) -> str:
    return blake2b(data, digest_size=10).hexdigest()


class Store:
    """Tasks are gathered in packs, each a gzipped JSON list. {"$": [pack, place]} stands for a task.

    Attributes:
        size: Of the files, in base64.
        known: What is stored already, under any key that its maker chooses.
    """

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.known: dict[Any, Any] = {}
        self.tasks: list[Any] = []
        self.size = self.packs = 0
        self.limit = 0.0

    @contextmanager
    def pack(self, allowance: float) -> Iterator[None]:
        """Keep all that is stored meanwhile, or else none of it, and raise `Full`."""
        size, lengths = self.size, [(self.files, len(self.files)), (self.known, len(self.known))]
        self.limit, self.tasks = size + allowance, []
        try:
            yield
            if self.tasks:
                self.file(f"pack-{self.packs}", gzip.compress(as_json(self.tasks), 6, mtime=0))
        except Full:
            self.size = size
            for entries, length in lengths:
                while len(entries) > length:
                    entries.popitem()
            raise
        self.packs += 1

    def count(self, size: int) -> None:
        self.size += size
        if self.size > self.limit:
            raise Full

    def file(self, name: str, data: bytes) -> None:
        self.count(4 * len(data) // 3 + 100)
        self.files[name] = data

    def put(self, value: Any) -> Any:
        """What stands for a value from now on: a reference, or the value itself if it is small."""
        text = as_json(value)
        if len(text) < SMALLEST_PIECE:
            return value
        if (key := digest(text)) not in self.known:
            if isinstance(value, dict):
                value = {name: self.put(each) for name, each in value.items()}
            elif isinstance(value, list | tuple) and isinstance(value[0], dict | list):
                value = [self.put(each) for each in value]
            self.known[key] = {"$": [self.packs, len(self.tasks)]}
            self.tasks.append(value)
        return self.known[key]
