"""Laying one partial case over another."""

from collections.abc import Mapping
from typing import Any

_ORIGINS = {"file", "synthetic", "constant", "values"}


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge sections key by key. A key may be dotted, None removes it, and lists are replaced."""
    merged = dict(base)
    for dotted, value in changes.items():
        key, _, rest = str(dotted).partition(".")
        change = {rest: value} if rest else value
        if change is None:
            merged.pop(key, None)
        elif isinstance(change, Mapping):
            merged[key] = overlay(_kept(merged.get(key), change), change)
        else:
            merged[key] = change
    return merged


def _kept(old: Any, change: Mapping[str, Any]) -> Mapping[str, Any]:
    """What survives of a section: nothing, if a series now comes from another kind of origin."""
    if not isinstance(old, Mapping):
        return {}
    old_origins, new_origins = (
        {key for key in _ORIGINS if section.get(key) is not None} for section in (old, change)
    )
    return {} if old_origins and new_origins and old_origins != new_origins else old
