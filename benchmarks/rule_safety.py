"""The linear rule against the time domain, on random plants and operating points.

Each plant has up to three classes, with dead time, battery lag, droop and limits all at random, and
is judged at one operating point. Half of the secure points have their load step raised to the very
edge of the rule. Every contingency that the rule covers is then played out.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mgenv import Case
from mgenv.plant.build.site import build_plant
from mgenv.plant.dynamics.contingency import covered_share, describe_contingency
from mgenv.plant.dynamics.swing import play_until_arrested
from mgenv.plant.parameters import EVENT_KINDS, GENERATOR_TRIP, LOAD_STEP, Plant
from mgenv.plant.security.rule import is_secure
from mgenv.plant.state import Work

_HALVINGS = 20


class Verdict(NamedTuple):
    secure: bool
    used: float
    """The largest share of a limit that any covered contingency reaches."""
    admitted: float | None
    """The largest load step that the rule admits, over the largest that the plant rides."""


def random_plant(random: np.random.Generator) -> Plant:
    draw = random.uniform

    def sometimes(value: float, chance: float = 0.6) -> float:
        return value * (draw() < chance)

    def generator() -> dict[str, float]:
        return {
            "rated_kw": draw(100, 3000),
            "count": 6,
            "max_load": draw(0.8, 1),
            "inertia_s": draw(0.5, 8),
            "governor_pu_per_s": draw(0.02, 0.4),
            "dead_time_s": sometimes(draw(0, 0.6)),
            "reserve_pu": draw(0.1, 1),
        }

    forming = draw() < 0.5
    battery = {
        "power_kw": sometimes(draw(100, 8000), 0.8),
        "energy_kwh": 1000,
        "grid_forming": forming,
        "lag_s": sometimes(draw(0, 0.5), 0.8 * (not forming)),
        "droop_hz": sometimes(draw(0, 0.5)),
        "virtual_inertia_s": sometimes(draw(0, 8), 0.3),
    }
    security = {
        "nominal_hz": float(random.choice([50, 60])),
        "max_rocof_hz_per_s": draw(0.3, 3),
        "rocof_window_s": float(random.choice([0.02, 0.1, 0.5, 1])),
        "max_deviation_hz": draw(0.2, 0.9),
        "deadband_hz": sometimes(draw(0, 0.1)),
        "battery_takes_part": draw() < 0.9,
        **{key: sometimes(draw(0, 0.2)) for key in ("load_rejection", "wind_loss", "pv_loss")},
        "load_step": draw(0, 0.2),
        "generator_trip": draw() < 0.4,
        "battery_outage": draw() < 0.15,
    }
    classes = {f"g{number}": generator() for number in range(random.integers(1, 4))}
    given = {"load": 1, "generators": classes, "battery": battery, "security": security}
    return build_plant(Case.from_dict(given))[0]


def random_point(random: np.random.Generator, plant: Plant) -> Work:
    draw, work = random.uniform, Work.zeros()[0]
    now, point, rating_kw = work.now, work.point, plant.battery.power_kw
    for index in range(plant.class_count):
        point.online[index] = units = random.integers(7)
        point.output_kw[index] = units * plant.generators[index].max_kw * draw(0.1, 1)
    now.battery_rating_kw = rating_kw
    now.stored_kwh, now.room_kwh = rating_kw * draw(0, 1, 2) ** 2
    now.pv_kw, now.wind_kw = draw(0, 3000, 2)
    most_kw = min(rating_kw, now.stored_kwh / plant.step_hours)
    least_kw = -min(rating_kw, now.room_kwh / plant.step_hours, now.pv_kw + now.wind_kw)
    point.battery_kw = draw(least_kw, most_kw) * draw()
    now.load_kw = point.output_kw.sum() + point.battery_kw + now.pv_kw + now.wind_kw
    return work


def limit_used(plant: Plant, work: Work, kind: int, share: float, index: int = 0) -> float:
    """The largest share of a limit that one contingency reaches in the time domain."""
    limits, swing = plant.limits, work.swing
    describe_contingency(plant, work, kind, share, index)
    play_until_arrested(plant, work.contingency, swing)
    deviation_hz = max(limits.nominal_hz - swing.nadir_hz, swing.zenith_hz - limits.nominal_hz)
    return max(
        deviation_hz / limits.max_deviation_hz, swing.rocof_hz_per_s / limits.max_rocof_hz_per_s
    )


def judge(seed: int) -> Verdict:
    """Every other secure point has its load step raised to the very edge of the rule."""
    random = np.random.default_rng(seed)
    plant = random_plant(random)
    work, admitted = random_point(random, plant), None

    def rule_admits(share: float) -> bool:
        plant.rule.load_step = share
        return is_secure(plant, work.now, work.point)

    secure = is_secure(plant, work.now, work.point)
    if secure and seed % 2:
        plant.rule.load_step = edge = _largest(rule_admits)
        if seed % 10 == 1:
            admitted = edge / _largest(lambda share: limit_used(plant, work, LOAD_STEP, share) <= 1)
    used = [
        limit_used(plant, work, kind, share, index)
        for kind in range(EVENT_KINDS)
        if (share := covered_share(plant.rule, work, kind))
        for index in (np.flatnonzero(work.point.online) if kind == GENERATOR_TRIP else [0])
    ]
    return Verdict(secure, max(used), admitted)


def _largest(holds: Callable[[float], bool]) -> float:
    low, high = 0.0, 8.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def main(count: int = 100_000) -> None:
    verdicts = [judge(seed) for seed in range(count)]
    secure = [verdict.used for verdict in verdicts if verdict.secure]
    needless = sum(not verdict.secure and verdict.used <= 1 for verdict in verdicts)
    shares = [verdict.admitted for verdict in verdicts if verdict.admitted is not None]
    print(f"{count:,} plants, each at one operating point; the rule calls {len(secure):,} secure")
    print(f"of those, pass a limit by over a millionth: {sum(u > 1 + 1e-6 for u in secure)}")
    print(f"the worst reaches {max(secure):.6f} of its limit")
    print(f"of the {count - len(secure):,} that it refuses, would have held: {needless:,}")
    percentiles = np.percentile(shares, [5, 25, 50, 75, 95]).round(2)
    print(f"load step admitted over load step ridden, percentiles 5/25/50/75/95: {percentiles}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
