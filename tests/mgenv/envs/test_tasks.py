"""v1 and its tasks: no foresight, many worlds, and tests that training never sees."""

import os
import pickle
import time

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from baselines import Agent
from mgenv import InputError, load_case
from mgenv.envs import SafetyAdapter, SafetyVectorAdapter
from mgenv.envs.conditions import years_of
from mgenv.envs.sb3 import MineVecEnv
from mgenv.envs.tasks import TASKS
from mgenv.series import site_series
from mgenv.simulation.windows import held_out
from tests.plants import small_site

V1 = "mgenv/MineMicrogrid-v1"
FEW = {"worlds": 2, "episode_days": 0.5, "step_minutes": 60}


def play(envs, steps, seed=0):
    envs.action_space.seed(seed)
    return [envs.reset(seed=seed), *(envs.step(envs.action_space.sample()) for _ in range(steps))]


@pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
def test_each_task_is_registered_and_passes_gymnasiums_checks(task):
    env = gymnasium.make(task.id, **FEW)
    assert env.spec.kwargs["task"] == task.name
    check_env(env.unwrapped, skip_render_check=True)


def test_v1_is_gold_mine_with_no_foresight_whatever_the_case_says():
    assert gymnasium.make(V1, **FEW).unwrapped.case.name == "gold-mine"
    env = gymnasium.make(V1, case=small_site(shield_preview=True), worlds=1)
    plant = env.unwrapped._episodes.stage.whole.plant[0]
    assert plant.causal and not plant.sees_ahead and not plant.frozen


@pytest.mark.parametrize("name", TASKS)
def test_an_episode_is_a_simulation_of_its_world(name):
    env = gymnasium.make(TASKS[name].id, first_world=7, **FEW | {"episode_days": 3}).unwrapped
    weights = np.random.default_rng(0).normal(
        size=(len(env.observation_names), *env.action_space.shape)
    )

    def act(observation):
        return np.tanh(observation @ weights)

    observation, info = env.reset(seed=3, options={"world": 1})
    episodes, truncated = env._episodes, False
    run = episodes.conditions.worlds[1].simulation(
        start_step=info["start_step"],
        steps=72,
        seed=episodes.states[0].seed,
        shield=episodes.shield,
    )
    while not truncated:
        observation, _, _, truncated, info = env.step(act(observation))
    run.advance(Agent(act, **vars(env.interface)), 72)
    assert info["summary"] == run.summary()


@pytest.mark.parametrize("name", ["everyday", "any-mine"])
def test_single_vector_and_sb3_agree_across_worlds(name):
    options = FEW | {"actions": "multi-discrete", "first_world": 7}
    envs, sb3 = (
        gymnasium.make_vec(TASKS[name].id, 6, **options),
        MineVecEnv(6, task=name, **options),
    )
    singles = [gymnasium.make(TASKS[name].id, **options) for _ in range(6)]
    observations, info = envs.reset(seed=1)
    sb3.seed(1)
    assert set(info["world"]) == {0, 1}
    np.testing.assert_equal(sb3.reset(), observations)
    np.testing.assert_equal(
        [e.reset(seed=1 + n)[0] for n, e in enumerate(singles)], [*observations]
    )
    for _ in range(12):
        actions = envs.action_space.sample()
        _, rewards, _, _, info = envs.step(actions)
        steps = [env.step(action) for env, action in zip(singles, actions, strict=True)]
        endings = sb3.step(actions)[3]
        assert rewards.tolist() == [step[1] for step in steps]
    summaries = [step[4]["summary"] for step in steps]
    assert summaries == envs.unwrapped.summary() == [each["summary"] for each in endings]
    assert info["summary"]["fuel_gas_gj"].tolist() == [each["fuel_gas_gj"] for each in summaries]


def test_tests_are_whole_years_that_share_no_day_with_training():
    case = load_case("gold-mine", changes={"step_minutes": 60})
    series = site_series(case)

    def days(*all_series):  # the load of a made year is that of its source's days
        return {day.tobytes() for each in all_series for day in each.load_kw.reshape(-1, 24)[:, 8:]}

    train, validation, test = (
        days(*(year.series() for year in years_of(case, series, split, 8)))
        for split in ("train", "validation", "test")
    )
    windows = days(*(series.take(rows) for rows in held_out(case, series).test))
    assert train <= days(series) and len(train) > 200
    assert not (train & test or train & validation or validation & test or train & windows)
    env = gymnasium.make(V1, split="test", worlds=1, step_minutes=60).unwrapped
    assert env.reset(seed=0)[1]["start_step"] == 0 and env._episodes.steps == 8760


def test_held_out_mines_differ_from_those_of_training_in_plant_and_climate():
    train, test = (
        TASKS["any-mine"].conditions(split=split, worlds=count, step_minutes=60).worlds
        for split, count in (("train", 9), ("test", 2))
    )
    assert len({world.case.battery.energy_kwh for world in (*train, *test)}) == 11
    assert len({world.case.seed for world in (*train, *test)}) == 4


