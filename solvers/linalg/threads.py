"""A limit on BLAS's own threads, which pay for large matrices and slow down work on long vectors."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

blas_libraries = cache(ThreadpoolController)
limit_in_force = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread, and then give it back those that it had.

    NumPy and SciPy each bring a BLAS, whose idle threads spin on and fight the other's for the cores. Of calls that
    overlap, only the first sets the limit. A later one would find one thread, and restore that for good.
    """
    if not limit_in_force.acquire(blocking=False):
        yield
        return
    try:
        with blas_libraries().limit(limits=1):
            yield
    finally:
        limit_in_force.release()
