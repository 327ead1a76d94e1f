"""The step from an item list's sales history to its demand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.demand.forecast import forecast
from cjrp.demand.remarks import length_text
from cjrp.demand.succession import Succession
from cjrp.demand.twelve_months import twelve_months
from cjrp.findings import Finding, Level, about_items
from cjrp.items.fields import ROW, in_field_order
from cjrp.items.item_list import ItemList
from cjrp.model.terms import DAYS_PER_YEAR
from cjrp.planning.history_findings import HistoryReview

_STALE_DAYS, _STALE_PERIODS = 28, 2
_FORECAST = Finding(
    Level.INFO, "forecast", "Demand a year (D) and its standard deviation: forecast from the sales history."
)


def with_forecast(items: ItemList) -> ItemList:
    """The list with its forecast, which fills every blank `demand` and `demand_std`."""
    succession = _succession(items)
    if items.history is None:
        said = _about_succession(items, succession)
        return replace(items, forecast_findings=tuple(said)) if said else items
    found, frame = forecast(*succession.applied(items.history, items.marks)), items.frame.copy()
    places = found.history.places(items.names)
    counted = (places >= 0) & ~pd.Series(items.names).duplicated().to_numpy()

    def by_row(figures: np.ndarray) -> pd.Series:
        return pd.Series(np.where(counted, figures[places], 0.0), frame.index)

    if items.demand_is_sum:  # twelve blank months stay a blank demand
        year = twelve_months(found)
        is_sum = np.isclose(frame["demand"], by_row(items.history.select(found.history.codes).sold))
        frame["demand"], said = frame["demand"].mask(is_sum, by_row(year.yearly)), list(year.findings)
    else:
        blank = frame.reindex(columns=["demand"])["demand"].isna().to_numpy()
        review = HistoryReview.of(found, frame[counted], places[counted], blank[counted], succession.heirs)
        about_history = [each for each in found.findings if blank.any() or each.kind == "short_history"]
        said = [*[_FORECAST] * bool(blank.any()), *about_history, *review.findings()]
        frame["demand"] = _filled(frame, "demand", by_row(found.yearly))
    frame["demand_std"] = _filled(frame, "demand_std", by_row(found.yearly_std))
    unreadable = [row for row, name in items.origin.unreadable if name == "demand"]
    frame["demand"] = frame["demand"].mask(frame[ROW].isin(unreadable))
    items = replace(items, frame=in_field_order(frame), forecast=found)
    return replace(items, forecast_findings=(*said, *_about_succession(items, succession)))


def stale_history(items: ItemList, start: date) -> list[Finding]:
    """A doubt if the sales end long before the orders `start`."""
    if items.forecast is None:
        return []
    cleaned = items.forecast.cleaned
    end: date = cleaned.edges[-1].item()
    gap = (start - end).days
    # Twelve month columns stand for a whole year, and are commonly last year's.
    allowed = DAYS_PER_YEAR if items.demand_is_sum else max(_STALE_DAYS, _STALE_PERIODS * cleaned.days[-1])
    if gap <= allowed:
        return []
    last = wording.day((cleaned.edges[-1] - 1).item())
    text = (
        f"The sales history ends on {last}, {length_text(gap)} before the orders begin, so the forecast "
        "misses whatever has changed since. Export the sales up to today."
    )
    figures = items.frame.reindex(columns=["demand", "unit_cost"])
    money = (figures["demand"] * figures["unit_cost"]).sum() * min(gap / DAYS_PER_YEAR, 1)
    return [Finding(Level.DOUBT, "stale_history", text, money=float(money) or None, occasion=end.isoformat())]


def _filled(frame: pd.DataFrame, name: str, figures: pd.Series) -> pd.Series:
    return frame[name].fillna(figures) if name in frame else figures


def _succession(items: ItemList) -> Succession:
    if "replaced_by" not in items.frame:
        return Succession({}, {})
    named = zip(items.names, items.frame["replaced_by"].fillna(""), strict=True)
    return Succession.of({old: new for old, new in named if new}, set(items.names))


def _about_succession(items: ItemList, succession: Succession) -> list[Finding]:
    """`items` has its demand filled in."""
    heirs, broken = succession.heirs, succession.broken
    if not (heirs or broken):
        return []
    rows = items.frame.reindex(columns=["demand", "on_hand", "unit_cost"]).set_axis(items.names).fillna(0)
    old = rows[~rows.index.duplicated()].loc[list(heirs)]
    stated, old = old.index[old["demand"] > 0].tolist(), old[old["demand"] <= 0]
    stock = old["on_hand"].clip(lower=0)

    lead = "Replaced, so no longer ordered"
    lead += ", and their sales count for their successors" if items.history else ""
    lead = f"{lead}. Their stock is not counted as the successors'" if stock.any() else lead
    details = tuple(
        f"Replaced by {heirs[code]}" + (f"; {wording.amount(units)} left in stock" if units else "")
        for code, units in zip(old.index, stock, strict=True)
    )
    money = float(stock @ old["unit_cost"]) or None
    return [
        *about_items(Level.ASSUMPTION, "replaced", lead, old.index.tolist(), details=details, money=money),
        *about_items(
            Level.DOUBT,
            "replaced_with_demand",
            "Replaced, but still ordered, as the list gives them a demand. Move it to their successors",
            stated,
            details=tuple(f"Replaced by {heirs[code]}" for code in stated),
        ),
        *about_items(
            Level.DOUBT,
            "no_successor",
            "Planned as before, as 'replaced by' names an unknown item or leads in a circle. Correct it for",
            list(broken),
            details=tuple(f"It {reason}" for reason in broken.values()),
        ),
    ]
