from datetime import date

import numpy as np
import pandas as pd
import pytest

from cjrp.charts.demand import history_chart
from cjrp.demand.forecast import forecast
from cjrp.demand.marks import KINDS, Mark, marks_table
from cjrp.items.item_list import ItemList
from cjrp.planning.forecasting import with_forecast
from tests.demand.made_up import daily, listed, mark_of_weeks, monthly, week, weekly, weeks_ahead

WEEKS_A_YEAR = 365 / 7


def weeks(kind, first, end, share=1.0):
    return mark_of_weeks(0, kind, first, end, share)


@pytest.mark.parametrize(
    ("kind", "sold", "share"), [("out_of_stock", 0, 1), ("out_of_stock", 30, 4 / 7), ("promotion", 300, 1)]
)
def test_marked_periods_change_neither_the_level_nor_the_error(kind, sold, share):
    known = forecast(weekly([70] * 20 + [sold] * 15), marks_table([weeks(kind, 20, 35, share)]))
    assert (known.yearly[0], known.yearly_std[0]) == pytest.approx((70 * WEEKS_A_YEAR, 0), rel=1e-4)
    assert known.cleaned.filled[0] == pytest.approx(70, rel=1e-4)


def test_days_out_of_stock_add_up_within_a_week_and_a_later_mark_overrules():
    days = [Mark("P0", "out_of_stock", day, day) for day in (date(2024, 1, 9), date(2024, 1, 11))]
    marks = [*days, weeks("promotion", 3, 5), weeks("usual", 4, 6), weeks("one_off", 5, 6)]
    shown = forecast(weekly([7] * 7), marks_table([*marks, Mark("other", "promotion")])).cleaned.shown
    assert shown[0] == pytest.approx([1, 5 / 7, 1, 0, 1, 0, 1])


def test_usual_overrules_our_own_suspicion():
    history = weekly([10] * 30 + [900] + [10] * 5)
    assert forecast(history).yearly[0] == pytest.approx(10 * WEEKS_A_YEAR, rel=1e-4)
    assert forecast(history, marks_table([weeks("usual", 30, 31)])).yearly[0] > 20 * WEEKS_A_YEAR


def test_marks_after_the_end_of_the_history_do_not_count():
    history = weekly(np.arange(20) % 5 + 3)
    later = marks_table([weeks("out_of_stock", 20, 25), Mark("P0", "discontinued", week(22))])
    assert (forecast(history, later).level == forecast(history).level).all()


def demand(items):
    return dict(zip(items.names, items.frame["demand"] / WEEKS_A_YEAR, strict=True))


def finding(items, kind):
    return next((each for each in items.findings if each.kind == kind), None)


def test_a_stock_out_without_an_end_lasts_until_the_item_sells_again():
    mark = marks_table([Mark("P0", "out_of_stock", week(3))])
    shown = forecast(weekly([[9, 9, 9, 0, 0, 0, 9, 0, 9], [5] * 9]), mark).cleaned.shown
    assert shown[0].tolist() == [1, 1, 1, 0, 0, 0, 1, 1, 1]


def test_a_mark_can_hold_for_every_item():
    closed = [Mark("*", "out_of_stock", week(5), week(6))]
    assert demand(listed(weekly([[9] * 5 + [0, 1, 9], [5] * 5 + [0, 0, 5]]), closed))["P0"] > 7


def test_a_dead_item_gets_a_demand_only_if_it_is_marked_active_or_given_one():
    history = weekly([[2] * 20 + [0] * 60, [5] * 80])
    dead = listed(history)
    assert demand(dead)["P0"] == 0
    revived = listed(history, finding(dead, "dead_items").answers[0].marks)
    typed = listed(history, demand=[100, np.nan])
    assert 0 < demand(revived)["P0"] < 2
    assert typed.frame["demand"][0] == 100
    assert finding(revived, "dead_items") is finding(typed, "dead_items") is None


def test_a_year_s_silence_is_no_death_for_an_item_that_sells_that_rarely():
    assert forecast(monthly([([3] + [0] * 13) * 3, [5] * 42])).yearly[0] > 1


def test_spare_parts_that_come_back_after_long_silences_are_not_given_up():
    sales = np.random.default_rng(0).random((300, 72)) < 0.04
    items = listed(monthly(np.vstack([sales, [9] * 50 + [0] * 22])))
    silent = np.count_nonzero(sales.any(axis=1) & ~sales[:, -12:].any(axis=1))
    assert len(finding(items, "resting_items").items) == silent
    assert finding(items, "dead_items").items == ("P300",)


