"""Limits, units, marks and customers' orders, as the tables give them. All data is made up."""

from datetime import date, timedelta

import pytest

from cjrp.demand.marks import Mark
from cjrp.files.reading.options import ReadOptions
from tests.files.helpers import COSTS, read, values

LIST = "SKU,Annual demand,Unit cost"
WEEKS = [date(2025, 1, 6) + timedelta(7 * week) for week in range(30)]
SALES = "\n".join(["Week,SKU,Units sold", *(f"{day},{item},10" for day in WEEKS for item in "AB")])
COST = "SKU,Unit cost\nA,4\nB,9"


def kinds(reading):
    return [each.kind for each in reading.draft.findings if each.level == "doubt"]


def marks(reading):
    rows = reading.draft.marks.to_numpy()
    return [(item, kind, since.date(), until.date(), share) for item, kind, since, until, share in rows]


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Max stock", 300, "max_stock", 300),
        ("Maximum stock level", 300, "max_stock", 300),
        ("Stock máximo", 300, "max_stock", 300),
        ("Service level", "99%", "service_level", 0.99),
        ("Service level (%)", 99, "service_level", 0.99),
        ("Target service level", 0.99, "service_level", 0.99),
        ("Stockout cost per unit", 7, "shortage_cost", 7),
        ("Superseded by", "a1", "replaced_by", "A1"),
        ("Unit", "kg", "unit", "kg"),
        ("Unit of measure", "L", "unit", "L"),
        ("Ед. изм.", "кг", "unit", "кг"),
        ("On hand (kg)", 3, "unit", "kg"),
    ],
)
def test_a_fields_column(header, cell, field, value):
    assert values(read(f"{LIST},{header}\nA1,365,4,{cell}"), field) == {"A1": value}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Max stock (days)", 30),
        ("Max order qty", 30),
        ("Service level", "Gold"),
        ("Service level", 1.65),
        ("Service level achieved", "91%"),
        ("Annual shortage cost", 900),
        ("Replacement cost", 5),
        ("Business unit", "Retail"),
        ("Purchase UOM", "kg"),
        ("Weight (kg)", 2),
    ],
)
def test_a_look_alike_is_none_of_them(header, cell):
    fields = {"max_stock", "service_level", "shortage_cost", "replaced_by", "unit"}
    assert fields.isdisjoint(read(f"{LIST},{header}\nA1,365,4,{cell}").draft.frame)


@pytest.mark.parametrize(
    ("name", "yes", "no"), [("x", True, False), ("in_stock", 1, 0), ("out_of_stock", 0, 1)]
)
def test_in_stock_flags_give_a_mark_a_run(name, yes, no):
    flags = [no if week in (2, 3, 4, 9) else yes for week in range(30)]
    table = "\n".join(
        ",".join(map(str, row)) for row in (["item", *WEEKS], ["a", *flags], ["B", *[yes] * 30])
    )
    assert marks(read(SALES, COST, **{name: table})) == [
        ("A", "out_of_stock", WEEKS[2], WEEKS[5] - timedelta(1), 1),
        ("A", "out_of_stock", WEEKS[9], WEEKS[10] - timedelta(1), 1),
    ]


def test_days_out_of_stock_are_a_share_of_their_period():
    lines = (f"{day},A,10,{3 * (day == WEEKS[4])}" for day in WEEKS)
    reading = read("\n".join(["Week,SKU,Units sold,Days out of stock", *lines]), "SKU,Unit cost\nA,4")
    assert marks(reading) == [("A", "out_of_stock", WEEKS[4], WEEKS[5] - timedelta(1), 3 / 7)]


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ("item,from,until\nA,2025-02-03,2025-02-16", "promotion"),
        ("SKU,End date,Start date,Discount\nA,2025-02-16,2025-02-03,20%", "promotion"),
        ("item,kind,from,until\nA,Out of stock,2025-02-03,2025-02-16", "out_of_stock"),
    ],
)
def test_a_table_of_marks(table, kind):
    reading = read(SALES, COST, table)
    assert marks(reading) == [("A", kind, date(2025, 2, 3), date(2025, 2, 16), 1)]


