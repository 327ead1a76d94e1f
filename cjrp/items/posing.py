"""From an item list and the planner's conditions to a problem."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cjrp.items.checks import describe_faults, supplier_names
from cjrp.model.errors import InputError, MissingCostError, positive_number
from cjrp.model.problem import NO_SUPPLIER, Problem
from cjrp.orders.days import weekmask
from cjrp.wording import listed

if TYPE_CHECKING:
    from cjrp.items.item_list import ItemList


@dataclass(frozen=True)
class Conditions:
    """Everything about a problem that is not in the item list."""

    major_cost: float | None = None
    budget: float | None = None
    max_volume: float | None = None
    max_weight: float | None = None
    cycle_step: int | None = None
    one_supplier: bool = False
    supplier_costs: Mapping[str, float | None] = field(default_factory=dict)  # over the list's; None means S
    service_level: float | None = None  # the chance that an order cycle ends without a shortage
    fill_rate: float | None = None  # the share of demand, by value, to serve from stock
    delivery: str = "together"  # or "separate": each line of an order arrives after its own lead time
    working_days: str = "mon-sun"


def pose(items: "ItemList", conditions: Conditions) -> Problem:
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
        demand_std=_given(frame, "demand_std"),
        **_service(frame, suppliers, conditions),
    )


def _given(frame: pd.DataFrame, name: str) -> pd.Series | None:
    """A column, unless it is missing or blank."""
    return frame[name] if name in frame and frame[name].notna().any() else None


def _service(frame: pd.DataFrame, suppliers: pd.Series, conditions: Conditions) -> dict[str, Any]:
    """The keywords of a service target. Without one, lead times and safety stocks are the calendar's."""
    if conditions.service_level is None and conditions.fill_rate is None:
        return {}
    if conditions.service_level is not None and conditions.fill_rate is not None:
        raise InputError("There is both a service level and a fill rate. Give one of them.")
    days = frame.reindex(columns=["lead_time", "working_lead_time"]).astype(float).fillna(0.0)
    working_days = sum(weekmask(conditions.working_days))
    lead = np.maximum(days["lead_time"], days["working_lead_time"] * 7 / (working_days % 7 or 5))
    if conditions.delivery != "separate":
        lead = pd.Series(lead).groupby(suppliers).transform("max")
    return {
        "service_level": conditions.service_level or conditions.fill_rate,
        "lead_time": lead,
        "safety_stock": _given(frame, "safety_stock"),
    }


def _price_breaks(items: "ItemList") -> list[list[tuple[float, float]] | None] | None:
    table = getattr(items, "price_breaks", pd.DataFrame())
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


def service_notes(items: "ItemList", conditions: Conditions) -> tuple[str, ...]:
    """What there is to say about the service target."""
    return ()


def _major_cost(items: "ItemList", conditions: Conditions, several: bool) -> float | dict[str, float]:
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
