"""`frequency`, as a user types it."""

import json
from pathlib import Path

import pandas as pd
import pytest

# One unit rides 0.5 Hz/s for a loss of 368 kW, which is 15% of 2,453 kW.
CASE = """
step_minutes: 15
load: {values: [1000, 2000, 3000, 2200], start: 2025-03-01 00:00:00}
generators: {unit: {rated_kw: 4600, count: 3, no_load_l_per_h: 50}}
security: {rule: reserve, rocof_window_s: 0.02}
"""


@pytest.fixture(autouse=True)
def case_file(mgenv):
    Path("site.yaml").write_text(CASE)


def test_with_no_options_it_plays_the_worst_step(mgenv):
    code, out, _ = mgenv("frequency site.yaml --out a --json")
    result = json.loads(out)
    assert (code, result["kind"], result["loss_kw"]) == (0, "load_step", 450)
    assert (result["point"]["step"], result["point"]["time"]) == (2, "2025-03-01 00:30")
    assert result["rocof_hz_per_s"] == pytest.approx(50 * 450 / (2 * 4 * 4600))
    assert (result["secure"], result["within_limits"]) == (True, False)
    assert pd.read_csv("a/response.csv")["frequency_hz"].min() == pytest.approx(result["nadir_hz"])
    assert pd.read_csv("a/map.csv")["violation"].tolist() == [0, 0, 1, 0]
    assert json.loads(Path("a/frequency.json").read_text())["run"]["violations"] == 1
    assert "takes no account of inertia" in Path("a/report.html").read_text(encoding="utf-8")


def test_the_frequency_rule_leaves_no_violation(mgenv):
    result = json.loads(mgenv("frequency site.yaml --set security.rule=frequency --json")[1])
    assert (result["run"]["violations"], result["within_limits"]) == (0, True)


@pytest.mark.parametrize("choice", [("--step", 3), ("--time", "2025-03-01 00:50")])
def test_a_step_is_chosen_by_number_or_by_time(mgenv, choice):
    result = json.loads(mgenv("frequency site.yaml --json --share 0.1", *choice)[1])
    assert (result["point"]["step"], result["loss_kw"]) == (3, pytest.approx(220))


def test_a_point_by_hand_replaces_the_map_of_an_earlier_run(mgenv):
    mgenv("frequency site.yaml --out a")
    line = "frequency site.yaml --units unit=3 --load-kw 5000 --size-kw 1000 --out a"
    assert mgenv(line)[0] == 2
    code, out, _ = mgenv(line + " --overwrite")
    assert code == 0
    assert all(text in out for text in ("0.453", "49.871", "within limits", "3 × 1,667"))
    assert not Path("a/map.csv").exists()


@pytest.mark.parametrize(
    ("more", "complaint"),
    [
        ("--step 4", "expected 0 to 3"),
        ("--time noon", "from 2025-03-01 00:00 to 2025-03-01 00:45"),
        ("--time 2025-03-01T00:15+02:00", "--time"),
        ("--step 1 --time 2025-03-01", "not both"),
        ("--load-kw 100 --days 1", "--load-kw gives a point by hand, and --days"),
        ("--units unit", "such as large=2"),
        ("--event flood", "expected one of"),
        ("--set security=null", "no security section"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(mgenv, more, complaint):
    code, out, err = mgenv(f"frequency site.yaml --out a {more}")
    assert (code, out, complaint in err, Path("a").exists()) == (2, "", True, False)
