"""From an item list to what the calendar needs to know of stock and deliveries."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from cjrp.demand.forecast import Forecast
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.orders.stock import Batches, Stock
from cjrp.planning.targets import own_levels, target_for

_FIGURES = ("on_hand", "lead_time", "pack_size", "safety_stock", "reserved", "working_lead_time")


def stock_of(items: ItemList, conditions: Conditions, closed_dates: Sequence[date] = ()) -> Stock:
    """For the items with demand, in the problem's order."""
    frame = items.planned.reset_index(drop=True)
    weekdays, known = frame.get("order_weekday"), items.forecast
    target, levels = target_for(items, conditions), own_levels(items)
    return Stock(
        **{name: frame[name].to_numpy(float) for name in _FIGURES if name in frame},
        order_weekday=None if weekdays is None else weekdays.fillna("").tolist(),
        open_orders=_batches(frame, "on_order", "due_date", items.open_orders),
        lots=_batches(frame, "on_hand", "expiry_date", items.lots),
        working_days=conditions.working_days,
        closed_dates=closed_dates,
        separate=conditions.delivery == "separate",
        lost=conditions.unmet == "lost",
        shortage_cost=target.shortage_costs if target else None,
        own_level=~np.isnan(levels) | (conditions.service_level is not None),
        seasons=partial(_seasonal_demand, frame, known) if known and known.seasonal else None,
    )


def _batches(frame: pd.DataFrame, total: str, dated_by: str, rows: pd.DataFrame) -> Batches:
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
