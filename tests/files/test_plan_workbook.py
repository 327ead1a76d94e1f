import io
from datetime import date, datetime

import openpyxl
import pytest

from cjrp import InputError, read_items, solve
from cjrp.files.formats.workbooks import PLAN_DATA
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.files.samples import samples
from cjrp.files.saved.plan import open_saved_plan
from cjrp.files.saved.plan_workbook import plan_workbook
from cjrp.files.writing.export import csv_bytes, write_atomically
from cjrp.items.conditions import Conditions
from cjrp.planning.problem import problem_for
from cjrp.planning.schedule import schedule
from cjrp.planning.setup import Setup
from cjrp.solvers.settings import SolverSettings
from tests.files.helpers import HEADERS, ROWS, xlsx
from tests.problems import DATA
from tests.reference import check_plan

ODD_NAMES = ["00123", "=1+1", "#N/A", "@x _x0041_ <b>", "two\nlines", "Total"]


def saved(items, **conditions):
    settings = SolverSettings(population=9, mutation=0.7, seed=3, published=True)
    setup = Setup(Conditions(**conditions), settings, start=date(2027, 1, 4), days=90)
    plan = solve(problem_for(items, setup.conditions), "ga", population=4, max_generations=1)
    return plan, setup, plan_workbook(items, setup, plan)


def opened(data):
    return open_saved_plan([open_file("plan.xlsx", data)], ReadOptions())


def plain(setup):
    """Costs typed in for suppliers come back as a column of the items."""
    flat = setup.flat() | {"supplier_costs": None}
    return {key: value if isinstance(value, int | float) else repr(value) for key, value in flat.items()}


def edited(data, sheet, address, value):
    book, stream = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    book[sheet][address] = value
    book.save(stream)
    return stream.getvalue()


@pytest.fixture(scope="module")
def odd():
    def name_them(sheet):
        for cell, name in zip(sheet["A"][1:], ODD_NAMES, strict=True):
            cell.value, cell.data_type = name.replace("_x0", "_x005F_x0"), "s"

    items = read_items(
        xlsx(HEADERS, *([n, d / 7, *rest] for n, d, *rest in ROWS), edit=name_them), keep_rows=[7]
    )
    return saved(items, major_cost=80 / 3, budget=1000 / 7)


@pytest.fixture(scope="module")
def ruled():
    sample = samples()[-1]
    return saved(
        read_items(sample.path), **sample.settings, supplier_costs={"Cleaning": 75.0, "Paper goods": None}
    )


def test_a_plan_comes_back_whole_even_after_libreoffice(odd, ruled, libreoffice, tmp_path):
    paths = [tmp_path / "odd.xlsx", tmp_path / "ruled.xlsx"]
    for path, (_, _, data) in zip(paths, (odd, ruled), strict=True):
        path.write_bytes(data)
    for copies in (paths, libreoffice("xlsx", *paths), libreoffice("ods", *paths)):
        for copy, (plan, setup, _) in zip(copies, (odd, ruled), strict=True):
            again = opened(copy.read_bytes())
            assert plain(again.setup) == pytest.approx(plain(setup))
            assert again.setup.start == setup.start
            assert again.result.solver == "ga"
            assert csv_bytes(schedule(again.result)) == csv_bytes(schedule(plan))
            check_plan(again.result)


def test_cells_have_real_types_and_no_name_is_a_formula(odd):
    book = openpyxl.load_workbook(io.BytesIO(odd[2]))
    assert book.sheetnames[:6] == ["Summary", "Schedule", "Orders", "Calendar", "Items", "Settings"]
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "d"}
    assert [cell.value for cell in book["Schedule"]["A"][1:4]] == ODD_NAMES[:3]
    assert [cell.value for cell in book["Schedule"]["D"][1:]] == pytest.approx(odd[0].order_quantities)
    assert book["Calendar"]["B2"].value == datetime(2027, 1, 4)
    assert book["Schedule"].freeze_panes == "A2"


@pytest.mark.parametrize(
    ("sheet", "address", "value"), [("Items", "B2", 2601), ("Settings", "B3", 35_000), (PLAN_DATA, "C2", 9)]
)
def test_an_edit_puts_the_plan_out_of_date(ruled, sheet, address, value):
    assert opened(edited(ruled[2], "Summary", "A30", "A remark")).result is not None
    again = opened(edited(ruled[2], sheet, address, value))
    assert again.result is None
    assert again.setup.conditions.budget == (35_000 if sheet == "Settings" else 36_000)
    assert again.reading.items.frame["demand"][0] == (2601 if sheet == "Items" else 2600)


@pytest.mark.parametrize(
    ("sheet", "address", "value", "words"),
    [
        (PLAN_DATA, "B2", 99, "newer cjrp"),
        ("Settings", "B3", "lots", "Settings!B3"),
        ("Settings", "B8", 2, "population is 2"),
        ("Settings", "C3", None, "lost its row 'Budget"),
    ],
)
def test_a_workbook_that_cannot_be_used_says_why(ruled, sheet, address, value, words):
    with pytest.raises(InputError, match=words):
        opened(edited(ruled[2], sheet, address, value))


def test_a_version_1_workbook_still_opens():
    """Never regenerate this file: it stands for what users have saved."""
    again = opened((DATA / "plan-version-1.xlsx").read_bytes())
    assert again.result.total_cost == pytest.approx(10_789, abs=0.5)
    assert again.result.cycle_days.tolist() == [14, 35, 49]
    assert again.setup.conditions == Conditions(100, 36_000, 45, 7_500, 7)
    assert (again.setup.start, again.setup.days, again.setup.settings.seed) == (date(2027, 1, 4), 120, 7)
    assert again.reading.items.frame["pack_size"][0] == 5
    check_plan(again.result)


def test_csv_keeps_text_inert_in_both_styles(odd):
    frame = schedule(odd[0])[["item"]].assign(change=-1.5)
    assert csv_bytes(frame).startswith("\ufeffitem,change\r\n00123,-1.5\r\n'=1+1,-1.5\r\n".encode())
    assert b"'@x _x0041_ <b>;-1,5\r\n" in csv_bytes(frame, decimal_comma=True)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
