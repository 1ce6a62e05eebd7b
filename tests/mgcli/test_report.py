"""The report of every command, as text and in a browser."""

import html
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from mgcli.report import words

# Each of these would be markup in a page, a script or a plotly label.
NAME = "</script><b>Pit & Co</b>"
CLASS = "<i>old</i> %{y} $x$"
CASE = {
    "name": NAME,
    "description": "<!-- <img src=x>",
    "currency": "<u>A$</u>",
    "step_minutes": 60,
    "load": {"synthetic": "outback", "last_day": "2025-01-28"},
    "pv": {"capacity_kw": 200, "profile": {"synthetic": "outback"}},
    "battery": {"power_kw": 100, "energy_kwh": 200, "grid_forming": True, "ageing": {}},
    "generators": {CLASS: {"rated_kw": 100, "count": 5, "no_load_l_per_h": 4}},
    "fuel": {"tank_l": 20_000, "delivery_days": 7},
    "security": {},
}
COMMANDS = {
    "simulate": "simulate site.yaml --controller load-following",
    "size": "size site.yaml --evaluations 30 --days 9 --no-resolve --workers 1",
    "sweep": "sweep site.yaml --study simulate --vary pv.capacity_kw=0,300 --workers 1",
    "compare": "compare site.yaml --controllers load-following,<u>full</u>=cycle-charging,random",
    "train": "train site.yaml --steps 20000 --seeds 2 --workers 1",
    "demo": "demo --evaluations 12 --steps 20000 --days 0.05 --set step_minutes=60 --workers 1",
    "frequency": "frequency site.yaml --event generator_trip --step 20",
}
QUIET = "--disable-background-networking --disable-component-update --disable-sync --disable-quic"


@pytest.fixture
def results(mgenv):
    """Run a command into the folder `a`, and give what it printed."""
    Path("site.yaml").write_text(yaml.safe_dump(CASE))

    def run(line):
        code, out, err = mgenv(f"{line} --out a --json")
        assert code == 0, err
        return json.loads(out)

    return run


def answer():
    """The words at the top of the page."""
    page = Path("a/report.html").read_text(encoding="utf-8")
    header = page[page.index("<header>") : page.index("</header>")]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", header)).split())


def test_a_run_opens_with_its_answer(results):
    summary = results(COMMANDS["simulate"])
    cost = words.money(summary["operating_cost"], CASE["currency"])
    assert f"served all of the load for 28 days, and cost {cost} to run" in answer()
    assert "Always secure" in answer()
    assert "The load and sun series are drawn from seed 0, not measured" in answer()


def test_a_run_that_fails_says_so(results):
    summary = results(COMMANDS["simulate"] + " --set fuel.tank_l=500")
    assert f"{words.energy(summary['unserved_kwh'])} of" in answer()
    assert all(text in answer() for text in ("load was shed", "Not always secure", "tank ran dry"))


def test_a_sizing_opens_with_what_to_build_against_diesel(results):
    record = results(COMMANDS["size"])
    saving = 1 - record["npc"] / record["diesel_only"]["npc"]
    assert f"Build {words.power(record['sizes']['pv.capacity_kw'])} of solar" in answer()
    assert f"{words.percent(abs(saving))} {'cheaper' if saving > 0 else 'dearer'} than" in answer()
    assert "It held in simulation" in answer()
    steps = pd.read_csv("a/trajectory.csv")
    assert steps["cost"].sum() == pytest.approx(record["summary"]["operating_cost"])


@pytest.mark.slow
def test_a_sweep_with_no_answer_gives_the_reasons(results):
    results("sweep site.yaml --vary sizing.limits.budget=1 --evaluations 5 --days 1 --workers 1")
    assert "No design meets the limits" in answer()


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (10, 190, "by a clear margin"),
        (-10, 210, "but its lead could be chance"),
        (None, None, "One window gives no interval"),
    ],
)
def test_a_winner_is_clear_only_if_its_interval_is(results, mgenv, low, high, verdict):
    record = results("compare site.yaml --controllers load-following,cycle-charging --days 1")
    winner, other = record["ranking"]
    record["controllers"][other]["operating_cost"] = 1000
    record["differences"][other][winner] = {"mean": 100, "low": low, "high": high}
    record["windows"] = record["windows"][: 1 if low is None else None]
    Path("a/comparison.json").write_text(json.dumps({"format": 1, **record}))
    assert mgenv("report a")[0] == 0
    interval = "" if low is None else f" (95% interval {low // 10}% to {high // 10}%)"
    assert f"10% less than {other}{interval}." in answer().replace("−", "-")
    assert f"The cheapest controller is {winner}" in answer()
    assert verdict in answer()


def test_a_contest_on_training_data_says_so(results):
    results("compare site.yaml --controllers load-following --days 1")
    assert "on held-out data" in answer()
    results(
        "compare site.yaml --controllers load-following --set load.last_day=2025-01-03 --overwrite"
    )
    assert "on training data" in answer()


