"""Compiled code on disk, filed under a fingerprint of all that went into it.

Numba's own cache notices a change only in a function's own file, and falls back on `__pycache__`
when its folder cannot be written. This one follows the function's globals instead of its imports,
so it sees every callee and constant however it was imported, and has no other place to look.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from platformdirs import user_cache_path

_COMPILER_FILES = ("cache.py", "compiling.py", "dispatchers.py", "lean_compiler.py")


class FingerprintCache(NullCache):
    """One function's cache. Each signature has its own file, so processes never collide."""

    def __init__(self, function: FunctionType, kind: str) -> None:
        self._function, self._kind = function, kind

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None if there is no whole file for it."""
        context.refresh()
        try:
            payload = pickle.loads(self._path(signature, context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return CompileResult._rebuild(context, *payload)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled function, or say once why that cannot be done."""
        if compiled.library.has_dynamic_globals:  # holds addresses of this process
            return
        path = self._path(signature, compiled.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(serialize.dumps(compiled._reduce()))
            draft.replace(path)
        except OSError as error:
            _warn_unwritable(path.parent, error.strerror)
            with suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = fingerprint(self._function), self._kind, signature
        key = _digest(_compiler(), function, codegen.magic_tuple())
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        home = Path(chosen) / "mgenv" if chosen else user_cache_path("mgenv")
        return home / f"{self._function.__name__}-{key}.nbc"


def fingerprint(function: FunctionType) -> str:
    """A hash of a function's code, and of every function and constant that it can reach."""
    reached = [function]
    for caller in reached:
        reached += [callee for callee in _examined(caller)[1] if callee not in reached]
    return _digest([_examined(each)[0] for each in reached])


@cache
def _examined(function: FunctionType) -> tuple[str, list[FunctionType]]:
    """A hash of one function with its constants, and the compiled functions that it names."""
    codes, callees = list(_codes_in(function.__code__)), []
    names = sorted({name for code in codes for name in code.co_names})

    def described(value: Any, within: tuple[ModuleType, ...] = ()) -> Any:
        if isinstance(value, Dispatcher):
            callees.append(value.py_func)
            return value.py_func.__module__, value.py_func.__qualname__
        if isinstance(value, ModuleType):
            found = [] if value in within else [vars(value).get(name) for name in names]
            return value.__name__, [described(each, (*within, value)) for each in found]
        if isinstance(value, tuple):
            return [described(each, within) for each in value]
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tobytes()
        if callable(value) or isinstance(value, CodeType):  # their reprs hold addresses
            return getattr(value, "__name__", None), getattr(value, "_fields", None)
        return "" if isinstance(value, str) and value == function.__doc__ else value

    return _digest(
        function.__module__,
        function.__qualname__,
        getattr(function, "compile_options", None),
        described(function.__defaults__),
        [(code.co_code, code.co_names, described(code.co_consts)) for code in codes],
        [described(function.__globals__.get(name)) for name in names],
    ), callees


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


@cache
def _compiler() -> str:
    texts = [Path(__file__).with_name(name).read_bytes() for name in _COMPILER_FILES]
    checks_bounds = numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
    return _digest(texts, sys.version, numba.__version__, np.__version__, checks_bounds)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def _warn_unwritable(folder: Path, reason: str) -> None:
    logging.getLogger("mgenv").warning(
        f"Cannot keep compiled code in {folder} ({reason}), so every run will compile it anew. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )
