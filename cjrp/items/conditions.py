"""The costs, limits and targets that go with an item list."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cjrp.model.errors import InputError

TARGETS = ("service_level", "fill_rate", "shortage_cost", "shortage_rate")
"""The ways to ask for safety stock, of which at most one is set."""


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
    shortage_cost: float | None = None  # of a unit that is not served, in money
    shortage_rate: float | None = None  # the same as a share of the unit cost
    unmet: str = "owed"  # or "lost": what becomes of demand that finds the shelf empty
    max_cover: float | None = None  # the most days that an order may last

    def __post_init__(self) -> None:
        one_of("The delivery", self.delivery, ("together", "separate"))
        one_of("Unmet demand", self.unmet, ("owed", "lost"))

    @property
    def has_target(self) -> bool:
        return any(getattr(self, name) is not None for name in TARGETS)


def one_of(label: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{label} is {value!r}. Give {' or '.join(choices)}.")