def test_keys_that_an_optimiser_left_out_are_named(results, mgenv):
    results("compare site.yaml --controllers load-following --days 1")
    assert "planned without" not in answer()
    record = json.loads(Path("a/comparison.json").read_text())
    record["left_out"] = {"load-following": ["battery.derating"]}
    Path("a/comparison.json").write_text(json.dumps(record))
    assert mgenv("report a")[0] == 0
    assert "planned without battery.derating" in answer()


def test_foresight_is_a_baseline_and_cannot_win(results):
    record = results(
        "compare site.yaml --controllers optimal,load-following,random --days 0.25 --workers 1"
    )
    assert record["ranking"][0] == "optimal"
    assert f"The cheapest controller is {record['ranking'][1]}" in answer()
    assert "Knowing the future, optimal cost" in answer()


def test_the_report_is_rebuilt_from_the_folder_alone(results, mgenv):
    results(COMMANDS["simulate"])
    first = Path("a/report.html").read_bytes()
    Path("site.yaml").unlink()
    Path("a/report.html").unlink()
    Path("a").rename("moved")
    code, out, _ = mgenv("report moved --json")
    assert (code, Path(json.loads(out)["report"]).read_bytes() == first) == (0, True)


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("run.json", None, "not a result folder"),
        ("summary.json", None, "summary.json is missing"),
        ("summary.json", '{"format": 2}', "expected format 1"),
        ("summary.json", '{"format": 1}', "have they been edited?"),
        ("trajectory.csv", "time,load_kw\n1,2,3", "not the table that mgenv wrote"),
        ("trajectory.csv", "time,load_kw\n", "has no rows"),
    ],
)
def test_a_damaged_folder_is_named_and_keeps_its_report(results, mgenv, name, content, complaint):
    results(COMMANDS["simulate"] + " --days 1")
    before, path = Path("a/report.html").read_bytes(), Path("a", name)
    path.unlink() if content is None else path.write_text(content)
    code, _, err = mgenv("report a")
    assert (code, complaint in err, Path("a/report.html").read_bytes() == before) == (2, True, True)


def test_the_folder_above_the_results_gets_a_hint(results, mgenv):
    results(COMMANDS["simulate"] + " --days 1")
    assert "did you mean a?" in mgenv("report .")[2]
    assert "no such folder" in mgenv("report b")[2]


@pytest.fixture(scope="module")
def browser():
    if (path := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET.split())


@pytest.fixture
def opened(browser):
    """Open the report in `a`. It must log no error and ask for nothing, whatever the test does."""
    page, trouble = browser.new_page(timezone_id="Australia/Perth"), []
    page.on("console", lambda said: said.type in ("error", "warning") and trouble.append(said.text))
    page.on("pageerror", trouble.append)

    def open_at(width):
        address = Path("a/report.html").resolve().as_uri()
        page.on("request", lambda asked: asked.url != address and trouble.append(asked.url))
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(address)
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        return page

    yield open_at
    page.close()
    assert trouble == []


@pytest.mark.slow
@pytest.mark.parametrize("kind", COMMANDS)
def test_every_kind_opens_offline_in_a_narrow_window_with_names_as_text(results, opened, kind):
    results(COMMANDS[kind])
    page = opened(400)
    assert page.locator(".chart").count() == page.locator(".chart:has(.cartesianlayer)").count() > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert page.locator("i, u, img").count() == 0
    labels = " ".join(page.locator(".plot text").all_text_contents())
    assert page.locator(".eyebrow b").inner_text() == ("mine" if kind == "demo" else NAME)
    assert (f"{CLASS} units" in labels) == (kind in ("simulate", "size", "compare"))
    assert (CASE["currency"] in labels) == (kind not in ("frequency", "demo"))
    assert ("<u>full</u>" in labels) == (kind == "compare")


@pytest.mark.slow
def test_a_year_is_under_10_mb_and_zooms_to_single_steps(results, opened):
    results("simulate mine --controller load-following")
    assert Path("a/report.html").stat().st_size < 10e6
    load_kw = pd.read_csv("a/trajectory.csv", index_col="time", parse_dates=True)["load_kw"]
    page = opened(1200)
    plot = page.locator(".zoomable .plot").first

    def drawn():
        trace = plot.evaluate("plot => plot.data.find(trace => trace.name === 'Load')")
        times = pd.date_range(trace["x0"], periods=len(trace["y"]), freq=f"{trace['dx']}ms")
        return pd.Series(trace["y"], times).iloc[:-1]

    assert (drawn() - load_kw.resample("D").mean()).abs().max(skipna=False) <= 0.5
    plot.scroll_into_view_if_needed()
    box = plot.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 400, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 415, box["y"] + 50, steps=3)
    page.mouse.up()
    page.locator("output", has_text="Every 5-minute step").wait_for()
    steps = drawn()
    assert steps.index[0].month == 6
    assert (steps - load_kw[steps.index]).abs().max(skipna=False) <= 0.5
    page.wait_for_timeout(500)  # or the drag would count as the first click
    page.mouse.dblclick(box["x"] + 300, box["y"] + 50, delay=30)
    page.locator(".zoomable output").first.filter(has_text="Daily means").wait_for()
