"""Drawing and reducing scenarios, and the two-stage plan over them."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from baselines.mpc import Mpc
from mgenv import Case, load_case, simulate
from mgenv.errors import InputError
from mgenv.simulation.forecast import NEIGHBOUR_CORRELATION
from mgenv.simulation.run import Simulation
from planners.dispatch.stochastic.day_ahead import plan_day_ahead
from planners.dispatch.stochastic.scenarios import (
    Uncertainty,
    day_ahead_scenarios,
    draw_factors,
    reduce_backward,
)

CIGRE = load_case("cigre-microgrid")
UNSUPPORTED = CIGRE.updated({"pv.support": None})


def reduce_by_definition(points, kept):
    distances, alive = cdist(points, points), list(range(len(points)))
    while len(alive) > kept:
        without = {i: distances[:, [j for j in alive if j != i]].min(axis=1).sum() for i in alive}
        alive.remove(
            min(alive, key=lambda i, cost=without: round(cost[i], 9))
        )  # the first of a tie
    return alive


@pytest.mark.parametrize(("seed", "kept"), list(product(range(4), (1, 2, 7, 30))))
def test_backward_reduction_follows_its_definition(seed, kept):
    points = np.random.default_rng(seed).normal(size=(30, 3))
    indices, weights = reduce_backward(points, kept)
    assert indices.tolist() == reduce_by_definition(points, kept)
    nearest = cdist(points, points[indices]).argmin(axis=1)
    assert weights == pytest.approx(np.bincount(nearest) / 30)


def test_reduction_finds_clusters_and_their_weights():
    centres = np.repeat([0.0, 10, 50], [60, 30, 10])[:, None]
    points = centres + np.random.default_rng(0).normal(0, 0.1, (100, 1))
    indices, weights = reduce_backward(points, 3)
    assert centres[indices, 0].tolist() == [0, 10, 50]
    assert weights == pytest.approx([0.6, 0.3, 0.1])


def test_factors_have_the_mean_spread_and_memory_asked_for():
    factors = draw_factors(np.random.default_rng(0), np.array([[0.1] * 3, [0.3] * 3]), 40_000)
    assert factors.mean(axis=0) == pytest.approx(np.ones((2, 3)), abs=0.005)
    assert np.log(factors[..., 2]).std(axis=0) == pytest.approx([0.1, 0.3], rel=0.02)
    correlations = np.corrcoef(np.log(factors).reshape(-1, 6).T)
    assert correlations[0, 1] == pytest.approx(NEIGHBOUR_CORRELATION, abs=0.02)
    assert correlations[0, 3] == pytest.approx(0, abs=0.02)


def test_load_sun_wind_and_price_all_vary_and_the_seed_fixes_how():
    case = CIGRE.updated({"security": None, "wind": {"capacity_kw": 10, "profile": 0.4}})

    def drawn(seed):
        return day_ahead_scenarios(
            Simulation(case.updated({"seed": seed})), 24, Uncertainty(6, 200)
        )

    first, again, other = drawn(0), drawn(0), drawn(1)
    assert sum(probability for probability, _ in first) == pytest.approx(1)
    for name in ("firm_kw", "pv_kw", "wind_kw", "import_price"):
        noon = [[getattr(future, name)[11] for _, future in each] for each in (first, again, other)]
        assert len(set(noon[0])) == 6
        assert noon[0] == noon[1] != noon[2]


@pytest.mark.parametrize(("kept", "drawn"), [(0, 10), (11, 10), (5, 10**6)])
def test_impossible_counts_are_refused(kept, drawn):
    with pytest.raises(InputError, match="scenarios"):
        Uncertainty(kept, drawn)


def test_a_day_outside_the_series_is_refused():
    with pytest.raises(InputError, match="no day 365"):
        plan_day_ahead(CIGRE, day=365)


@pytest.mark.slow
def test_one_scenario_or_several_alike_equal_the_deterministic_plan():
    certain = CIGRE.updated({"forecast": {"load_error": 0, "pv_error": 0, "price_error": 0}})
    cost = plan_day_ahead(CIGRE, gap=1e-7).cost
    for case, uncertainty in ((CIGRE, Uncertainty(1)), (certain, Uncertainty(2, 7))):
        assert plan_day_ahead(case, uncertainty, gap=1e-7).cost == pytest.approx(cost, rel=1e-6)


def test_the_two_stage_optimum_equals_enumeration_of_commitments():
    diesel = {"rated_kw": 50, "count": 4, "fuel_l_per_kwh": 0.25, "no_load_l_per_h": 6}
    case = {"step_minutes": 60, "load": np.linspace(40, 170, 24).tolist(), "shed_price_per_kwh": 2}
    case = Case.from_dict(
        case | {"generators": {"diesel": diesel}, "forecast": {"load_error": 0.2}}
    )
    day = plan_day_ahead(case, Uncertainty(6, 200), gap=1e-7)
    loads_kw = day.schedule["load_kw"].to_numpy().reshape(6, 24)
    weights, units = day.schedule["probability"].to_numpy()[::24], np.arange(5)[:, None, None]
    served_kw = np.minimum(loads_kw, 50 * units)
    costs = 6 * units + 0.25 * served_kw + 2 * (loads_kw - served_kw)
    expected = weights @ costs  # by units and hour: with no start costs, the hours are apart
    assert day.cost == pytest.approx(expected.min(axis=0).sum())
    assert day.schedule["online_diesel"].tolist() == expected.argmin(axis=0).tolist() * 6
    assert day.cost > 1.01 * (weights @ costs.min(axis=0)).sum()  # what foresight would cost


def mean_reserve_kw(day):
    return np.average(day.schedule["reserve_kw"], weights=day.schedule["probability"])


@pytest.mark.parametrize("uncertainty", [None, pytest.param(Uncertainty(), marks=pytest.mark.slow)])
def test_pv_support_lowers_the_reserve_and_the_cost_of_the_day(uncertainty):
    helped, alone = (plan_day_ahead(case, uncertainty) for case in (CIGRE, UNSUPPORTED))
    assert helped.cost < alone.bound
    assert mean_reserve_kw(helped) < mean_reserve_kw(alone)


@pytest.mark.parametrize("name", ["mine", "arctic-mine", "cigre-microgrid"])
def test_stochastic_mpc_runs_islanded_and_tied_plants(name):
    case = load_case(name).updated({"events": None})
    steps = 3 * 60 // case.step_minutes
    summary = simulate(case, Mpc(seconds=300, uncertainty=Uncertainty(3, 50)), steps=steps).summary
    assert summary["solves"] >= 3
    assert summary["fallbacks"] == summary["insecure_steps"] == summary["unserved_kwh"] == 0
