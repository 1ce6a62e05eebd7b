"""Numba, set up once: named records, and the decorators that compile a function."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, TypeVar, get_args, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba.core.compiler import Compiler
from numba.extending import intrinsic, overload

from mgenv.support.dispatchers import TwofoldDispatcher
from mgenv.support.lean_compiler import LeanCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_LINE_BYTES = 64


class _Fields(np.void):  # type: ignore[misc]
    """Fields as attributes, three times as fast as `np.record`."""

    __setattr__ = np.void.__setitem__

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except ValueError:
            raise AttributeError(name) from None


class Record:
    """Declares a NumPy record by annotations: float, int, bool, records, and arrays of them.

    Compiled code receives a record as one pointer and reads its fields by name. An array field
    is written `Annotated[list[item], *shape]`, and a narrow integer `Annotated[int, np.int32]`.
    """

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        formats = [_dtype_of(kind) for kind in cls.__annotations__.values()]
        offsets, end = [], 0
        for field in formats:  # aligned here, as NumPy forgets the alignment of a nested record
            offsets.append(_rounded_up(end, min(field.base.itemsize, 8)))
            end = offsets[-1] + field.itemsize
        layout = {"names": list(cls.__annotations__), "formats": formats, "offsets": offsets}
        cls.dtype = np.dtype((_Fields, {**layout, "itemsize": _rounded_up(end, 8)}))

    @classmethod
    def offset_of(cls, field: str) -> int:
        """The bytes before a field."""
        assert cls.dtype.fields is not None
        return cls.dtype.fields[field][1]

    @classmethod
    def zeros(cls, count: int = 1) -> np.ndarray:
        """An array of zeroed records."""
        return np.zeros(count, cls.dtype)


def raw(records: np.ndarray) -> np.ndarray:
    """The records as rows of bytes, which NumPy copies far faster than field by field."""
    return records.view(np.uint8).reshape(len(records), records.itemsize)


def _rounded_up(size: int, unit: int) -> int:
    return -(-size // unit) * unit


def _dtype_of(kind: Any) -> np.dtype:
    if get_origin(kind) is Annotated:
        item, *shape = get_args(kind)
        if item is int:
            return np.dtype(shape[0])
        while get_args(item):
            item = get_args(item)[0]
        return np.dtype((_dtype_of(item), tuple(shape)))
    return kind.dtype if issubclass(kind, Record) else np.dtype(kind)


def compiled(function: Function) -> Function:
    """Compile a function that allocates nothing. Compiled callers take it inline."""
    return _compile(function, _nrt=False, pipeline_class=LeanCompiler, forceinline=True)


def compiled_apart(function: Function) -> Function:
    """The same for a function that is long, or seldom run: inline, it would slow its callers."""
    return _compile(function, _nrt=False, pipeline_class=LeanCompiler, forceinline=False)


def compiled_allocating(function: Function) -> Function:
    """Compile a function that makes arrays, or whose long loops are worth vectorising."""
    return _compile(function, _nrt=True, forceinline=False)


def _compile(function: Any, pipeline_class: type = Compiler, **options: Any) -> Any:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options |= {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    function.compile_options = pipeline_class, options  # part of its fingerprint
    return TwofoldDispatcher(function, options, pipeline_class)


def entry_point(function: Any, arguments: tuple) -> Callable[..., Any]:
    """The function for arguments of these very types, which it then does not check again.

    Numba's check of a dozen arrays takes longer than a step of the plant.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return function.compile(tuple(map(numba.typeof, arguments)))


def prefetch(record: Any, first: int, size: int) -> None:
    """In compiled code, have the processor fetch `size` bytes of a record ahead of need."""


@overload(prefetch, jit_options={"forceinline": True})
def _prefetch_compiled(record: Any, first: int, size: int) -> Any:
    def each_line(record: Any, first: int, size: int) -> None:
        for offset in range(first, first + size + _LINE_BYTES - 8, _LINE_BYTES):
            _prefetch_line(record, offset)  # type: ignore[call-arg]

    return each_line


@intrinsic
def _prefetch_line(typing_context: Any, record: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(arguments[0], ir.IntType(8).as_pointer())
        values = builder.gep(address, arguments[1:]), *map(ir.IntType(32), (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), values)
        return context.get_dummy_value()

    return numba.void(record, offset), emit
