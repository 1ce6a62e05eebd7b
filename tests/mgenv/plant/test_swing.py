"""The frequency models against the swing equation's closed form, SciPy, and each other."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks.rule_safety import judge, random_plant, random_point
from mgenv import Case, Command, Simulation, load_case, simulate
from mgenv.plant.dynamics.contingency import describe_contingency
from mgenv.plant.dynamics.swing import STEP_S, Sample, play
from mgenv.plant.parameters import LOAD_STEP


def one_step(online_kw, load_kw, share, governor=0.15):
    unit = {"rated_kw": online_kw, "inertia_s": 4, "governor_pu_per_s": governor}
    case = {"load": [load_kw] * 2, "generators": {"g": unit}, "security": {"load_step": share}}
    simulation = Simulation(Case.from_dict(case), shield=False)
    simulation.step(Command({"g": 1}))
    return simulation.trajectory().iloc[0]


@pytest.mark.parametrize(
    ("online_kw", "governor", "loss_kw", "rocof", "nadir_hz", "places"),
    [(13_800, 0.15, 1000, 0.4529, 49.8706, 4), (4600, 0.05, 600, 0.8152, 48.917, 3)],
)
def test_rocof_and_nadir_follow_the_swing_equation(
    online_kw, governor, loss_kw, rocof, nadir_hz, places
):
    step = one_step(online_kw, 2000.0, loss_kw / 2000, governor)
    assert round(step.rocof_hz_per_s, 4) == rocof
    assert round(step.nadir_hz, places) == nadir_hz
    assert step.secure == (rocof < 0.5)


def test_ranjbars_rocof_of_a_conventional_plant():
    assert one_step(12_000, 11_200.0, 0.15).rocof_hz_per_s == pytest.approx(0.875)


def test_ranjbars_least_diesel_plant_is_22_mw():
    assert one_step(22_110, 11_790.0, 0.15).secure
    assert not one_step(22_100, 11_790.0, 0.15).secure


def by_scipy(plant, contingency):
    """The same physics as a differential equation, up to the nadir."""
    fleet, battery = np.array(plant.generators)[: plant.class_count], plant.battery
    units, output_kw = contingency.online[: len(fleet)], contingency.output_kw[: len(fleet)]
    inertia = 2 * units @ fleet["kinetic_kws"] / plant.limits.nominal_hz
    virtual = 2 * battery.virtual_kinetic_kws / plant.limits.nominal_hz
    room_kw = np.minimum(units * fleet["max_kw"] - output_kw, units * fleet["reserve_kw"])

    def slopes(seconds, state, crossed_s):
        moving_s = np.maximum(seconds - crossed_s - fleet["dead_time_s"], 0)
        governors_kw = np.minimum(units * fleet["governor_kw_per_s"] * moving_s, room_kw).sum()
        falling = (contingency.loss_kw - governors_kw - state[1]) / inertia
        asked_kw = battery.droop_kw_per_hz * state[0] + virtual * falling
        return falling, (min(asked_kw, contingency.battery_up_kw) - state[1]) / battery.lag_s

    def deadband(seconds, state, crossed_s):
        return state[0] - plant.limits.deadband_hz

    def nadir(seconds, state, crossed_s):
        return slopes(seconds, state, crossed_s)[0]

    deadband.terminal = nadir.terminal = True
    fine = {"rtol": 1e-8, "atol": 1e-10, "dense_output": True}
    first = solve_ivp(slopes, (0, 5), (0, 0), args=(np.inf,), events=(deadband, nadir), **fine)
    crossed_s = first.t[-1]
    return solve_ivp(
        slopes, (crossed_s, 20), first.y[:, -1], args=(crossed_s,), events=nadir, **fine
    )


def test_the_time_domain_agrees_with_scipy():
    compared = saturated = 0
    for seed in range(400):
        random = np.random.default_rng(seed)
        plant = random_plant(random)
        work, battery = random_point(random, plant), plant.battery
        lagging = battery.lag_s > 0.02 and battery.takes_part and battery.droop_kw_per_hz < 1e6
        if not (lagging and work.point.online.any()):
            continue
        describe_contingency(plant, work, LOAD_STEP, 0.2, 0)
        trace = Sample.zeros(20_000)
        play(plant, work.contingency, work.swing, trace, True)
        if work.swing.nadir_hz < plant.limits.nominal_hz - 0.95 or work.swing.crossed_s > 0.5:
            continue  # relays act, or the deadband is barely reached
        exact = by_scipy(plant, work.contingency)
        samples = np.arange(int(exact.t[0] / STEP_S) + 1, int(exact.t[-1] / STEP_S))
        fall_hz = plant.limits.nominal_hz - trace["frequency_hz"][samples]
        np.testing.assert_allclose(fall_hz, exact.sol(samples * STEP_S)[0], atol=1e-3)
        compared += 1
        saturated += trace["battery_kw"].max() > 0.99 * work.contingency.battery_up_kw
    assert compared >= 30
    assert saturated >= 5


@pytest.mark.slow
def test_no_point_that_the_rule_calls_secure_breaks_a_limit():
    verdicts = [judge(seed) for seed in range(1500)]
    used = [verdict.used for verdict in verdicts if verdict.secure]
    assert len(used) > 400
    assert 0.97 < max(used) <= 1 + 1e-6
    assert any(verdict.used > 1 for verdict in verdicts)


def test_a_battery_alone_holds_a_loss_that_the_rule_admits_within_rounding():
    verdict = judge(80_033)  # 3.5 mW over its headroom
    assert verdict.secure
    assert verdict.used < 1e-6


def test_spinning_reserve_breaks_the_limits_and_the_frequency_rule_does_not():
    """The finding of Ranjbar et al., on a month of the mine."""

    def broken_share(rule):
        case = load_case("mine", changes={"security.rule": rule, "events": None})
        steps = simulate(case, days=30).trajectory
        assert steps.secure.all()
        return ((steps.rocof_hz_per_s > 0.5 + 1e-6) | (steps.nadir_hz < 49.5 - 1e-6)).mean()

    assert broken_share("reserve") > 0.2
    assert broken_share("frequency") == 0
