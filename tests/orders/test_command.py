"""`cjrp calendar`, from a planner's files to the orders. The files are made up."""

import csv
import io
import json
import re
import zipfile
from collections import Counter
from datetime import date, timedelta

import pytest
from openpyxl import load_workbook

from tests.problems import DATA

EXPORTS = DATA / "exports"
COSTS = ("--minor-cost", 10, "--holding-rate", "25%")
TWO_SUPPLIERS = """\
item,supplier,demand,unit_cost,on_hand,lead_time,pack_size,min_order_value
MUG,Potco,3650,4,40,5,12,3000
BOWL,Potco,730,3,120,5,6,3000
JUG,Glassco,365,8,6,7,1,
"""


@pytest.fixture
def command(cjrp):
    def run(*arguments, status=0):
        usual = ("--major-cost", 100, "--solver", "exact", "--start", "2027-01-04")
        return cjrp("calendar", *usual, *arguments, status=status)

    return run


@pytest.fixture
def calendar(command):
    return lambda *arguments: json.loads(command(*arguments, "--format", "json").out)


@pytest.fixture
def write(tmp_path):
    def written(text, name="items.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def firsts(answer, *names):
    return tuple(answer["lines"][0][name] for name in names)


def dates(answer, supplier=None):
    lines = [line for line in answer["lines"] if supplier in (None, line["supplier"])]
    return sorted({date.fromisoformat(line["order_date"]) for line in lines})


def test_every_order_reaches_the_price_break(calendar):
    answer = calendar(EXPORTS / "price_list_items.csv", EXPORTS / "price_list.csv", "--major-cost", 200)
    assert 22_900 <= answer["total_cost"] < 22_900 * 1.005
    assert len(answer["lines"]) == 2
    for line in answer["lines"]:
        assert 500 <= line["quantity"] <= 502
        assert line["value"] == 450 * line["quantity"]


def test_a_perishable_is_bought_for_its_shelf_life_and_what_expires_is_not_counted_on(calendar):
    answer = calendar(EXPORTS / "shelf_life.csv")
    assert {line["quantity"] for line in answer["lines"]} == {14}
    assert firsts(answer, "arrival_date") == ("2027-01-10",)  # when 54 of the 60 expire
    assert "54 of Milk" in answer["notes"][0]
    assert not answer["shortages"]


def test_what_is_on_order_counts(calendar):
    answer = calendar(EXPORTS / "on_order.csv")
    assert firsts(answer, "order_date", "arrival_date") == ("2027-02-23", "2027-03-05")  # 600 last 60 days
    assert not answer["shortages"]


def test_what_is_reserved_is_not_there(calendar):
    answer = calendar(EXPORTS / "reserved.csv", "--due")
    available, demand, quantity = firsts(answer, "available", "demand_to_cover", "quantity")
    assert (available, quantity) == (-9, pytest.approx(demand + 9))
    assert [(row["units_short"], row["unavoidable"]) for row in answer["shortages"]] == [(12, True)]


def test_negative_stock_is_owed(calendar):
    answer = calendar(EXPORTS / "negative_stock.csv", *COSTS, "--due")
    assert firsts(answer, "item", "available") == ("MUG", -6)


def test_a_shortage_that_separate_deliveries_avoid_is_not_called_unavoidable(command, calendar):
    arguments = (EXPORTS / "two_lead_times.csv", *COSTS)
    notes = command(*arguments).err
    assert "waits for the 90 days of KILN" in notes
    assert "--delivery separate" in notes
    assert "no order can prevent" not in notes
    separate = calendar(*arguments, "--delivery", "separate")
    assert not separate["shortages"]
    leads = {
        (
            line["item"],
            (date.fromisoformat(line["arrival_date"]) - date.fromisoformat(line["order_date"])).days,
        )
        for line in separate["lines"]
    }
    assert leads == {("MUG", 5), ("KILN", 90)}


@pytest.mark.parametrize(
    ("closed", "arrival"), [((), "2027-01-12"), (("--closed", "2027-01-11"), "2027-01-13")]
)
def test_a_lead_time_in_working_days_skips_days_off(calendar, closed, arrival):
    answer = calendar(EXPORTS / "working_days.csv", "--start", "2027-01-07", *closed)
    assert firsts(answer, "order_date", "arrival_date") == ("2027-01-07", arrival)


def test_an_order_moves_before_the_days_off(calendar, write):
    items = write("item,demand,unit_cost,on_hand,lead_time\nA,3650,10,160,3\n")
    assert dates(calendar(items, *COSTS, "--first-order", "needed"))[0] == date(2027, 1, 17)  # a Sunday
    answer = calendar(items, *COSTS, "--working-days", "mon-fri", "--closed", "2027-01-14..2027-01-15")
    assert dates(answer)[0] == date(2027, 1, 13)
    assert max(day.weekday() for day in dates(answer)) <= 4
    assert not answer["shortages"]


def test_a_supplier_gets_its_orders_on_its_own_weekday(calendar, write):
    items = "item,supplier,demand,unit_cost,on_hand,order_weekday\nA,P,3650,9,300,Thursday\nB,G,3650,7,300,\n"
    answer = calendar(write(items), *COSTS)
    assert {day.weekday() for day in dates(answer, "P")} == {3}
    assert len({day.weekday() for day in dates(answer, "G")}) > 1
    assert not answer["shortages"]


def test_a_small_order_is_topped_up_with_what_is_needed_soonest(calendar, write):
    rows = [f"{name},365,10,{stock},3000" for name, stock in (("NOW", 0), ("SOON", 150), ("LATE", 900))]
    answer = calendar(write("\n".join(["item,demand,unit_cost,on_hand,min_order_value", *rows])), *COSTS)
    values = Counter()
    for line in answer["lines"]:
        values[line["order"]] += line["value"]
    assert min(values.values()) >= 3000
    first = {line["item"]: line["top_up"] for line in answer["lines"] if line["order"] == 1}
    assert first.keys() == {"NOW", "SOON"}
    assert first["SOON"]


@pytest.mark.parametrize("dated", [False, True])
def test_right_after_placing_the_orders_nothing_more_is_due(command, calendar, write, dated):
    items = write(TWO_SUPPLIERS)
    placed = calendar(items, *COSTS, "--due")["lines"]
    assert {line["supplier"] for line in placed} == {"Potco", "Glassco"}
    rows = [(line["item"], str(line["quantity"]), line["arrival_date"]) for line in placed]
    rows = [",".join(row[: 2 + dated]) for row in [("item", "on_order", "due_date"), *rows]]
    open_orders = write("\n".join(rows), "open.csv")
    assert calendar(items, open_orders, *COSTS, "--due", 14)["lines"] == []
    assert "No order is due. The next order falls on" in command(items, open_orders, *COSTS, "--due").err


def test_a_perishable_that_waits_for_a_slow_delivery_is_not_ordered_twice(calendar, write):
    items = """\
item,demand,unit_cost,on_hand,lead_time,shelf_life,on_order
MILK,3650,2,50,1,10,{}
TIN,9,9,99,20,,0
"""
    (line,) = calendar(write(items.format(0)), *COSTS, "--due")["lines"]
    assert calendar(write(items.format(line["quantity"])), *COSTS, "--due")["lines"] == []


def test_an_open_order_counts_from_its_due_date_and_is_flagged_when_overdue(calendar, write):
    items = write("item,demand,unit_cost,on_hand,lead_time\nLATE,3650,4,50,5\nOVERDUE,3650,4,50,5\n")
    open_orders = write("item,on_order,due_date\nLATE,5000,2027-02-03\nOVERDUE,5000,2026-12-20\n", "open.csv")
    answer = calendar(items, open_orders, *COSTS, "--due")
    assert [(line["item"], line["quantity"]) for line in answer["lines"]] == [
        ("LATE", 250)
    ]  # 30 days, less 50
    assert answer["notes"][0].startswith("Overdue: 5,000 of OVERDUE (due Sun 20 Dec 2026).")
    assert not answer["shortages"]


def test_the_reasons_add_up_to_the_quantity_or_say_why_not(calendar, write):
    items = """\
item,demand,unit_cost,on_hand,on_order,lead_time,pack_size,safety_stock,moq
SECOND,3650,4,40,30,5,12,25,
FIRST,730,3,1,0,5,1,0,2000
"""
    first, second = calendar(write(items), *COSTS, "--due")["lines"]
    assert (first["item"], first["quantity"], first["why"]) == ("FIRST", 2000, "The minimum order quantity")
    assert (first["runs_out"], second["runs_out"]) == ("2027-01-04", "2027-01-08")
    days = (date.fromisoformat(second["cover_until"]) - date(2027, 1, 4)).days
    assert second["demand_to_cover"] == pytest.approx(10 * days)
    assert 0 <= second["quantity"] - (10 * days + 25 - 40 - 30) < 12
    assert second["why"] == ""
    later = calendar(write(items), *COSTS, "--due", 200)["lines"][2]
    assert (later["item"], later["runs_out"], later["on_order"]) == ("SECOND", None, 0)


def test_orders_follow_the_season(calendar, write):
    weeks = [date(2027, 1, 4) - timedelta(7 * back) for back in range(156, 0, -1)]
    rows = [
        f"I{item},{week},{(20 + item) * (4 if week.month in (6, 7) else 1) + (item * week.day) % 5}"
        for item in range(12)
        for week in weeks
    ]
    history = write("\n".join(["item,date,quantity", *rows]))
    answer = calendar(history, *COSTS, "--unit-cost", 200)
    by_month = Counter()
    for line in answer["lines"]:
        by_month[int(line["arrival_date"][5:7])] += line["quantity"]
    assert by_month[6] + by_month[7] > 2.5 * (by_month[2] + by_month[3])


def test_without_a_service_target_no_item_of_a_long_list_is_left_to_run_short(calendar, write):
    rows = [f"I{item},3650,600,4,{100 + 10 * item},0,5" for item in range(40)]
    items = write("\n".join(["item,demand,demand_std,unit_cost,on_hand,on_order,lead_time", *rows]))
    answer = calendar(items, *COSTS)
    assert (dates(answer)[0], answer["shortages"]) == (date(2027, 1, 9), [])


def test_orders_without_stock_figures_say_so_at_the_top(command, calendar):
    assert "without stock figures" in command(EXPORTS / "minimum_in_money.csv").out.splitlines()[0]
    assert "without stock figures" in calendar(EXPORTS / "minimum_in_money.csv")["notes"][0]
    assert "without stock figures" not in "".join(command(EXPORTS / "on_order.csv"))


def test_the_orders_due_go_out_as_purchase_orders_and_for_an_erp(command, calendar, write, tmp_path):
    arguments = (write(TWO_SUPPLIERS), *COSTS, "--buyer", "Corner Shop")
    due = {line["item"]: line["quantity"] for line in calendar(*arguments, "--due")["lines"]}
    command(*arguments, "--output", tmp_path / "orders.zip")
    with zipfile.ZipFile(tmp_path / "orders.zip") as files:
        names = [re.sub("-[0-9A-F]{5} ", " ", name) for name in files.namelist()]
        assert names == ["PO-20270104-1 Potco.xlsx", "PO-20270104-2 Glassco.xlsx"]
        rows = [row for name in files.namelist() for row in load_workbook(files.open(name)).active.values]
    assert {row[1]: row[2] for row in rows if row[1] in due} == due
    for system, item, quantity in (
        ("odoo", "order_line/product_id", "order_line/product_qty"),
        ("erpnext", "Item Code (Items)", "Quantity (Items)"),
    ):
        exported = csv.DictReader(io.StringIO(command(*arguments, "--export", system).out))
        assert {row[item]: float(row[quantity]) for row in exported} == due


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--working-days", "weekdays"), "mon-fri"),
        (("--due", 0), "--due"),
        (("--export", "odoo", "--format", "json"), "--export writes a CSV file"),
    ],
)
def test_bad_options_get_a_message(command, arguments, message):
    assert message in command(EXPORTS / "on_order.csv", *arguments, status=2).err


