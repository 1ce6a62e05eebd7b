"""Sharing a compiled loop among this machine's cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(work: Callable[[int], int], shares: int) -> list[int]:
    """Do shares 0 to `shares` − 1 at once, the first of them in this thread."""
    others = [_pool(os.getpid()).submit(work, share) for share in range(1, shares)]
    try:
        return [work(0), *(other.result() for other in others)]
    except BaseException:
        wait(others)
        raise


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, as a fork leaves its parent's threads behind."""
    return ThreadPoolExecutor(usable_cores(), "mgenv")
