"""`rule: dynamic` against the time domain, on random plants with field values.

Every plant is judged where the rule is most exposed: at a random operating point, with the largest
load step and the largest load rejection that the rule admits there, and with every trip and outage
that it calls secure.

For every tenth plant, that load step is compared with the largest that the plant arrests within
its limits. The plants are drawn from these ranges:

- 1 to 3 classes of 1 to 8 units, with H of 0.35 to 1.5 s and DEGOV governors. Of those, 60% are
  fitted to a dip of 5% to 10% after a step of 20% to 80%.
- In 85%, a battery of 10% to 100% of the fleet, with a droop of 1% to 3.3%. Nine in ten form the
  grid, with up to 6 s of virtual inertia, and the rest have a lag of 0.05 to 0.25 s.
- In 25%, condensers of 10% to 60% of the fleet, with H of 1.5 to 6 s.
- Limits of 2% to 10% of the nominal frequency, and of 0.5 to 3 Hz/s over 0.1 to 1 s.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.rule_safety import limit_used
from mgenv import Case
from mgenv.plant.build.site import build_plant
from mgenv.plant.dynamics.contingency import describe_contingency, room_kw
from mgenv.plant.parameters import BATTERY_OUTAGE, GENERATOR_TRIP, LOAD_REJECTION, LOAD_STEP, Plant
from mgenv.plant.security.rule import (
    headroom_down_kw,
    headroom_up_kw,
    is_secure,
    largest_loss_kw,
    spinning_kw,
)
from mgenv.plant.state import Work

_HALVINGS = 10
_INSIDE = 1 - 1e-9


class Verdict(NamedTuple):
    kind: str
    used: float
    """The largest share of a limit that any admitted contingency reaches."""
    admitted: float | None
    """The largest load step that the rule admits, over the largest that the plant rides."""


def field_case(random: np.random.Generator) -> Case:
    """One to three classes, mostly beside a grid-forming battery, and sometimes condensers."""
    draw = random.uniform

    def generator() -> dict[str, Any]:
        # ISO 8528-5 allows a dip of 7% to 10% after the rated step, which is smallest for gas.
        acceptance = {"load_step": draw(0.2, 0.8), "dip": draw(0.05, 0.1)} if draw() < 0.6 else {}
        return {
            "rated_kw": draw(500, 4000),
            "count": int(random.integers(1, 9)),
            "inertia_s": draw(0.35, 1.5),
            "governor": {"max_torque_pu": 1.1 if draw() < 0.6 else 1.0} | acceptance,
        }

    classes = {f"g{number}": generator() for number in range(random.integers(1, 4))}
    fleet_kw = sum(unit["rated_kw"] * unit["count"] for unit in classes.values())
    nominal_hz, forming = (50 if draw() < 0.5 else 60), draw() < 0.9
    battery = {
        "power_kw": fleet_kw * draw(0.1, 1),
        "energy_kwh": 1000,
        "grid_forming": forming,
        "droop_hz": nominal_hz * draw(0.01, 0.033),
        "virtual_inertia_s": draw(0, 6) * (forming and draw() < 0.8),
        "lag_s": 0 if forming else draw(0.05, 0.25),
    }
    condensers = {"rated_kva": fleet_kw * draw(0.1, 0.6), "inertia_s": draw(1.5, 6)}
    security = {
        "nominal_hz": nominal_hz,
        "max_deviation_hz": nominal_hz * (draw(0.02, 0.03) if draw() < 0.6 else draw(0.03, 0.1)),
        "max_rocof_hz_per_s": float(random.choice([0.5, 1, 2, 3])),
        "rocof_window_s": float(random.choice([0.1, 0.25, 0.5, 0.5, 0.5, 1])),
        "deadband_hz": draw(0, 0.05) * (draw() < 0.6),
        "load_step": 0,
    }
    given = {"load": 1, "generators": classes, "security": security}
    given["battery"] = battery if draw() < 0.85 else None
    given["condensers"] = condensers if draw() < 0.25 else None
    return Case.from_dict(given | {"protection": {"stages": [], "blackout_deviation_hz": 12}})


def field_point(random: np.random.Generator, plant: Plant) -> Work:
    """Any commitment that forms a grid. A fifth of the classes run flat out, as in merit order."""
    draw, work = random.uniform, Work.zeros()[0]
    now, point, rating_kw = work.now, work.point, plant.battery.power_kw
    units = plant.generators[: plant.class_count]
    while True:
        point.online[: len(units)] = [random.integers(unit.count + 1) for unit in units]
        if point.online.any() or plant.battery.grid_forming:
            break
    for index, unit in enumerate(units):
        point.output_kw[index] = point.online[index] * unit.max_kw * min(draw(0.3, 1.175), 1)
    now.battery_rating_kw = rating_kw
    now.stored_kwh, now.room_kwh = rating_kw * draw(0, 1, 2) ** 2
    most_kw = min(rating_kw, now.stored_kwh / plant.step_hours)
    point.battery_kw = draw(-min(rating_kw, now.room_kwh / plant.step_hours), most_kw) * draw()
    now.wind_kw = 3 * rating_kw + 1  # so that the load outweighs any rejection
    now.load_kw = point.output_kw.sum() + point.battery_kw + now.wind_kw
    return work


def largest_admitted(plant: Plant, work: Work, kind: int) -> float:
    """The largest share of the load that the rule admits as a step or as a rejection."""
    inertial_kw, reserve_kw, footroom_kw = spinning_kw(plant, work.point)
    up = kind == LOAD_STEP
    headroom = (headroom_up_kw if up else headroom_down_kw)(plant, work.now, work.point.battery_kw)
    lasting_kw = headroom + (reserve_kw if up else footroom_kw)
    loss_kw = min(lasting_kw, largest_loss_kw(plant.rule, inertial_kw, headroom))
    return _INSIDE * loss_kw / work.now.load_kw


def largest_ridden(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Between a value that holds and one that does not, the least that is found not to."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


def judge(seed: int, measures: bool = True) -> Verdict:
    random = np.random.default_rng(seed)
    plant = build_plant(field_case(random))[0]
    return judge_point(plant, field_point(random, plant), measures)


def judge_point(plant: Plant, work: Work, measures: bool) -> Verdict:
    if not is_secure(plant, work.now, work.point):  # not even for the least of steps
        return Verdict(_kind_of(plant), 0.0, 0.0 if measures else None)
    step, rejection = (largest_admitted(plant, work, kind) for kind in (LOAD_STEP, LOAD_REJECTION))
    events = [(LOAD_STEP, step, 0), (LOAD_REJECTION, rejection, 0)]
    plant.rule.load_step, plant.rule.load_rejection = step, rejection
    assert is_secure(plant, work.now, work.point)
    trips = [(GENERATOR_TRIP, 1.0, int(index)) for index in np.flatnonzero(work.point.online)]
    for key, more in (("generator_trip", trips), ("battery_outage", [(BATTERY_OUTAGE, 1.0, 0)])):
        setattr(plant.rule, key, True)
        events += more * is_secure(plant, work.now, work.point)
        setattr(plant.rule, key, False)
    used, admitted = max(limit_used(plant, work, *event) for event in events), None
    if measures and (spare := _all_headroom_kw(plant, work) / work.now.load_kw) > 1e-9:
        holds = lambda share: limit_used(plant, work, LOAD_STEP, share) <= 1  # noqa: E731
        admitted = step / (spare if holds(spare) else largest_ridden(holds, step, spare))
    return Verdict(_kind_of(plant), used, admitted)


def _all_headroom_kw(plant: Plant, work: Work) -> float:
    """A step beyond this is never arrested, however slowly the frequency falls."""
    describe_contingency(plant, work, LOAD_STEP, 0.0, 0)
    rooms_kw = (room_kw(plant, work.contingency, index, True) for index in range(plant.class_count))
    return work.contingency.battery_up_kw + sum(rooms_kw)


def _kind_of(plant: Plant) -> str:
    battery = "grid-forming" if plant.battery.grid_forming else "grid-following"
    condensers = ", condensers" * bool(plant.condensers.kinetic_kws)
    return f"{battery if plant.battery.power_kw else 'no'} battery{condensers}"


def main(count: int = 100_000, measured_every: int = 10) -> None:
    verdicts = []
    for seed in range(count):
        verdicts.append(judge(seed, seed % measured_every == 0))
        if len(verdicts) % 10_000 == 0 or len(verdicts) == count:
            report(verdicts)


def report(verdicts: list[Verdict]) -> None:
    broken = [seed for seed, verdict in enumerate(verdicts) if verdict.used > 1 + 1e-6]
    seeds = f", such as seeds {broken[:10]}" if broken else ""
    print(f"{len(verdicts):,} plants at the rule's edge; {len(broken)} break a limit{seeds}")
    print(f"the worst reaches {max(verdict.used for verdict in verdicts):.4f} of its limit")
    print("load step admitted over load step ridden, percentiles 5/25/50:")
    kinds = sorted({verdict.kind for verdict in verdicts})
    groups = {"all": kinds, "all but grid-following": [k for k in kinds if "following" not in k]}
    for name, group in (groups | {kind: [kind] for kind in kinds}).items():
        shares = [v.admitted for v in verdicts if v.admitted is not None and v.kind in group]
        figures = np.percentile(shares or [np.nan], [5, 25, 50]).round(3)
        print(f"  {name:36}{len(shares):7,} plants  {figures}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
