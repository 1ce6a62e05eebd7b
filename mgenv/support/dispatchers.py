"""What stands for a compiled function, and what happens while one is compiled."""

import gc
import logging
from functools import cache, cached_property
from typing import Any

from numba.core import event, types
from numba.core.registry import CPUDispatcher

from mgenv.support.cache import FingerprintCache

# Numba spells a record out, field by field, for every message that it might need. For records as
# large as the plant's that is a tenth of the time to compile. The text never changes.
types.Record.__repr__ = cache(types.Record.__repr__)  # type: ignore[method-assign]


class _Cached(CPUDispatcher):
    def __init__(self, function: Any, options: dict[str, Any], pipeline_class: type) -> None:
        super().__init__(function, targetoptions=options, pipeline_class=pipeline_class)
        self._cache = FingerprintCache(function, type(self).__name__)
        self._pipeline_class = pipeline_class


class _Callee(_Cached):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Or every constant that a caller passes would get a compilation of its own."""
        return super().get_call_template([types.unliteral(each) for each in args], kws)


class TwofoldDispatcher(_Cached):
    """A function that is compiled in one way for Python to call, and in another for compiled code.

    Most are only ever called from compiled code, and the wrapper that unpacks Python's arguments
    would take a sixth of their time to compile.
    """

    def __reduce__(self) -> Any:
        """By name, as a plain function is pickled."""
        return self.py_func.__qualname__

    @cached_property
    def _callee(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Callee(self.py_func, options, self._pipeline_class)

    @property
    def _numba_type_(self) -> types.Dispatcher:
        return types.Dispatcher(self._callee)


class _WhileCompiling(event.Listener):
    """Says once why the first run is slow, and pauses the collector, which would slow it more."""

    told, depth, was_collecting = False, 0, False

    def on_start(self, compiling: event.Event) -> None:
        if not isinstance(compiling.data["dispatcher"], TwofoldDispatcher):
            return
        if not self.told:
            self.told = True
            logging.getLogger("mgenv").warning("Compiling the plant; later runs start at once.")
        if self.depth == 0:
            self.was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, compiling: event.Event) -> None:
        if isinstance(compiling.data["dispatcher"], TwofoldDispatcher):
            self.depth -= 1
            if self.depth == 0 and self.was_collecting:
                gc.enable()


event.register("numba:compile", _WhileCompiling())
