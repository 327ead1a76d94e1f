"""A weighted sample of a long list, so that a replay of any list takes about as long."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from cjrp.model.result import Result
from cjrp.model.terms import Floats, Ints
from cjrp.orders.replay import spread_evenly
from cjrp.orders.safety import Exposure
from cjrp.orders.stock import Stock

_OF_WHOLE_ORDERS = ("budget", "max_volume", "max_weight", "min_order_value", "price_breaks", "holding_rate")


def sampled(exposure: Exposure, stock: Stock, most: int) -> tuple[Exposure, Stock]:
    """The same plan for about the `most` items, each of which bears the costs of those that it stands for.

    Items are drawn in proportion to their turnover, and weighted by the inverse (Horvitz–Thompson).
    """
    plan, problem, size = exposure.plan, exposure.plan.problem, exposure.plan.problem.size
    if size <= most:
        return exposure, stock
    chances = _chances(exposure.turnover, most)
    # Drawn by the place in the history, so that next week's sample is nearly the same.
    draws = spread_evenly(len(exposure.forecast.level) + 1)[exposure.places + 1]
    some = np.flatnonzero(np.where(exposure.places < 0, spread_evenly(size), draws) < chances)
    weights = 1 / chances[some]
    costs = {
        name: getattr(problem, name)[some] * weights for name in ("minor_cost", "holding_cost", "unit_cost")
    }
    changes: dict[str, Any] = _by_item(problem, some, size) | costs | dict.fromkeys(_OF_WHOLE_ORDERS)
    part = replace(problem, **changes)
    cycles = dict(zip(problem.suppliers, plan.cycles, strict=True))
    target = replace(exposure.target, **_by_item(exposure.target, some, size))
    if target.shortage_costs is not None:
        target = replace(target, shortage_costs=target.shortage_costs * weights)
    part_plan = Result(
        part, plan.solver, plan.multiples[some], np.array([cycles[name] for name in part.suppliers])
    )
    return Exposure(part_plan, exposure.forecast, target), replace(stock, **_by_item(stock, some, size))


def _chances(turnover: Floats, most: int) -> Floats:
    """Half of the sample goes by turnover and half evenly, as slow items hold much of the stock."""
    return np.minimum(most * (turnover / turnover.sum() + 1 / len(turnover)) / 2, 1)


def _by_item(whole: Any, some: Ints, size: int) -> dict[str, Any]:
    """The fields of a dataclass that have a value an item, for `some` of the items."""
    values = {each.name: getattr(whole, each.name) for each in fields(whole)}
    return {
        name: value[some] if isinstance(value, np.ndarray) else [value[place] for place in some]
        for name, value in values.items()
        if isinstance(value, np.ndarray | tuple | list) and len(value) == size
    }
