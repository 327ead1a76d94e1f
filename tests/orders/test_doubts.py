"""Orders that are lawful and still want a look."""

import io

import pandas as pd

import cjrp

COSTS = {"major_cost": 50, "minor_cost": 5, "holding_rate": 0.25, "solver": "exact", "start": "2027-01-04"}
LIST = "SKU,Annual demand,Unit cost,On hand,Lead time,Supplier\nX,3650,20,70,7,North\nY,3650,8,70,7,South"
BREAK = b"item,break_quantity,unit_cost\nX,0,20\nX,6000,12"


def items(**columns):
    return pd.read_csv(io.StringIO(LIST)).assign(**columns)


def doubts(source, **options):
    orders = cjrp.plan_orders(source, due=7, **COSTS | options)
    return {each.kind: each for each in orders.findings if each.level == "doubt"}


def test_a_break_that_the_month_cannot_pay_for_is_not_chased():
    orders = cjrp.plan_orders({"list": items(), "prices": BREAK}, monthly_budget=40_000, **COSTS)
    of_x = orders.lines.query("item == 'X'")["quantity"]
    assert 0 < of_x.max() <= 10 * 62  # a month and a cycle at most
    assert "X" not in orders.shortages["item"].tolist()
