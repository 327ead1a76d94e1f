"""What the releases promised in docs/reference.md still holds.

data/released*.json have each release's answers to some commands. Never regenerate them.
 Fields and columns may be
added after the old ones. The pages' addresses are tested in browser/test_main_path.py.
"""

import csv
import inspect
import json

import pytest

import cjrp as package
from cjrp.api import Items
from cjrp.commands.table import parser
from tests.problems import DATA, PAPER

ANSWERS = {
    command: answer
    for name in ("released.json", "released-2.json")
    for command, answer in json.loads((DATA / name).read_text()).items()
}
MEASURED = ("seconds", "evaluations", "seconds_to_best", "notes")  # they must be there, with any value


def assert_still(new, old, place=""):
    if isinstance(old, dict):
        assert list(old) == [key for key in new if key in old], place
        for key in old.keys() - MEASURED:
            assert_still(new[key], old[key], f"{place}/{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for number, pair in enumerate(zip(new, old, strict=True)):
            assert_still(*pair, f"{place}/{number}")
    else:
        assert new == (pytest.approx(old, rel=1e-7, abs=1e-8) if isinstance(old, float) else old), place


def assert_same_fields(new, old, place=""):
    """For answers that rest on a forecast, which may get better."""
    if isinstance(old, dict):
        assert list(old) == [key for key in new if key in old], place
        for key in old:
            assert_same_fields(new[key], old[key], f"{place}/{key}")
    elif isinstance(old, list):
        for row in new[:1] if old else ():
            assert_same_fields(row, old[0], f"{place}/0")
    elif None not in (new, old):
        assert type(new) is type(old), place


def table(lines):
    def figure(cell):
        try:
            return float(cell.replace(",", ".") if separator == ";" else cell)
        except ValueError:
            return cell

    separator = ";" if ";" in lines[0] else ","
    return [
        {key: figure(cell) for key, cell in row.items()} for row in csv.DictReader(lines, delimiter=separator)
    ]


@pytest.mark.parametrize("command", ANSWERS, ids=lambda command: command.split()[0])
def test_a_command_gives_the_released_answer(cjrp, monkeypatch, command):
    monkeypatch.chdir(DATA.parents[1])
    old = ANSWERS[command]["output"]
    new = cjrp(*command.split(), status=ANSWERS[command]["status"]).out
    if ANSWERS[command].get("forecast"):
        assert_same_fields(json.loads(new), old)
    elif isinstance(old, dict):
        assert_still(json.loads(new), old)
    elif old:
        assert new.startswith(old[0])
        assert_still(table(new.splitlines()), table(old))
    else:
        assert new == ""


def test_the_flags_of_the_dashboard_and_the_experiment():
    assert (parser().parse_args([]).host, parser().parse_args(["--port", "9000"]).port) == ("127.0.0.1", 9000)
    given = parser().parse_args(["experiment", "--per-cell", "2", "--seed", "3", "--csv-style", "comma"])
    assert (given.per_cell, given.seed) == (2, 3)


@pytest.mark.parametrize(
    ("function", "in_order", "keywords"),
    [
        (
            package.Problem,
            "demand minor_cost holding_cost unit_cost major_cost budget=None",
            "names=None moq=None volume=None weight=None max_volume=None max_weight=None cycle_step=None "
            "supplier=None min_order_value=None demand_std=None service_level=None lead_time=None "
            "safety_stock=None price_breaks=None holding_rate=None shelf_life=None descriptions=None",
        ),
        (
            package.solve,
            "problem solver=de",
            "seed=0 population=100 mutation=0.5 crossover=0.5 published=False tolerance=1e-09 "
            "stall_generations=50 max_generations=1500 time_limit=30.0 bound=True",
        ),
        (
            package.read_items,
            "source",
            "sheet=None columns=None decimal=None encoding=None demand_per=None lead_time_in=None "
            "rate_as=None keep_rows=() minor_cost=None holding_cost=None holding_rate=None unit_cost=None "
            "skip_invalid=False lead_time=None location=None date_order=None roles=None",
        ),
        (
            Items.to_problem,
            "self major_cost=None budget=None",
            "max_volume=None max_weight=None cycle_step=None one_supplier=False service_level=None "
            "fill_rate=None delivery=together",
        ),
    ],
    ids=["Problem", "solve", "read_items", "to_problem"],
)
def test_a_function_keeps_its_arguments_and_their_defaults(function, in_order, keywords):
    now = [
        each.name if each.default is each.empty else f"{each.name}={each.default}"
        for each in inspect.signature(function).parameters.values()
    ]
    assert now[: len(in_order.split())] == in_order.split()
    assert set(keywords.split()) <= set(now)
    assert all("=" in each for each in now[len(in_order.split()) :])


def test_the_python_names():
    names = {"InfeasibleError", "InputError", "NoPlanFoundError", "Problem", "Result", "read_items", "solve"}
    assert names <= set(package.__all__)
    assert issubclass(package.InfeasibleError, package.InputError)
    items = package.read_items((DATA.parents[1] / "sample_data" / "paper_six_items.xlsx").read_bytes())
    assert items.notes
    result, old = package.solve(items.to_problem(200, 25_000)), next(iter(ANSWERS.values()))["output"]
    figures = "total_cost ordering_cost holding_cost cycle budget_used lower_bound gap proven_optimal solver"
    for name in (*figures.split(), "stop_reason"):
        assert_still(getattr(result, name), old[name], name)
    for new, key, rows in (
        (items.names, "item", "items"),
        (result.multiples, "multiple", "items"),
        (result.order_quantities, "order_quantity", "items"),
        (result.cycles, "cycle", "suppliers"),
        (result.cycle_days, "cycle_days", "suppliers"),
    ):
        assert_still(list(new), [row[key] for row in old[rows]], key)
    assert min(result.seconds, result.evaluations) > 0
    assert result.problem.demand.tolist() == PAPER.demand.tolist()
