"""From an item list and the planner's conditions to a problem."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from cjrp.demand.forecast import Forecast
from cjrp.findings import Finding, Level, about_items
from cjrp.items.checks import describe_faults, supplier_names
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError, MissingCostError, number_between, positive_number
from cjrp.model.problem import NO_SUPPLIER, Problem
from cjrp.model.result import Result
from cjrp.model.terms import Floats
from cjrp.orders.calibration import Calibration, calibrate, cost_in_replay, protect
from cjrp.orders.days import weekmask
from cjrp.orders.policy import allowed_loss_for
from cjrp.orders.safety import Exposure
from cjrp.orders.target import Target, safety_factors, strictest_loss
from cjrp.planning.stock import stock_of
from cjrp.planning.targets import LEVELS, has_any_target, own_levels, target_findings, target_for
from cjrp.wording import listed

T = TypeVar("T")
_REMEMBERED = 24
_ANSWERS = WeakKeyDictionary[Forecast, dict[object, Any]]()


def problem_for(items: ItemList, conditions: Conditions, calibration: Calibration | None = None) -> Problem:
    """The problem. Its target is calibrated on the history, unless an earlier `calibration` is given."""
    items = items.needing(conditions)
    problem, target = problem_as_given(items, conditions), target_for(items, conditions)
    if target is None:
        return problem
    if items.forecast is None and conditions.fill_rate is None:
        return target.by_textbook(problem)
    known, calibration = _forecast(items), calibration or calibrated(items, conditions)
    key = _inputs_of(problem), problem.descriptions, calibration, target.key
    return _remembered(known, key, lambda: protect(problem, known, target, calibration))


def calibrated(items: ItemList, conditions: Conditions) -> Calibration:
    """What a replay of the history says about the fill rate or the shortage costs."""
    target, known = target_for(items, conditions), _forecast(items)
    assert target is not None
    problem, stock = problem_as_given(items, conditions), stock_of(items, conditions)
    key = _inputs_of(problem), target.key, _deliveries(items, conditions)
    return _remembered(known, key, lambda: calibrate(problem, stock, known, target))


def allowed_loss(items: ItemList, conditions: Conditions, plan: Result) -> Floats:
    """By supplier, the share of demand that an order may lose by waiting, under any kind of target."""
    if target := target_for(items, conditions):
        return target.allowed_loss(plan)
    if not has_any_target(items, conditions):
        return allowed_loss_for(plan, None)
    own = own_levels(items)
    return strictest_loss(plan, np.where(np.isnan(own), conditions.service_level or 0, own))


def replayed_cost(items: ItemList, conditions: Conditions, plan: Result) -> float | None:
    """What the plan's orders and stock would have cost a year, on the last year's sales.

    None without a history that is long enough to replay.
    """
    if (known := items.forecast) is None:
        return None
    stock, loss = stock_of(items, conditions), allowed_loss(items, conditions, plan)
    key = plan.problem.fingerprint, plan.intervals.tobytes(), loss.tobytes(), _deliveries(items, conditions)
    target = target_for(items, conditions)
    rule = calibrated(items, conditions).rule if target else None
    given = replace(plan, problem=_with_given_stocks(plan.problem, items)) if rule else plan
    exposure = Exposure(given, known, target or Target(None, None, own_levels(items)))
    return _remembered(known, key, lambda: cost_in_replay(exposure, stock, loss, rule))


def _with_given_stocks(problem: Problem, items: ItemList) -> Problem:
    """Without the calibrated safety stocks, which follow the seasons in a replay."""
    given = items.planned.reindex(columns=["safety_stock"]).to_numpy(float)[:, 0]
    return replace(problem, safety_factor=None, safety_stock=given, cycle_step=problem.step_days)


def service_findings(items: ItemList, conditions: Conditions) -> list[Finding]:
    """What there is to say about the service target."""
    found = target_findings(items, conditions)
    if not has_any_target(items, conditions):
        return found
    if target_for(items, conditions) and items.forecast:
        found += calibrated(items, conditions).findings
    frame = items.planned.reindex(
        columns=["item", "demand_std", "safety_stock", "lead_time", "working_lead_time"]
    )
    unknown = frame["item"][frame[["demand_std", "safety_stock"]].isna().all(axis=1)].tolist()
    lead = "No safety stock, as nothing says how much their demand varies"
    found += about_items(Level.ASSUMPTION, "no_variability", lead, unknown)
    if frame[["lead_time", "working_lead_time"]].isna().all(axis=None):
        text = "No lead time is given, so the safety stocks assume that orders arrive on the same day."
        found.append(Finding(Level.ASSUMPTION, "no_lead_time", text, option="--lead-time"))
    return found


def _forecast(items: ItemList) -> Forecast:
    if items.forecast is None:
        raise InputError(
            "A fill rate is calibrated on a sales history, and there is none. "
            "Add one, or ask for a service level, which needs only a column 'demand_std'."
        )
    return items.forecast


def _inputs_of(problem: Problem) -> tuple[str, bytes]:
    """The fingerprint leaves out what matters only once there is a safety stock."""
    more = (each.tobytes() for each in (problem.lead_time, problem.demand_std) if each is not None)
    return problem.fingerprint, b"".join(more)


def _deliveries(items: ItemList, conditions: Conditions) -> tuple[object, ...]:
    """What a replay depends on, beside the problem."""
    columns = [
        "pack_size",
        "lead_time",
        "working_lead_time",
        "order_weekday",
        "safety_stock",
        "max_stock",
        "unit",
    ]
    digest = pd.util.hash_pandas_object(items.planned.reindex(columns=columns)).sum()
    return digest, conditions.working_days, conditions.delivery, conditions.max_cover


def _remembered(known: Forecast, key: object, work: Callable[[], T]) -> T:
    """Replays take seconds, so the last few answers are kept for as long as their forecast lives."""
    kept = _ANSWERS.get(known, {})
    answer = kept[key] if key in kept else work()
    _ANSWERS[known] = dict([*kept.items(), (key, answer)][-_REMEMBERED:])
    return answer


def problem_as_given(items: ItemList, conditions: Conditions) -> Problem:
    """The problem before any calibration: without the safety stocks of a fill rate or of shortage costs."""
    items = items.needing(conditions)
    if items.faults:
        raise InputError(describe_faults(items.faults))
    frame = items.planned
    if frame.empty:
        raise InputError("There are no items with demand. Add a row for each item below the headers.")
    several = (
        "supplier" in frame and not conditions.one_supplier and list(items.supplier_costs) != [NO_SUPPLIER]
    )
    rated = "holding_rate" in frame
    suppliers = supplier_names(frame) if several else pd.Series(NO_SUPPLIER, index=frame.index)
    breaks = _price_breaks(items)
    return Problem(
        frame["demand"],
        frame["minor_cost"],
        frame["holding_rate"] * frame["unit_cost"] if rated else frame["holding_cost"],
        frame["unit_cost"],
        _major_cost(items, conditions, several),
        conditions.budget,
        names=frame["item"].tolist(),
        descriptions=frame["description"].tolist() if "description" in frame else None,
        moq=frame.get("moq"),
        volume=frame.get("volume"),
        weight=frame.get("weight"),
        max_volume=conditions.max_volume,
        max_weight=conditions.max_weight,
        cycle_step=conditions.cycle_step,
        supplier=suppliers.tolist() if several else None,
        min_order_value=_min_order_values(frame, suppliers),
        price_breaks=breaks,
        holding_rate=frame["holding_rate"] if rated and breaks else None,
        shelf_life=_given(frame, "shelf_life"),
        max_stock=_given(frame, "max_stock"),
        max_cover=conditions.max_cover,
        demand_std=_given(frame, "demand_std"),
        **_service(items, suppliers, conditions),
    )


def _given(frame: pd.DataFrame, name: str) -> pd.Series | None:
    """A column, unless it is missing or blank."""
    return frame[name] if name in frame and frame[name].notna().any() else None


def _service(items: ItemList, suppliers: pd.Series, conditions: Conditions) -> dict[str, Any]:
    """The keywords of a service target. Without one, lead times and safety stocks are the calendar's."""
    if not has_any_target(items, conditions):
        return {}
    frame, level, own = items.planned, conditions.service_level, own_levels(items)
    days = frame.reindex(columns=["lead_time", "working_lead_time"]).astype(float).fillna(0.0)
    working_days = sum(weekmask(conditions.working_days))
    lead = np.maximum(days["lead_time"], days["working_lead_time"] * 7 / (working_days % 7 or 5))
    if conditions.delivery != "separate":
        lead = pd.Series(lead).groupby(suppliers).transform("max")
    keywords = {"lead_time": lead, "safety_stock": _given(frame, "safety_stock")}
    if np.isnan(own).all() or target_for(items, conditions):
        return keywords | {"service_level": level}
    usual = LEVELS[0] if level is None else number_between("The service level", level, *LEVELS)
    return keywords | {"safety_factor": safety_factors(np.where(np.isnan(own), usual, own))}


