"""`cigre-microgrid` beside Bagheri-Sanjareh and Popov: `python -m benchmarks.papers.bagheri`.

The paper gives no gains, inertia or lags, and shows its day only in pictures. So those are ours, as
are the curve of cycle life, PV's derivative term and the limit on its DC link.

The battery's reserve is found in three ways:

- "Tuned" is the paper's method: the battery's least peak over a grid of gains, for each scenario.
  It is less than the paper's, because our rotors and governors take part of the loss. The paper's
  hardly seem to, and an inertia of 0.3 s in place of our 1.5 s comes closer to it.
- `battery.headroom_limits: output` gets about as much from one set of gains. `day` uses it.
- `order` is the bundled case's, with a lag that is fitted to the paper's 23.5 kW. An order that is
  capped ahead of the lag comes too late for a light rotor, so with one diesel it needs up to twice
  the reserve.

PV's help lasts a fraction of a second, so our rule makes the battery and the governors cover the
whole loss, and PV adds no firm capacity. Its support saves nothing with `output`, and little with
`order` until more load forces shedding.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from benchmarks.figures import run_parts, show, timed
from mgcli.console import print_table
from mgenv import Case, load_case, simulate
from mgenv.plant.build.site import build_plant, build_site
from mgenv.plant.dynamics import swing
from mgenv.plant.dynamics.contingency import describe_contingency
from mgenv.plant.parameters import TIE_OUTAGE, Plant
from mgenv.plant.security.rule import need_down_kw, need_up_kw, spinning_kw
from mgenv.plant.state import Work
from planners.dispatch.stochastic.day_ahead import DayAhead, plan_day_ahead
from planners.dispatch.stochastic.scenarios import Uncertainty

UNSUPPORTED = {"pv.support": None}
# Section 2.2 has a derivative term and a DC link, with no figures: these are ours.
_PV_CONTROL = {"pv.support.virtual_inertia_s": 2, "pv.support.dc_link_s": 0.1}
_AS_TUNED = {"battery.headroom_limits": "output"}
_GAINS = np.geomspace(1, 1000, 30), np.r_[0, np.geomspace(10, 5000, 20)]  # kW/Hz, and kW·s
_TUNING_SAMPLES = 5000
# Tables 1 and 2: the exchange, PV output and diesels online, and the reserve needed.
RESERVES_KW = {
    **{(-20, 0, 2): 23.5, (-20, 6, 2): 16.2, (-20, 18, 2): 5.4},
    **{(20, 18, 2): 23.5, (20, 12, 2): 17.6, (20, 9, 2): 16.4},
    **{(-20, 0, 1): 23.7, (-20, 6, 1): 17.6, (-20, 18, 1): 8.4},
    **{(20, 18, 1): 23.7, (20, 12, 1): 18.17, (20, 6, 1): 15.6},
}
# Table 4, and the last paragraph of section 5.2: with PV support, and without.
_DAY_COSTS = {
    "generators": (180.526, 180.688),
    "tie": (28.134, 26.619),
    "wear": (10.461, 10.96),
    "shedding": (0, 70.11),
    "total": (219.12, 288.38),
}
_STOCHASTIC_COSTS = 185.098, 244.2
_LOADS = 1.0, 1.12


def islanding(plant: Plant, tie_kw: float, pv_kw: float, online: Sequence[int]) -> Work:
    """The workspace of a step, with each unit in the middle of its band."""
    work = Work.zeros()[0]
    work.now.load_kw, work.now.pv_kw, work.point.tie_kw = plant.fleet_kw, pv_kw, tie_kw
    work.now.battery_rating_kw = plant.battery.power_kw
    for index, (units, unit) in enumerate(zip(online, plant.generators, strict=False)):
        work.point.online[index] = units
        work.point.output_kw[index] = units * (unit.min_kw + unit.max_kw) / 2
    return work


def reserve_kw(plant: Plant, work: Work) -> float:
    """The battery headroom that the plant's rule asks for the loss of the line."""
    inertial_kw, upwards_kw, downwards_kw = spinning_kw(plant, work.point)
    if work.point.tie_kw >= 0:
        return max(need_up_kw(plant, work.now, work.point, inertial_kw, upwards_kw), 0.0)
    return max(need_down_kw(plant, work.now, work.point, inertial_kw, downwards_kw), 0.0)


