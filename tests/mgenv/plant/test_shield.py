"""The shield fails only where no dispatch would have done, and otherwise leaves orders alone."""

import numpy as np
import pytest

from baselines import make_controller
from benchmarks.oracle import avoidable_failures
from benchmarks.ten_years import random_years
from mgenv import Case, Command, Simulation, simulate
from tests.plants import random_site, small_site

RANDOM = make_controller("random")


def failures(trajectory):
    return np.flatnonzero(~trajectory.secure | (trajectory.unserved_kw > 0))


def test_an_ample_plant_never_fails_whatever_is_ordered():
    """Stops that the plant would regret, through minimum down time or start delay, are refused."""
    unshielded = 0
    for seed in range(120):
        case = random_site(seed, ample=True, ramps=False, tank=False)
        for controller in (RANDOM, None):
            summary = simulate(case, controller).summary
            assert (summary["insecure_steps"], summary["unserved_kwh"]) == (0, 0), seed
        unshielded += len(failures(simulate(case, RANDOM, shield=False).trajectory))
    assert unshielded > 1000


def test_a_tight_plant_fails_only_where_a_linear_program_finds_no_way():
    checked = 0
    for seed in range(50):
        case = random_site(seed, ramps=False, tank=False, deferrable=False)
        failed = failures(simulate(case, RANDOM).trajectory)
        chosen = failed[np.diff(failed, prepend=-9) > 1][:3]  # the first of a spell is the closest
        assert avoidable_failures(Simulation(case), RANDOM, chosen) == [], seed
        checked += len(chosen)
    assert checked > 30


def test_the_linear_program_does_find_what_an_unshielded_plant_misses():
    case = small_site()
    failed = failures(simulate(case, RANDOM, shield=False).trajectory)[:10]
    assert len(avoidable_failures(Simulation(case, shield=False), RANDOM, failed)) >= 3


def test_secure_orders_are_carried_out_as_given():
    simulation = Simulation(small_site(wind=None))
    simulation.step(Command({"big": 2, "little": 1}, battery_kw=-50))
    step = simulation.trajectory().iloc[0]
    assert (step.online_big, step.online_little, step.battery_kw) == (2, 1, -50)
    assert not step.shielded


def test_an_intervention_is_reported():
    simulation = Simulation(small_site(wind=None, battery=None, security=None))
    simulation.step(Command({"little": 1}))
    assert simulation.trajectory().iloc[0].shielded
    assert simulation.summary()["shield_interventions"] == 1
    assert simulation.summary()["unserved_kwh"] == 0


@pytest.mark.parametrize(("preview", "unserved_kwh"), [(True, 0), (False, 2 * 500 / 4)])
def test_a_stop_is_refused_if_the_unit_would_be_missed(preview, unserved_kwh):
    unit = {"rated_kw": 600, "count": 2, "min_down_minutes": 45}
    case = Case.from_dict(
        {"load": [1100.0, 400, 1100, 1100, 1100], "generators": {"g": unit}}
        | {"shield_preview": preview}
    )
    assert simulate(case).summary["unserved_kwh"] == pytest.approx(unserved_kwh)


@pytest.mark.slow
def test_ten_years_of_random_orders():
    shielded, bare = random_years(10, shield=True), random_years(10, shield=False)
    assert shielded["avoidable insecure steps"] == 0
    assert shielded["blackouts from a covered event in a secure step"] == 0
    assert bare["avoidable insecure steps"] > 0
    assert bare["blackouts from a covered event"] > 0
