"""Histories that once led to absurd orders, through `cjrp calendar`. The shops are made up."""

import json
import shutil
from datetime import date

import pandas as pd
import pytest

from cjrp import read_items
from cjrp.findings import Level
from cjrp.planning.forecasting import stale_history
from tests.problems import DATA

CASES = DATA / "orders"
TEA_SHOP = DATA.parents[1] / "sample_data" / "tea_shop"
COSTS = ("--minor-cost", 5, "--holding-rate", "25%")
SETTINGS = ("--major-cost", 50, *COSTS, "--start", "2026-12-21", "--fill-rate", "95%", "--solver", "exact")


class Orders:
    def __init__(self, answer):
        self.lines, self.findings = answer["lines"], answer["findings"]

    def units(self, item):
        return sum(line["quantity"] for line in self.lines if line["item"] == item)

    def finding(self, kind):
        return next((each for each in self.findings if each["kind"] == kind), None)

    @property
    def doubts(self):
        return {each["kind"]: each["items"] for each in self.findings if each["level"] == "doubt"}


@pytest.fixture
def orders(cjrp):
    def run(case, *options, due=7):
        printed = cjrp("calendar", CASES / case, *SETTINGS, "--due", due, *options, "--format", "json")
        return Orders(json.loads(printed.out))

    return run


def items_of(path, **options):
    return read_items(path, minor_cost=5, holding_rate=0.25, **options)


def figures(items, name="demand"):
    return items.frame.set_index("item")[name]


def test_the_tea_shop_raises_no_doubt():
    assert [each.kind for each in items_of(TEA_SHOP).findings if each.level == Level.DOUBT] == []


@pytest.mark.parametrize("days", [60, -1100])
def test_a_lone_line_far_from_the_rest_changes_nothing_and_is_named(tmp_path, days):
    shutil.copytree(TEA_SHOP, tmp_path, dirs_exist_ok=True)
    day = pd.Timestamp(items_of(TEA_SHOP).history.end) + pd.Timedelta(days=days)
    with (tmp_path / "sales.csv").open("a") as sales:
        sales.write(f"{day:%Y-%m-%d},TEA-101,20\n")
    items = items_of(tmp_path)
    assert figures(items).equals(figures(items_of(TEA_SHOP)))
    assert any(each.kind in ("future_dates", "stray_dates") for each in items.findings)


def test_open_customer_orders_are_reserved_and_no_sales():
    items = items_of(CASES / "open_customer_orders")
    assert figures(items)["X"] == pytest.approx(3650, rel=0.03)
    assert figures(items, "reserved")["X"] == 20


def test_a_stale_history_is_a_doubt(orders):
    found = orders("stale_history").finding("stale_history")
    assert found["level"] == "doubt"
    assert "8 months before" in found["text"]
    items = items_of(CASES / "promotion")
    assert stale_history(items, date(2027, 1, 4)) == []
    assert [each.level for each in stale_history(items, date(2027, 2, 1))] == [Level.DOUBT]


def test_days_out_of_stock_do_not_lower_the_demand():
    assert figures(items_of(CASES / "stockout_days"))["X"] / 365 * 7 == pytest.approx(70, rel=0.05)


def test_an_item_without_sales_or_stock_is_a_doubt_that_one_mark_settles(orders):
    assert orders("stockout_13_weeks").doubts == {"stopped_selling": ["X"]}
    empty = orders("stockout_13_weeks", "--mark", "X=out_of_stock:2026-09-21..")
    given_up = orders("stockout_13_weeks", "--mark", "X=discontinued")
    assert empty.doubts == given_up.doubts == {}
    assert 3 * 70 < empty.units("X") < 10 * 70
    assert given_up.units("X") == 0


def test_a_promotion_is_pointed_out_and_left_out_once_marked(orders):
    found = orders("promotion").finding("promotion")
    assert (found["level"], found["items"]) == ("doubt", ["X"])
    assert "23 Nov to 13 Dec 2026" in found["text"]
    marked = orders("promotion", "--mark", "X=promotion:2026-11-23..2026-12-13", "--unmet", "lost")
    assert marked.doubts == {}
    assert marked.units("X") == pytest.approx(180, rel=0.2)
    assert not orders("promotion", "--mark", "X=usual:2026-11-23..2026-12-13").finding("promotion")


def test_one_bulk_sale_is_named_and_orders_nothing(orders):
    found = orders("one_bulk_sale")
    assert found.finding("one_off_sale")["items"] == ["F17"]
    assert "6 Jul" in found.finding("one_off_sale")["text"]
    assert found.lines == []
    assert not orders("one_bulk_sale", "--mark", "F17=usual").finding("one_off_sale")


def test_a_mark_for_all_items_can_be_given_on_the_command_line(orders):
    assert orders("promotion", "--mark", "*=promotion:2026-11-23..2026-12-13").doubts == {}


def test_a_successor_is_ordered_in_place_of_the_replaced_item(orders):
    found = orders("replaced_item")
    assert found.units("OLD") == 0 < found.units("NEW")
    assert found.finding("replaced")["items"] == ["OLD"]
    assert not found.finding("new_items")


def test_christmas_does_not_leak_into_february(orders):
    assert orders("after_christmas").units("X18") <= 250


def test_one_christmas_is_a_doubt_and_buys_nothing_for_february(orders):
    assert orders("christmas_one_year").doubts["may_be_seasonal"] == ["XMAS"]
    assert orders("christmas_one_year", "--unmet", "lost").units("XMAS") <= 20  # it sells 2 a week


def test_one_summer_is_a_doubt_and_is_ordered_for_once_marked(orders):
    asked = orders("summer_item_one_year", due=200)
    assert (asked.doubts["may_be_seasonal"], asked.units("FAN")) == (["FAN"], 0)
    marked = orders("summer_item_one_year", "--mark", "FAN=seasonal", due=200)
    assert not marked.finding("may_be_seasonal")
    assert marked.units("FAN") == pytest.approx(2097, rel=0.2)  # last summer's sales


def test_one_past_spike_buys_no_safety_stock_of_its_size(orders):
    found = orders("single_spikes.csv", "--lead-time", 14)
    assert len(found.finding("one_off_sale")["items"]) == 12
    assert max(found.units(f"LUMPY{number}") for number in range(12)) < 20
