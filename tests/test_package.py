"""The package works once installed, away from the checkout and without the extras."""

import json
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

pytestmark = pytest.mark.slow


def install(source, folder):
    """Into a new environment, which gets the dependencies at the versions that `make` pins."""
    venv.create(folder, with_pip=True)
    programs = folder / ("Scripts" if sys.platform == "win32" else "bin")
    pip = [programs / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "-c", ROOT / "constraints.txt", source], check=True)
    return lambda line: subprocess.run(
        [programs / "mgenv", *line.split()], cwd=folder, capture_output=True, text=True
    )


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_cases_the_policy_and_the_type_markers(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {f"mgenv/configs/{case.name}" for case in (ROOT / "configs").glob("*.yaml")} <= names
    assert {f"{name}/py.typed" for name in ("mgenv", "planners", "baselines", "mgcli")} <= names
    assert "baselines/learning/pretrained.npz" in names


def test_the_demo_runs_from_the_wheel_and_training_says_what_to_install(wheel, tmp_path):
    mgenv = install(wheel, tmp_path)
    demo = mgenv("demo --evaluations 60 --days 0.1 --out demo --json")
    assert demo.returncode == 0, demo.stderr
    assert "Compiling the plant" in demo.stderr
    assert "pretrained" in json.loads(demo.stdout)["compare"]["controllers"]
    assert (tmp_path / "demo" / "report.html").stat().st_size > 10**6
    training = mgenv("train mine")
    assert training.returncode == 2
    assert "[rl]" in training.stderr
