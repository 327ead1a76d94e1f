"""Limits and terms, through the command line. The shops in data/orders/ are made up."""

import json
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.problems import DATA

SHOPS = DATA / "orders"
COSTS = ("--major-cost", 50, "--minor-cost", 5, "--holding-rate", "25%", "--solver", "exact")
START = date(2026, 12, 21)
FILL_RATE = ("--fill-rate", "95%")


@pytest.fixture
def command(cjrp):
    return lambda shop, *more, status=0: cjrp(
        "calendar", SHOPS / shop, *COSTS, "--start", START, *more, status=status
    )


@pytest.fixture
def orders(command):
    return lambda shop, *more, due=7: json.loads(command(shop, "--due", due, *more, "--format", "json").out)


@pytest.fixture
def write(tmp_path):
    def written(*rows, name="items.csv"):
        (tmp_path / name).write_text("\n".join(rows))
        return tmp_path

    return written


def summed(answer, figure, by):
    sums = Counter()
    for line in answer["lines"]:
        sums[by(line)] += line[figure]
    return sums


def quantities(answer):
    return summed(answer, "quantity", lambda line: line["item"])


def by_day(answer):
    return summed(answer, "value", lambda line: line["order_date"])


def by_month(answer):
    return summed(answer, "value", lambda line: line["order_date"][:7])


def said(answer, kind):
    (finding,) = (each for each in answer["findings"] if each["kind"] == kind)
    return finding


def kinds(answer):
    return {each["kind"] for each in answer["findings"]}


def doubts(answer):
    return " ".join(each["text"] for each in answer["findings"] if each["level"] == "doubt")


def peak(answer, item, on_hand, daily):
    """The most in stock, just after a delivery."""
    peaks, supply = [], on_hand
    for line in (line for line in answer["lines"] if line["item"] == item):
        supply += line["quantity"]
        peaks.append(supply - daily * (date.fromisoformat(line["arrival_date"]) - START).days)
    return max(peaks)


def test_nothing_is_bought_for_sales_that_are_lost_before_the_delivery(orders):
    owed, lost = (orders("lost_sales_reordered", *FILL_RATE, *more) for more in ((), ("--unmet", "lost")))
    assert quantities(owed)["X"] > 1_000
    assert 150 < quantities(lost)["X"] < 300


@pytest.mark.parametrize("budget", [6_000, 15_000])
def test_the_orders_of_a_day_keep_the_budget_and_what_waits_is_listed(orders, budget):
    answer = orders("after_christmas", *FILL_RATE, "--budget", budget, due=365)
    assert max(by_day(answer).values()) <= budget
    if budget == 6_000:  # too little for the run-up to Christmas
        assert set(said(answer, "waiting")["items"]) <= {row["item"] for row in answer["waiting"]}


@pytest.mark.parametrize("first_order", ["start", "needed"])
def test_fast_catching_up_is_said_with_its_sum_and_a_monthly_budget_prevents_it(orders, first_order):
    options = ("--budget", 3_000, "--first-order", first_order, "--days", 60)
    answer = orders("budget_split", *options)
    assert list(by_day(answer).values()) == [3_000] * 4
    assert "12,000 in 4 days" in doubts(answer)
    assert "every 15 days" in doubts(answer)
    answer = orders("budget_split", *options, "--monthly-budget", 7_000, "--month-spent", 2_500, due=60)
    assert by_month(answer) == {"2026-12": 4_500, "2027-01": 7_000, "2027-02": 7_000}
    assert "catching_up" not in kinds(answer)


def test_the_budget_that_is_said_to_avoid_waiting_does(orders):
    tight = orders("budget_split", "--monthly-budget", 5_000, "--unmet", "lost", "--days", 11)
    enough = said(tight, "waiting")["text"].split("monthly budget of ")[1].split()[0].replace(",", "")
    ample, short = (
        orders("budget_split", "--monthly-budget", budget, "--unmet", "lost", "--days", 11)
        for budget in (enough, 0.98 * float(enough))
    )
    assert (ample["waiting"], len(short["waiting"]) > 0) == ([], True)


