"""The reserve table as constraints of the dispatch MILP. `mgenv.plant.table` states the rule."""

import numpy as np
import pyomo.environ as pyo

from mgenv.plant.build_fleet import every_commitment
from mgenv.plant.parameters import TABLE_LOSS_POINTS, TABLE_PV_POINTS, Plant
from mgenv.plant.table import curtailable_kw
from planners.dispatch.operation import flow
from planners.dispatch.sheet import Sheet

_STRAIGHT = 1e-9  # of the largest loss: a row that bends by less has no corner there


def _pages(plant: Plant) -> tuple[np.ndarray, np.ndarray]:
    """The pages that differ, by direction, page, PV and loss; and each combination's page."""
    table = np.asarray(plant.reserve_table_kw)[:, : len(every_commitment(plant))]
    pages, page_of = np.unique(table, axis=1, return_inverse=True)
    return pages, page_of.ravel()


def add_pages(model: pyo.ConcreteModel, plant: Plant) -> None:
    """A binary for each combination of generators, which picks the page."""
    counts = every_commitment(plant)
    model.combinations = pyo.RangeSet(0, len(counts) - 1)
    model.chosen = pyo.Var(model.combinations, model.periods, within=pyo.Binary)

    @model.Constraint(model.periods)
    def one_combination(m: pyo.Block, t: int) -> pyo.Expression:
        return sum(m.chosen[c, t] for c in m.combinations) == 1

    @model.Constraint(model.classes, model.periods)
    def its_units(m: pyo.Block, i: int, t: int) -> pyo.Expression:
        return m.online[i, t] == sum(int(counts[c, i]) * m.chosen[c, t] for c in m.combinations)


def add_table(block: pyo.Block, plant: Plant) -> None:
    """Blend the points of the chosen page. It is convex in the loss, so neighbours win."""
    model, (pages, page_of) = block.model(), _pages(plant)
    block.directions, block.pages = pyo.RangeSet(0, 1), pyo.RangeSet(0, pages.shape[1] - 1)
    block.points = pyo.RangeSet(0, TABLE_LOSS_POINTS - 1)
    block.blend = flow(block.directions, block.pages, block.points, model.periods)
    block.curtailable = pyo.Var(model.periods)  # data
    losses_kw = np.linspace(0, plant.table_loss_kw, TABLE_LOSS_POINTS).tolist()

    def blended(d: int, t: int, values: list[float]) -> pyo.Expression:
        return sum(values[k] * block.blend[d, p, k, t] for p in block.pages for k in block.points)

    @block.Constraint(block.directions, block.pages, model.periods)
    def on_the_page(b: pyo.Block, d: int, p: int, t: int) -> pyo.Expression:
        chosen = sum(model.chosen[c, t] for c in np.flatnonzero(page_of == p))
        return sum(b.blend[d, p, k, t] for k in b.points) == chosen

    @block.Constraint(block.directions, model.periods)
    def at_the_loss(b: pyo.Block, d: int, t: int) -> pyo.Expression:
        return blended(d, t, losses_kw) + b.exposed[t] >= (b.deficit, b.surplus)[d][t]

    @block.Constraint(block.directions, model.periods)
    def needed(b: pyo.Block, d: int, t: int) -> pyo.Expression:
        # The ones hold places for the table's values at each period's PV output.
        need = blended(d, t, [1.0] * TABLE_LOSS_POINTS)
        return need - (b.up, b.down)[d][t] - b.exposed[t] <= 0


def pose_table(sheet: Sheet, block: pyo.Block, pv_kw: np.ndarray) -> None:
    """Read the table at each period's PV output, and keep only the corners of each row."""
    plant = sheet.plant
    position = np.clip(pv_kw / (plant.pv_kw or np.inf), 0, 1) * (TABLE_PV_POINTS - 1)
    weights = np.maximum(1 - abs(position[:, None] - np.arange(TABLE_PV_POINTS)), 0)
    needs_kw = np.einsum("dcpk,tp->dckt", _pages(plant)[0], weights)
    # No battery meets a larger need, and the solver is spared a coefficient of that size.
    within_reach = needs_kw <= plant.rule.battery_credit_kw
    useful = np.ones(needs_kw.shape, bool)
    useful[:, :, 1:] = within_reach[:, :, :-1]
    useful[:, :, 1:-1] &= ~within_reach[:, :, 1:-1] | (
        np.diff(needs_kw, 2, axis=2) > _STRAIGHT * plant.table_loss_kw
    )
    sheet.program.set_coefficients(block.needed, block.blend, needs_kw)
    sheet.program.bound(block.blend, 0, useful)
    sheet.program.fix(block.curtailable, [curtailable_kw(plant, kw) for kw in pv_kw])
