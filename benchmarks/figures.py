"""Timing some work, and printing a figure beside its target."""

import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Timed(NamedTuple):
    """A result, and what this process spent on it."""

    result: Any
    seconds: float
    cpu_seconds: float


def timed(work: Callable[[], Any]) -> Timed:
    """Do some work."""
    wall, cpu = time.perf_counter(), time.process_time()
    return Timed(work(), time.perf_counter() - wall, time.process_time() - cpu)


def show(label: str, found: str, target: str = "", met: bool | None = None) -> None:
    """Print one figure."""
    verdict = {True: "met", False: "MISSED", None: ""}[None if met is None else bool(met)]
    print(f"  {label:<60}{found:>12}   {target:<14}{verdict}", flush=True)


def run_parts(parts: Sequence[Callable[[], None]], names: Sequence[str] = ()) -> None:
    """Run the parts named, or all."""
    known = {part.__name__: part for part in parts}
    if unknown := set(names) - set(known):
        sys.exit(f"unknown part {unknown.pop()}: expected any of {', '.join(known)}")
    for name in names or known:
        print(f"{name}: {known[name].__doc__}", flush=True)
        known[name]()
