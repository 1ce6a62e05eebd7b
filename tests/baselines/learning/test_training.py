"""Training learns, resumes and exports exactly what it learnt."""

import pickle
from concurrent.futures import Executor, Future

import numpy as np
import pytest
import torch
from stable_baselines3.common.distributions import MultiCategoricalDistribution

from baselines import Agent, train
from baselines.learning.checkpoint import arrays_of, restore
from baselines.learning.choices import Choices
from baselines.learning.models import actor_of, build_model, policy_of
from baselines.learning.recipe import ALGORITHMS
from baselines.learning.training import recipe_for
from baselines.policies.layout import Layout
from baselines.scoring import validation_set
from mgenv import InputError, load_case, simulate
from planners import open_executor
from tests.plants import small_site

EVERY_KIND = [(name, kind) for name, each in ALGORITHMS.items() for kind in each.action_kinds]


def curve(training):
    return [point["validation_cost"] for point in training.record["seeds"][0]["curve"]]


@pytest.mark.parametrize(
    ("algorithm", "actions", "settings"),
    [
        *((*kind, {}) for kind in EVERY_KIND),
        ("ppo", "continuous", {"use_sde": True, "policy_kwargs": {"squash_output": True}}),
        ("sac", "continuous", {"use_sde": True}),
    ],
)
def test_the_saved_policy_acts_as_the_model_does(site, algorithm, actions, settings):
    recipe = recipe_for(site, algorithm, 600, actions=actions, settings=settings)
    model = build_model(recipe, 0).learn(600)
    if settings:  # far enough from zero for a tanh to matter
        torch.nn.init.constant_(actor_of(model)[-1].bias, -0.8)
    ours = simulate(
        site,
        policy_of(model, Layout.of([site], recipe.interface, recipe.grounds.series[0]), {}),
        days=0.5,
    )
    theirs = simulate(site, Agent(model), days=0.5)
    np.testing.assert_allclose(ours.trajectory.cost, theirs.trajectory.cost, rtol=1e-3, atol=1e-3)


@pytest.mark.slow
def test_ppo_learns_to_beat_load_following(site):
    training = train(
        site,
        steps=200_000,
        imitate=None,
        refine_steps=0,
        settings={"n_steps": 8, "batch_size": 512},
    )
    assert validation_set(site).cost(training.policy) == pytest.approx(min(curve(training)))
    assert (
        min(curve(training)) < training.record["yardsticks"]["load-following"] < curve(training)[0]
    )


def test_a_case_that_runs_pms_is_measured_against_it(site):
    case = site.updated({"controller": "pms"})
    record = train(case, steps=1, imitate=None, refine_steps=0).record
    assert record["yardsticks"]["pms"] == pytest.approx(validation_set(case).cost("pms"))


def test_fine_tuning_alone_learns_too(site):
    training = train(site, steps=1, imitate=None, refine_steps=1_000_000)
    assert training.record["seeds"][0]["curve"][-1]["stage"] == "refining"
    assert validation_set(site).cost(training.policy) < 0.9 * curve(training)[0]