def test_a_mark_on_no_item_is_a_doubt():
    options = ReadOptions(marks=(Mark("a", "seasonal"), Mark("Z", "seasonal")), **COSTS)
    reading = read(SALES, COST, options=options)
    assert reading.draft.marks["item"].tolist() == ["A"]
    assert "unmatched_marks" in kinds(reading)


@pytest.mark.parametrize(
    ("day", "kind"),
    [
        (date.today() + timedelta(50), "future_dates"),
        ("2024-01-10", "stray_dates"),
        ("2025-11-05", "stray_dates"),
    ],
)
def test_a_stray_date_changes_nothing_and_is_named(day, kind):
    reading = read(f"{SALES}\n{day},A,20", COST)
    assert reading.draft.frame.equals(read(SALES, COST).draft.frame)
    assert [each.rows for each in reading.draft.findings if each.kind == kind] == [(62,)]


def test_a_history_that_lies_wholly_ahead_counts():
    assert values(read(SALES.replace("2025-", "2098-"), COST), "sold") == {"A": 300, "B": 300}


def test_open_customer_orders_are_reserved():
    orders = "Sales order,Customer,SKU,Quantity,Delivered,Delivery date\nSO1,Cafe,A,20,5,2099-02-22"
    reading = read(SALES, COST, orders)
    assert (values(reading, "sold"), values(reading, "reserved")) == ({"A": 300, "B": 300}, {"A": 15, "B": 0})


@pytest.mark.parametrize(
    ("stocked", "ordered", "units", "doubts"),
    [
        ("", "Box of 12", 480, []),
        ("EA", "Case", 240, []),
        ("Box", "box", 40, []),
        ("kg", "25 kg bag", 1000, []),
        ("EA", "pcs", 40, []),
        ("EA", "Pallet", 40, ["order_units"]),
    ],
)
def test_open_orders_count_in_their_own_unit(stocked, ordered, units, doubts):
    orders = f"PO,SKU,Qty,UOM,Due date,Status\nP1,A,40,{ordered},2099-01-05,Open"
    reading = read(f"{LIST},Pack size,Unit\nA,365,4,6,{stocked}", orders)
    assert (values(reading, "on_order"), kinds(reading)) == ({"A": units}, doubts)
    assert reading.draft.open_orders["quantity"].tolist() == [units]


@pytest.mark.parametrize(
    ("rows", "doubts"),
    [
        ("A,365,4,JPY\nB,365,4,EUR", ["currencies"]),
        ("A,365,$4,\nB,365,€4,", ["currencies"]),
        ("A,365,€4,EUR\nB,365,€4,eur", []),
    ],
)
def test_several_currencies_are_a_doubt(rows, doubts):
    assert kinds(read(f"{LIST},Currency\n{rows}")) == doubts


def test_a_bill_of_materials_is_not_used():
    reading = read(SALES, COST, "Kit SKU,Component SKU,Quantity\nA,B,4")
    assert "on_hand" not in reading.draft.frame
    assert any("bill of materials" in each.text for each in reading.draft.findings if each.level == "doubt")


def test_the_future_begins_after_the_start_of_the_orders():
    days = [date.today() + timedelta(7 * week) for week in range(-20, 5)]
    sales = "\n".join(["Week,SKU,Units sold", *(f"{day},A,10" for day in days)])
    assert values(read(sales), "sold") == {"A": 210}
    assert values(read(sales, options=ReadOptions(start=days[-1])), "sold") == {"A": 250}


def test_a_mark_on_every_item_stays_as_it_is():
    reading = read(SALES, COST, options=ReadOptions(marks=(Mark("*", "not_seasonal"),), **COSTS))
    assert (reading.draft.marks["item"].tolist(), kinds(reading)) == (["*"], [])
