"""Findings in the terminal, in JSON and in Python."""

import json

import pandas as pd
import pytest

import cjrp as package
from cjrp.findings import Finding, Level, open_findings

COSTS = ("--major-cost", 50, "--minor-cost", 5, "--holding-rate", "25%")
KEYWORDS = {"major_cost": 50, "minor_cost": 5, "holding_rate": 0.25, "solver": "exact", "start": "2027-01-04"}
FREE = [f"FREE-{number}" for number in range(8)]


@pytest.fixture
def listed(tmp_path):
    """Eight items without a cost, which is a doubt."""
    rows = ["SKU,Annual demand,Unit cost,On hand", "MUG,3650,4,20", *(f"{code},50,0,0" for code in FREE)]
    (path := tmp_path / "list.csv").write_text("\n".join(rows))
    return path


def test_doubts_come_first_and_the_dearest_of_them_first():
    kinds = [
        ("a", Level.INFO, 900),
        ("b", Level.DOUBT, None),
        ("c", Level.ASSUMPTION, 70),
        ("d", Level.DOUBT, 5),
    ]
    found = [Finding(level, kind, "Text.", money=money) for kind, level, money in kinds]
    assert [each.kind for each in open_findings(found)] == ["d", "b", "c", "a"]


def test_accepting_holds_for_its_occasion_alone():
    monday, later = (
        Finding(Level.DOUBT, "odd", "Text.", ("MUG",), occasion=day) for day in ("01-04", "01-11")
    )
    assert [each.level for each in open_findings([monday, later], [monday.key("MUG")])] == ["doubt", "info"]


def test_the_terminal_has_a_line_a_kind_and_every_item_when_asked(cjrp, listed):
    brief = cjrp("solve", listed, *COSTS).err
    (doubt,) = [line for line in brief.splitlines() if line.startswith("Doubt:")]
    assert doubt.endswith("FREE-4 and 3 more. Settle it with --accept zero_cost.")
    assert "Note:" not in brief
    verbose = cjrp("solve", listed, *COSTS, "--verbose").err
    assert all(f"\n  {code}\n" in verbose for code in FREE)
    assert "Note:" in verbose


@pytest.mark.parametrize("command", ["items", "solve", "compare", "calendar", "whatif"])
def test_every_command_has_findings_in_json_and_can_be_strict(cjrp, listed, tmp_path, command):
    given = [command, listed, *COSTS[2 * (command == "items") :]]
    first, *_ = json.loads(cjrp(*given, "--format", "json").out)["findings"]
    assert (first["level"], first["kind"], first["items"]) == ("doubt", "zero_cost", FREE)
    output = tmp_path / "answer.csv"
    assert "--accept zero_cost" in cjrp(*given, "--strict", "--output", output, status=2).err
    assert not output.exists()
    assert "Doubt" not in cjrp(*given, "--strict", "--accept", "zero_cost").err


def test_what_was_accepted_is_saved_with_the_plan(cjrp, listed, tmp_path):
    plan = tmp_path / "plan.xlsx"
    cjrp("solve", listed, *COSTS, *(f"--accept=zero_cost:{code}" for code in FREE[1:]), "--output", plan)
    first, *_ = json.loads(cjrp("solve", plan, "--format", "json").out)["findings"]
    assert (first["level"], first["items"]) == ("doubt", FREE[:1])


def test_python_gives_the_orders_of_the_command(cjrp, listed):
    command = cjrp(
        "calendar", listed, *COSTS, "--solver=exact", "--start=2027-01-04", "--due=9", "--format=json"
    )
    lines = json.loads(command.out)["lines"]
    orders = package.plan_orders(pd.read_csv(listed), due=9, **KEYWORDS)
    assert list(orders.lines) == list(lines[0])
    assert orders.lines["quantity"].tolist() == [line["quantity"] for line in lines]
    assert orders.findings[0].items == tuple(FREE)


def test_python_refuses_what_the_command_refuses(listed):
    with pytest.raises(package.InputError, match="Stopped by 1 doubt"):
        package.plan_orders(listed, strict=True, **KEYWORDS)
    with pytest.raises(TypeError, match="Did you mean 'fill_rate'"):
        package.plan_orders(listed, fillrate=0.95, **KEYWORDS)


@pytest.mark.parametrize(
    "wrong",
    [
        {"unmet": "gone"},
        {"delivery": "alone"},
        {"start": "Monday"},
        {"shortage_cost": "x%"},
        {"monthly_budget": -1},
        {"max_cover": 0},
        {"solver": "best"},
        {"csv_style": "tabs"},
        {"working_days": 5},
        {"closed": ["soon"]},
        {"days": 0.5},
    ],
    ids=str,
)
def test_a_bad_keyword_gets_a_message(listed, wrong):
    with pytest.raises(package.InputError):
        package.plan_orders(listed, **KEYWORDS | wrong)


def test_a_pattern_that_the_shell_left_alone_cannot_be_overwritten(cjrp, listed):
    said = cjrp("solve", listed.parent / "*.csv", *COSTS, "--output", listed, status=2).err
    assert "would overwrite" in said
