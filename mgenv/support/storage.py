"""Writing results so that nothing is lost: whole files or none, and never over earlier ones."""

import json
import math
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from csv import writer
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from mgenv.errors import InputError

FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once it is fully written."""
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        with naming_file(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Put `path` in a system error, as the one for a full disk names no file."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written in, by trying. Nothing is left behind."""
    try:
        nearest = next(
            path for path in (folder, *folder.parents) if path.is_symlink() or path.exists()
        )
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
            probe.write(b"0")
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror})") from None


def replace_together(old: Sequence[Path], new: Sequence[Path], folder: Path) -> None:
    """Remove `old` and move `new` into `folder`, in order, or else leave all as they were.

    Files are only renamed until the last is in place, so this needs no room on the disk.
    """
    aside = Path(tempfile.mkdtemp(prefix=".replaced-", dir=folder))
    moves = [(path, aside / path.name) for path in old]
    moves += [(path, folder / path.name) for path in new]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.rename(source)
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomically(path) as scratch:
        # A file's name need not be valid Unicode, and reports quote such names.
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")


def plain(value: Any) -> Any:
    """`value` as strict JSON data: no NumPy types or paths, and None for a non-finite number."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def write_json(path: Path, data: Mapping[str, Any]) -> None:
    """Write one JSON object, stamped with its format."""
    write_text(path, json.dumps(plain({"format": FORMAT, **data}), indent=2) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """Read what `write_json` wrote."""
    try:
        data = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON ({error})") from None
    require_format(data, path)
    return data


def require_format(data: Any, origin: Path) -> None:
    """Refuse stored data of a format that this version does not know."""
    found = data.get("format") if isinstance(data, dict) else None
    if found != FORMAT:
        raise InputError(f"{origin}: expected format {FORMAT}, found {found!r}")


def write_yaml(path: Path, data: Mapping[str, Any]) -> None:
    """Write a case or a design, stamped with its format."""
    stamped = plain({"format": FORMAT, **data})
    write_text(path, yaml.safe_dump(stamped, sort_keys=False, allow_unicode=True))


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table at full precision, with no text that a spreadsheet would run as a formula."""
    import pyarrow
    from pyarrow import csv  # ten times as fast as pandas

    columns = {_as_text(str(name)): _for_csv(table[name]) for name in table}
    header = StringIO()
    writer(header, lineterminator="\n").writerow(columns)
    quoted = any(c.dtype.kind == "O" and _needs_quotes(c) for c in columns.values())
    style = csv.WriteOptions(include_header=False, quoting_style="needed" if quoted else "none")
    with atomically(path) as scratch, scratch.open("wb") as file:
        file.write(header.getvalue().encode())
        csv.write_csv(pyarrow.table(columns), file, style)


def _for_csv(column: pd.Series) -> Any:
    """Truth as 0 or 1, and times to the second."""
    if column.dtype.kind == "M" and column.dt.tz is None:
        return column.astype("datetime64[s]")
    if column.dtype.kind in "biuf":
        return column.astype("int8") if column.dtype.kind == "b" else column
    return column.map(_as_text, na_action="ignore").astype("string")


def _needs_quotes(texts: pd.Series) -> bool:
    return bool(texts.str.contains('[",\r\n]').any())


def _as_text(cell: object) -> str:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else str(cell)
