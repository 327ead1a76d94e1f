"""Made-up tables with the columns that common shop systems and ERPs export."""

import pytest

from tests.files.helpers import read, values, warned

LIST = "SKU,Annual demand,Unit cost"


@pytest.mark.parametrize(
    ("headers", "cells", "field", "value"),
    [
        ("Price,Default Unit Cost", "9,4", "unit_cost", 4),
        ("VK netto,EK netto", "9,4", "unit_cost", 4),
        ("Prezzo,Costo ultimo", "9,4", "unit_cost", 4),
        ("Costo standard,Costo ultimo", "4,5", "unit_cost", 4),
        ("Valuation Rate,Last Purchase Rate", "4,5", "unit_cost", 4),
        ("单价,进货价", "9,4", "unit_cost", 4),
        ("Cost,現在庫", "4,75", "on_hand", 75),
        ("Cost,Stock réel", "4,75", "on_hand", 75),
        ("Cost,In stock?,Stock", "4,1,75", "on_hand", 75),
        ("Cost,Current Quantity High St,New Quantity High St", "4,75,", "on_hand", 75),
        ("Cost,Qty. on Purch. Order", "4,100", "on_order", 100),
        ("Cost,Pendiente de recibir", "4,100", "on_order", 100),
        ("Cost,Giacenza,Impegnato,Ordinato", "4,75,2,100", "on_order", 100),
        ("Cost,Actual Qty,Requested Qty,Ordered Qty,Reserved Qty", "4,75,30,100,2", "on_order", 100),
        ("Cost,Lead Time Calculation", "4,2W", "lead_time", 14),
        ("Cost,Lead Time Calculation", "4,1M", "lead_time", 365 / 12),
        ("Cost,Name,Description", "4,Mug,", "description", "Mug"),
    ],
)
def test_columns_of_a_product_list(headers, cells, field, value):
    reading = read(f"SKU,Annual demand,{headers}\nA1,730,{cells}")
    assert values(reading, field) == {"A1": pytest.approx(value)}


@pytest.mark.parametrize("header", ["Units sold L6M", "Sales 6M (units)", "Verbrauch letzte 6 Monate"])
def test_demand_of_the_last_months(header):
    assert values(read(f"SKU,Cost,{header}\nA1,4,100"), "demand") == {"A1": 200}


def test_a_question_answered_with_1_is_no_stock():
    reading = read(f"{LIST},In stock?,Backorders allowed?\nA1,730,4,1,0\nB2,365,8,0,1")
    assert "on_hand" not in reading.draft.frame
    assert "may be" not in warned(reading)


def test_ordered_alone_may_be_the_customers():
    reading = read(f"{LIST},Stock,Ordered\nA1,730,4,75,100")
    assert "on_order" not in reading.draft.frame
    assert "may be the quantity on order" in warned(reading)


def test_stock_qty_on_a_sales_line_is_what_was_sold():
    reading = read("""
        Item Code,Posting Date,Customer,Qty,UOM,Stock Qty,Stock UOM,Unit cost
        A1,2026-01-05,Bo,2,Box,24,Nos,4
        A1,2026-02-16,Al,1,Box,12,Nos,4
    """)
    assert values(reading, "sold") == {"A1": 36}
    assert "on_hand" not in reading.draft.frame


@pytest.mark.parametrize(("cost", "doubted"), [(4, True), (0.1, False), (2920, False)])
def test_an_unused_cost_a_little_below_the_price(cost, doubted):
    reading = read(f"SKU,Annual demand,Price,Replacement cost\nA1,730,9,{cost}")
    assert ("may be the unit cost" in warned(reading)) == doubted


def test_an_unused_lead_time_in_words():
    assert "may be the lead time" in warned(read(f"{LIST},Lead time by sea\nA1,730,4,6 weeks"))


def test_items_sold_win_over_takings():
    reading = read("Day,SKU,Net items sold,Net sales\n2026-01-05,A1,2,18\n2026-02-16,A1,1,9")
    assert values(reading, "sold") == {"A1": 3}


def test_net_sales_in_whole_numbers_get_a_question():
    reading = read("Day,SKU,Net sales\n2026-01-05,A1,18\n2026-02-16,A1,9")
    assert "looks like money" in reading.questions[0].text


@pytest.mark.parametrize(("out", "received"), [("S", "E"), ("Uit", "In")])
def test_short_words_for_in_and_out(out, received):
    lines = f"2026-01-05,{out},A1,2\n2026-01-20,{received},A1,50\n2026-02-16,{out},A1,1"
    assert values(read(f"Date,Type,SKU,Qty\n{lines}"), "sold") == {"A1": 3}


def test_outgoing_is_reserved_only_in_a_report_of_what_is_free():
    report = read(f"{LIST},On Hand,Free to Use,Incoming,Outgoing\nA1,730,4,75,73,100,2")
    assert values(report, "reserved") == {"A1": 2}
    assert "reserved" not in read(f"{LIST},On Hand,Incoming,Outgoing\nA1,730,4,75,100,25").draft.frame


def test_an_order_lines_number_is_no_item():
    orders = """
        Purchasing Document,Item,Material,Order Quantity,Still to be delivered (qty)
        4500001,10,A1,100,60
        4500001,20,B2,30,30
    """
    assert values(read(f"{LIST}\nA1,730,4\nB2,365,8", orders), "on_order") == {"A1": 60, "B2": 30}
