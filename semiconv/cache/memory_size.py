"""How many bytes a cached value keeps alive."""

import gc
import sys
from functools import cache, cached_property
from types import FunctionType
from typing import Any

import numpy as np
from scipy import sparse

OUR_PACKAGES = ("problems", "solvers", "semiconv")
ARRAY_HEADER = 128
COLLECTIONS = (list, tuple, set, frozenset)


class MemorySize:
    """The bytes in a value's arrays, sparse matrices and containers, and in this project's own objects and closures.

    Any other object counts only for itself: what another library keeps inside it may lead to that whole library.

    >>> MemorySize({"x": np.zeros(10**6), "library": np}).bytes // 10**6
    8
    """

    def __init__(self, value: Any) -> None:
        self.bytes = 0
        self.lazy_dicts: list[dict[str, Any]] = []  # the `__dict__` of each object that has a `cached_property`
        seen, unvisited = set[int](), [value]
        while unvisited:
            part = unvisited.pop()
            if id(part) in seen:
                continue
            seen.add(id(part))
            if not isinstance(part, np.ndarray):
                self.bytes += sys.getsizeof(part)
                unvisited.extend(self.members(part))
            elif isinstance(part.base, np.ndarray):
                self.bytes += ARRAY_HEADER
                unvisited.append(part.base)
            else:
                self.bytes += ARRAY_HEADER + part.nbytes
        self.field_count = sum(map(len, self.lazy_dicts))

    def members(self, value: Any) -> Any:
        """Return the objects inside a value that count towards its size."""
        if isinstance(value, COLLECTIONS):
            return value
        if isinstance(value, dict):
            return value.values()
        if isinstance(value, FunctionType):
            cells = value.__closure__ if is_ours(value.__module__) else None
            return gc.get_referents(*cells or ())
        kind: Any = type(value)
        if not is_traversed(kind):
            return ()
        fields = getattr(value, "__dict__", {})
        if has_cached_property(kind):
            self.lazy_dicts.append(fields)
        return [*fields.values(), *(getattr(value, name, None) for name in getattr(kind, "__slots__", ()))]

    @property
    def is_outdated(self) -> bool:
        """Whether a `cached_property` has been computed since the size was measured."""
        return sum(map(len, self.lazy_dicts)) != self.field_count


def is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] in OUR_PACKAGES


@cache
def is_traversed(kind: type) -> bool:
    return is_ours(kind.__module__) or issubclass(kind, sparse.sparray | sparse.spmatrix)


@cache
def has_cached_property(kind: type) -> bool:
    return any(isinstance(member, cached_property) for base in kind.__mro__ for member in vars(base).values())
