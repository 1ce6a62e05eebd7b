"""By default the shield cannot see the future, and keeps a margin instead."""

import numpy as np
import pytest

from mgenv import Case, Simulation, simulate
from mgenv.plant import Interval
from mgenv.plant.security.look_ahead import _worst_foreseen, _worst_nowcast
from mgenv.series import site_series
from tests.plants import small_site

SLOW = {"rated_kw": 500, "count": 4, "start_delay_minutes": 15, "min_down_minutes": 30}
DEFERRABLE = {"process": {"share": 0.8}, "deferrable": {"share": 0.2}}


def before_a_spike(row, rule, **changes):
    """The steps before `row`, without a spike there and with one."""
    case = small_site(days=4, load_classes=DEFERRABLE, **changes).updated({"generators.big": SLOW})
    load = site_series(case).load_kw.copy()
    load[row : row + 2] *= 2.5
    return [
        simulate(each, rule).trajectory.iloc[:row]
        for each in (case, case.updated({"load": load.tolist()}))
    ]


@pytest.mark.parametrize("rule", ["load-following", "cycle-charging"])
@pytest.mark.parametrize("row", [50, 190, 330])
def test_neither_the_shield_nor_the_quota_reacts_to_a_spike_that_nothing_announces(rule, row):
    calm, spiked = before_a_spike(row, rule)
    assert calm.equals(spiked)
    calm, spiked = before_a_spike(row, rule, shield_preview=True)
    assert not calm.equals(spiked)


def test_the_margin_covers_the_ramps_that_the_site_is_known_for():
    def unserved_kwh(preview):
        keys = {"load": [900, 900, 900, 1200] * 100, "generators": {"g": SLOW}}
        return simulate(Case.from_dict(keys | {"shield_preview": preview})).summary["unserved_kwh"]

    assert unserved_kwh("nowcast") == 0
    assert unserved_kwh(False) > 1000


def test_the_margin_comes_from_the_training_data_alone():
    case = Case.from_dict({"load": [1000] * 96 * 30, "generators": {"g": SLOW}})
    case = case.updated({"windows": {"days": 2, "test": [10], "validation": [20]}})

    def margin(first_row, training=None):
        load = np.full(96 * 30, 1000.0)
        load[first_row : first_row + 96 : 2] = 1200
        rough = case.updated({"load": load.tolist()})
        return Simulation(rough, training=training).plant.nowcast[0].load_rise

    assert margin(96 * 3) == pytest.approx(0.2)
    assert margin(96 * 10) == 0
    assert margin(96 * 3, training=site_series(case)) == 0


def test_a_days_quota_is_a_share_of_the_day_before():
    load = {"values": [100, 200, 300], "step_minutes": 1440}
    keys = {"load": load, "load_classes": DEFERRABLE, "generators": {"g": {"rated_kw": 500}}}
    steps = simulate(Case.from_dict(keys | {"step_minutes": 60})).trajectory
    mean_kw = (
        site_series(Case.from_dict(keys | {"step_minutes": 60})).load_kw.reshape(3, 24).mean(1)
    )
    assert steps.deferrable_kw[[30, 60]].tolist() == pytest.approx(0.2 * mean_kw[:2])


@pytest.mark.parametrize("name", ["mine", "gold-mine"])
def test_the_quick_look_ahead_bounds_every_step_of_the_nowcast(name):
    run, (quick, exact) = Simulation(name, record=False), Interval.zeros(2)
    plant, inputs, state, steps = run.plant, run.site.inputs, run.state, run.plant.preview_steps
    assert steps > 1
    for row in range(0, len(inputs), 211):
        state.row = row
        bounds = _worst_nowcast(plant, inputs, state, steps, 500.0, quick)
        worst = _worst_foreseen(plant, inputs, state, steps, 500.0, exact)  # of the nowcast, here
        assert (np.array(bounds) >= np.array(worst) - 1e-6).all()
