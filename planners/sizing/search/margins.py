"""What other years teach a search: how far inside each limit to stay, and which years to pass."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mgenv.series.years import Year
from planners.limits import Breaches, Gauges, broken, has_events
from planners.sizing.designs.other_years import OWN_YEAR, YearRun
from planners.sizing.designs.score import Score, YearScore
from planners.sizing.designs.simulated import Simulator
from planners.sizing.designs.space import GridPoint
from planners.sizing.study import Study

_SIZING = "Sizing for other years"
_TAIL_SHARE = 0.25  # of the years, the worst of which show how fast bad years grow rarer
_HARD_YEARS_A_ROUND = 4
_RARE = ("unserved_share", "insecure_share")
_RARE_SHARE = 0.25  # harm is rare if the median year has less than this share of a bad one's
_OVERSHOOT = 1.05  # margins are set a little wide, or each round would only creep up on them


def bad_year(values: ArrayLike, failing_share: float) -> float:
    """The value that only this share of years exceed.

    Beyond the years at hand, it follows an exponential tail through the worst quarter of them.
    """
    ranked = np.sort(values)[::-1]
    seen = float(ranked[min(int(failing_share * len(ranked)), len(ranked) - 1)])
    tail = int(_TAIL_SHARE * len(ranked))
    if not tail or failing_share * len(ranked) >= 1:
        return seen
    rarity = tail / len(ranked) / max(failing_share, 1e-4)
    return max(seen, float(ranked[tail] + (ranked[:tail] - ranked[tail]).mean() * np.log(rarity)))


class Reading(NamedTuple):
    """A limit's figure in one year, and the most that it may be."""

    found: float
    most: float
    run: YearRun


class HardYear(NamedTuple):
    """A year that a design must get through."""

    run: YearRun
    cut: tuple[str, float] | None
    """A limit, and the share of it that may be used up. None holds the run to those on supply."""

    def gauges(self, year: YearScore) -> Gauges:
        """What a design's score in this year is held to."""
        if self.cut is None:
            return {key: year.gauges[key] for key in _RARE}
        key, share = self.cut
        return {key: (year.gauges[key][0], share * year.gauges[key][1])}


