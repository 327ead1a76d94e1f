"""The constrained joint replenishment problem, checked on construction."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cjrp.model import inputs
from cjrp.model.caps import days_within
from cjrp.model.curves import Curves, Pieces, price_steps
from cjrp.model.errors import InputError, number_between, positive_number, whole_number
from cjrp.model.inputs import Breaks, item_values
from cjrp.model.reduction import reduce
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints, Terms

NO_SUPPLIER = "(no supplier)"


@dataclass(frozen=True, eq=False)
class Limit:
    """A cap on an order that holds every item at once: Σ k·T·D·per_unit ≤ capacity."""

    name: str
    per_unit: Floats
    capacity: float

    def of(self, prices: Floats, items: Ints | slice = slice(None)) -> Floats:
        """What a unit of these items takes of the limit, when bought at these prices."""
        return prices if self.name == "budget" else self.per_unit[items]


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
        min_order_value: what a supplier's average order must be worth; a number, or a mapping.
        demand_std: σ, the standard deviation of a year's demand.
        service_level: the chance of no shortage between two deliveries, from 0.5 to below 1. It sets z.
        safety_factor: z itself, in place of `service_level`.
        lead_time: L, in days.
        safety_stock: given figures in place of z·σ·√(k·T + L). NaN where it is to be computed.
        price_breaks: for each item None, or (quantity, price) pairs that apply to all units of an order.
        holding_rate: where given, h is this share of the price paid.
        shelf_life: the most days between an item's orders. 0 or NaN means no limit.
        descriptions: shown beside the names.
        max_stock: the most units of an order and the safety stock together. 0 or NaN means no cap.
        max_cover: the same for all items, in days of demand.

    Safety stock, price breaks, shelf life and caps need cycles in whole days; see `cjrp.model.curves`.
    A minimum wins over a shelf life or a cap; see `cjrp.model.caps`.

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
    min_order_value: float | Mapping[str, float] | None
    demand_std: Floats | None
    service_level: float | None
    safety_factor: Floats | None
    lead_time: Floats | None
    safety_stock: Floats | None
    price_breaks: tuple[Breaks | None, ...] | None
    holding_rate: Floats | None
    shelf_life: Floats | None
    descriptions: tuple[str, ...] | None
    max_stock: Floats | None
    max_cover: float | None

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
        min_order_value: float | Mapping[str, float | None] | None = None,
        demand_std: ArrayLike | None = None,
        service_level: float | None = None,
        safety_factor: ArrayLike | None = None,
        lead_time: ArrayLike | None = None,
        safety_stock: ArrayLike | None = None,
        price_breaks: Sequence[Sequence[tuple[float, float]] | None] | None = None,
        holding_rate: ArrayLike | None = None,
        shelf_life: ArrayLike | None = None,
        descriptions: Sequence[str | None] | None = None,
        max_stock: ArrayLike | None = None,
        max_cover: float | None = None,
    ) -> None:
        fields: dict[str, Any] = {"demand": item_values("demand", demand, None, positive=True)}
        size = len(fields["demand"])
        fields["minor_cost"] = item_values("minor_cost", minor_cost, size)
        fields["holding_cost"] = item_values("holding_cost", holding_cost, size, positive=True)
        fields["unit_cost"] = item_values("unit_cost", unit_cost, size)
        for name, values in (
            *(("moq", moq), ("volume", volume), ("weight", weight), ("shelf_life", shelf_life)),
            *(("demand_std", demand_std), ("safety_factor", safety_factor), ("lead_time", lead_time)),
            *(("safety_stock", safety_stock), ("holding_rate", holding_rate), ("max_stock", max_stock)),
        ):
            blank = np.nan if name == "safety_stock" else 0.0
            fields[name] = None if values is None else item_values(name, values, size, blank=blank)
        fields["service_level"] = (
            None
            if service_level is None
            else number_between("The service level", service_level, 0.5, 0.999999)
        )
        inputs.check_service(fields)
        fields["price_breaks"] = None if price_breaks is None else inputs.price_lists(price_breaks, size)
        for name, label, cap in (
            ("budget", "The budget (B)", budget),
            ("max_volume", "The volume limit", max_volume),
            ("max_weight", "The weight limit", max_weight),
            ("max_cover", "The longest cover (days)", max_cover),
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
        fields["names"] = inputs.labels("names", default_names, size)
        fields["descriptions"] = (
            None if descriptions is None else inputs.labels("descriptions", descriptions, size)
        )
        fields["supplier"] = None
        if supplier is not None:
            fields["supplier"] = tuple(
                n.strip() or NO_SUPPLIER for n in inputs.labels("supplier", supplier, size)
            )
        self.__dict__.update(fields)
        self.__dict__["major_cost"] = inputs.major_costs(major_cost, self.suppliers)
        self.__dict__["min_order_value"] = inputs.min_order_values(min_order_value, self.suppliers)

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
        return self._by_supplier(self.major_cost)

    @cached_property
    def min_order_values(self) -> Floats:
        """The minimum order value of each of `suppliers`, or 0."""
        return self._by_supplier(self.min_order_value or 0.0)

    def _by_supplier(self, value: float | Mapping[str, float]) -> Floats:
        return np.array([value[name] if isinstance(value, Mapping) else value for name in self.suppliers])

    @property
    def has_service_target(self) -> bool:
        return self.service_level is not None or self.safety_factor is not None

    @cached_property
    def life(self) -> Floats:
        """The shelf life in days, which is endless for an item that keeps."""
        return self._or_endless(self.shelf_life)

    @cached_property
    def most_stock(self) -> Floats:
        """`max_stock`, which is endless for an item without."""
        return self._or_endless(self.max_stock)

    def _or_endless(self, given: Floats | None) -> Floats:
        return np.full(self.size, np.inf) if given is None else np.where(given > 0, given, np.inf)

    @cached_property
    def capacity(self) -> Floats:
        """The most units of each item that `max_stock` and `max_cover` allow."""
        return np.minimum(self.most_stock, self.demand * (self.max_cover or np.inf) / DAYS_PER_YEAR)

    @cached_property
    def capped(self) -> bool:
        return bool(np.isfinite(self.capacity).any())

    @cached_property
    def capped_days(self) -> Floats:
        """The longest that each item's order may last for the sake of its `capacity`."""
        return days_within(self.capacity, self.curves.pieces[self.curves.first])

    @cached_property
    def least_cycle_days(self) -> Floats:
        """By item, the days of demand that its supplier's minimum order value takes."""
        return self.terms.least_cycles[self.terms.supplier] * self.terms.unit * DAYS_PER_YEAR

    @cached_property
    def curved(self) -> bool:
        """Whether safety stock, a price break, a shelf life or a cap takes a curve beyond s/t + D·h·t/2."""
        limited = self.capped or bool(np.isfinite(self.life).any())
        return limited or self.curves.has_breaks or self.curves.has_safety_stock

    @property
    def step_days(self) -> int | None:
        """What cycles are whole multiples of: the planner's cycle step, or the day that curves need."""
        return self.cycle_step or (1 if self.curved else None)

    def prices_at(self, quantities: ArrayLike, items: Ints | None = None) -> Floats:
        """The price of a unit in orders of these quantities; of all items in turn, or of those given."""
        return self.curves.pieces.price[self.curves.piece_at(np.asarray(quantities, dtype=float), items)]

    @cached_property
    def curves(self) -> Curves:
        item, quantity, price = price_steps(self.unit_cost, self.price_breaks)
        none = np.zeros(self.size)
        factor = none if self.safety_factor is None else self.safety_factor
        factor = factor if self.service_level is None else none + NormalDist().inv_cdf(self.service_level)
        given = none + np.nan if self.safety_stock is None else self.safety_stock
        spread = none if self.demand_std is None else factor * self.demand_std * np.isnan(given)
        rated = price * (0 if self.holding_rate is None else self.holding_rate[item])
        lowest = np.minimum.reduceat(price, np.flatnonzero(quantity == 0))
        pieces = Pieces(
            demand=self.demand[item],
            minor_cost=self.minor_cost[item],
            holding_cost=np.where(rated > 0, rated, self.holding_cost[item]),
            price=price,
            discount_missed=self.demand[item] * (price - lowest[item]),
            spread=spread[item],
            lead_time=(none if self.lead_time is None else self.lead_time)[item] / DAYS_PER_YEAR,
            given_stock=np.nan_to_num(given)[item],
        )
        return Curves(pieces, item, quantity)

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
        curves, place = self.curves, {name: index for index, name in enumerate(self.suppliers)}
        return reduce(
            curves,
            supplier=np.array([place[name] for name in self.supplier or self.suppliers * self.size]),
            major_costs=self.major_costs,
            min_order_values=self.min_order_values,
            moq=self.moq,
            life=self.life,
            capped_days=self.capped_days,
            limits=[(each.of(curves.pieces.price, curves.item), each.capacity) for each in self.limits],
            step=self.step_days,
            curved=self.curved,
        )

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two problems exactly when their inputs are, but for those that play no part in a plan."""
        digest = hashlib.sha256()
        special = {
            "major_cost": self.major_costs,
            "min_order_value": self.min_order_values,
            "descriptions": None,
        }
        if not self.curves.has_safety_stock:
            special |= {"lead_time": None, "demand_std": None}
        later = (
            "max_stock",
            "max_cover",
        )  # without them, a problem has the fingerprint that kept work stores
        for name in (each for each in self.__dataclass_fields__ if self.capped or each not in later):
            value = special.get(name, getattr(self, name))
            digest.update(value.tobytes() if isinstance(value, np.ndarray) else ascii(value).encode())
        return digest.hexdigest()