def test_short_money_goes_to_the_sales_that_are_worth_most_and_the_rest_are_counted(orders, write):
    shop = write(
        "item,supplier,demand,demand_std,unit_cost,on_hand,lead_time,shortage_cost,pack_size",
        "THIN,North,3650,0,10,0,0,1,10",
        "FAT,South,3650,0,10,50,0,8,10",
    )
    answer = orders(shop, "--monthly-budget", 1_000, "--unmet", "lost", "--days", 11, due=11)
    assert quantities(answer) == {"THIN": 40, "FAT": 60}  # FAT is due later, and its money is kept for it
    rows = {row["item"]: row for row in answer["waiting"]}
    assert (rows["THIN"]["units_missed"], rows["THIN"]["sales_missed"], rows["FAT"]["units_missed"]) == (
        70,
        70,
        0,
    )


def test_the_stock_never_passes_its_maximum(orders):
    answer = orders("max_stock", due=365)
    assert [peak(answer, item, 100, 10) for item in "AB"] == [300, 300]
    assert not answer["shortages"]


def test_no_order_lasts_longer_than_the_longest_cover(orders):
    answer = orders("budget_split", "--max-cover", 12, due=365)
    assert peak(answer, "A", 100, 10) == 120


@pytest.mark.parametrize(("column", "value"), [("moq", 500), ("pack_size", 500), ("min_order_value", 500)])
def test_a_minimum_that_breaks_a_cap_is_a_finding(command, orders, write, column, value):
    shop = write(
        f"item,demand,unit_cost,on_hand,lead_time,max_stock,{column}", f"A,3650,1,100,10,300,{value}"
    )
    answer = orders(shop, due=365)
    assert {line["quantity"] for line in answer["lines"]} == {500}
    assert (said(answer, "over_cap")["items"], answer["shortages"]) == (["A"], [])
    assert "the stock will pass its cap: A" in command(shop).err


def test_a_minimum_order_value_that_outlasts_a_shelf_life_is_a_doubt(orders, write):
    shop = write("item,demand,unit_cost,on_hand,shelf_life,min_order_value", "MILK,3650,1,0,10,300")
    assert "minimum order value sells within these items' shelf life" in doubts(orders(shop))


def test_overstock_is_listed_with_its_money_and_the_open_order_to_cancel(command, orders):
    answer = orders("overstock", *FILL_RATE)
    much, dead = answer["overstock"]
    assert (much["item"], much["tied_up"]) == ("X", pytest.approx((2_000 - 5 * 52) * 50, rel=0.03))
    assert (dead["item"], dead["status"], dead["tied_up"]) == ("DEAD", "Dead", 300 * 80)
    assert [(row["item"], row["advice"], row["value"]) for row in answer["surplus_orders"]] == [
        ("X", "Cancel", 25_000)
    ]
    assert "25,000 are worth cancelling: X" in command("overstock", "--due").err


def test_an_open_order_may_come_too_early_or_be_too_large(orders, write):
    rows = (
        "EARLY,3650,10,2000,500,",
        "LARGE,3650,10,100,900,600",
        "FINE,3650,10,100,500,",
        "NEW,0,10,0,9,",
    )
    answer = orders(write("item,demand,unit_cost,on_hand,on_order,max_stock", *rows))
    advice = [(row["item"], row["advice"], row["surplus"]) for row in answer["surplus_orders"]]
    assert advice == [("EARLY", "Delay", 500), ("LARGE", "Reduce", 400)]
    assert answer["surplus_orders"][0]["needed_on"] == str(START + timedelta(200))


def test_an_item_has_its_own_service_level(orders):
    lines = orders("own_service_levels", "--service-level", "95%")["lines"]
    assert [line["safety_stock"] for line in lines] == pytest.approx([280, 101], rel=0.03)


