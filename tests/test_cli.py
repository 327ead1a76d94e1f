import csv
import io
import json
import socket

import pytest

from cjrp.files.samples import samples
from tests.problems import DATA

PAPER_FILE, *_, SUPPLIERS_FILE = (sample.path for sample in samples())
PAPER = [PAPER_FILE, "--major-cost", 200, "--budget", 25_000]
LISTS = DATA / "item-lists"


@pytest.mark.parametrize("solver", ["de", "ga", "crand", "exact"])
def test_json_has_the_promised_fields(cjrp, solver):
    answer = json.loads(cjrp("solve", *PAPER, "--solver", solver, "--format", "json").out)
    assert answer["solver"] == solver
    figures = [answer[key] for key in ("total_cost", "cycle", "budget_used", "lower_bound")]
    assert figures == pytest.approx([4168.375, 2 / 11, 25_000, 4168.375])
    assert answer["seconds"] > 0
    assert [item["multiple"] for item in answer["items"]] == [1, 1, 1, 2, 2, 4]
    assert (answer["items"][0]["item"], answer["items"][0]["order_quantity"]) == (
        "Item 1",
        pytest.approx(20_000 / 11),
    )


def test_the_table_leads_with_the_answer_and_notes_go_to_standard_error(cjrp):
    captured = cjrp("solve", *PAPER)
    assert captured.out.startswith("Order every 66.4 days. This costs 4,168 a year, 4.1% less than putting")
    assert "Proven optimal" in captured.out
    assert "'D_i' (column B)" not in captured.err
    assert "'D_i' (column B)" in cjrp("solve", *PAPER, "--verbose").err


def test_csv_follows_the_inputs_style(cjrp):
    arguments = [
        "solve",
        LISTS / "german_export.csv",
        "--major-cost",
        80,
        "--budget",
        9000,
        "--format",
        "csv",
    ]
    assert "Hinge;1;21,21" in cjrp(*arguments).out
    assert "Hinge,1,21.21" in cjrp(*arguments, "--csv-style", "comma").out


def test_reading_options(cjrp):
    options = ["--minor-cost", 12, "--holding-rate", "20%", "--column", "demand=Annual demand"]
    answer = cjrp("solve", LISTS / "no_cost_columns.csv", "--major-cost", 80, "--budget", 9000, *options)
    assert "3,136.87" in answer.out


def test_several_suppliers(cjrp):
    options = ["--budget", 36_000, "--max-volume", 45, "--cycle-step", 7, "--format", "json"]
    answer = json.loads(cjrp("compare", SUPPLIERS_FILE, *options, "--seeds", 1).out)
    assert [plan["solver"] for plan in answer["results"]] == ["de", "ga", "crand", "exact"]
    assert answer["no_plan"] == {}
    assert len(answer["seeds"]) == 2
    for plan in answer["results"]:
        assert plan["cycle"] is None
        assert [supplier["cycle_days"] % 7 for supplier in plan["suppliers"]] == [0, 0, 0]
    assert "Coffee and tea" in cjrp("compare", SUPPLIERS_FILE, "--population", 10).out
    merged = cjrp("solve", SUPPLIERS_FILE, *options, "--one-supplier", "--major-cost", 100)
    assert json.loads(merged.out)["cycle"] > 0


def test_calendar(cjrp):
    arguments = ["calendar", *PAPER, "--start", "2027-01-04", "--days", 70]
    rows = list(csv.DictReader(io.StringIO(cjrp(*arguments, "--format", "csv").out)))
    assert {"order_date", "arrival_date", "supplier", "item", "quantity", "value"} <= rows[0].keys()
    assert [row["order_date"] for row in rows] == ["2027-01-04"] * 6 + ["2027-03-11"] * 3
    assert cjrp(*arguments).out.startswith("2 orders worth")
    assert len(json.loads(cjrp(*arguments, "--format", "json").out)["lines"]) == 9


def test_whatif(cjrp):
    assert cjrp("whatif", *PAPER).out.startswith("1,000 more budget saves")
    assert len(json.loads(cjrp("whatif", *PAPER, "--format", "json").out)["sensitivity"]) == 21


