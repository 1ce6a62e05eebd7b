"""What users have stored opens whole. The samples in `stored/` are never written again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from baselines import Benchmark, Policy, compare, train
from mgcli.report import write_report
from mgenv import load_case, simulate
from planners import size

FORMAT_1 = Path(__file__).parent / "stored" / "format-1"
KINDS = ["simulate", "compare", "train", "size", "sweep", "frequency"]


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(FORMAT_1, tmp_path / "stored"))


def leaves(data, path=""):
    if not isinstance(data, dict):
        return {path: data}
    return {k: v for key, item in data.items() for k, v in leaves(item, f"{path}.{key}").items()}


def record(path):
    return json.loads(path.read_text("utf-8"))


def test_a_case_keeps_every_value():
    path = FORMAT_1 / "simulate" / "case.yaml"
    assert (
        leaves(yaml.safe_load(path.read_text("utf-8"))).items()
        <= leaves(load_case(path).to_dict()).items()
    )


def test_a_case_gives_the_run_that_was_stored():
    run = simulate(FORMAT_1 / "simulate" / "case.yaml", days=0.5)
    before = pd.read_csv(FORMAT_1 / "simulate" / "trajectory.csv")
    assert set(before) <= set(run.trajectory)
    assert set(record(FORMAT_1 / "simulate" / "summary.json")) - set(run.summary) == {
        "format",
        "controller",
        "shield",
    }
    assert run.trajectory.cost.tolist() == pytest.approx(before.cost.tolist())


def test_a_design_gives_the_plant_that_was_proven():
    case = load_case(FORMAT_1 / "size" / "case.yaml", design=FORMAT_1 / "size" / "design.yaml")
    proven = record(FORMAT_1 / "size" / "sizing.json")["summary"]
    assert simulate(case).summary["fuel_l"] == pytest.approx(proven["fuel_l"])


def test_a_policy_costs_what_it_did():
    policy, case = Policy.load(FORMAT_1 / "train"), FORMAT_1 / "compare" / "case.yaml"
    before = record(FORMAT_1 / "compare" / "comparison.json")["controllers"]["policy"]
    now = compare(case, {"policy": policy}, days=0.5).record["controllers"]["policy"]
    assert now["operating_cost"] == pytest.approx(before["operating_cost"])


def test_a_training_goes_on_from_its_checkpoint(stored):
    before = record(stored / "train" / "training.json")["seeds"][0]["curve"]
    training = train(stored / "train" / "case.yaml", steps=1200, folder=stored / "train")
    assert training.record["seeds"][0]["curve"][: len(before)] == before


def test_a_sizing_goes_on_from_its_checkpoint_with_its_designs_scored_anew(stored, caplog):
    case, checkpoint = stored / "size" / "case.yaml", stored / "size" / "checkpoint.jsonl"
    resumed = size(case, evaluations=16, resolve=False, checkpoint=checkpoint)
    assert "scored anew" in caplog.text
    assert resumed.record == size(case, evaluations=16, resolve=False).record
    renewed = checkpoint.read_text("utf-8")
    assert size(case, evaluations=16, resolve=False, checkpoint=checkpoint).record == resumed.record
    assert checkpoint.read_text("utf-8") == renewed


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_is_rebuilt(stored, kind):
    assert "Sample site" in write_report(stored / kind).read_text("utf-8")


def test_a_benchmark_gives_the_scores_that_were_stored_and_its_report(tmp_path):
    folder = Path(
        shutil.copytree(FORMAT_1.with_name("release-0.2.0") / "benchmark", tmp_path / "b")
    )
    before = leaves(record(folder / "benchmark.json")["tasks"])
    now = leaves(Benchmark.load(folder).record["tasks"])
    assert {key: pytest.approx(value) for key, value in before.items()} == now
    assert "cycle-charging" in write_report(folder).read_text("utf-8")