def test_an_open_order_counts_in_its_own_unit(command):
    said = command("open_order_in_boxes", "--due", 7).err
    assert "No order is due. The next order falls on Sun 7 Feb 2027." in said  # 580 last 58 days, less 10


def test_goods_by_weight_are_ordered_in_fractions(command, orders):
    assert quantities(orders("fractional_kg")) == {"Saffron": 0.29, "Vanilla": 2.3}
    assert ",Vanilla,2.3," in command("fractional_kg", "--due", "--format", "csv").out


def test_an_item_with_two_suppliers_is_bought_from_one(command, orders):
    assert {line["supplier"] for line in orders("two_suppliers", due=365)["lines"]} == {"North"}
    assert "from North at 10, not South at 9" in command("two_suppliers").err


@pytest.mark.parametrize(
    ("shop", "words"), [("currency", "several currencies"), ("kit", "bill of materials")]
)
def test_currencies_and_kits_are_doubts(orders, shop, words):
    assert words in doubts(orders(shop))


def test_fractions_of_a_unit_are_no_news(command, orders):
    assert len(orders("tiny_shortages.csv", "--lead-time", 14)["shortages"]) == 25
    assert "short" not in command("tiny_shortages.csv", "--lead-time", 14).err


def test_a_shortage_is_in_sight_only_if_the_next_visit_is_too_late_for_it(command, write):
    header = "item,demand,unit_cost,on_hand,lead_time"
    for on_hand, in_sight in ((100, True), (900, False)):
        shop = write(header, f"A,3650,10,{on_hand},10")
        options = ("--monthly-budget", 5, "--first-order", "needed")
        assert ("A will run short" in command(shop, *options).err) == in_sight
        assert "A will run short" in command(shop, *options, "--verbose").err


def test_orders_due_beyond_the_calendar_extend_it(orders):
    assert orders("budget_split", "--days", 5, due=200)["lines"] == orders("budget_split", due=200)["lines"]


def weekly_sales(**items):
    weeks = [START - timedelta(7 * back) for back in range(104, 0, -1)]
    rows = [f"{item},{week},{sold(week)}" for item, sold in items.items() for week in weeks]
    return "item,date,quantity", *rows


def test_a_line_far_out_of_step_with_its_sales_is_a_doubt_and_comes_first(command, orders, write):
    def steady(week):
        return 70

    def winter(week):
        return 700 if (week.month in (12, 1, 2) and week.year < 2026) or week < date(2026, 4, 1) else 70

    write(*weekly_sales(RIGHT=steady, HIGH=steady, LOW=steady, WINTER=winter), name="sales.csv")
    stated = ("RIGHT,3650,90,100,10", "HIGH,36500,2,100,10", "LOW,365,2,10,10", "WINTER,36500,2,100,10")
    shop = write("item,demand,unit_cost,on_hand,lead_time", *stated)
    answer = orders(shop, due=1)
    first, *_ = answer["lines"]
    assert (first["item"], first["recent_sales"], first["last_year_sales"]) == ("HIGH", 70, 70)
    assert sorted(said(answer, "out_of_step")["items"]) == ["HIGH", "LOW"]
    right = next(line for line in answer["lines"] if line["item"] == "RIGHT")
    assert (right["at_stake"], right["weeks_of_cover"]) == (0, pytest.approx(right["quantity"] / 70, abs=0.5))
    assert "--accept out_of_step" in command(shop, "--due", "--strict", status=2).err


def test_the_shop_sample_raises_no_doubt(cjrp):
    shop = DATA.parents[1] / "sample_data" / "tea_shop"
    options = (
        "--start",
        "2026-12-14",
        "--due",
        30,
        "--unmet",
        "lost",
        "--max-cover",
        365,
        "--solver",
        "exact",
    )
    assert "orders worth" in cjrp("calendar", shop, *FILL_RATE, *options, "--strict").out