def _price_breaks(items: ItemList) -> list[list[tuple[float, float]] | None] | None:
    table = items.price_breaks
    if table.empty:
        return None
    pairs = defaultdict(list)
    for code, quantity, price in table[["item", "break_quantity", "unit_cost"]].itertuples(index=False):
        pairs[code].append((quantity, price))
    breaks = [pairs.get(code) for code in items.planned["item"]]
    return breaks if any(breaks) else None


def _min_order_values(frame: pd.DataFrame, suppliers: pd.Series) -> dict[str, float] | None:
    values = _given(frame, "min_order_value")
    if values is None or not values.any():
        return None
    return {str(name): value for name, value in values.groupby(suppliers).max().items()}


def _major_cost(items: ItemList, conditions: Conditions, several: bool) -> float | dict[str, float]:
    default = conditions.major_cost
    if default is not None:
        positive_number("The cost per order (S)", default)
    if several:
        given = {name: conditions.supplier_costs.get(name, own) for name, own in items.supplier_costs.items()}
        costs = {name: default if cost is None else cost for name, cost in given.items()}
        if missing := [name for name, cost in costs.items() if cost is None]:
            raise MissingCostError(
                f"The cost per order (S) is missing for {listed(missing)}. Give a positive number."
            )
        return {name: cost for name, cost in costs.items() if cost is not None}
    cost = default or items.common_major_cost
    if cost is None:
        raise MissingCostError("The cost per order (S) is missing. Give a positive number.")
    return cost
