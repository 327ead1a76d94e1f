"""A saved plan keeps the forecast and the safety stocks that it was made with, until it is made again.

A later release may forecast better, and the figures that a planner has passed on must not change for that.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cjrp.findings import Finding, Level
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.problem import Problem
from cjrp.planning.forecasting import with_forecast
from cjrp.planning.problem import problem_as_given

FORECAST_FIELDS = ("demand", "demand_std")
_SAFETY = ("safety_factor", "safety_stock", "service_level")
_FOR_CALIBRATING = [
    "lead_time",
    "working_lead_time",
    "order_weekday",
    "pack_size",
    "shortage_cost",
    "service_level",
]
_EARLIER_FORECAST = Finding(
    Level.ASSUMPTION,
    "saved_forecast",
    "The demand is the forecast that this plan was saved with. Planning again makes a new one.",
)


def forecast_figures(items: ItemList) -> pd.DataFrame:
    """What the forecast gave for each `item`, to tell from the figures that the planner put in its place."""
    if items.saved_forecast is not None:
        return items.saved_forecast
    if items.forecast is None:
        return pd.DataFrame(columns=["item", *FORECAST_FIELDS])
    known = items.forecast
    return pd.DataFrame({"item": known.history.codes, "demand": known.yearly, "demand_std": known.yearly_std})


def is_forecast(items: ItemList, name: str) -> pd.Series:
    """By row, whether this field holds the forecast's figure. A workbook keeps only 15 digits of it."""
    figures = forecast_figures(items).set_index("item")[name].reindex(items.names).to_numpy(float)
    given = items.frame.reindex(columns=[name])[name]
    return pd.Series(np.isclose(given, figures, rtol=1e-9, atol=0), items.frame.index)


def forecast_again(items: ItemList) -> ItemList:
    """The list with today's forecast in place of the earlier one. The planner's own figures stay."""
    frame = items.frame.copy()
    for name in (name for name in FORECAST_FIELDS if name in frame):
        was_forecast = is_forecast(items, name)
        frame = (
            frame.drop(columns=name)
            if was_forecast.all()
            else frame.assign(**{name: frame[name].mask(was_forecast)})
        )
    said = tuple(each for each in items.reading_findings if each != _EARLIER_FORECAST)
    return with_forecast(replace(items, frame=frame, saved_forecast=None, reading_findings=said))


def as_saved(items: ItemList, figures: pd.DataFrame) -> ItemList:
    """A saved list with its forecast. Where today's differs from the saved `figures`, those stay."""
    items = replace(items, saved_forecast=figures)
    today, fields = forecast_again(items), list(FORECAST_FIELDS)
    before, now = (each.frame.reindex(columns=fields) for each in (items, today))
    if np.allclose(before, now, rtol=1e-9, atol=0, equal_nan=True):
        return today
    return replace(items, forecast=today.forecast).telling(_EARLIER_FORECAST)


def for_planning_again(items: ItemList) -> ItemList:
    """The list to plan again with."""
    items = replace(items, buys_twice=False) if items.buys_twice else items
    return items if items.saved_forecast is None else forecast_again(items)


def safety_figures(problem: Problem) -> pd.DataFrame:
    """What a calibration has put into the problem, a row an item."""
    given = {name: getattr(problem, name) for name in _SAFETY if getattr(problem, name) is not None}
    return pd.DataFrame(given, index=range(problem.size))


def with_safety(problem: Problem, figures: pd.DataFrame) -> Problem:
    level = float(figures["service_level"].iloc[0]) if "service_level" in figures else None
    factor, stock = (figures[name].to_numpy() if name in figures else None for name in _SAFETY[:2])
    return replace(problem, service_level=level, safety_factor=factor, safety_stock=stock)


@dataclass(frozen=True, eq=False)
class SavedProblem:
    """A saved plan's problem, and the inputs that it was posed for."""

    problem: Problem
    items: ItemList
    conditions: Conditions

    def holds_for(self, items: ItemList, conditions: Conditions) -> bool:
        """New stock figures or open orders change nothing, and so they keep the saved safety stocks."""
        if items.history is not self.items.history or not items.marks.equals(self.items.marks):
            return False
        if replace(conditions, supplier_costs={}) != self.conditions:
            return False
        now, then = problem_as_given(items, conditions), problem_as_given(self.items, self.conditions)
        return now.fingerprint == then.fingerprint and _calibrated_alike(items, self.items)


def _calibrated_alike(one: ItemList, other: ItemList) -> bool:
    first, second = (
        each.planned.reindex(columns=[*_FOR_CALIBRATING, "demand_std"])
        .replace("", np.nan)
        .reset_index(drop=True)
        for each in (one, other)
    )
    return first.astype(object).fillna(0).equals(second.astype(object).fillna(0))
