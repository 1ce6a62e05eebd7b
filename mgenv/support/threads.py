"""Sharing one short compiled job among threads.

The job comes in chunks, and each thread claims the next that is free. The caller works too, and
waits only for chunks that another thread has begun. So a helper that wakes late, or never, costs
nothing but its share. Helpers are plain Python threads that sleep once 0.1 ms pass without a job:
unlike OpenMP's, they neither spin against torch's threads nor hang the child of a fork.
"""

import os
import threading
import time
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, overload

from mgenv.support.compiling import Function, _compile, compiled, entry_point
from mgenv.support.lean_compiler import LeanCompiler

# A job's ledger has its number, a count of the chunks done, and a flag for each that is claimed.
_NUMBER, _DONE, FIRST_FLAG = range(3)
_SPINS = 20_000  # about 0.1 ms, after which a thread gives up its core

_queues: list[SimpleQueue] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_queues.clear)  # a child has none of its parent's threads


def compiled_for_threads(function: Function) -> Function:
    """Compile a function that allocates nothing, and lets other threads run meanwhile."""
    return _compile(
        function, _nrt=False, pipeline_class=LeanCompiler, forceinline=False, nogil=True
    )


class Crew:
    """Calls `job(ledger, begun, first_chunk, *own, *common)` on a thread for each tuple `own`.

    The job must `begin`, go round the chunks from `first_chunk`, do those that it can `claim`,
    report each with `finish`, and return `leave`. It must not raise. `common` is an example of
    what `work` will be given.
    """

    def __init__(
        self, job: Callable[..., bool], chunks: int, own: Sequence[tuple], common: tuple
    ) -> None:
        self._ledger, self._begun = np.zeros(FIRST_FLAG + chunks, np.int64), np.zeros(1, np.int64)
        self._own = [
            (self._begun, chunks * thread // len(own), *each) for thread, each in enumerate(own)
        ]
        self._job = entry_point(job, (self._ledger, *self._own[0], *common))

    def work(self, *common: Any) -> None:
        """Do every chunk."""
        self._ledger[_NUMBER] += 1
        ledger, (own, *others) = self._ledger.copy(), self._own  # a late helper has the old one
        while len(_queues) < len(others):
            queue: SimpleQueue = SimpleQueue()
            threading.Thread(target=_help, args=(queue,), name="mgenv", daemon=True).start()
            _queues.append(queue)
        for queue, theirs in zip(_queues, others, strict=False):
            queue.put((self._job, ledger, *theirs, *common))
        while not self._job(ledger, *own, *common):
            time.sleep(0)


def _help(queue: SimpleQueue) -> None:
    while True:
        job, *arguments = queue.get()
        job(*arguments)
        del job, arguments  # or the last job's arrays would live on


@compiled
def begin(ledger: np.ndarray, begun: np.ndarray, is_caller: bool) -> None:
    """Tell helpers that linger after the last job that this one has begun."""
    if is_caller:
        _add(begun, 0, ledger[_NUMBER] - begun[0])


@compiled
def claim(ledger: np.ndarray, chunk: int) -> bool:
    """Whether this thread is the first to ask for the chunk."""
    return _add(ledger, FIRST_FLAG + chunk, 1) == 0


@compiled
def finish(ledger: np.ndarray) -> None:
    _add(ledger, _DONE, 1)


@compiled
def leave(ledger: np.ndarray, begun: np.ndarray, is_caller: bool) -> bool:
    """Wait a moment: the caller for the last chunk, and a helper for the next job, as waking from
    sleep takes a fifth of one. Return whether that came.
    """
    for _ in range(_SPINS):
        if is_caller:
            if _add(ledger, _DONE, 0) == len(ledger) - FIRST_FLAG:
                return True
        elif _add(begun, 0, 0) > ledger[_NUMBER]:
            return True
    return False


_lock = threading.Lock()


def _add(counts: np.ndarray, place: int, amount: int) -> int:
    """Add atomically, and return what was there. This body runs only when Numba is off."""
    with _lock:
        counts[place] += amount
        return int(counts[place]) - amount


@overload(_add, jit_options={"forceinline": True})
def _add_compiled(counts: Any, place: Any, amount: Any) -> Any:
    def add(counts: Any, place: Any, amount: Any) -> Any:
        return _fetch_add(counts, place, amount)  # type: ignore[call-arg]

    return add


@intrinsic
def _fetch_add(typing_context: Any, counts: Any, place: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", builder.gep(data, [arguments[1]]), arguments[2], "seq_cst")

    return numba.int64(counts, numba.int64, numba.int64), emit
