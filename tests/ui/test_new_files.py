"""What an upload does to the open files, and what next week's export takes over."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from cjrp import solve
from cjrp.demand.marks import Mark
from cjrp.files.reading.reader import open_file
from cjrp.files.saved.plan_workbook import plan_workbook
from cjrp.ui.items.new_files import Upload
from cjrp.ui.keeping.store import Store
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.source import Source
from tests.files.helpers import HEADERS, ROWS, text, told
from tests.problems import DATA

SHOP = {path.name: path.read_bytes() for path in sorted((DATA / "exports" / "shop").glob("*.csv"))}
COSTS = {"minor_cost": 10.0, "holding_rate": 0.25}


@pytest.fixture
def tab(tmp_path):
    return Tab("me", Store(tmp_path / "work.sqlite"))


def upload(tab, files, **answers):
    arrival = Upload(
        tab, [open_file(name, data) for name, data in files.items()], lambda text: None
    ).outcome()
    work = tab.workspace
    work.show(arrival.source)
    if answers:
        work.revise(work.shown.reread(replace(work.shown.options, **answers)))
    tab.save()
    return arrival


def edit(work, code, name, value):
    source = work.shown
    work.revise(replace(source, edits=source.edits.typing(source.reading.items, {((code, 0), name): value})))


def column(work, name):
    return dict(zip(work.items.names, work.items.frame[name], strict=True))


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)])
def test_files_can_come_one_by_one(tab, order):
    for name in (list(SHOP)[place] for place in order):
        upload(tab, {name: SHOP[name]})
    upload(tab, {name: SHOP[name]}, **COSTS)
    assert sorted(file.name for file in tab.workspace.loaded.files) == list(SHOP)
    assert column(tab.workspace, "on_hand")["MUG-B"] == 75


@pytest.mark.parametrize(
    "stock", [SHOP["stock.csv"].replace(b",30,", b",1,"), b"Item code,Stock\nMUG-B,46\nMUG-R,0"]
)
def test_a_new_stock_file_replaces_the_old_and_all_else_stays(tab, stock):
    work = tab.workspace
    upload(tab, SHOP, **COSTS)
    for name, value in (("unit_cost", 5.0), ("on_hand", 70.0), ("demand", 900.0)):
        edit(work, "MUG-B", name, value)
    work.values |= {"supplier_costs": {"Potco": 30.0}, "quantities": {("2027-01-04", "MUG-B"): 5.0}}
    arrival = upload(tab, {"monday.csv": stock})
    assert arrival.remark == "monday.csv took the place of stock.csv."
    assert [column(work, name)["MUG-B"] for name in ("unit_cost", "on_hand", "demand")] == [5, 46, 900]
    assert work.loaded.edited.outdated == 1
    assert (work.values["supplier_costs"], work.quantities) == ({"Potco": 30}, {})
    assert len(arrival.otherwise["Use both"].files) == 4


def test_another_list_takes_over_no_answer(tab):
    upload(tab, SHOP, **COSTS)
    upload(tab, {"hinges.csv": text(HEADERS, *ROWS)})
    assert tab.workspace.loaded.name == "hinges.csv"
    assert set(column(tab.workspace, "minor_cost").values()) == {12}


def test_a_value_for_all_items_gives_way_to_a_new_column(tab):
    upload(
        tab, {"a.csv": text(["item", "demand", "unit_cost"], *(row[:2] + row[4:] for row in ROWS))}, **COSTS
    )
    upload(tab, {"b.csv": text(HEADERS, *ROWS)})
    assert tab.workspace.loaded.name == "b.csv"
    assert column(tab.workspace, "holding_cost")["Latch"] == 2.8


@pytest.mark.parametrize(("prefix", "major_cost"), [("", 80), ("other ", None)])
def test_next_weeks_export_needs_no_answers_again(tab, prefix, major_cost):
    def export(prefix, more):
        rows = ([prefix + name, demand + more, 7, price] for name, demand, _, _, price in ROWS)
        return text(["item", "Figure A", "Figure B", "unit_cost"], *rows)

    upload(tab, {"week 1.csv": export("", 0)})
    work = tab.workspace
    assert work.loaded is None
    options = work.shown.options.with_column("week 1.csv", 1, "demand")
    work.revise(work.shown.reread(replace(options, **COSTS)))
    work.set("major_cost", 80.0)
    tab.save()

    later = Tab("me", tab.store)
    arrival = upload(later, {"week 2.csv": export(prefix, 1)})
    assert column(later.workspace, "demand")[f"{prefix}Latch"] == 1_201
    assert later.workspace.values["major_cost"] == major_cost  # other items have other costs and limits
    assert arrival.otherwise["Start afresh"].reading.questions
    stranger = Tab("other", tab.store)
    upload(stranger, {"week 2.csv": export(prefix, 1)})
    assert stranger.workspace.loaded is None


def test_a_saved_plan_stays_under_a_newer_list_and_stock(tab):
    upload(tab, {"plan.xlsx": (DATA / "plan-version-1.xlsx").read_bytes()})
    work = tab.workspace
    names, budget = work.items.names, work.values["budget"]
    assert work.current_plan
    for number in (1, 2):
        upload(
            tab,
            {
                f"stock {number}.csv": text(
                    ["item", "on_hand"], *([name, number] for name in names), delimiter=";"
                )
            },
        )
    assert work.loaded.name == "plan.xlsx, stock 2.csv"
    assert set(column(work, "on_hand").values()) == {2}
    assert work.current_plan
    upload(tab, {"list.csv": text(HEADERS, *([name, 50, 1, 1, 9] for name in names), delimiter=";")})
    assert set(column(work, "demand").values()) == {50}
    assert (work.loaded.files[0].name, work.values["budget"]) == ("plan.xlsx", budget)


def sales(first, last, code="MUG"):
    days = (date(2026, 1, 5) + timedelta(weeks=week) for week in range(first, last))
    return text(["Date", "SKU", "Quantity"], *([day, each, 7] for day in days for each in (code, "JUG")))


PRODUCTS = b"SKU,Cost,Zzz\nMUG,4,Potco\nJUG,8,Glassco"
STOCK = b"SKU,Yyy\nMUG,%d\nJUG,3"


def first_monday(tab):
    """Two of the three files need an answer."""
    work = tab.workspace
    upload(tab, {"products.csv": PRODUCTS, "sales.csv": sales(0, 40), "stock.csv": STOCK % 1})
    options = work.shown.options.with_column("products.csv", 2, "supplier").with_role("stock.csv", "stock")
    work.revise(work.shown.reread(replace(options.with_column("stock.csv", 1, "on_hand"), **COSTS)))
    tab.save()


@pytest.mark.parametrize("route", ["same tab", "empty tab", "empty tab, then the products", "plan workbook"])
def test_the_second_monday_needs_only_the_new_exports(tab, route):
    first_monday(tab)
    later = tab if route == "same tab" else Tab("me", tab.store)
    if route == "plan workbook":
        work = tab.workspace
        work.set("major_cost", 50.0)
        upload(later, {"plan.xlsx": plan_workbook(work.items, work.setup, solve(work.problem(), "exact"))})
    upload(later, {"sales 2.csv": sales(1, 42), "stock 2.csv": STOCK % 9})
    if route.endswith("products"):
        upload(later, {"products 2.csv": PRODUCTS})
    work = later.workspace
    assert work.pending is None
    figures = [
        column(work, name)["MUG"] for name in ("supplier", "unit_cost", "on_hand", "sold", "minor_cost")
    ]
    assert figures == ["Potco", 4, 9, 7 * 41, 10]


@pytest.mark.parametrize("name", ["sales.csv", "last weeks.csv"])
def test_a_few_weeks_of_sales_extend_the_history(tab, name):
    first_monday(tab)
    arrival = upload(tab, {name: sales(40, 43)})
    assert column(tab.workspace, "sold")["MUG"] == 7 * 43
    assert arrival.otherwise["Use only the new sales"].items.frame["sold"][0] == 7 * 3


def test_open_orders_that_are_older_than_the_stock_are_pointed_out(tab):
    first_monday(tab)
    orders = b"PO number,SKU,Quantity ordered,Due date\nP1,MUG,%d,2027-01-04"
    for files, warned in (
        ({"open.csv": orders % 5}, False),
        ({"new.csv": STOCK % 6}, True),
        ({"open.csv": orders % 2}, False),
    ):
        upload(tab, files)
        assert any("count twice" in warning for warning in told(tab.workspace.items)) == warned


def test_marks_outlast_an_export_with_other_headers(tab):
    marks = (Mark("MUG-B", "seasonal"),)
    upload(tab, SHOP, marks=marks, **COSTS)
    upload(tab, {"sales.csv": b"Day,Item code,Units\n2026-01-15,MUG-B,3\n2026-11-16,MUG-R,2"})
    assert tab.workspace.shown.options.marks == marks


def test_an_upload_onto_open_files_is_read_once_alone_and_once_with_them(tab, monkeypatch):
    upload(tab, SHOP, **COSTS)
    readings, read = [], Source.read
    monkeypatch.setattr(
        Source, "read", lambda files, *rest: readings.append(len(files)) or read(files, *rest)
    )
    upload(tab, {"stock.csv": SHOP["stock.csv"].replace(b",30,", b",1,")})
    assert readings == [1, 3]
