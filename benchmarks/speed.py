"""The step and the commands against their yardsticks: `python -m benchmarks.speed`."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from itertools import cycle, islice
from tempfile import TemporaryDirectory
from typing import Any

import gymnasium
import microgrids

from baselines import Mpc, make_controller, train
from baselines.policies.policy import Policy
from benchmarks.figures import run_parts, show, timed
from mgenv import Simulation, load_case
from mgenv.series import site_series

VERSIONS = "mgenv/MineMicrogrid-v0", "mgenv/MineMicrogrid-v1"
Work = Callable[[], int]
"""Takes some steps, and says how many."""


def rates(*works: Work, rounds: int = 15) -> list[float]:
    """Steps a second at best. The works take turns, so that a busy machine slows all alike."""
    best = [0.0] * len(works)
    for _ in range(rounds):
        for place, work in enumerate(works):
            done = timed(work)
            best[place] = max(best[place], done.result / done.seconds)
    return best


def show_ratio(label: str, ours: float, theirs: float, least: float | None = None) -> None:
    target = (f"≥ {least} ×", ours >= least * theirs) if least else ()
    show(f"{label} ({ours:,.0f} against {theirs:,.0f})", f"{ours / theirs:.2f} ×", *target)


def stepping(env: Any, steps: int) -> Work:
    """Random actions, drawn beforehand. Resets count."""
    env.reset(seed=0)
    env.action_space.seed(0)
    copies = getattr(env, "num_envs", 0)
    drawn = [env.action_space.sample() for _ in range(200 if copies else steps)]
    actions = list(islice(cycle(drawn), steps))

    def work() -> int:
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if not copies and (terminated or truncated):
                env.reset()
        return steps * (copies or 1)

    return work


def environments() -> None:
    """Steps a second under random actions, against CartPole-v1."""
    names = (*VERSIONS, "CartPole-v1")
    *ours, theirs = rates(*(stepping(gymnasium.make(name), 10_000) for name in names))
    for name, rate in zip(VERSIONS, ours, strict=True):
        show_ratio(f"one of {name[-2:]}", rate, theirs, 1.3)


def batches() -> None:
    """The same for 1,024 environments, over a whole episode with its summaries and its reset."""
    cart_poles = stepping(gymnasium.make_vec("CartPole-v1", 1024), 2017)
    for name in VERSIONS:
        works = (stepping(gymnasium.make_vec(name, 1024, threads=n), 2017) for n in (1, 2))
        one, two, theirs = rates(*works, cart_poles, rounds=4)
        show_ratio(f"{name[-2:]}, one thread", one, theirs)
        show_ratio(f"{name[-2:]}, two threads", two, theirs, 0.3)
        show_ratio("two threads over one", two, one, 1.6)
    envs = gymnasium.make_vec(VERSIONS[1], 1024, episode_days=1 / 288)
    envs.reset(seed=0)
    actions = envs.action_space.sample()
    ending = min(timed(lambda: (envs.step(actions), envs.step(actions))).seconds for _ in range(9))
    show("summaries and resets, of a week's episode", f"{ending / (2017 * 1024 / one):.1%}")


def rules() -> None:
    """Steps a second over a year of `mine`, against Microgrids.py on the same series."""
    simulation = Simulation("mine", record=False)

    def year_under(name: str) -> Work:
        controller = make_controller(name)

        def work() -> int:
            simulation.restart(0, simulation.steps)
            simulation.advance(controller, simulation.steps)
            return simulation.steps

        return work

    names = ("pms", "load-following", "cycle-charging", "tuned-rule")
    *ours, theirs = rates(*map(year_under, names), _microgrids_year(), rounds=8)
    for name, rate in zip(names, ours, strict=True):
        show_ratio(name, rate, theirs, 6 if name == "pms" else 4)


def _microgrids_year() -> Work:
    series = site_series(load_case("mine"))
    grid = microgrids.Microgrid(
        microgrids.Project(timestep=1 / 12),
        series.load_kw,
        microgrids.DispatchableGenerator(14_950, 0.03, 0.24, 1, 1200, 0.01, 60_000),
        microgrids.Battery(16_000, 400, 0, 15, 4000, charge_rate=0.5, discharge_rate=0.5),
        {
            "pv": microgrids.Photovoltaic(14_000, series.pv_per_unit, 1800, 45, 25, 1),
            "wind": microgrids.WindPower(18_000, series.wind_per_unit, 2200, 60, 25),
        },
    )

    def work() -> int:
        microgrids.sim_operation(grid)
        return len(series)

    return work


def long_episode() -> None:
    """The tenth year of one run under random set points, against its first."""
    year, controller = 365 * 288, make_controller("random")
    simulation, seconds = Simulation("mine", steps=10 * year, record=False), []
    for _ in range(5):
        simulation.restart(0, 10 * year)
        seconds.append(
            [timed(lambda: simulation.advance(controller, year)).seconds for _ in range(10)]
        )
    first, last = (min(each[place] for each in seconds) for place in (0, -1))
    show(
        "time of a step at the end over the start",
        f"{last / first:.2f} ×",
        "≤ 1.1 ×",
        last <= 1.1 * first,
    )


def controllers() -> None:
    """MPC's week, a policy's decision, and the environment's share of PPO's time."""
    policy, simulation = make_controller("pretrained"), Simulation(start_step=151 * 288, steps=2016)
    assert isinstance(policy, Policy)
    seconds = []
    for controller in (Mpc(solver="milp"), Mpc(), Mpc(), policy, policy):  # the second is warm
        simulation.restart(simulation.start_step, 2016)
        seconds.append(timed(lambda c=controller: simulation.advance(c, 2016)).seconds)
    milp, _, dynamic, _, learned = seconds
    show("a week under mpc", f"{dynamic:.1f} s", "≤ 60 s", dynamic <= 60)
    show("the same by its MILP", f"{milp:.1f} s", "≤ 60 s", milp <= 60)
    show("mpc's time over a policy's", f"{dynamic / learned:,.0f} ×")
    show(
        "its MILP's over a policy's",
        f"{milp / learned:,.0f} ×",
        "≥ 1,000 ×",
        milp >= 1000 * learned,
    )
    training = train(steps=1_000_000, imitate=None, refine_steps=0)
    share = training.record["seeds"][0]["environment_share"]
    show("the environment's share of PPO's time", f"{share:.1%}", "< 10%", share < 0.1)


def commands() -> None:
    """Whole commands, warm, beside starting Python and importing pandas."""

    def seconds(*arguments: str) -> float:
        times = []
        for _ in range(4):
            with TemporaryDirectory() as folder:
                began = time.perf_counter()
                subprocess.run(
                    [sys.executable, *arguments], cwd=folder, capture_output=True, check=True
                )
                times.append(time.perf_counter() - began)
        return min(times)

    yardstick = seconds("-c", "import pandas")
    for line, most in (("--help", 0.5), ("simulate mine --controller load-following", 4)):
        took = seconds("-m", "mgcli", *line.split())
        show(
            f"mgenv {line} ({took / yardstick:.1f} ×)", f"{took:.2f} s", f"≤ {most} s", took <= most
        )


def main(names: Sequence[str] = ()) -> None:
    """Run the parts named, or all."""
    run_parts((environments, batches, rules, long_episode, controllers, commands), names)


if __name__ == "__main__":
    main(sys.argv[1:])
