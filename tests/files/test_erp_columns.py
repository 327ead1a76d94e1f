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
