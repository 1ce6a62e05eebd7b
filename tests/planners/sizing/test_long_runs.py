"""The same result whatever does the work, and whatever dies on the way."""

import json
import subprocess
import sys
from contextlib import ExitStack

import pytest

from mgenv.errors import InputError
from planners import open_executor, size
from planners.sizing.designs.planned import Planner

QUICK = {"evaluations": 80, "resolve": False}


@pytest.fixture(scope="module")
def alone(village):
    return size(village, **QUICK).record


@pytest.mark.slow
def test_two_processes_find_what_one_does(village, alone):
    with open_executor(2) as executor:
        assert size(village, executor=executor, **QUICK).record == alone


def interrupt_at_50(task, done, total):
    if done >= 50:
        raise KeyboardInterrupt


def test_a_killed_run_goes_on_from_its_last_generation(village, alone, tmp_path, monkeypatch):
    checkpoint = tmp_path / "checkpoint.jsonl"
    with pytest.raises(KeyboardInterrupt):
        size(village, checkpoint=checkpoint, progress=interrupt_at_50, **QUICK)
    batches = [json.loads(line) for line in checkpoint.read_text().splitlines()[1:]]
    done = {tuple(point) for batch in batches for point, _ in batch["scores"]}
    assert len(done) >= 35
    with checkpoint.open("a") as file:
        file.write('{"stage": "Sear')

    planned, plan = [], Planner.__call__
    monkeypatch.setattr(Planner, "__call__", lambda self, p: planned.append(p) or plan(self, p))
    resumed = size(village, checkpoint=checkpoint, **QUICK).record
    assert resumed == alone
    assert not done & set(planned[:30])


def test_a_run_killed_at_every_stage_of_its_finish_comes_to_the_same_result(village, tmp_path):
    fuel = {"tank_l": 1, "delivery_days": 2, "late_probability": 0.3}
    case = village.updated({"fuel": fuel, "sizing.design_years": 4, "sizing.validation_years": 4})
    options = {"evaluations": 12, "days": 4, "resolve": False}
    whole = size(case, **options).record
    options["checkpoint"] = tmp_path / "checkpoint.jsonl"
    for stage in ("Refining", "Sizing for other", "Validating", "Engines alone: Refining"):

        def interrupt(task, done, total, stage=stage):
            if task.startswith(stage) and done >= 2:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            size(case, progress=interrupt, **options)
    assert size(case, **options).record == whole


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [({}, {"evaluations": 6}, "evaluations = 5"), ({"fuel.price_per_l": 2}, {}, "inputs")],
)
def test_a_checkpoint_of_another_study_is_refused(village, tmp_path, changes, options, message):
    same = {"checkpoint": tmp_path / "checkpoint.jsonl", "evaluations": 5, "resolve": False}
    size(village, **same)
    with pytest.raises(InputError, match=message):
        size(village.updated(changes), **same | options)


def test_a_damaged_checkpoint_is_refused(village, tmp_path):
    (tmp_path / "checkpoint.jsonl").write_text("nonsense\n")
    with pytest.raises(InputError, match="damaged"):
        size(village, checkpoint=tmp_path / "checkpoint.jsonl")


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler and two workers, each a process of its own, on loopback."""
    distributed = pytest.importorskip("distributed")
    announcement = tmp_path / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", str(announcement)]
    with ExitStack() as stack:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *shared, *options]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        lone = ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
        workers = [start("worker", *lone) for _ in range(2)]
        with distributed.Client(scheduler_file=str(announcement), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, workers


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_finds_the_same_front(village, alone, cluster):
    client, workers = cluster

    def kill_one_mid_generation(task, done, total):
        if done == 33 and workers[0].poll() is None:
            workers[0].kill()
            workers[0].wait()

    with open_executor(scheduler=client.scheduler.address) as executor:
        found = size(village, executor=executor, progress=kill_one_mid_generation, **QUICK)
    assert workers[0].returncode is not None
    assert len(client.nthreads()) == 1
    assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] > 30
    assert found.record == alone
