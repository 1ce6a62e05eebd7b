"""Security when the battery trips: `python -m benchmarks.outages [CONTROLLER ...]`.

That trip is what makes a step of `everyday` insecure, and its test years hold only a few. Here the
same years get many, under controllers that were made for the usual rate.
"""

import sys
from collections.abc import Sequence

import pandas as pd

from baselines.benchmark.protocol import episodes_of
from baselines.comparison.entrants import members_of
from benchmarks.figures import show
from mgenv.envs.tasks import TASKS
from mgenv.envs.worlds import World
from mgenv.support.progress import silent

_TRIPS_A_YEAR = 100


def main(names: Sequence[str] = ()) -> None:
    """Print each controller's figures for 100 trips; a `seeds` folder stands for its mean."""
    episodes = episodes_of(TASKS["everyday"])
    case = episodes[0].world.case
    tripping = case.updated({"events.battery_outage.per_year": _TRIPS_A_YEAR})
    print(f"A year with about {_TRIPS_A_YEAR} trips: blackouts, insecure steps and MWh unserved")
    for name in names or ("pms", "tuned-rule", "pretrained"):
        summaries = []
        for controller in members_of(name, case, silent):
            for each in episodes:
                world = World(tripping, each.world.year)
                run = world.simulation(steps=each.steps, seed=world.year.seed, record=False)
                run.advance(controller, each.steps)
                summaries.append(run.summary())
        mean = pd.DataFrame(summaries).mean(numeric_only=True)
        show(
            name, f"{mean.blackouts:.1f}; {mean.insecure_steps:.0f}; {mean.unserved_kwh / 1e3:.0f}"
        )


if __name__ == "__main__":
    main(sys.argv[1:])
