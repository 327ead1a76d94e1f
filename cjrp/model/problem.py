"""The constrained joint replenishment problem, checked on construction."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cjrp.model.errors import LARGEST, SMALLEST, InputError, positive_number, whole_number
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Terms

NO_SUPPLIER = "(no supplier)"
MAX_SUPPLIERS = 2_000


@dataclass(frozen=True, eq=False)
class Limit:
    """A cap on an order that holds every item at once: Σ k·T·D·per_unit ≤ capacity."""

    name: str
    per_unit: Floats
    capacity: float


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Minimise (S + Σ s/k) / T + T·Σ k·D·h / 2 over the cycle T and whole multiples k ≥ 1.

    Args:
        demand: D, units a year, one value an item.
        minor_cost: s, the cost of an order line. One number stands for all items, here and below.
        holding_cost: h, the cost of holding a unit for a year.
        unit_cost: b, the price of a unit.
        major_cost: S, the cost of an order; or a mapping from each supplier to its own.
        budget: B, the cap on Σ k·T·D·b, the value of an order that holds every item. None: no limit.
        names: what to call the items. By default "Item 1", "Item 2" and so on.
        moq: minimum order quantities, k·T·D ≥ moq. 0 means none.
        volume, weight: per unit, capped like the budget by `max_volume` and `max_weight`.
        cycle_step: the cycle is a whole multiple of this many days.
        supplier: each item's supplier. Each has its own cycle; the limits are shared.

    >>> problem = Problem(demand=[1000, 200], minor_cost=5, holding_cost=1, unit_cost=2, major_cost=50)
    >>> problem.names
    ('Item 1', 'Item 2')
    """

    demand: Floats
    minor_cost: Floats
    holding_cost: Floats
    unit_cost: Floats
    major_cost: float | Mapping[str, float]
    budget: float | None
    names: tuple[str, ...]
    moq: Floats | None
    volume: Floats | None
    weight: Floats | None
    max_volume: float | None
    max_weight: float | None
    cycle_step: int | None
    supplier: tuple[str, ...] | None

    def __init__(
        self,
        demand: ArrayLike,
        minor_cost: ArrayLike,
        holding_cost: ArrayLike,
        unit_cost: ArrayLike,
        major_cost: float | Mapping[str, float],
        budget: float | None = None,
        *,
        names: Sequence[str] | None = None,
        moq: ArrayLike | None = None,
        volume: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        max_volume: float | None = None,
        max_weight: float | None = None,
        cycle_step: int | None = None,
        supplier: Sequence[str | None] | None = None,
    ) -> None:
        fields: dict[str, Any] = {"demand": item_values("demand", demand, None, positive=True)}
        size = len(fields["demand"])
        fields["minor_cost"] = item_values("minor_cost", minor_cost, size)
        fields["holding_cost"] = item_values("holding_cost", holding_cost, size, positive=True)
        fields["unit_cost"] = item_values("unit_cost", unit_cost, size)
        for name, values in (("moq", moq), ("volume", volume), ("weight", weight)):
            fields[name] = None if values is None else item_values(name, values, size, blank=0.0)
        for name, label, cap in (
            ("budget", "The budget (B)", budget),
            ("max_volume", "The volume limit", max_volume),
            ("max_weight", "The weight limit", max_weight),
        ):
            fields[name] = None if cap is None else positive_number(label, cap)
        for name in ("volume", "weight"):
            if fields[f"max_{name}"] is not None and fields[name] is None:
                raise InputError(
                    f"There is a {name} limit, but the items have no {name}. "
                    f"Add a column '{name}' (per unit), or remove the limit."
                )
        fields["cycle_step"] = (
            None if cycle_step is None else whole_number("The cycle step (days)", cycle_step, 1, 3650)
        )
        default_names = [f"Item {place}" for place in range(1, size + 1)] if names is None else names
        fields["names"] = _labels("names", default_names, size)
        fields["supplier"] = None
        if supplier is not None:
            fields["supplier"] = tuple(n.strip() or NO_SUPPLIER for n in _labels("supplier", supplier, size))
        self.__dict__.update(fields)
        self.__dict__["major_cost"] = _major_cost(major_cost, self.suppliers)

    @property
    def size(self) -> int:
        return len(self.demand)

    @cached_property
    def suppliers(self) -> tuple[str, ...]:
        """The suppliers in order of first appearance."""
        return tuple(dict.fromkeys(self.supplier or [NO_SUPPLIER]))

    @cached_property
    def major_costs(self) -> Floats:
        """S for each of `suppliers`."""
        cost = self.major_cost
        return np.array([cost[name] if isinstance(cost, Mapping) else cost for name in self.suppliers])

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        caps = (
            ("budget", self.unit_cost, self.budget),
            ("volume", self.volume, self.max_volume),
            ("weight", self.weight, self.max_weight),
        )
        return tuple(Limit(name, per, cap) for name, per, cap in caps if per is not None and cap is not None)

    @cached_property
    def terms(self) -> Terms:
        unit = self.cycle_step / DAYS_PER_YEAR if self.cycle_step else 1.0
        flow = self.demand * unit
        loads = [flow * limit.per_unit / limit.capacity for limit in self.limits if limit.per_unit.any()]
        place = {name: index for index, name in enumerate(self.suppliers)}
        return Terms(
            major=self.major_costs / unit,
            minor=self.minor_cost / unit,
            holding=flow * self.holding_cost / 2,
            loads=np.array(loads).reshape(len(loads), self.size),
            shortest=np.zeros(self.size) if self.moq is None else self.moq / flow,
            supplier=np.array([place[name] for name in self.supplier or [NO_SUPPLIER] * self.size]),
            unit=unit,
            whole=self.cycle_step is not None,
        )

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two problems exactly when their inputs are."""
        digest = hashlib.sha256()
        for name in self.__dataclass_fields__:
            value = self.major_costs if name == "major_cost" else getattr(self, name)
            digest.update(value.tobytes() if isinstance(value, np.ndarray) else ascii(value).encode())
        return digest.hexdigest()


def item_values(
    field: str, values: ArrayLike, size: int | None, *, positive: bool = False, blank: float | None = None
) -> Floats:
    """One checked, read-only number an item. Where `blank` is given, missing values become it."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{field} holds something that is not a number. Give one number an item.") from None
    if array.ndim == 0:
        array = np.full(size or 1, array)
    if array.ndim != 1 or not array.size:
        raise InputError(f"{field} must be a flat list with a number for at least one item.")
    if size is not None and len(array) != size:
        raise InputError(f"{field} has {len(array)} values for {size} items. Give one an item.")
    missing = np.isnan(array) & (blank is not None)
    fine = ((array >= SMALLEST) & (array <= LARGEST)) | ((array == 0) & (not positive)) | missing
    if not fine.all():
        place = int(np.argmin(fine))
        raise InputError(
            f"{field} of item {place + 1} is {array[place]:g}. "
            f"Give {'' if positive else '0 or '}a positive number from {SMALLEST:g} to {LARGEST:g}."
        )
    array[missing] = blank
    array.flags.writeable = False
    return array


def _labels(field: str, values: Sequence[str | None], size: int) -> tuple[str, ...]:
    if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != size:
        raise InputError(f"{field} must be a list of {size} names, one an item.")
    return tuple("" if value is None or value != value else str(value) for value in values)


def _major_cost(cost: float | Mapping[str, float], suppliers: tuple[str, ...]) -> float | dict[str, float]:
    if len(suppliers) > MAX_SUPPLIERS:
        raise InputError(
            f"The list has {len(suppliers):,} suppliers and the limit is {MAX_SUPPLIERS:,}. "
            "Check the supplier column, or split the list."
        )
    if not isinstance(cost, Mapping):
        return positive_number("The cost per order (S)", cost)
    return {name: positive_number(f"The cost per order (S) of {name}", cost.get(name)) for name in suppliers}
