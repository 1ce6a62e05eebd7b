"""The story of a benchmark: who scored what on each task, and how sure that is."""

from collections.abc import Mapping
from typing import Any

from mgcli.report import words
from mgcli.report.charts.benchmark import scores as score_chart
from mgcli.report.content import Finding, Section, Story, Table, Tile
from mgcli.report.stored import Stored

Record = Mapping[str, Any]

_REFERENCES = ("pms", "optimal")
_SECURE_ENOUGH = 0.001  # of the steps
_TASKS = {
    "everyday": "Dispatch of gold-mine, behind the shield.",
    "scarce-fuel": "Whole years of ice-road-mine, on one delivery of diesel.",
    "no-shield": "The episodes of everyday, with each insecure step charged at ten times the "
    "cost of generating its load. The two references keep the shield.",
    "any-mine": "Plants and climates that training never draws.",
}


def story(stored: Stored) -> Story:
    """What `mgenv benchmark` found."""
    record = stored.json("benchmark.json")
    names = _ranking(record)
    findings = [
        Finding("How to read a score.", scale(record), "warning" if record["days"] else "plain")
    ]
    findings += [found for task in record["tasks"] for found in _findings(record, task)]
    tiles = [
        Tile(task, _score(record["tasks"][task][rivals[0]]["score"]), f"by {rivals[0]}")
        for task in record["tasks"]
        if (rivals := _rivals(record["tasks"][task]))
    ]
    sections = [
        Section("Scores", [_summary(record, names), score_chart(record, names)]),
        Section("Each task", task_tables(record)),
    ]
    return Story("Benchmark", _headline(record), findings, tiles, sections)


def scale(record: Record) -> str:
    """What the scores mean."""
    text = (
        f"Under protocol {record['protocol']}, pms scores 0 and optimal, which knows the future, "
        "100. Intervals are 95%, over episodes and seeds."
    )
    if record["days"] is None:
        return text
    days = words.count(record["days"], "day")
    return f"{text} This is a trial of at most {days} an episode, so its scores are not standard."


def _ranking(record: Record) -> list[str]:
    from baselines.benchmark.result import ranking

    return ranking(record)


def _by_score(scores: Record) -> list[str]:
    return sorted(
        scores, key=lambda name: (-(scores[name]["score"] or 0), scores[name].get("cost") or 0)
    )


def _rivals(scores: Record) -> list[str]:
    return [n for n in _by_score(scores) if n not in _REFERENCES and scores[n]["score"] is not None]


def _score(value: float | None) -> str:
    if value is None or not -100 < value < 200:
        return words.number(value)
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")


def _interval(each: Record) -> str:
    if each["low"] == each["high"]:
        return words.NOTHING
    return f"{_score(each['low'])} to {_score(each['high'])}"


def _with_interval(each: Record | None) -> str:
    if each is None:
        return words.NOTHING
    return _score(each["score"]) + f" ({_interval(each)})" * (each["low"] != each["high"])


def _headline(record: Record) -> str:
    tasks = list(record["tasks"])
    where = f"on {tasks[0]}" if len(tasks) == 1 else f"over {len(tasks)} tasks"
    if not (rivals := _rivals(record["overall"])):
        return f"Scores {where}"
    score = _score(record["overall"][rivals[0]]["score"])
    if record["overall"][rivals[0]]["score"] < 0:
        return f"No controller beats pms {where}: the nearest is {rivals[0]}, at {score}"
    if len(rivals) == 1:
        return f"The controller {rivals[0]} scores {score} {where}"
    return f"The best controller {where} is {rivals[0]}, with a score of {score}"


def _findings(record: Record, task: str) -> list[Finding]:
    scores, found = record["tasks"][task], []
    if rivals := _rivals(scores):
        best, next_best = [name for name in _by_score(scores) if name != "optimal"][:2]
        lead = record["differences"][task][best][next_best]
        clear = lead["low"] > 0
        gist = f"On {task}, {best} leads{'' if clear else ', but that could be chance'}."
        evidence = (
            f"It is {_with_interval(lead)} points ahead of {next_best}, and costs "
            f"{words.percent(scores[best]['above_optimal'])} more than optimal."
        )
        found.append(Finding(gist, evidence, "good" if clear else "plain"))
    if risky := [name for name in rivals if scores[name]["insecure_share"] >= _SECURE_ENOUGH]:
        shares = (f"{words.percent(scores[name]['insecure_share'])} for {name}" for name in risky)
        evidence = f"The aim is under 0.1% of the steps insecure, and it is {words.listed(shares)}."
        found.append(Finding(f"On {task}, not all are secure.", evidence, "warning"))
    return found


def _summary(record: Record, names: list[str]) -> Table:
    rows = [
        (
            name,
            *(_score(each.get(name, {}).get("score")) for each in record["tasks"].values()),
            _with_interval(record["overall"].get(name)),
        )
        for name in names
    ]
    caption = "The interquartile mean over seeds, and overall over the seeds of all tasks."
    header = ("Controller", *record["tasks"], "Overall, with its 95% interval")
    return Table("All tasks", header, rows, caption)


def overall_table(record: Record) -> list[Table]:
    """The scores over all tasks, if there are several."""
    scores = record["overall"]
    rows = [(n, _score(scores[n]["score"]), _interval(scores[n])) for n in _by_score(scores)]
    return [Table("overall", ("", "Score", "95% interval"), rows)] * (len(record["tasks"]) > 1)


def task_tables(record: Record, brief: bool = False) -> list[Table]:
    """A table for each task, the best controller first."""
    figures: dict[str, tuple[str, words.Say]] = {
        "above_optimal": ("Over optimal", words.percent),
        "insecure_share": ("Insecure", words.percent),
    }
    if not brief:
        figures |= {
            "corrected_share": ("Shield acted", words.percent),
            "unserved_kwh": ("Not served", words.energy),
            "seconds_per_decision": ("A decision", words.seconds),
            "seed_scores": ("Seeds", lambda scores: str(len(scores))),
        }
    header = ("Controller", "Score", "95% interval", *(title for title, _ in figures.values()))
    tables = []
    for task, scores in record["tasks"].items():
        rows = [
            (
                name,
                _score(scores[name]["score"]),
                _interval(scores[name]),
                *(say(scores[name][key]) for key, (_, say) in figures.items()),
            )
            for name in _by_score(scores)
        ]
        tables.append(Table(task, header, rows, _TASKS.get(task, "")))
    return tables
