"""From an item list and the planner's conditions to a problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cjrp.items.checks import describe_faults, supplier_names
from cjrp.model.errors import InputError, MissingCostError, positive_number
from cjrp.model.problem import NO_SUPPLIER, Problem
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
    return Problem(
        frame["demand"],
        frame["minor_cost"],
        frame["holding_rate"] * frame["unit_cost"] if rated else frame["holding_cost"],
        frame["unit_cost"],
        _major_cost(items, conditions, several),
        conditions.budget,
        names=frame["item"].tolist(),
        moq=frame.get("moq"),
        volume=frame.get("volume"),
        weight=frame.get("weight"),
        max_volume=conditions.max_volume,
        max_weight=conditions.max_weight,
        cycle_step=conditions.cycle_step,
        supplier=supplier_names(frame).tolist() if several else None,
    )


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