@dataclass
class Margins:
    """Scores designs on the case's own series, held to all that other years have shown so far.

    Running every year for every design would be too slow, so `learn` picks out hard years. For a
    limit that most years come near, that is the worst year, with the allowance cut by as much as a
    bad year exceeds it. A rare failure needs a lull and a peak to meet, and a small change of sizes
    can dodge one such meeting and be no safer from the next. So several such years are kept, and
    from then on all years are made harder, which brings out more of them.

    The years at hand are only a sample. So with `passed_share` p, the search aims for failures in
    (1 − p)^1.5 of the years, and the tank for (1 − p)²: at 0.95, one year in 90 and one in 400.
    """

    study: Study
    years: list[YearRun] = field(default_factory=list)
    """The design years, and those of each validation that led to a stronger design."""
    co2_cap_kg: float | None = None
    smooth: dict[str, HardYear] = field(default_factory=dict)
    """For each limit that changes smoothly with the sizes. Every design is run in these."""
    sudden: list[HardYear] = field(default_factory=list)
    """For the other limits. Only a design that would be the best so far is run in these."""
    stressed: bool = False
    """Whether the years are made harder, as they are once a rare failure has been seen."""
    bare: bool = False
    """Ask only for what the limits do, because the sizes on offer leave no room for more."""
    refused: dict[GridPoint, Breaches] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study) -> "Margins":
        """With the study's design years, of which nothing has been learnt yet."""
        margins = cls(study)
        if has_events(study.case):
            own = Year(OWN_YEAR, study.case.seed, training=study.years.series, source=study.series)
            margins.sudden.append(HardYear(YearRun(own, calm=True), None))
        if study.case.sizing.limits.passed_share:
            margins.add_years(study.years.pick("search", study.design_years))
        return margins

    @property
    def failing_share(self) -> float:
        """What a search aims for: well under what is allowed, as its years are only a sample."""
        return (1 - self.study.case.sizing.limits.passed_share) ** (1 if self.bare else 1.5)

    def copy(self, **changes: Any) -> "Margins":
        """Margins that can grow apart from these."""
        return replace(self, smooth={**self.smooth}, sudden=[*self.sudden], **changes)

    def add_years(self, years: Sequence[Year], whole_life: bool = False) -> None:
        """Size for these years too."""
        ways = (False, True) if has_events(self.study.case) else (False,)
        self.years += [YearRun(year, calm, whole_life) for year in years for calm in ways]

    def cost(self, points: Sequence[GridPoint]) -> dict[GridPoint, Score]:
        """From one run of the series at each level of load, with events."""
        study = self.study
        simulator = Simulator(study.space, study.series, study.runner, hurried=True, calm=False)
        scores = study.scorer("Refining on the whole series", simulator)(points)
        for point, found in self._gauges(points, [*self.smooth.values()]).items():
            score = scores[point]
            gauges = score.gauges | {f"{key} in a bad year": pair for key, pair in found}
            if self.co2_cap_kg is not None:
                gauges["co2_kg"] = score.co2_kg, self.co2_cap_kg
            scores[point] = replace(score, gauges=gauges, breaches=score.breaches | broken(gauges))
        return scores

    def check(self, points: Sequence[GridPoint]) -> dict[GridPoint, Score]:
        """The same, with what each design breaks in the other hard years."""
        scores = self.cost(points)
        for point, found in self._gauges(points, self.sudden).items():
            found += [*scores[point].breaches.items(), *self.refused.get(point, {}).items()]
            worst = dict(sorted(found, key=lambda item: item[1][0] - item[1][1]))
            scores[point] = replace(scores[point], breaches=broken(worst))
        return scores

    def passing(self, points: Sequence[GridPoint]) -> list[GridPoint]:
        """Those that get through the hard years. The newest comes first, as most fail on it."""
        left = [point for point in points if point not in self.refused]
        for year in reversed(self.sudden):
            left = [p for p, found in self._gauges(left, [year]).items() if not broken(dict(found))]
        return left

    def learn(self, point: GridPoint) -> bool:
        """Run a design through the years. Whether it falls short, so that the margins grew."""
        smooth = self.cost([point])[point].gauges
        for key, ranked in self._ranked(point).items():
            counted = ranked[min(int(self.failing_share * len(ranked)), len(ranked) - 1) :]
            found, most, run = counted[0]
            over = bad_year([each.found - each.most for each in ranked], self.failing_share)
            over = found - most if self.bare else over
            if not broken({key: (over, 0)}):
                continue
            cut = HardYear(run, (key, 1.0 if self.bare else found / (most + over) / _OVERSHOOT))
            failed = [each.run for each in counted if broken({key: (each.found, each.most)})]
            if key in smooth:
                self.smooth[key] = cut
            elif key in _RARE and failed and ranked[len(ranked) // 2].found < _RARE_SHARE * found:
                self.sudden += [HardYear(run, None) for run in failed[:_HARD_YEARS_A_ROUND][::-1]]
                self.stressed = not self.bare
            else:
                self.sudden.append(cut)
        self.sudden = list(dict.fromkeys(self.sudden))
        return bool(self.check([point])[point].breaches)

    def tank_l(self, point: GridPoint) -> float:
        """The tank for the bad years. Storage is cheap, so it aims at fewer failures still."""
        runs = [run for run in self.years if not run.calm]
        years = self.study.run_years(_SIZING, [point], runs)[point]
        failing_share = (1 - self.study.case.sizing.limits.passed_share) ** 2
        return bad_year([year.tank_l for year in years], failing_share) if years else 0.0

    def _ranked(self, point: GridPoint) -> dict[str, list[Reading]]:
        """For each limit, the design's figure in each year, the worst first.

        Only the limits on supply without events are read from years that are made harder.
        """
        calm = [run for run in self.years if run.calm or not has_events(self.study.case)]
        harder = [run._replace(stressed=self.stressed) for run in calm]
        readings = defaultdict(list)
        for runs, rare in ((harder, True), ([run for run in self.years if not run.calm], False)):
            years = self.study.run_years(_SIZING, [point], runs)[point]
            for run, year in zip(runs, years, strict=True):
                for key, gauge in year.gauges.items():
                    if (key in _RARE) == rare:
                        readings[key].append(Reading(*gauge, run))
        return {key: sorted(each, key=lambda r: r.most - r.found) for key, each in readings.items()}

    def _gauges(
        self, points: Sequence[GridPoint], hard_years: Sequence[HardYear]
    ) -> dict[GridPoint, list[tuple[str, tuple[float, float]]]]:
        tried = self.study.run_years("Checking hard years", points, [h.run for h in hard_years])
        return {
            point: [
                item
                for hard, year in zip(hard_years, years, strict=True)
                for item in hard.gauges(year).items()
            ]
            for point, years in tried.items()
        }
