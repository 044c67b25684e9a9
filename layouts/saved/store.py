"""Answers and pictures as files, in which whatever recurs is written once. assets/scripts/saved/files.js reads them."""

import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import blake2b
from typing import Any

import orjson

SMALLEST_CHUNK = 200
"""The fewest bytes of JSON that are stored as a chunk. A smaller value is repeated."""


class Full(Exception):
    """The error that the files would outgrow their allowance."""


def as_json(value: Any) -> bytes:
    return orjson.dumps(value, default=lambda array: array.tolist(), option=orjson.OPT_SERIALIZE_NUMPY)


def digest(data: bytes) -> str:
    return blake2b(data, digest_size=10).hexdigest()


class Store:
    """The files of a saved page. A large value is stored once, as a chunk, in a pack: a gzipped JSON list.

    The reference {"$": [pack, index]} stands for a chunk.

    Attributes:
        size: The bytes of the files, in base64.
        known: What is stored already, under any key that its maker chooses.
    """

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.known: dict[Any, Any] = {}
        self.chunks: list[Any] = []
        self.size = self.packs = 0
        self.limit = 0.0

    @contextmanager
    def pack(self, allowance: float) -> Iterator[None]:
        """Keep all that is stored inside this block, or else keep none of it and raise `Full`."""
        size = self.size
        lengths = [(self.files, len(self.files)), (self.known, len(self.known))]
        self.limit, self.chunks = size + allowance, []
        try:
            yield
            if self.chunks:
                self.add_file(f"pack-{self.packs}", gzip.compress(as_json(self.chunks), 6, mtime=0))
        except Full:
            self.size = size
            for entries, length in lengths:
                while len(entries) > length:
                    entries.popitem()
            raise
        self.packs += 1

    def add_size(self, size: int) -> None:
        self.size += size
        if self.size > self.limit:
            raise Full

    def add_file(self, name: str, data: bytes) -> None:
        self.add_size(4 * len(data) // 3 + 100)
        self.files[name] = data

    def put(self, value: Any) -> Any:
        """Store a value, and return what stands for it: a reference, or the value itself if it is small."""
        text = as_json(value)
        if len(text) < SMALLEST_CHUNK:
            return value
        if (key := digest(text)) not in self.known:
            if isinstance(value, dict):
                value = {name: self.put(each) for name, each in value.items()}
            elif isinstance(value, list | tuple) and isinstance(value[0], dict | list):
                value = [self.put(each) for each in value]
            self.known[key] = {"$": [self.packs, len(self.chunks)]}
            self.chunks.append(value)
        return self.known[key]
