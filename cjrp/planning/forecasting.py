"""The step from an item list's sales history to its demand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cjrp.demand.forecast import Forecast, forecast
from cjrp.demand.twelve_months import twelve_months
from cjrp.findings import Finding, Level
from cjrp.items.fields import ROW, in_field_order
from cjrp.items.item_list import ItemList

_ALSO_FOR_STATED_DEMAND = ("new_items", "short_history")


def with_forecast(items: ItemList) -> ItemList:
    """The list with its forecast, which fills every blank `demand` and `demand_std`."""
    if items.history is None:
        return items
    found, frame = forecast(items.history, items.marks), items.frame.copy()
    places = items.history.places(items.names)
    counted = (places >= 0) & ~pd.Series(items.names).duplicated().to_numpy()

    def by_row(figures: np.ndarray) -> pd.Series:
        return pd.Series(np.where(counted, figures[places], 0.0), frame.index)

    if items.demand_is_sum:  # twelve blank months stay a blank demand
        year = twelve_months(found)
        is_sum = np.isclose(frame["demand"], by_row(items.history.sold))
        frame["demand"], said = frame["demand"].mask(is_sum, by_row(year.yearly)), year.findings
    else:
        said = _forecast_findings(found, stated="demand" in frame)
        frame["demand"] = _filled(frame, "demand", by_row(found.yearly))
    frame["demand_std"] = _filled(frame, "demand_std", by_row(found.yearly_std))
    unreadable = [row for row, name in items.origin.unreadable if name == "demand"]
    frame["demand"] = frame["demand"].mask(frame[ROW].isin(unreadable))
    return replace(items, frame=in_field_order(frame), forecast=found, forecast_findings=said)


def _filled(frame: pd.DataFrame, name: str, figures: pd.Series) -> pd.Series:
    return frame[name].fillna(figures) if name in frame else figures


def _forecast_findings(found: Forecast, stated: bool) -> tuple[Finding, ...]:
    if stated:
        return tuple(each for each in found.findings if each.kind in _ALSO_FOR_STATED_DEMAND)
    text = "Demand a year (D) and its standard deviation: forecast from the sales history."
    return (Finding(Level.INFO, "forecast", text), *found.findings)
