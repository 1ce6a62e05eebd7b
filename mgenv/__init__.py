"""Islanded mine microgrids: the case, the plant and its Gymnasium environment."""

from typing import TYPE_CHECKING

import gymnasium

from mgenv.lazy import lazy_names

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

_HOMES = {
    "Case": "case",
    "Command": "control",
    "Controller": "control",
    "InputError": "errors",
    "Run": "simulation",
    "Simulation": "simulation",
    "View": "control",
    "load_case": "case",
    "simulate": "simulation",
}
__getattr__ = lazy_names(__name__, _HOMES)
