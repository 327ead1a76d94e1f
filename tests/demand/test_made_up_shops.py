"""Properties of the forecast for made-up shops, whose true demand is known."""

import numpy as np
import pytest

from cjrp.demand.forecast import forecast
from cjrp.findings import Level
from tests.demand.made_up import listed, lumpy_sales, monthly, shop, weekly, weeks_ahead

SEEDS = range(100, 125)
# How far one item's forecast for eight weeks may be off. A growing item's lags, as no trend is projected.
WORST = {"growing": 0.35, "summer": 0.4, "slow": 0.7}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_weeks_that_an_order_covers_are_forecast_well(seed):
    made = shop(seed)
    expected = weeks_ahead(forecast(made.history, made.marks))
    for first in (0, 8, 16):
        ours, true = (table[:, first : first + 8].sum(axis=1) for table in (expected, made.coming))
        off = np.abs(ours - true) / np.maximum(true, 0.8 * made.coming.mean(axis=1))
        assert (off < [WORST.get(trait, 0.25) for trait in made.traits]).all()
        assert np.median(off) < 0.08


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_unmarked_promotions_and_spikes_are_named_and_steady_items_are_not(seed):
    made = shop(seed)
    items = listed(made.history)
    trait = dict(zip(made.history.codes, made.traits, strict=True))

    def named(kind):
        return [trait[code] for each in items.findings if each.kind == kind for code in each.items]

    assert named("promotion").count("promotion") == named("one_off_sale").count("spike") == 5
    doubted = {trait[code] for each in items.findings if each.level == Level.DOUBT for code in each.items}
    assert doubted <= {"promotion", "stock_outs"}


@pytest.mark.parametrize("seed", SEEDS[:10])
@pytest.mark.parametrize(("weeks", "times"), [(1, 3), (1, 1000), (3, 8)])
def test_one_item_s_odd_sale_hardly_moves_the_others(seed, weeks, times):
    rng = np.random.default_rng(seed)
    sales = lumpy_sales(seed, 12, rng.choice([30, 56, 104])) + 1
    odd, first = sales.copy(), rng.integers(-20, -3)
    odd[0, first : first + weeks] = times * sales[0].max()
    before, after = forecast(weekly(sales)), forecast(weekly(odd))
    assert weeks_ahead(after, 8)[1:].sum(axis=1) == pytest.approx(
        weeks_ahead(before, 8)[1:].sum(axis=1), rel=0.1
    )
    assert np.sqrt(after.scatter[1:, -1]) == pytest.approx(np.sqrt(before.scatter[1:, -1]), rel=0.1)


def test_a_larger_peak_than_last_year_s_raises_neither_the_level_nor_the_error_after_it():
    rng = np.random.default_rng(0)
    means = np.tile(np.where(np.arange(52) >= 47, 500, 50), 2) * np.ones((20, 1))
    means[:, -5:] *= 1.5
    known = forecast(weekly(rng.poisson(means * rng.gamma(25, 1 / 25, means.shape))))
    assert weeks_ahead(known)[:, 4:12].mean() == pytest.approx(50, rel=0.15)
    spread = np.sqrt(known.scatter[:, -1] * known.season_days(known.history.end, 7)[:, -1])
    assert spread.mean() < 1.5 * np.sqrt(50 + 50**2 / 25)


def test_a_one_off_sale_is_found_beside_a_higher_season():
    sales = np.tile(np.where(np.arange(52) >= 47, 500.0, 20), 2)
    sales[80] = 400
    assert np.flatnonzero(forecast(weekly(sales)).cleaned.one_off[0]).tolist() == [80]


@pytest.mark.parametrize(("history", "periods"), [(weekly, 54), (weekly, 104), (monthly, 13)])
def test_noise_is_hardly_taken_for_a_season(history, periods):
    found = [forecast(history(lumpy_sales(seed, 40, periods))).seasons for seed in SEEDS]
    assert np.mean([each.coming.std() if each else 0 for each in found]) < 0.07


def test_a_year_of_growth_is_a_doubt_and_a_trend_once_the_planner_says_so():
    history = weekly(np.random.default_rng(0).poisson(50 * 2 ** (np.arange(52) / 52), (20, 52)))
    items = listed(history)
    [doubt] = [each for each in items.findings if each.level == Level.DOUBT]
    assert doubt.kind == "season_or_trend"
    settled = listed(history, doubt.answers[0].marks)
    assert weeks_ahead(settled.forecast, 8).mean() == pytest.approx(100, rel=0.1)
    assert Level.DOUBT not in {each.level for each in settled.findings}


def test_a_long_list_has_twenty_doubted_items_at_most_and_the_dearest_first():
    sales = np.random.default_rng(0).poisson(40, (100, 80))
    for item in range(60):
        sales[item, -5 - item % 12 :][:3] *= 10
    items = listed(weekly(sales), unit_cost=np.linspace(20, 10, 100))
    doubt, rest = (
        next(each for each in items.findings if (each.kind, each.level) == ("promotion", level))
        for level in (Level.DOUBT, Level.INFO)
    )
    assert (len(doubt.items), len(rest.items)) == (20, 40)
    stakes = [float(each.rpartition(" ")[2].replace(",", "")) for each in doubt.details + rest.details]
    assert stakes == sorted(stakes, reverse=True)
    assert doubt.money == pytest.approx(sum(stakes[:20]), rel=1e-3)


@pytest.mark.parametrize(
    ("history", "year"),
    [
        (weekly, [0] * 10 + [60] * 34 + [0] * 8),
        (monthly, [0] * 5 + [300] * 3 + [0] * 4),
        (monthly, [80] * 11 + [800]),
    ],
)
def test_a_season_seen_twice_counts_in_full_whatever_its_length(history, year):
    sales = np.random.default_rng(0).poisson([year * 2, *[[15] * 2 * len(year)] * 6])
    known = forecast(history(sales))
    coming = known.seasons.coming[0] * known.yearly[0] / len(year)
    assert coming == pytest.approx(year, rel=0.2, abs=1)


def test_a_peak_whose_weeks_have_not_come_round_again_may_be_a_season():
    items = listed(weekly([[20] * 47 + [200] * 5 + [20] * 44, [15] * 96]))
    assert [(each.kind, each.items) for each in items.findings if each.level == Level.DOUBT] == [
        ("may_be_seasonal", ("P0",))
    ]


@pytest.mark.parametrize(("history", "periods"), [(weekly, 30), (weekly, 52), (monthly, 13), (monthly, 24)])
def test_lists_of_mere_noise_seldom_raise_a_doubt(history, periods):
    lists = (listed(history(lumpy_sales(seed, 30, periods)), on_hand=0.0) for seed in SEEDS)
    assert np.mean([any(each.level == Level.DOUBT for each in items.findings) for items in lists]) <= 0.2