def share_of_limits(plant: Plant, work: Work, headroom_kw: float, opposite_kw: float = 0) -> float:
    """Open the line and play 30 seconds out. Above 1, the RoCoF or the deviation is too large."""
    describe_contingency(plant, work, TIE_OUTAGE, 1.0, 0)
    lost, played, limits = work.contingency, work.swing, plant.limits
    headrooms_kw = (headroom_kw, opposite_kw) if lost.loss_kw >= 0 else (opposite_kw, headroom_kw)
    lost.battery_up_kw, lost.battery_down_kw = headrooms_kw
    swing.play(plant, lost, played, swing.Sample.zeros(round(swing.HORIZON_S / swing.STEP_S)), True)
    deviation_hz = max(limits.nominal_hz - played.nadir_hz, played.zenith_hz - limits.nominal_hz)
    rocof_share = played.rocof_hz_per_s / limits.max_rocof_hz_per_s
    return max(rocof_share, deviation_hz / limits.max_deviation_hz)


def excess_kw(plant: Plant, work: Work) -> float:
    """By how much the reserve exceeds the least that keeps the limits at this very point."""
    low_kw, high_kw = 0.0, reserve_kw(plant, work)
    while high_kw - low_kw > 0.05:
        middle_kw = (low_kw + high_kw) / 2
        holds = share_of_limits(plant, work, middle_kw) <= 1
        low_kw, high_kw = (low_kw, middle_kw) if holds else (middle_kw, high_kw)
    return reserve_kw(plant, work) - high_kw


def random_points(plant: Plant, count: int, seed: int = 0) -> list[Work]:
    """Operating points off the table's grid, at which the battery could hold the reserve."""
    random, units = np.random.default_rng(seed), plant.generators[: plant.class_count]

    def draws() -> Iterator[Work]:
        for _ in range(50 * count):
            tie_kw = random.uniform(-plant.tie.export_kw, plant.tie.import_kw)
            online = random.integers(units["count"] + 1)
            work = islanding(plant, tie_kw, random.uniform(0, plant.pv_kw), online)
            loading = random.uniform(-0.25, 1.25, len(units)).clip(0, 1)  # often at a band's end
            band_kw = units["max_kw"] - units["min_kw"]
            work.point.output_kw[: len(units)] = online * (units["min_kw"] + loading * band_kw)
            if reserve_kw(plant, work) <= plant.rule.battery_credit_kw:
                yield work

    return list(islice(draws(), count))


def tuned_peak_kw(case: Case, tie_kw: float, pv_kw: float, diesels: int) -> float:
    """The paper's own method: the battery's least peak, over all its gains that keep the limits."""
    plant = build_plant(case)[0]
    work, battery = islanding(plant, tie_kw, pv_kw, (diesels, 1)), plant.battery
    plant.protection.stages, plant.protection.blackout_deviation_hz = (
        0,
        plant.limits.max_deviation_hz,
    )
    describe_contingency(plant, work, TIE_OUTAGE, 1.0, 0)
    work.contingency.battery_up_kw = work.contingency.battery_down_kw = math.inf
    trace, least_kw = swing.Sample.zeros(_TUNING_SAMPLES), math.inf
    for battery.droop_kw_per_hz, battery.virtual_kinetic_kws in product(*_GAINS):
        taken = swing.play(plant, work.contingency, work.swing, trace, False)
        if not work.swing.blackout and work.swing.rocof_hz_per_s <= plant.limits.max_rocof_hz_per_s:
            least_kw = min(least_kw, np.abs(trace["battery_kw"][:taken]).max())
    return least_kw


