"""What a bilevel sizing adds: its plans side by side."""

from mgcli.report import words
from mgcli.report.charts.sizing import Record
from mgcli.report.content import Section, Table

_PLANS = {
    "existing": "Existing plant",
    "single_level": "One level",
    "single_level_as_operated": "One level, as operated",
    "bilevel": "Two levels",
}
_LEAD = (
    "At one level, the designer also runs the plant. At two, an operator runs it who minds the "
    "running cost alone, and the designer allows for that."
)
_RETURNS = {
    "saving": ("Saving on the existing plant, {}", words.number),
    "irr": ("Internal rate of return", words.percent),
    "payback_years": ("Payback, years", words.number),
    "present_value_ratio": ("Present-value ratio", words.number),
}


def section(record: Record) -> Section:
    """The program's figures, and then the simulation's."""
    plans, currency = [record["bilevel"]["plans"][name] for name in _PLANS], record["currency"]
    planned: list[tuple] = [
        *((words.size_name(k), *(p["sizes"][k] for p in plans)) for k in plans[0]["sizes"]),
        *(
            (f"{words.name_of(k)}, {currency}", *(p["costs"][k] for p in plans))
            for k in plans[0]["costs"]
        ),
        (f"Net present cost, {currency}", *(p["npc"] for p in plans)),
    ]
    rows = [(name, *map(words.number, values)) for name, *values in planned]
    simulated = [
        (f"Net present cost, {currency}", *(words.number(p["simulated"]["npc"]) for p in plans)),
        *(
            (name.format(currency), *(say(p["returns"][key]) for p in plans))
            for key, (name, say) in _RETURNS.items()
        ),
    ]
    failures = [
        f" {name}: it {'; it '.join(plan['reasons'])}."
        for name, plan in zip(_PLANS.values(), plans, strict=True)
        if plan["reasons"]
    ]
    caption = f"Under {record['settings']['controller']}.{''.join(failures)}"
    header = ("", *_PLANS.values())
    tables = [
        Table("As planned", header, rows, marked=len(rows) - 1),
        Table("As simulated", header, simulated, caption),
    ]
    return Section("Designer and operator", tables, _LEAD)
