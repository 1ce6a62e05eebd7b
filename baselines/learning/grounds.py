"""Where a training plays its episodes, and where its policies are validated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Self

import numpy as np

from baselines.scoring import EvaluationSet, event_seed, validation_set
from mgenv.case import Case
from mgenv.envs.conditions import USUAL_DAYS, USUAL_YEARS, Conditions, has_many_years, years_of
from mgenv.envs.tasks import Task
from mgenv.envs.worlds import World
from mgenv.series import SiteSeries, site_series
from mgenv.series.years import Year
from mgenv.simulation.run import steps_in
from mgenv.simulation.windows import without_test_windows

_DESIGNS_VALIDATED = 4
_VALIDATION_WEEKS = 12  # in each of a task's validation worlds


@dataclass(frozen=True)
class Grounds:
    """It travels to workers whole, as they may not see the case's files."""

    training: Conditions
    designs: Sequence[Case]
    series: Sequence[SiteSeries]
    """Each design's own."""
    first_days: float | None = None
    task: Task | None = None
    validation: Conditions | None = None
    """A task's. Without one, policies are validated on the case's windows."""

    @classmethod
    def of_designs(cls, designs: Sequence[Case], first_days: float | None) -> Self:
        """Years made from the days that are not held out; or those days, if they are few."""
        masked: dict[SiteSeries, SiteSeries] = {}  # designs of one site share its series
        for design in designs:
            if (series := site_series(design)) not in masked:
                masked[series] = without_test_windows(design, series)
        sites = [masked[site_series(design)] for design in designs]
        if first_days is None and all(map(has_many_years, sites)):
            years: dict[SiteSeries, list[Year]] = {}
            worlds, count = [], max(len(designs), USUAL_YEARS)
            for number, design, site in zip(range(count), cycle(designs), cycle(sites)):
                if site not in years:
                    years[site] = years_of(design, site, "train", USUAL_YEARS)
                worlds.append(World(design, years[site][number % USUAL_YEARS]))
        else:
            worlds = [World.of_series(*each) for each in zip(designs, sites, strict=True)]
        training = Conditions.across(designs[0], sites[0], worlds, None)
        return cls(training, designs, sites, first_days)

    @classmethod
    def of_task(cls, task: Task, case: Case, worlds: int | None = None) -> Self:
        """The task's own worlds; with `worlds`, that many to train on."""
        training = task.conditions(case, split="train", worlds=worlds)
        validation = task.conditions(case, split="validation")
        mines = training.worlds if task.draws_mines else ()
        designs = [training.case, *(world.case for world in mines)]
        series = [training.series, *(world.year.training for world in mines)]
        return cls(training, designs, series, None, task, validation)

    @property
    def whole_years(self) -> bool:
        """Whether nothing shorter than a year shows what a decision costs."""
        return self.task is not None and self.task.whole_years

    @property
    def insecure_weight(self) -> float:
        """As for `charged_cost`."""
        return self.task.insecure_weight if self.task else 0.0

    def episodes(self, days: float = USUAL_DAYS, least_steps: int = 1) -> Conditions:
        """The training conditions, with episodes of this length where the task and data allow."""
        training = self.training
        if self.whole_years:
            return training
        steps = max(steps_in(days, training.case), least_steps)
        if training.worlds[0].year.measured:  # the case's own series, with its windows in it
            last_row = self.first_days and steps_in(self.first_days, training.case)
            starts, steps = training.windows.training_starts(steps, last_row or None)
        else:
            rows = int(training.starts[-1]) + training.steps
            steps = min(steps, rows)
            starts = np.arange(rows - steps + 1)
        shorter = replace(training, starts=starts, steps=steps)
        vars(shorter)["stage"] = training.stage  # the worlds are the same
        return shorter

    def validation_sets(self) -> list[EvaluationSet]:
        """A policy's validation cost is the mean of theirs."""
        if self.validation is None:
            designs = zip(self.designs[:_DESIGNS_VALIDATED], self.series, strict=False)
            return [validation_set(design, self.first_days, series) for design, series in designs]
        held, sets = self.validation, []
        steps = held.steps if self.whole_years else min(steps_in(7, held.case), held.steps)
        runs = 1 if self.whole_years else _VALIDATION_WEEKS
        starts = np.linspace(0, held.steps - steps, runs * len(held.worlds)).astype(int)
        for number, world in enumerate(held.worlds):
            options = {"steps": steps, "shield": held.shield, "record": False}
            run = held.stage.simulation(number, world.case, **options)
            windows = [range(row, row + steps) for row in starts[number :: len(held.worlds)]]
            seeds = [event_seed(world.case, world.year.seed, window.start) for window in windows]
            sets.append(EvaluationSet(run, windows, seeds, self.insecure_weight))
        return sets