def reserves() -> None:
    """Table 2. The battery's reserve for the loss of the line, in kW."""
    case = load_case("cigre-microgrid", changes=_PV_CONTROL)
    fixed, plant = (build_site(each).plant[0] for each in (case, case.updated(_AS_TUNED)))
    rows = []
    for (tie_kw, pv_kw, diesels), published_kw in RESERVES_KW.items():
        tabled_kw = (
            reserve_kw(p, islanding(p, tie_kw, pv_kw, (diesels, 1))) for p in (plant, fixed)
        )
        ours_kw = tuned_peak_kw(case, tie_kw, pv_kw, diesels), *tabled_kw
        rows.append((diesels, tie_kw, pv_kw, *(f"{kw:.1f}" for kw in (published_kw, *ours_kw))))
    header = ("Diesels", "Line", "PV", "Paper", "Tuned peak", "Table: output", "Table: order")
    print_table(header, rows)
    light = case.updated({"generators.diesel.inertia_s": 0.3})
    peaks_kw = (f"{tuned_peak_kw(light, 20, 18, diesels):.1f}" for diesels in (2, 1))
    show("tuned peak with no PV help and H = 0.3 s: 2 and 1 diesels", ", ".join(peaks_kw))
    flat_out = islanding(plant, 20, 9, (2, 1))
    flat_out.point.output_kw[0] = 2 * plant.generators[0].max_kw
    share_of_limits(plant, flat_out, RESERVES_KW[20, 9, 2])
    show("nadir with the paper's 16.4 kW, diesels flat out", f"{flat_out.swing.nadir_hz:.2f} Hz")
    points = random_points(plant, 400)
    shares = np.array([share_of_limits(plant, work, reserve_kw(plant, work)) for work in points])
    short = int((shares > 1).sum())
    show(f"too small, of {len(points)} points off the grid", str(short), "none", short == 0)
    show("most of a limit taken up", f"{shares.max():.1%}")
    excesses_kw = [excess_kw(plant, work) for work in points]
    show(
        "more than needed: mean, and most", f"{np.mean(excesses_kw):.1f}, {max(excesses_kw):.1f} kW"
    )


def _show_costs(plans: Sequence[DayAhead], published: dict[str, tuple[float, float]]) -> None:
    for index, (plan, name) in enumerate(zip(plans, ("with", "without"), strict=True)):
        ours = plan.costs | {"total": plan.cost}
        ours["generators"] += ours["switching"]
        for item, costs in published.items():
            show(f"{item}, {name} PV support", f"{ours[item]:.2f}", f"paper {costs[index]:.2f}")
        mean_kw = np.average(plan.schedule["reserve_kw"], weights=plan.schedule["probability"])
        show(f"mean reserve, {name} PV support", f"{mean_kw:.1f} kW")
    saving, theirs = 1 - plans[0].cost / plans[1].cost, published["total"]
    show("saving", f"{saving:.1%}", f"paper {1 - theirs[0] / theirs[1]:.1%}")


def day() -> None:
    """Table 4 and section 5.2. The day's cost, with PV support and without."""
    case = load_case("cigre-microgrid", changes=_PV_CONTROL | _AS_TUNED)
    cases = case, case.updated(UNSUPPORTED)
    print("The day, EUR (Table 4)")
    plans = [plan_day_ahead(each) for each in cases]
    _show_costs(plans, _DAY_COSTS)
    show("the plant's score of the plan with support", f"{plans[0].replayed['operating_cost']:.2f}")
    print("The day, 1,000 scenarios reduced to 12, EUR (section 5.2)")
    solves = [timed(lambda each=each: plan_day_ahead(each, Uncertainty())) for each in cases]
    _show_costs([solve.result for solve in solves], {"total": _STOCHASTIC_COSTS})
    for plan, seconds, cpu_seconds in solves:
        label = f"solved to a gap of {1 - plan.bound / plan.cost:.3%} ({cpu_seconds:.0f} s of CPU)"
        show(label, f"{seconds:.0f} s", "≤ 60 s", seconds <= 60)


def savings() -> None:
    """What PV support saves in a day, by what the battery's headroom limits and by the load."""
    case, rows = load_case("cigre-microgrid", changes=_PV_CONTROL), []
    for limits, factor in product(("output", "order"), _LOADS):
        load_kw = [factor * kw for kw in case.load.values]
        varied = case.updated({"battery.headroom_limits": limits, "load.values": load_kw})
        helped, alone = (plan_day_ahead(each) for each in (varied, varied.updated(UNSUPPORTED)))
        shed = (round(plan.costs["shedding"]) for plan in (helped, alone))
        rows.append((limits, factor, *shed, f"{1 - helped.cost / alone.cost:.1%}"))
    print_table(("Limits", "Load", "Shed with support, EUR", "Without", "Saving"), rows)


def rules() -> None:
    """A week of the bundled case without events, under each rule controller."""
    case = load_case("cigre-microgrid", changes={"events": None})
    for terms, changes in (("bundled", {}), ("the paper's terms", _PV_CONTROL | _AS_TUNED)):
        for name in ("pms", "load-following"):
            summary = simulate(case.updated(changes), name, days=7).summary
            harm = f"{summary['insecure_steps']}, {summary['unserved_kwh']:.0f} kWh"
            show(f"{name}, {terms}: insecure steps, and unserved", harm)


if __name__ == "__main__":
    run_parts((reserves, day, savings, rules), sys.argv[1:])
