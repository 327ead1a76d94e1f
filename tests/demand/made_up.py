"""Made-up sales histories, and the item lists that go with them."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from cjrp.demand.forecast import forecast
from cjrp.demand.history import History
from cjrp.demand.marks import Mark, marks_table
from cjrp.items.item_list import ItemList
from cjrp.planning.forecasting import with_forecast

FIRST_DAY = np.datetime64("2024-01-01")


def codes(count):
    return [f"P{place}" for place in range(count)]


def weekly(sales):
    sales = np.atleast_2d(np.asarray(sales, dtype=float))
    return History.from_periods(codes(len(sales)), FIRST_DAY + 7 * np.arange(sales.shape[1] + 1), sales)


def monthly(sales):
    sales = np.atleast_2d(np.asarray(sales, dtype=float))
    edges = (FIRST_DAY.astype("datetime64[M]") + np.arange(sales.shape[1] + 1)).astype("datetime64[D]")
    return History.from_periods(codes(len(sales)), edges, sales)


def daily(sales):
    item, day = np.nonzero(sales)
    return History.from_sales(codes(len(sales)), item, FIRST_DAY + day, sales[item, day].astype(float))


def lumpy_sales(seed, items, periods, season=1.0):
    """Negative binomial sales [item, period] of slow and fast items."""
    rng = np.random.default_rng(seed)
    means = rng.lognormal(2, 1, (items, 1)) * season * np.ones(periods)
    return rng.poisson(means * rng.gamma(2, 1 / 2, means.shape)).astype(float)


def item_list(history, **columns):
    known, count = forecast(history), len(history.codes)
    usual = {
        "item": history.codes,
        "row": np.arange(count) + 2.0,
        "demand": known.yearly,
        "demand_std": known.yearly_std,
        "minor_cost": 2.0,
        "holding_rate": 0.25,
        "unit_cost": 2.0 + np.arange(count) % 7 * 3,
        "lead_time": 14.0,
    }
    return ItemList(pd.DataFrame(usual | columns), history=history, forecast=known)


def listed(history, marks=(), **columns):
    """The history's items at a cost of 10 each, with the demand and the findings of their forecast."""
    usual = {"item": history.codes, "row": np.arange(len(history.codes)) + 2.0, "unit_cost": 10.0}
    return with_forecast(ItemList(pd.DataFrame(usual | columns), history=history, marks=marks_table(marks)))


TRAITS = ("steady", "christmas", "summer", "stock_outs", "promotion", "spike", "growing", "slow")


@dataclass(frozen=True)
class Shop:
    """Weekly sales, with the marks that a planner would bring and the demand that is to come."""

    history: History
    marks: pd.DataFrame
    traits: np.ndarray
    coming: np.ndarray  # mean demand [item, week] in the year after the history


def shop(seed, weeks=104, each=5):
    """So many items of each trait. The history ends in any week of the year."""
    rng = np.random.default_rng(seed)
    traits, time = np.repeat(TRAITS, each), np.arange(weeks + 52)
    week_of_year = (time + rng.integers(52)) % 52
    means = rng.uniform(20, 150, (len(traits), 1)) * np.ones(len(time))
    means[traits == "christmas"] *= np.where(week_of_year >= 47, rng.uniform(4, 12, (each, 1)), 1)
    means[traits == "summer"] *= np.where(abs(week_of_year - 28) < 8, 3, rng.choice([0, 0.5], (each, 1)))
    means[traits == "growing"] *= 1.4 ** (time / 52)
    means[traits == "slow"] = 0.5
    sales, marks = rng.poisson(means * rng.gamma(16, 1 / 16, means.shape))[:, :weeks], []
    for item, trait in enumerate(traits):
        first = weeks - rng.integers(3, 16)
        if trait == "spike":
            sales[item, first] = 20 * means[item, 0]
        elif trait == "promotion":
            sales[item, first : first + 3] *= 6
            marks.append(mark_of_weeks(item, "promotion", first, first + 3))
        elif trait == "stock_outs":
            for start in range(first, 0, -20):
                sales[item, start : start + 7] = 0
                marks.append(mark_of_weeks(item, "out_of_stock", start, start + 7))
    return Shop(weekly(sales), marks_table(marks), traits, means[:, weeks:])


def week(number):
    return FIRST_DAY.item() + timedelta(weeks=int(number))


def mark_of_weeks(item, kind, first, end, share=1.0):
    return Mark(f"P{item}", kind, week(first), week(end) - timedelta(1), share)


def weeks_ahead(known, weeks=52):
    """The forecast [item, week] after the history."""
    return np.diff(known.season_days(known.history.end, 7 * weeks)[:, ::7]) * known.yearly[:, None] / 365
