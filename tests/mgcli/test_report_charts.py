"""What the charts show, against the figures that they stand for."""

import base64
import zlib

import numpy as np
import pytest
import rainflow

from mgcli import figures
from mgcli.report import words
from mgcli.report.charts.operation import count_cycles
from mgcli.report.page import pack
from mgenv import Case, InputError, load_case, simulate


@pytest.fixture(scope="module")
def run():
    return simulate(load_case("mine", changes={"security.rule": "reserve"}), start_step=100, days=9)


def test_the_stacks_of_the_dispatch_chart_balance_the_load(run):
    traces = {trace.name: trace for trace in figures.dispatch(run).data}
    stacked = [
        t.y for name, t in traces.items() if t.stackgroup in ("in", "out") and name != "Curtailed"
    ]
    np.testing.assert_allclose(np.sum(stacked, axis=0), run.trajectory["load_kw"], atol=1e-3)
    used_kwh = (traces["Wind"].y + traces["Sun"].y).sum() / 12
    assert used_kwh == pytest.approx(run.summary["renewable_kwh"] - run.summary["curtailed_kwh"])
    assert traces["large units"].y.sum() / 12 == pytest.approx(run.summary["hours_large"])


def test_the_stack_of_the_heat_chart_meets_the_demand():
    case = load_case("arctic-mine", changes={"heat.load.scale_to_mean": 500})
    traces = {trace.name: trace.y for trace in figures.heat(simulate(case, days=3)).data}
    demand_kw = traces.pop("Demand")
    np.testing.assert_allclose(sum(y for name, y in traces.items() if name != "Vented"), demand_kw)
    assert traces["Vented"].any()


def test_power_is_drawn_over_its_step_and_charge_at_its_end(run):
    traces = {trace.name: trace for trace in figures.dispatch(run, first_day=1, days=0.5).data}
    assert (traces["Load"].x0, len(traces["Load"].y)) == ("2025-01-02 08:20", 144)
    assert traces["State of charge, %"].x0 == "2025-01-02 08:25"


def test_the_cycles_drawn_are_the_wear_that_the_plant_charged(run):
    depths, counts = count_cycles(run.case, run.trajectory)
    assert counts @ depths**1.5 / 4000 == pytest.approx(run.summary["cycle_damage"])
    whole = rainflow.count_cycles([0.5, *run.trajectory["soc"]])
    assert figures.cycles(run).data[0].y.sum() == sum(count for _, count in whole)


def test_the_map_puts_each_step_at_its_day_and_hour(run):
    cells = figures.frequency_map(run).data[0].z
    steps = run.trajectory
    rows = 12 * steps["time"].dt.hour + steps["time"].dt.minute // 5
    drawn = cells[rows, steps["time"].dt.day - 1]
    np.testing.assert_array_equal(drawn, steps["rocof_hz_per_s"].clip(upper=2.5))
    assert np.isfinite(cells).sum() == len(steps)


def test_a_short_map_marks_each_limit_on_its_own_panel():
    # One unit rides 0.5 Hz/s for a loss of 368 kW, which is 15% of 2,453 kW.
    plant = {"generators": {"unit": {"rated_kw": 4600}}, "security": {"rule": "reserve"}}
    figure = figures.frequency_map(simulate(Case.from_dict({"load": [2400, 2500, 900], **plant})))
    marks = {t.yaxis: len(t.x) for t in figure.data if t.name == "Breaks a limit"}
    assert marks == {"y": 1, "y2": 0}


def test_the_cost_bars_add_up(run):
    figure = figures.costs(run)
    assert figure.layout.xaxis.title.text == "Cost, thousand USD"
    assert 1e3 * sum(figure.data[0].x) == pytest.approx(run.summary["operating_cost"])


@pytest.mark.parametrize("days", [{"first_day": 9}, {"first_day": -1}, {"days": -2}])
def test_days_outside_the_run_are_refused(run, days):
    with pytest.raises(InputError, match="9 days"):
        figures.dispatch(run, **days)


@pytest.mark.parametrize(("low", "high"), [(0, 31_000), (-8000, 0), (47.5, 50), (0, 0), (0, 6e7)])
def test_packing_keeps_zero_gaps_and_four_figures(low, high):
    values = np.r_[np.random.default_rng(0).uniform(low, high, 1000), low, high, np.nan]
    packed = pack(values)
    levels = np.frombuffer(zlib.decompress(base64.b64decode(packed["packed"])), "<u2")
    found = (packed["first"] + levels[:-1].astype(float)) * packed["step"]
    assert levels[-1] == 65_535 > levels[:-1].max()
    assert np.abs(found - values[:-1]).max() <= 1e-4 * (high - low)
    assert (found[values[:-1] == 0] == 0).all()


def test_words_never_round_harm_away():
    said = [words.percent(share) for share in (0, 3e-7, 0.000163, 0.407, 0.99984, 1)]
    assert said == ["0%", "under 0.001%", "0.016%", "40.7%", "over 99.9%", "100%"]
    assert words.money(184_738_966, "USD") == "USD 185 million"
    assert [words.duration(h) for h in (0.25, 1, 168)] == ["15 minutes", "1 hour", "7 days"]
