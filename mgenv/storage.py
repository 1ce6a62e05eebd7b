"""Writing results so that nothing is lost: whole files or none, and never over earlier ones."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomically(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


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
        raise InputError(f"{origin}: expected format {FORMAT}, found {found}")


def write_yaml(path: Path, data: Mapping[str, Any]) -> None:
    """Write a case or a design, stamped with its format."""
    stamped = plain({"format": FORMAT, **data})
    write_text(path, yaml.safe_dump(stamped, sort_keys=False, allow_unicode=True))


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table at full precision, with no text that a spreadsheet would run as a formula."""
    texts = [name for name in table if table[name].dtype.kind == "O"]
    safe = table.assign(**{name: table[name].map(_as_text) for name in texts})
    with atomically(path) as scratch:
        safe.rename(columns=_as_text).to_csv(scratch, index=False)


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
