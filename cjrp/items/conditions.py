"""The costs, limits and targets that go with an item list."""

from collections.abc import Mapping
from dataclasses import dataclass, field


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