@pytest.mark.parametrize(
    ("stock", "kind"), [(0, "stopped_selling"), (2, "stopped_selling"), (300, "sales_paused")]
)
def test_a_short_silence_is_put_down_to_an_empty_shelf_only_without_stock(stock, kind):
    items = listed(weekly([[60, 80] * 20 + [0] * 3, [5] * 43]), on_hand=[stock, 9])
    assert [each.kind for each in items.findings if each.level == "doubt"] == [kind]


@pytest.mark.parametrize("length", [45, 52])
def test_an_item_marked_seasonal_is_forecast_for_its_one_season(length):
    history = weekly([[2] * (length - 5) + [200] * 5, [20] * length])
    asked = finding(listed(history), "may_be_seasonal")
    assert (asked.level, asked.items) == ("doubt", ("P0",))
    ahead = weeks_ahead(listed(history, asked.answers[0].marks).forecast)
    assert ahead[0] == pytest.approx([2] * 47 + [200] * 5, rel=0.05)
    assert ahead[1] == pytest.approx(20, rel=0.01)


def test_marks_count_in_twelve_month_columns():
    history = monthly([[10] * 10 + [90, 10], [5] * 12])
    marks = [Mark("P0", "promotion", date(2024, 11, 4), date(2024, 11, 10)), Mark("P1", "discontinued")]
    frame = pd.DataFrame({"item": history.codes, "row": [2.0, 3.0], "demand": history.sold})
    items = with_forecast(ItemList(frame, history=history, marks=marks_table(marks), demand_is_sum=True))
    assert items.frame["demand"].tolist() == pytest.approx([120, 0])


def test_a_chain_of_successors_inherits_the_sales_and_the_marks():
    sales = [[9] * 10 + [90] + [9] * 9 + [0] * 20, [0] * 20 + [9] * 20, [np.nan] * 40, [4] * 40]
    marks = [weeks("promotion", 10, 11), weeks("out_of_stock", 20, 40), Mark("P0", "discontinued")]
    items = listed(weekly(sales), marks, replaced_by=["P1", "P2", "", ""], on_hand=[0, 7, 0, 9])
    assert demand(items) == pytest.approx({"P0": 0, "P1": 0, "P2": 9, "P3": 4}, rel=1e-3)
    assert np.flatnonzero(items.forecast.cleaned.shown[2] < 1).tolist() == [10]
    said = finding(items, "replaced")
    assert (said.details, said.money) == (("Replaced by P2", "Replaced by P2; 7 left in stock"), 70)
    assert items.history.sold.tolist() == [261, 180, 0, 160]


def test_a_circle_or_an_unknown_successor_is_a_doubt_and_changes_nothing():
    items = listed(weekly([[5] * 20] * 4), replaced_by=["P1", "P0", "other", ""])
    assert list(demand(items).values()) == pytest.approx([5] * 4, rel=1e-3)
    assert set(finding(items, "no_successor").items) == {"P0", "P1", "P2"}


def test_a_replaced_item_keeps_a_given_demand_with_a_doubt():
    items = listed(weekly([[5] * 20] * 2), replaced_by=["P1", ""], demand=[99, np.nan])
    assert items.frame["demand"][0] == 99
    assert finding(items, "replaced_with_demand").items == ("P0",)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(60))
def test_any_marks_on_any_history_give_finite_figures_findings_and_charts(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 8), rng.choice([1, 2, 3, 12, 13, 40, 53, 110, 400])
    sales = rng.poisson(2, shape) * (rng.random(shape) < rng.random()) * 10.0 ** rng.integers(-2, 9)
    sales *= rng.choice([1, -1, 50], shape, p=[0.9, 0.05, 0.05])
    sales[0, -1], sales[1:2, rng.integers(shape[1]) :] = 1, 0
    history = (weekly, monthly, daily)[seed % 3](sales)
    codes, marks = [*history.codes, "*", "other"], []
    for _ in range(rng.integers(8)):
        first, last = (
            week(each) if rng.random() < 0.7 else None for each in np.sort(rng.integers(-5, 70, 2))
        )
        marks.append(Mark(rng.choice(codes), rng.choice(list(KINDS)), first, last, rng.choice([1, 1, 0.4])))
    successors = rng.choice([*codes, *[""] * 20], shape[0])
    items = listed(history, marks, replaced_by=successors, on_hand=rng.choice([0, 5, np.nan], shape[0]))
    known = items.forecast
    for figures in (
        items.frame[["demand", "demand_std"]],
        known.scatter,
        known.cleaned.filled,
        weeks_ahead(known),
    ):
        assert np.isfinite(figures).all(axis=None)
        assert (figures >= 0).all(axis=None)
    assert all("nan" not in each.sentence() for each in items.forecast_findings)
    assert all(history_chart(known, code).data for code in history.codes)
