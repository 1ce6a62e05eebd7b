import numpy as np
import pytest

from mgenv import Case, InputError, frequency, load_case, simulate


def diesels(count, governor=0.15, **security):
    """Units of 4.6 MW with H = 4 s, and no dead time. A short window sees the first slope."""
    generator = {"rated_kw": 4600, "count": count, "governor_pu_per_s": governor}
    return Case.from_dict(
        {
            "load": [2000] * 4,
            "generators": {"unit": generator},
            "security": {"rocof_window_s": 0.02, **security},
            "protection": {"stages": []},
        }
    )


@pytest.fixture(scope="module")
def mine():
    return load_case("mine", changes={"events": None})


@pytest.mark.parametrize(
    ("count", "governor", "loss_kw", "rocof", "nadir"),
    [(3, 0.15, 1000, 0.4529, 49.8706), (1, 0.05, 600, 0.8152, 48.917)],
)
def test_a_load_step_follows_the_swing_equation(count, governor, loss_kw, rocof, nadir):
    # RoCoF = f₀·x / 2E, and nadir = f₀ − deadband − f₀·x² / (4·E·V)
    point = frequency.point_at(diesels(count, governor), units={"unit": count})
    response = frequency.play(point, "load_step", size_kw=loss_kw)
    assert response.loss_kw == pytest.approx(loss_kw)
    assert response.rocof_hz_per_s == pytest.approx(rocof, abs=1e-4)
    assert response.nadir_hz == pytest.approx(nadir, abs=1e-3)
    assert response.within_limits == (rocof < 0.5)
    assert response.trace["frequency_hz"].min() == response.nadir_hz
    assert response.trace["governors_kw"].iloc[-1] == pytest.approx(loss_kw, rel=0.01)


def test_a_rejection_mirrors_a_step():
    point = frequency.point_at(diesels(3), units={"unit": 3})
    step, rejection = (frequency.play(point, k, share=0.3) for k in ("load_step", "load_rejection"))
    assert rejection.loss_kw == -600
    assert rejection.zenith_hz - 50 == pytest.approx(50 - step.nadir_hz)
    assert rejection.nadir_hz == 50


def test_the_last_unit_takes_the_site_with_it():
    point = frequency.point_at(diesels(2, generator_trip=True), units={"unit": 1})
    response = frequency.play(point)
    assert (response.kind, response.generator, response.loss_kw) == ("generator_trip", "unit", 2000)
    assert response.blackout
    assert not (point.secure or response.within_limits)


def test_relays_shed_their_stage():
    case = diesels(1, 0.05).updated({"protection.stages": [[1.0, 0.25]]})
    response = frequency.play(frequency.point_at(case, units={"unit": 1}), size_kw=600)
    assert (response.shed_kw, response.blackout, response.within_limits) == (500, False, False)


def test_a_point_is_the_one_asked_for(mine):
    asked = {"load_kw": 9000, "battery_kw": -1500, "soc": 0.3, "pv_kw": 2000, "wind_kw": 1000}
    point = frequency.point_at(mine, units={"large": 3, "small": 1}, **asked)
    assert {key: getattr(point, key) for key in asked} == pytest.approx(asked)
    assert point.online == {"large": 3, "medium": 0, "small": 1}
    assert sum(point.output_kw.values()) == pytest.approx(9000 + 1500 - 3000)


def test_given_units_back_off_where_that_makes_them_secure(mine):
    chosen = frequency.point_at(mine, load_kw=9000, soc=0.12)
    assert chosen.secure
    assert frequency.point_at(mine, load_kw=9000, soc=0.12, units=chosen.online).secure


def test_a_step_of_a_run_is_that_row_of_its_trajectory(mine):
    steps = simulate(mine, days=4).trajectory
    for step in (0, 700, len(steps) - 1):
        point, row = frequency.point_in_run(mine, step, steps=len(steps)), steps.iloc[step]
        assert (point.time, point.secure) == (row["time"], row["secure"])
        assert (point.load_kw, point.battery_kw) == (row["load_kw"], row["battery_kw"])
        assert point.soc == (steps["soc"].iloc[step - 1] if step else 0.5)
        # The map's closed form must not promise more than the time domain gives.
        responses = frequency.play_covered(point)
        assert all(response.within_limits for response in responses)
        assert min(response.nadir_hz for response in responses) >= row["nadir_hz"] - 1e-6


def test_a_point_is_taken_before_the_trip_that_ends_its_step():
    trip = {"scripted": [{"kind": "generator_trip", "at_hours": 0.3}]}
    case = diesels(3, generator_trip=True).updated({"events": trip})
    row = simulate(case).trajectory.iloc[1]
    point = frequency.point_in_run(case, 1)
    assert (row["event"], point.online) == ("generator_trip", {"unit": row["online_unit"]})
    assert frequency.play(point, "generator_trip").loss_kw == 2000 / row["online_unit"]


def test_a_step_that_serves_no_load_is_never_played():
    case = diesels(1).updated({"fuel.tank_l": 125})  # enough for the first step
    assert frequency.worst_step(simulate(case)) == 0
    with pytest.raises(InputError, match="no load is being served"):
        frequency.point_in_run(case, 2)


def test_the_map_marks_the_steps_that_spinning_reserve_misjudges():
    # One unit rides 0.5 Hz/s for a loss of 368 kW, which is 15% of 2,453 kW.
    case = diesels(1, rule="reserve").updated({"load": [1000, 2440, 2470, 3500, 2000]})
    run = simulate(case)
    steps = frequency.frequency_map(run)
    assert steps["secure"].all()
    assert steps["violation"].tolist() == [False, False, True, True, False]
    assert run.summary["frequency_violations"] == 2
    assert frequency.worst_step(run) == 3


@pytest.mark.parametrize(
    ("state", "complaint"),
    [
        ({"load_kw": np.nan}, "load_kw"),
        ({"units": {"large": 5}}, "has 4 of large"),
        ({"units": {"huge": 1}}, "no generator class 'huge'"),
        ({"soc": 0.95}, "0.1 to 0.9"),
        ({"pv_kw": 15000}, "14000 kW installed"),
        ({"load_kw": 11000, "units": {"small": 1}}, "2,400 kW short"),
        ({"battery_kw": 9000}, "nearest it comes"),
        ({"tie_kw": 100}, "tie_kw"),
    ],
)
def test_an_impossible_point_is_refused(mine, state, complaint):
    with pytest.raises(InputError, match=complaint):
        frequency.point_at(mine, **state)


@pytest.mark.parametrize(
    ("event", "complaint"),
    [
        ({"kind": "flood"}, "expected one of generator_trip"),
        ({"kind": "wind_loss"}, "none to lose"),
        ({"kind": "battery_outage"}, "none to lose"),
        ({"kind": "generator_trip", "share": 0.1}, "no size"),
        ({"kind": "load_step", "generator": "unit"}, "belongs to a generator_trip"),
        ({"generator": "other"}, "no unit of 'other'"),
        ({"share": 15}, "such as 0.15"),
        ({"share": 0.1, "size_kw": 5}, "not both"),
        ({"size_kw": 2001}, "up to 2,000"),
    ],
)
def test_an_impossible_event_is_refused(event, complaint):
    with pytest.raises(InputError, match=complaint):
        frequency.play(frequency.point_at(diesels(3)), **event)
