"""A result as tables, and the baseline that it is measured against."""

import numpy as np
import pandas as pd

from cjrp.model.cost import best_cycles
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.model.sharing import yearly_cost


def schedule(result: Result) -> pd.DataFrame:
    """One row an item, in file order. `total_cost` adds up to the plan's yearly cost.

    The orders' shared cost is spread evenly over their lines, and counted in `ordering_cost`.
    """
    problem, terms = result.problem, result.problem.terms
    lines = 1 / result.intervals
    shared = (problem.major_costs / result.cycles / terms.by_supplier(lines))[terms.supplier] * lines
    ordering = result.item_ordering_costs + shared
    frame = pd.DataFrame(
        {
            "item": problem.names,
            "multiple": result.multiples,
            "days_between_orders": result.multiples * result.cycle_days[terms.supplier],
            "order_quantity": result.order_quantities,
            "order_value": result.order_quantities * problem.unit_cost,
            "orders_per_year": lines,
            "ordering_cost": ordering,
            "holding_cost": result.item_holding_costs,
            "total_cost": ordering + result.item_holding_costs,
        }
    )
    if problem.supplier:
        frame.insert(1, "supplier", list(problem.supplier))
    if terms.has_minimums:
        frame["at_minimum"] = result.at_minimum
    return frame


def by_supplier(result: Result) -> pd.DataFrame:
    problem, terms = result.problem, result.problem.terms
    holding = terms.by_supplier(result.item_holding_costs)
    return pd.DataFrame(
        {
            "supplier": problem.suppliers,
            "items": np.bincount(terms.supplier),
            "major_cost": problem.major_costs,
            "cycle_days": result.cycle_days,
            "budget_used": terms.by_supplier(result.order_quantities * problem.unit_cost),
            "ordering_cost": result.supplier_ordering_costs,
            "holding_cost": holding,
            "total_cost": result.supplier_ordering_costs + holding,
        }
    )


def cost_alone(problem: Problem) -> float:
    """The yearly cost if every item is ordered on its own, paying S + s each time, under the same rules."""
    terms = problem.terms
    ordering = terms.minor + terms.major[terms.supplier]
    cycles = best_cycles(
        ordering[None], terms.holding[None], terms.loads[None], terms.shortest[None], terms.whole
    )
    return float(yearly_cost(ordering, terms.holding, cycles[0]).sum())


def fractional_days(result: Result) -> bool:
    days = result.cycle_days
    return not np.allclose(days, np.round(days), rtol=1e-9, atol=0)
