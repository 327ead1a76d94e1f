"""The price breaks that a plan passes over, and why."""

import numpy as np
import pandas as pd

from cjrp.model.cost import FULL
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR

LABELS = {
    "price_paid": "Price paid",
    "break_price": "Its price",
    "discount": "Discount a year",
    "extra_cost": "Other costs rise by",
    "reason": "Why not",
}


def discounts_not_taken(result: Result) -> pd.DataFrame:
    """For each item that could pay less by ordering more, the break that comes closest to paying off.

    The item would move to the first multiple of its cycle that reaches the break. Figures are yearly.
    """
    problem, curves = result.problem, result.problem.curves
    further = curves.least_quantity > result.order_quantities[curves.item]
    piece = np.flatnonzero(further & (curves.pieces.price < result.prices[curves.item]))
    item, least = curves.item[piece], curves.least_quantity[piece]
    cycle = result.cycles[problem.terms.supplier[item]]
    intervals = np.ceil(least / problem.demand[item] / cycle * (1 - 1e-12)) * cycle
    quantities = intervals * problem.demand[item]
    there = curves.at(quantities, item)
    loss = there.cost(intervals) - result.pieces.cost(result.intervals)[item]
    discount = problem.demand[item] * (result.prices[item] - there.price)

    reason = np.where(loss >= 0, "The stock costs more", "It would pay: use the exact solver").astype(object)
    for limit, use in zip(problem.limits, result.limits, strict=True):
        extra = (
            quantities * limit.of(there.price, item)
            - (result.order_quantities * limit.of(result.prices))[item]
        )
        reason[(loss < 0) & (use.used + extra > use.capacity * FULL)] = f"No room in the {limit.name}"
    spoils = intervals > problem.terms.longest[item] * problem.terms.unit * FULL
    reason[spoils] = "Beyond the cap on its stock"
    reason[intervals * DAYS_PER_YEAR > problem.life[item] * FULL] = "Beyond the shelf life"
    frame = pd.DataFrame(
        {
            "item": [problem.names[each] for each in item],
            "order_quantity": result.order_quantities[item],
            "price_paid": result.prices[item],
            "break_quantity": least,
            "break_price": there.price,
            "discount": discount,
            "extra_cost": discount + loss,
            "reason": reason,
        }
    )
    order = np.lexsort((loss, spoils, item))
    closest = order[np.unique(item[order], return_index=True)[1]]
    return frame.iloc[closest].sort_values("discount", ascending=False, kind="stable", ignore_index=True)
