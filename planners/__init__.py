"""Optimisation: sizing a plant, and dispatching it with foresight."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planners.days import representative_days
    from planners.dispatch.day_ahead import plan_day_ahead
    from planners.dispatch.scenarios import Uncertainty
    from planners.executor import open_executor
    from planners.sizing.result import SizingResult
    from planners.sizing.run import size
    from planners.sizing.sweep import sweep

__all__ = [
    "SizingResult",
    "Uncertainty",
    "open_executor",
    "plan_day_ahead",
    "representative_days",
    "size",
    "sweep",
]

_HOMES = {
    "SizingResult": "sizing.result",
    "Uncertainty": "dispatch.scenarios",
    "open_executor": "executor",
    "plan_day_ahead": "dispatch.day_ahead",
    "representative_days": "days",
    "size": "sizing.run",
    "sweep": "sizing.sweep",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that a worker loads only what its task needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'planners' has no attribute {name!r}")
    return getattr(import_module(f"planners.{_HOMES[name]}"), name)
