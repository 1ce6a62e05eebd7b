"""Reading case files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from mgenv.case.model import Case
from mgenv.case.overlay import overlay

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the bundled cases inside the package; a checkout has them beside it.
BUNDLED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def load_case(
    case: str | Path | Case = "mine",
    *,
    design: str | Path | Mapping[str, Any] | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Case:
    """Read a bundled case or a file, then lay `design` and `changes` over it."""
    if isinstance(case, Case):
        return case.updated(changes or {})
    data = yaml.safe_load((BUNDLED / f"{case}.yaml").read_text())
    return Case.from_dict(overlay(data, changes or {}), str(case))
