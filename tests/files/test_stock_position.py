"""Stock reports and open orders that are easy to count twice. All are made up."""

import pytest

from cjrp.files.reading.options import ReadOptions
from tests.files.helpers import read, values, warned

LIST = "SKU,Annual demand,Unit cost\nA,600,4\nB,900,9\nC,50,2"


def beside_the_list(rows, name="table"):
    return read(items=LIST, **{name: rows.replace(" / ", "\n")})


@pytest.mark.parametrize("total", ["Total", "", "Yhteensä", "전체"])
@pytest.mark.parametrize("place", ["Warehouse", "Lot", "Paikka"])
def test_an_items_subtotal_is_told_by_its_figure(place, total):
    reading = beside_the_list(
        f"SKU,{place},On hand,Reserved / A,{total},75,3 / A,N,30,1 / A,S,45,2 / B,N,20,0 / B,S,7,0 / "
        f"B,{total},27,0 / C,N,1,0 / C,S,4,0 / C,{total},5,0"
    )
    assert values(reading, "on_hand") == {"A": 75, "B": 27, "C": 5}
    assert values(reading, "reserved")["A"] == 3


def test_a_sum_that_may_be_chance_stays_and_is_pointed_out():
    reading = beside_the_list("SKU,Warehouse,On hand / A,N,10 / A,S,20 / A,W,30 / B,N,5 / C,N,1")
    assert values(reading, "on_hand")["A"] == 60
    assert "The rows of 'W' equal the sum" in warned(reading)
    reading = beside_the_list("SKU,Warehouse,On hand / A,N,10 / A,S,20 / A,W,30 / B,N,5 / B,W,9 / C,N,1")
    assert values(reading, "on_hand") == {"A": 60, "B": 14, "C": 1}
    assert not warned(reading)


@pytest.mark.parametrize(
    ("name", "headers"),
    [
        ("export", "SKU,Warehouse,Quantity,Last counted"),
        ("voorraad", "Artikel,Magazijn,Aantal,Datum"),
        ("export", "Código,Lote,Cantidad,Último ingreso"),
    ],
)
def test_a_date_does_not_make_a_stock_report_a_history(name, headers):
    rows = f"{headers} / A,N,30,2026-11-14 / A,S,45,2026-10-15 / B,N,20,2026-11-20"
    assert values(beside_the_list(rows, name), "on_hand")["A"] == 75


def test_stock_that_cannot_be_sold_is_left_out_or_named():
    rows = "SKU,Stock type,On hand / A,Unrestricted,75 / A,{},45 / B,Unrestricted,2 / C,Unrestricted,1"
    assert values(beside_the_list(rows.format("Quality inspection")), "on_hand")["A"] == 75
    assert "Counted: Q (1 line, 45 units)." in warned(beside_the_list(rows.format("Q")))


@pytest.mark.parametrize(
    ("header", "first", "second", "to_come"),
    [
        ("Rcvd Qty", 40, 50, 60),
        ("Qty cancelled", 30, 0, 120),
        ("Storniert", 30, "", 120),
        ("Deleted", "", "L", 100),
        ("Received", "No", "Yes", 100),
        ("Erledigt", "", "x", 100),
        ("Date received", "", "2026-01-25", 100),
        ("Status", "Approved", "Confirmed", 150),
        ("Line", 1, 2, 150),
        ("Price", 4, 5, 150),
    ],
)
def test_what_is_no_longer_to_come(header, first, second, to_come):
    rows = f"PO,SKU,Qty,Due date,{header} / P1,A,100,2027-01-14,{first} / P2,A,50,2026-01-24,{second}"
    reading = beside_the_list(rows)
    assert values(reading, "on_order")["A"] == to_come
    assert not warned(reading)


@pytest.mark.parametrize(
    ("header", "first", "second", "warning"),
    [
        ("Beérkezett", 40, 0, "'Beérkezett' (column E) may be what has been received"),
        ("Status", "O", "C", "Counted: O (1 line, 100 units), C (1 line, 50 units)."),
        ("Status", 20, 90, "Counted: 20 (1 line, 100 units), 90 (1 line, 50 units)."),
        ("Cancelled", "Ei", "Kyllä", "Counted: Ei (1 line, 100 units), Kyllä (1 line, 50 units)."),
    ],
)
def test_what_may_have_arrived_is_pointed_out(header, first, second, warning):
    rows = f"PO,SKU,Qty,Due date,{header} / P1,A,100,2027-01-14,{first} / P2,A,50,2026-01-24,{second}"
    assert warning in warned(beside_the_list(rows))


def test_a_date_that_is_still_to_come_is_when_an_order_is_due():
    reading = beside_the_list("PO,SKU,Qty,Tilattu pvm,Saapuu / P1,A,100,2020-01-14,2099-01-14")
    assert reading.items.open_orders["due_date"].astype(str).tolist() == ["2099-01-14"]


@pytest.mark.parametrize("rows", ["A,N,30 / A,S,45 / B,N,2 / B,S,1", "A,N,75 / C,N,3"])
def test_a_file_of_figures_that_are_not_understood_gets_a_question(rows):
    (question,) = beside_the_list(f"SKU,Vieta,Likutis / {rows}").questions
    answer = dict(question.choices)["'Likutis' (column C)"]
    reading = read(items=LIST, table=f"SKU,Vieta,Likutis / {rows}".replace(" / ", "\n"), options=answer)
    assert values(reading, "on_hand")["A"] == 75


def test_a_stock_report_alone_asks_for_sales_and_no_costs():
    reading = read("SKU,Warehouse,On hand\nA,N,30\nA,S,45", options=ReadOptions())
    assert [table.role for table in reading.tables] == ["stock"]
    assert [question.text[:22] for question in reading.questions] == ["This is a stock report"]


def test_rows_of_one_code_that_disagree_are_pointed_out():
    reading = beside_the_list("SKU,Warehouse,On hand,Lead time / A,N,3,7 / A,S,4,30 / B,N,1,5 / B,S,2,5")
    assert "disagree on the lead time, and the first counts: A." in warned(reading)


def test_a_blocked_lot_takes_away_its_stock_and_not_its_item():
    reading = beside_the_list("SKU,Lot,Qty,Blocked / A,L1,30,Yes / A,L2,45,No / B,L3,20,No")
    assert values(reading, "on_hand")["A"] == 45


def test_an_order_line_without_a_quantity_is_pointed_out():
    reading = beside_the_list("PO,SKU,Qty,Due date / P1,A,,2027-01-14 / P1,B,5,2027-01-14")
    assert "An order line has no quantity: A." in warned(reading)
