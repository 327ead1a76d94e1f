from datetime import date, timedelta

import numpy as np
import pytest

from cjrp.demand.forecast import forecast
from cjrp.demand.marks import Mark, marks_table
from tests.demand.made_up import FIRST_DAY, weekly

WEEKS_A_YEAR = 365 / 7


def week(number):
    return FIRST_DAY.item() + timedelta(weeks=number)


def weeks(kind, first, end, share=1.0):
    return Mark("P0", kind, week(first), week(end) - timedelta(1), share)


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
