"""Function calls as values. `solve` evaluates such tasks at once, and the dashboard caches their results."""

import inspect
import marshal
from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property, wraps
from hashlib import blake2b
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from solvers.linalg.basics import Progress, no_progress

T = TypeVar("T", covariant=True)
Keep = Literal["shared", "memory", "nowhere", "inline"]


class CostNeutral(NamedTuple):
    """An argument that changes a task's result but hardly its cost, such as the seed of the noise."""

    value: Hashable


class Task(Generic[T]):
    """The call `function(*arguments)`, not yet made.

    An argument is a setting, whose `repr` is its value, or another task, whose result the function gets in its place.
    The function sees nothing else, so the key cannot miss a setting. It is no closure, has no side effects, and never
    returns None. If it has a parameter `progress`, it calls that often.

    Attributes:
        label: What the page says meanwhile.
        memory: Roughly the bytes that the call needs.
        slow: Whether it is heavy work even if it needs little memory.
        keep: Where the result is cached. "inline" is for a task that only joins its inputs: no worker does it.
        is_excerpt: Whether it only takes a small part of its first input, and so is as dear to make again as that.
        key: A digest of the function's name and of the values of all the settings that lead to it.
    """

    def __init__(
        self,
        function: Callable[..., T],
        *arguments: Any,
        label: str = "",
        memory: int = 0,
        slow: bool = False,
        keep: Keep = "shared",
        is_excerpt: bool = False,
    ) -> None:
        self.function, self.arguments = function, arguments
        self.label, self.memory, self.slow, self.keep, self.is_excerpt = label, memory, slow, keep, is_excerpt
        self.key: bytes = digest(function, [each.key if isinstance(each, Task) else encode(each) for each in arguments])

    @cached_property
    def cost_key(self) -> bytes:
        """The key without the cost-neutral arguments and the arrays. Tasks that share it cost about the same."""
        counted = (each for each in self.arguments if not isinstance(each, CostNeutral | np.ndarray))
        return digest(self.function, [each.cost_key if isinstance(each, Task) else encode(each) for each in counted])

    def inputs(self, get: Callable[["Task[Any]"], Any]) -> list[Any]:
        """Return the values that the function takes. `get` gives the result of another task."""
        return [
            get(each) if isinstance(each, Task) else each.value if isinstance(each, CostNeutral) else each
            for each in self.arguments
        ]

    def call(self, inputs: Sequence[Any], progress: Progress = no_progress) -> T:
        return self.function(*inputs, progress=progress) if reports_progress(self.function) else self.function(*inputs)


class Constant(Task[T]):
    """A task whose result is at hand. Its name stands for it in keys."""

    def __init__(self, name: str, value: T) -> None:
        super().__init__(Constant, name, keep="inline")  # type: ignore[arg-type]
        self.value = value

    def call(self, inputs: Sequence[Any], progress: Progress = no_progress) -> T:
        return self.value


def inline(function: Callable[..., T], *arguments: Any) -> Task[T]:
    """Return a task that is too cheap to cache, or whose result would make the cache count its inputs twice."""
    return Task(function, *arguments, keep="inline")


def encode(setting: Any) -> bytes:
    return setting.tobytes() if isinstance(setting, np.ndarray) else repr(setting).encode()


def digest(function: Callable[..., Any], parts: list[bytes]) -> bytes:
    return blake2b(marshal.dumps((function.__module__, function.__qualname__, parts), 2), digest_size=20).digest()


def cached_method(method: Callable[..., T]) -> Callable[..., T]:
    """Keep a method's results on its object. One page asks for the same ones hundreds of times."""

    @wraps(method)
    def cached(owner: Any, *arguments: Hashable) -> T:
        results = vars(owner).setdefault("cached_results", {})
        if (method, arguments) not in results:
            results[method, arguments] = method(owner, *arguments)
        return results[method, arguments]

    return cached


@cache
def reports_progress(function: Callable[..., Any]) -> bool:
    return "progress" in inspect.signature(function).parameters


class Evaluator:
    """A function that gives a task's result here and now, computing each once."""

    def __init__(self, progress: Progress = no_progress) -> None:
        self.progress, self.results = progress, dict[bytes, Any]()

    def __call__(self, task: Task[T]) -> T:
        if task.key in self.results:
            return self.results[task.key]
        result = task.call(task.inputs(self), self.progress)
        if task.keep in ("shared", "memory"):
            self.results[task.key] = result
        return result