def test_a_bridge_to_an_open_order_keeps_the_safety_stock(calendar, write):
    items = write("item,demand,unit_cost,on_hand,lead_time,safety_stock\nA,3650,12,80,7,73\n")
    coming = write("PO,SKU,Qty,Due date\nP1,A,900,2027-01-16\n", "open.csv")
    answer = calendar(items, coming, *COSTS, "--days", 30)
    assert [line["quantity"] for line in answer["lines"]] == [12 * 10 + 73 - 80]


@pytest.mark.parametrize("columns", [("pack_size", "48"), ("pack_size,moq", "12,13")])
def test_a_smallest_order_that_outlasts_the_shelf_life_is_called_waste(calendar, write, columns):
    text = "item,demand,unit_cost,on_hand,lead_time,shelf_life,{}\nM,365,2,5,2,14,{}\n".format(*columns)
    answer = calendar(write(text), *COSTS, "--days", 3650)
    notes, quantity = " ".join(answer["notes"]), firsts(answer, "quantity")[0]
    assert f"expire unsold: {quantity - 14:g} of every {quantity:g} of M" in notes
    unsold_a_year = sum(line["quantity"] for line in answer["lines"]) / 10 - 365
    for said in re.search(r"wastes about ([\d,.]+) .* add about ([\d,.]+)", notes).groups():
        assert float(said.replace(",", "")) == pytest.approx(2 * unsold_a_year, rel=0.03)


def test_working_days_move_orders_but_not_a_lead_time_in_calendar_days(calendar, write):
    items = write("item,demand,unit_cost,on_hand,lead_time\nA,3650,10,30,5\n")
    answer = calendar(items, *COSTS, "--working-days", "mon-fri")
    assert max(day.weekday() for day in dates(answer)) < 5
    assert firsts(answer, "order_date", "arrival_date") == ("2027-01-04", "2027-01-09")


def test_a_shortage_names_the_open_order_that_ends_it(calendar, write):
    items = write("item,demand,unit_cost,on_hand,lead_time\nA,3650,12,10,7\n")
    coming = write("PO,SKU,Qty,Due date\nP1,A,900,2027-01-08\n", "open.csv")
    (shortage,) = calendar(items, coming, *COSTS)["shortages"]
    assert shortage["cause"].endswith("An open order for 900 is expected on Fri 8 Jan 2027.")
