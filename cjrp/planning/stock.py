"""From an item list to what the calendar needs to know of stock and deliveries."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from cjrp.demand.forecast import Forecast
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.orders.past_sales import PastSales
from cjrp.orders.stock import Batches, Stock
from cjrp.planning.targets import own_levels, target_for

_FIGURES = ("on_hand", "lead_time", "safety_stock", "reserved", "working_lead_time")
_IN_FRACTIONS = re.compile(
    r"kgs?|kilo(gramm?e?)?s?|t|to|tonn?e?s?|lbs?|pounds?|oz|ounces?|кг|т|千克|公斤|吨"
    r"|h?l|ltrs?|lit(re|er|ro)s?|gal(lons?)?|cbm|л|升"
    r"|(sq|cu)?\.? ?(m|mtrs?|met(re|er|ro)s?|ft|feet|yds?|yards?|м)[23²³]?|km|lfm|米"
)
"""The weights, volumes and lengths that are too large to be ordered whole, as a gram or a millimetre is."""


def stock_of(items: ItemList, conditions: Conditions, closed_dates: Sequence[date] = ()) -> Stock:
    """For the items with demand, in the problem's order."""
    frame = items.planned.reset_index(drop=True)
    weekdays, known = frame.get("order_weekday"), items.forecast
    target, levels = target_for(items, conditions), own_levels(items)
    return Stock(
        **{name: frame[name].to_numpy(float) for name in _FIGURES if name in frame},
        pack_size=packs_of(frame),
        order_weekday=None if weekdays is None else weekdays.fillna("").tolist(),
        open_orders=batches(frame, "on_order", "due_date", items.open_orders),
        lots=batches(frame, "on_hand", "expiry_date", items.lots),
        working_days=conditions.working_days,
        closed_dates=closed_dates,
        separate=conditions.delivery == "separate",
        lost=conditions.unmet == "lost",
        shortage_cost=target.shortage_costs if target else None,
        own_level=~np.isnan(levels) | (conditions.service_level is not None),
        sales=PastSales(known.cleaned, known.history.places(frame["item"].tolist())) if known else None,
        seasons=partial(_seasonal_demand, frame, known) if known and known.seasonal else None,
    )


def packs_of(frame: pd.DataFrame) -> Floats:
    """The pack size, or else 1; but for goods by measure the power of ten, from 0.001, that a week sells.

    >>> packs_of(pd.DataFrame({"unit": ["kg", "kg", "pcs"], "demand": [1.2, 900, 1.2]})).tolist()
    [0.01, 1.0, 1.0]
    """
    given = frame.reindex(columns=["pack_size", "demand"]).fillna(0).to_numpy(float)
    units = frame["unit"].fillna("") if "unit" in frame else pd.Series("", frame.index)
    measures = [unit for unit in units.unique() if _IN_FRACTIONS.fullmatch(str(unit).strip(" .").lower())]
    fraction = 1 / 10.0 ** -np.floor(np.log10(np.clip(given[:, 1] / 52, 0.001, 1)))
    return np.where(given[:, 0] > 0, given[:, 0], np.where(units.isin(measures), fraction, 1.0))


def batches(frame: pd.DataFrame, total: str, dated_by: str, rows: pd.DataFrame) -> Batches:
    """The frame's `total`, split into the dated `rows` as far as it goes, the earliest first.

    The frame wins, as the planner may have edited it. What the rows leave over has the frame's own date.
    """
    totals = np.maximum(frame[total].fillna(0).to_numpy(float), 0) if total in frame else np.zeros(len(frame))
    places = pd.Series(frame.index, frame["item"])
    rows = rows.assign(place=rows["item"].map(places[~places.index.duplicated()])).dropna(subset="place")
    rows = rows.sort_values(dated_by, kind="stable")
    item, given = rows["place"].to_numpy(np.int64), rows["quantity"].to_numpy(float)
    earlier = rows.groupby("place")["quantity"].cumsum().to_numpy(float) - given
    kept = np.clip(totals[item] - earlier, 0, given)
    own_dates = frame[dated_by] if dated_by in frame else pd.Series(pd.NaT, frame.index, "datetime64[s]")

    item = np.append(item, frame.index)
    quantity = np.append(kept, totals - np.bincount(item[: len(kept)], kept, len(frame)))
    dates = np.append(rows[dated_by].to_numpy("datetime64[D]"), own_dates.to_numpy("datetime64[D]"))
    some = quantity > 1e-9 * totals[item]
    return Batches(item[some], quantity[some], dates[some])


def _seasonal_demand(frame: pd.DataFrame, known: Forecast, start: date, days: int) -> Floats:
    """The forecast's seasons at the level of the list's demand, which the planner may have overruled."""
    season = known.season_days(start, days, known.history.places(frame["item"].tolist()))
    return season * frame["demand"].to_numpy(float)[:, None] / DAYS_PER_YEAR