def test_an_interrupted_fine_tuning_ends_as_an_unbroken_one(site, tmp_path):
    def interrupt(task, done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(site, steps=1, refine_steps=100_000, folder=tmp_path, progress=interrupt)
    resumed = train(site, steps=1, refine_steps=100_000, folder=tmp_path)
    assert curve(resumed) == curve(train(site, steps=1, refine_steps=100_000))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_training_resumes_from_its_checkpoint(site, algorithm, tmp_path):
    first = train(site, algorithm, 600, refine_steps=0, folder=tmp_path)
    longer = train(site, algorithm, 1200, refine_steps=0, folder=tmp_path)
    assert curve(longer)[: len(curve(first))] == curve(first)
    assert first.record["seeds"][0]["steps"] < longer.record["seeds"][0]["steps"] < 1500
    assert list(tmp_path.glob("seeds/0/tensorboard/events*"))
    with pytest.raises(InputError, match="was begun with shaping = True"):
        train(site, algorithm, 2000, folder=tmp_path, shaping=False)


def test_a_checkpoint_holds_the_weights_and_the_optimisers(site):
    recipe = recipe_for(site, "sac", 600)
    trained, fresh = arrays_of(build_model(recipe, 0).learn(300)), build_model(recipe, 1)
    restore(fresh, trained)
    assert "critic.optimizer/0/exp_avg" in trained
    np.testing.assert_equal(arrays_of(fresh), trained)


@pytest.mark.slow
def test_imitating_optimal_gives_a_head_start(site):
    assert (
        curve(train(site, steps=20_000, imitate="optimal"))[0]
        < 0.9 * curve(train(site, steps=1, imitate=None))[0]
    )


def test_one_policy_can_be_trained_over_many_designs(site):
    least, most = train(site, steps=2000, vary=0.5).policy.layout.sizes["battery_kwh"]
    assert 750 <= least < 900 and 2100 < most <= 2250


@pytest.mark.slow
def test_seeds_side_by_side_equal_seeds_in_turn(site):
    with open_executor(2) as executor:
        together = train(site, steps=3000, seeds=[1, 2], executor=executor)
    alone = train(site, steps=3000, seeds=[1])
    assert curve(together) == curve(alone)
    assert not np.array_equal(*(p.layers[0][0] for p in together.policies.values()))


class WithoutTheFiles(Executor):
    """As a worker on another machine: it gets its arguments by pickle, and sees no `folder`."""

    def __init__(self, folder):
        self.folder = folder

    def submit(self, task, *arguments):
        future, sent = Future(), pickle.dumps(arguments)
        hidden = self.folder.rename(self.folder.with_name("hidden"))
        try:
            future.set_result(task(*pickle.loads(sent)))
        finally:
            hidden.rename(self.folder)
        return future


@pytest.mark.parametrize("imitate", ["tuned-rule", "inputs/policy.npz"])
def test_workers_need_none_of_the_files(site, policy, imitate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    policy.save("inputs/policy.npz")
    np.savetxt("inputs/load.csv", site.load.values, header="load_kw", comments="")
    case = load_case(site, changes={"load": {"file": "inputs/load.csv", "step_minutes": 15}})
    options = {"steps": 64, "refine_steps": 1, "imitate": imitate, "designs": [{"load.scale": 1.1}]}
    away = train(case, seeds=np.arange(2), executor=WithoutTheFiles(tmp_path / "inputs"), **options)
    assert curve(away) == curve(train(case, seeds=[0], **options))


def test_the_joint_distribution_equals_sb3s():
    torch.manual_seed(0)
    logits = torch.randn(1, 12).repeat(20_000, 1)
    ours = Choices([3] * 4).proba_distribution(logits)
    theirs = MultiCategoricalDistribution([3] * 4).proba_distribution(logits)
    actions = ours.get_actions()
    torch.testing.assert_close(ours.log_prob(actions), theirs.log_prob(actions))
    torch.testing.assert_close(ours.entropy(), theirs.entropy())
    shares = torch.nn.functional.one_hot(actions).float().mean(0)
    torch.testing.assert_close(shares, logits[0].reshape(4, 3).softmax(1), atol=0.015, rtol=0)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"algorithm": "a2c"}, "expected one of"),
        ({"algorithm": "DQN", "actions": "continuous"}, "dqn takes discrete"),
        ({"steps": 0}, "steps"),
        ({"refine_steps": -1}, "refine_steps"),
        ({"seeds": [1, 1]}, "seeds"),
        ({"seeds": [0.5]}, "seeds"),
        ({"vary": 2}, "vary"),
        ({"settings": {"momentum": 1}}, "momentum"),
        ({"colour": "red"}, "colour"),
        ({"imitate": "oracle"}, "no controller 'oracle'"),
    ],
)
def test_a_wrong_argument_is_named(site, options, complaint):
    with pytest.raises(InputError, match=complaint):
        train(site, **options)


def test_without_the_extra_training_says_what_to_install(site, monkeypatch):
    monkeypatch.setattr("baselines.learning.training.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*\[rl\]"):
        train(site)


def test_training_has_the_shield_preview_of_a_simulation(site):
    plants = recipe_for(site, vary=0.1).grounds.training.stage.whole.plant
    assert len(plants) == 16 and plants["causal"].all() and not plants["sees_ahead"].any()


@pytest.mark.parametrize("preview", ["nowcast", True, False])
def test_training_plays_the_plant_that_a_simulation_does(preview):
    gas = {"rated_kw": 400, "count": 8, "fuel": "gas", "efficiency": 0.4, "om_per_h": 6}
    mixed = {"other_fuels.gas.price_per_kwh": 0.03, "generators.gas": gas, "battery": None}
    case = small_site(days=1, shield_preview=preview, **mixed)
    env, no_units = build_model(recipe_for(case, "sac", 1), 0).env, np.float32([-1, -1, -1, 0])
    env.reset()
    infos = [env.step(no_units[None])[3] for _ in range(96)][-1]
    assert infos[0]["summary"] == simulate(case, Agent(lambda seen: no_units)).summary