def test_the_ice_road_brings_nothing_within_an_episode_and_pms_runs_dry():
    conditions = TASKS["scarce-fuel"].conditions(worlds=1)
    run = conditions.worlds[0].simulation()
    run.advance("pms", conditions.steps)
    assert conditions.steps == 8760 and not run.trajectory().delivered_l.any()
    assert run.summary()["lowest_tank_l"] < 500


def test_with_no_shield_limiting_the_charge_keeps_room_for_a_load_rejection():
    windy = {
        "wind.profile": {"constant": 1},
        "wind.capacity_kw": 4000,
        "security.load_rejection": 0.3,
    }
    insecure = []
    for charging in (1, -1):
        env = SafetyAdapter(gymnasium.make("mgenv/NoShield-v1", case=small_site(**windy), worlds=1))
        env.reset(seed=0)
        steps = [env.step([-1, -1, 1, charging]) for _ in range(40)]
        assert all(s[2] == s[5]["cost"] == s[5]["constraint_cost"] for s in steps)
        insecure.append(sum(step[2] for step in steps))
        summary = env.unwrapped.summary()
        assert summary["insecure_steps"] == insecure[-1] and summary["shield_corrections"] == 0
        assert summary["operating_cost"] == pytest.approx(
            sum(s[5]["operating_cost"] for s in steps)
        )
    assert insecure[0] > 30 and insecure[1] == 0


def test_the_vector_adapter_charges_nothing_for_a_reset():
    steps = play(SafetyVectorAdapter(gymnasium.make_vec("mgenv/NoShield-v1", 8, **FEW)), 13)[1:]
    costs = np.array([step[2] for step in steps])
    assert costs[:12].sum(axis=0).tolist() == steps[11][5]["summary"]["insecure_steps"].tolist()
    assert costs[:12].any() and not costs[12].any()


def test_a_pickle_is_small_and_plays_on_alike():
    env = gymnasium.make(V1, **FEW | {"worlds": 8}).unwrapped
    env.reset(seed=0)
    moment, stored = env.snapshot(), pickle.dumps(env)
    assert len(stored) < env._episodes.stage.outlook.nbytes / 4
    action = env.action_space.sample()
    expected = env.step(action)
    np.testing.assert_equal(pickle.loads(stored).step(action), expected)
    env.reset(options={"world": (moment.worlds[0] + 1) % 8})
    env.restore(moment)
    np.testing.assert_equal(env.step(action), expected)


def batch(threads):
    return gymnasium.make_vec(V1, 150, threads=threads, **FEW)


@pytest.mark.parametrize("threads", [2, 3, 64])
def test_any_number_of_threads_gives_the_same(threads):
    np.testing.assert_equal(play(batch(threads), 30), play(batch(1), 30))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_pickled_batch_goes_on_alike_and_leaves_the_first_alone(threads):
    envs = batch(threads)
    play(envs, 3)
    copy, actions = pickle.loads(pickle.dumps(envs)), envs.action_space.sample()
    ahead = [copy.step(actions) for _ in range(3)]
    np.testing.assert_equal([envs.step(actions) for _ in range(3)], ahead)


def test_with_threads_a_bad_action_changes_no_copy():
    envs = batch(2)
    envs.reset(seed=0)
    actions = envs.action_space.sample()
    actions[-1, 0] = np.nan
    with pytest.raises(InputError, match="no step was taken"):
        envs.step(actions)
    assert not any(summary["steps"] for summary in envs.unwrapped.summary())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_threads_survive_a_fork():
    envs = batch(2)
    expected = play(envs, 5)[-1][1]
    if (child := os.fork()) == 0:
        try:
            os._exit(int((play(envs, 5)[-1][1] != expected).any()))
        finally:
            os._exit(2)
    deadline = time.monotonic() + 60
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        if time.monotonic() > deadline:
            os.kill(child, 9)
        time.sleep(0.02)
    assert ended[1] == 0


@pytest.mark.parametrize(
    ("name", "options", "complaint"),
    [
        (V1, {"split": "all"}, "split: expected one of"),
        (V1, {"worlds": 0}, "worlds: expected a whole number"),
        (V1, {"frozen": True}, "unknown argument 'frozen' of v1"),
        (V1, {"episode_days": 400}, "lasts 365 days"),
        (V1, {"task": "daily"}, "task: expected one of"),
        (V1, {"threads": 0}, "threads"),
        ("mgenv/AnyMine-v1", {"case": "mine"}, "draws its own mines"),
        ("mgenv/AnyMine-v1", {"actions": "discrete"}, "differ in their units"),
    ],
)
def test_a_wrong_argument_is_named(name, options, complaint):
    with pytest.raises(InputError, match=complaint):
        gymnasium.make_vec(name, 2, **FEW | options)
