"""Islanded mine microgrids: the case, the plant and its Gymnasium environment."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

if TYPE_CHECKING:
    from mgenv.case import Case, load_case
    from mgenv.control import Command, Controller, View
    from mgenv.errors import InputError
    from mgenv.simulation import Run, Simulation, simulate

__all__ = [
    "Case",
    "Command",
    "Controller",
    "InputError",
    "Run",
    "Simulation",
    "View",
    "load_case",
    "simulate",
]

gymnasium.register(
    "mgenv/MineMicrogrid-v0",
    entry_point="mgenv.envs.single:MineMicrogridEnv",
    vector_entry_point="mgenv.envs.vector:MineMicrogridVectorEnv",
)


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that reading a case does not wait for Numba."""
    if name in __all__:
        for module in ("errors", "case", "control", "simulation"):
            if hasattr(found := import_module(f"mgenv.{module}"), name):
                return getattr(found, name)
    raise AttributeError(f"module 'mgenv' has no attribute {name!r}")
