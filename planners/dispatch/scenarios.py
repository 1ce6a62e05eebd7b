"""Possible futures around a forecast, and backward reduction to a few of them."""

from dataclasses import dataclass

import numpy as np

from mgenv.forecast import BLOCKS, NEIGHBOUR_CORRELATION, block_errors, block_steps
from mgenv.plant.build_fleet import typical_cost_per_kwh
from mgenv.plant.parameters import Inputs
from mgenv.simulation import Simulation
from planners.dispatch.horizon import Horizon, horizon_of

_QUANTITIES = ("load_kw", "pv_per_unit", "wind_per_unit", "import_price")
_STREAM = 0x5CE7A810


@dataclass(frozen=True)
class Uncertainty:
    """How many futures to draw, and how many to keep."""

    kept: int = 12
    drawn: int = 1000


def forecast_futures(
    simulation: Simulation, steps: int, uncertainty: Uncertainty | None = None
) -> list[tuple[float, Horizon]]:
    """The next steps as forecast, or weighted futures around that. One future is the forecast."""
    plant, state = simulation.plant, simulation.state
    ends = [last for _, last in block_steps(plant.step_minutes)]
    block_of = np.searchsorted(ends, np.arange(steps), side="right")
    expected = _expected_inputs(simulation, block_of)
    weighted = [(1.0, expected)]
    if uncertainty and uncertainty.kept > 1:
        factors = _draw_factors(simulation, uncertainty.drawn)
        kept, weights = reduce_backward(
            _costs(simulation, expected, factors, block_of), uncertainty.kept
        )
        weighted = [
            (w, _scaled(expected, factors[k][:, block_of]))
            for k, w in zip(kept, weights, strict=True)
        ]
    overdue = state.delivery_due_hours <= state.step * plant.step_hours
    delivery_hours = np.inf if overdue else state.delivery_due_hours
    return [(float(w), horizon_of(plant, state, inputs, delivery_hours)) for w, inputs in weighted]


def _expected_inputs(simulation: Simulation, block_of: np.ndarray) -> np.ndarray:
    """Tariffs are published; heat and temperature are taken to stay as last measured."""
    state, inputs = simulation.state, simulation.site.inputs
    outlook, expected = simulation.outlook[state.row], Inputs.zeros(len(block_of))
    for name in ("load_kw", "pv_per_unit", "wind_per_unit"):
        expected[name] = outlook[name][block_of]
    for name in ("heat_kw", "temperature_c"):
        expected[name] = inputs[name][state.measured_row]
    for name in ("import_price", "export_price"):
        expected[name] = inputs[name][(state.row + np.arange(len(block_of))) % len(inputs)]
    return expected


def _draw_factors(simulation: Simulation, count: int) -> np.ndarray:
    """Lognormal factors by future, quantity and block, with the errors that forecasts have."""
    case = simulation.case
    generator = np.random.default_rng([case.seed, _STREAM, simulation.state.row])
    shocks = generator.standard_normal((count, len(_QUANTITIES), BLOCKS))
    for block in range(1, BLOCKS):
        shocks[..., block] *= np.sqrt(1 - NEIGHBOUR_CORRELATION**2)
        shocks[..., block] += NEIGHBOUR_CORRELATION * shocks[..., block - 1]
    given = case.forecast
    day_ahead = (given.load_error, given.pv_error, given.wind_error, given.price_error)
    errors = np.array([block_errors(error, case.step_minutes) for error in day_ahead])
    return np.exp(errors * shocks - errors**2 / 2)


def _scaled(expected: np.ndarray, factors: np.ndarray) -> np.ndarray:
    inputs = expected.copy()
    for name, factor in zip(_QUANTITIES, factors, strict=True):
        ceiling = np.maximum(expected[name], 1) if name.endswith("per_unit") else np.inf
        inputs[name] = np.minimum(expected[name] * factor, ceiling)
    inputs["export_price"] = np.minimum(inputs["export_price"], inputs["import_price"])
    return inputs


def _costs(
    simulation: Simulation, expected: np.ndarray, factors: np.ndarray, block_of: np.ndarray
) -> np.ndarray:
    """Each future as a point whose coordinates are money, so that quantities weigh fairly."""
    plant, price = simulation.plant, typical_cost_per_kwh(simulation.plant)
    worths = (price, price * plant.pv_kw, price * plant.wind_kw, plant.tie.import_kw)
    scales = [
        worth * np.bincount(block_of, expected[name], BLOCKS)
        for name, worth in zip(_QUANTITIES, worths, strict=True)
    ]
    return (factors * scales).reshape(len(factors), -1)


def reduce_backward(points: np.ndarray, kept: int) -> tuple[np.ndarray, np.ndarray]:
    """Drop equally likely points one by one, and give each one's probability to the nearest left.

    The point dropped is the one that adds least to the transport distance from the whole set
    (simultaneous backward reduction, Heitsch and Römisch). Returns indices and probabilities.
    """
    squares = (points**2).sum(axis=1)
    distances = np.sqrt(np.maximum(squares[:, None] + squares - 2 * points @ points.T, 0))
    np.fill_diagonal(distances, 0)
    everyone, alive = np.arange(len(points)), np.ones(len(points), bool)
    nearest_two = np.argsort(distances, axis=1, kind="stable")[:, :2]
    for _ in range(len(points) - kept):
        first, second = nearest_two.T
        detours = distances[everyone, second] - distances[everyone, first]
        dropped = np.where(alive, np.bincount(first, detours, len(points)), np.inf).argmin()
        alive[dropped], distances[:, dropped] = False, np.inf
        stale = (nearest_two == dropped).any(axis=1)
        nearest_two[stale] = np.argpartition(distances[stale], 1, axis=1)[:, :2]
    return everyone[alive], np.bincount(nearest_two[:, 0], minlength=len(points))[alive] / len(
        points
    )
