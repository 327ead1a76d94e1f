import re
from datetime import date

import numpy as np
import pytest

from cjrp.charts.demand import history_chart
from cjrp.demand.forecast import forecast
from cjrp.demand.history import History
from cjrp.model.errors import InputError
from tests.demand.made_up import daily, listed, lumpy_sales, monthly, weekly

WEEKS_A_YEAR = 365 / 7


def note_on(history, start):
    return next((each.text for each in listed(history).findings if each.text.startswith(start)), "")


def test_steady_sales_give_their_own_rate_and_no_variability():
    for history, a_year in ((weekly([10] * 30), 10 * WEEKS_A_YEAR), (monthly([10] * 30), 120)):
        known = forecast(history)
        assert known.yearly[0] == pytest.approx(a_year, rel=1e-4)
        assert (known.yearly_std[0], known.findings, known.seasonal) == (0, (), False)


def test_variability_is_that_of_a_year_of_independent_weeks():
    spreads = np.linspace(5, 25, 200)
    known = forecast(weekly(np.random.default_rng(1).normal(100, spreads[:, None], (200, 104))))
    ratios = known.yearly_std / (spreads * np.sqrt(WEEKS_A_YEAR))
    assert [ratios[:50].mean(), ratios[-50:].mean()] == pytest.approx([1, 1], abs=0.06)
    assert not known.seasonal


@pytest.mark.parametrize("chance", [0.05, 0.3])
def test_intermittent_sales_are_forecast_without_bias(chance):
    sales = 4 * (np.random.default_rng(2).random((2000, 104)) < chance)
    assert forecast(weekly(sales)).yearly.mean() == pytest.approx(4 * chance * WEEKS_A_YEAR, rel=0.04)


def test_the_forecast_follows_a_shift_in_level():
    sales = np.random.default_rng(3).poisson(np.where(np.arange(48) < 24, 20, 40), (50, 48))
    assert forecast(weekly(sales)).yearly.mean() / WEEKS_A_YEAR == pytest.approx(40, rel=0.1)


def test_a_season_that_items_share_is_foreseen():
    season = np.where(np.arange(104) % 52 >= 44, 3.0, 1.0)
    history = weekly(lumpy_sales(4, 100, 104, season))
    weeks = np.diff(forecast(history).season_days(history.end, 364)[:, ::7]).mean(axis=0)
    assert weeks[44:].mean() / weeks[:44].mean() == pytest.approx(3, rel=0.15)
    assert forecast(history).yearly.sum() == pytest.approx(history.sold.sum() / 2, rel=0.1)
    later = forecast(history).season_days(date(2040, 3, 1), 364)
    assert later[:, -1] == pytest.approx(364, rel=1e-3)


def test_time_before_a_launch_does_not_lower_demand():
    history = weekly([[5] * 40, [0] * 32 + [20] * 8])
    assert forecast(history).yearly[1] == pytest.approx(20 * WEEKS_A_YEAR, rel=1e-3)
    assert note_on(history, "New").endswith(": P1.")


def test_a_slow_item_s_late_first_sale_is_no_launch():
    history = weekly([[5] * 40, [0] * 38 + [1, 0]])
    assert forecast(history).yearly[1] < 5
    assert not note_on(history, "New")


def test_discontinued_dead_and_unsold_items_are_pointed_out():
    history = weekly([[5] * 80, [9] * 50 + [0] * 30, [0, 1] + [0] * 78, [0] * 80])
    assert forecast(history).yearly[1:].tolist() == [0, 0, 0]
    for start, code in (("Probably discontinued", "P1"), ("Dead stock", "P2"), ("No net sales", "P3")):
        assert re.findall(r"P\d", note_on(history, start)) == [code]


def test_a_one_off_sale_is_left_out_and_a_cancelled_one_does_not_count():
    sales = np.full((3, 40), 10.0)
    sales[1:, 30], sales[2, 32] = 8010, -7990
    history = weekly(sales)
    assert forecast(history).yearly / WEEKS_A_YEAR == pytest.approx(10, rel=0.1)
    assert ": P1 (8,010 sold 29 Jul to 4 Aug 2024, against a usual 10)." in note_on(
        history, "Taken as a one-off"
    )


def test_a_part_period_at_the_end_is_left_out():
    history = monthly([[100] * 7 + [30], [50] * 7 + [12]])
    assert forecast(history).yearly == pytest.approx([1200, 600], rel=1e-3)
    assert "1 Aug 2024" in note_on(history, "Sales from")


def test_a_short_history_says_so():
    assert "only 2 weeks" in note_on(weekly([10, 14]), "The history is short")
    assert not note_on(weekly([10, 14] * 8), "The history is short")


@pytest.mark.parametrize("seed", range(40))
def test_any_history_gives_finite_figures_and_a_chart(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 8), rng.choice([1, 2, 3, 13, 53, 400])
    sales = rng.poisson(2, shape) * (rng.random(shape) < rng.random()) * 10.0 ** rng.integers(-2, 10)
    sales *= rng.choice([1, -1], shape, p=[0.9, 0.1])
    sales[0, -1] = 1
    history = (weekly, monthly, daily)[seed % 3](sales)
    known = forecast(history)
    for figures in (known.yearly, known.yearly_std, known.scatter, known.season_days(history.end, 400)):
        assert np.isfinite(figures).all()
        assert (figures >= 0).all()
    assert sum(history_chart(forecast(history), "P0").data[0].y) == pytest.approx(sales[0].sum(), abs=1e-3)


def test_a_history_can_be_cut_chosen_from_and_saved():
    sales = lumpy_sales(5, 4, 30)
    history = weekly(sales)
    assert (history.before(date(2024, 1, 24)).sales == sales[:, :3]).all()
    assert (history.select(["P3", "other", "P0"]).sales == [sales[3], 0 * sales[0], sales[0]]).all()
    again = History.from_frame(history.to_frame())
    assert (again.codes, again.end, again.sales.tolist()) == (history.codes, history.end, sales.tolist())
    with pytest.raises(InputError, match="no sales before 2024-01-02"):
        history.before(date(2024, 1, 2))