def test_experiment(cjrp):
    cells = json.loads(cjrp("experiment", "--per-cell", 1, "--format", "json").out)["cells"]
    published, improved = (cell for cell in cells if cell["items"] == "all")
    assert (improved["problems"], improved["proven"], improved["de_optimal"]) == (16, 100, 100)
    assert published["de_optimal"] < 100


def test_a_saved_plan_needs_no_options_but_takes_them(cjrp, tmp_path):
    path = tmp_path / "plan.xlsx"
    cjrp("compare", *PAPER, "--cycle-step", 7, "--output", path)
    restored = cjrp("solve", path)
    assert (restored.out[:20], restored.err) == (
        "Order every 63 days.",
        "Note: Restored the saved plan.\n",
    )
    changed = cjrp("solve", path, "--budget", "none")
    assert ("no limit" in changed.out, "Solving again" in changed.err) == (True, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([PAPER_FILE], "--major-cost"),
        ([PAPER_FILE, "--major-cost", 0], "cost per order (S) is 0"),
        ([*PAPER, "--budget", "nan"], "budget (B) is nan"),
        ([*PAPER, "--budget", "25,000"], "25000"),
        ([*PAPER, "--population", 3], "population is 3"),
        ([*PAPER, "--cycle-step", 365], "No plan exists"),
        ([*PAPER, "--max-weight", 5], "no weight"),
        ([*PAPER, "--sheet", "Nope"], "no sheet 'Nope'"),
        ([*PAPER, "--column", "demand=Nope"], "no column 'Nope'"),
        ([*PAPER, "--column", "colour=Item"], "no field 'colour'"),
        (["missing.csv", "--major-cost", 1], "Cannot read missing.csv"),
        ([LISTS / "bad_cells.csv", "--major-cost", 1], "E6 (Hook)"),
    ],
)
def test_bad_input_exits_2_and_touches_nothing(cjrp, tmp_path, arguments, words):
    output = tmp_path / "out.csv"
    output.write_text("old")
    captured = cjrp("solve", *arguments, "--output", output, status=2)
    assert words in captured.err
    assert (captured.out, output.read_text()) == ("", "old")


def test_a_saved_plan_solved_again_still_reports_rows_set_aside(cjrp, tmp_path):
    source, plan = tmp_path / "list.csv", tmp_path / "plan.xlsx"
    source.write_bytes((LISTS / "clean.csv").read_bytes() + b"Idle,0,1,1,1\n")
    cjrp("solve", source, "--major-cost", 80, "--output", plan)
    assert "no demand: Idle" in cjrp("solve", plan, "--budget", 9000).err


def test_the_item_list_is_never_overwritten(cjrp, tmp_path):
    path = tmp_path / "list.xlsx"
    path.write_bytes(PAPER_FILE.read_bytes())
    assert "overwrite" in cjrp("solve", path, "--major-cost", 1, "--output", path, status=2).err


def test_a_port_in_use(cjrp):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in cjrp("--port", taken.getsockname()[1], status=2).err


@pytest.mark.parametrize(
    "option", [("--buyer", "Caf\udce9"), ("--location", "\udcff"), ("--column", "item=\udc80")]
)
def test_a_byte_that_is_no_character_is_refused_by_its_option(cjrp, option):
    said = cjrp("calendar", *PAPER, *option, "--export", "erpnext", status=2).err
    assert said.startswith(f"cjrp: {option[0]} holds a byte that is no character")


def test_a_spent_budget_is_not_called_nothing_due(cjrp):
    said = cjrp(
        "calendar", *PAPER, "--start=2027-01-04", "--monthly-budget=9000", "--month-spent=9000", "--due"
    )
    assert "There is no money for an order. The next order falls on Mon 1 Feb 2027." in said.err
    assert said.out == "Nothing is ordered in this period.\n"


def test_what_a_saved_month_had_used_is_not_charged_to_the_next(cjrp, tmp_path):
    plan = tmp_path / "plan.xlsx"
    cjrp(
        "solve",
        *PAPER,
        "--start=2047-01-07",
        "--monthly-budget=30000",
        "--month-spent=30000",
        "--output",
        plan,
    )
    assert "no money" in cjrp("calendar", plan, "--start=2047-01-14", "--due").err
    assert "1 order worth" in cjrp("calendar", plan, "--start=2047-02-04", "--due").out
    assert "--monthly-budget too" in cjrp("calendar", *PAPER, "--month-spent=5", status=2).err
