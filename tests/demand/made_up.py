"""Made-up sales histories, and the item lists that go with them."""

import numpy as np
import pandas as pd

from cjrp.demand.forecast import forecast
from cjrp.demand.history import History
from cjrp.items.item_list import ItemList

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
