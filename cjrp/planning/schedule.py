"""A result as tables."""

import numpy as np
import pandas as pd

from cjrp.model.result import Result


def schedule(result: Result) -> pd.DataFrame:
    """One row an item, in file order. `total_cost` adds up to the plan's yearly cost.

    The orders' shared cost is spread evenly over their lines, and counted in `ordering_cost`.
    Columns for safety stock and price breaks appear only where the problem has them.
    """
    problem, terms = result.problem, result.problem.terms
    lines = 1 / result.intervals
    shared = (problem.major_costs / result.cycles / terms.by_supplier(lines))[terms.supplier] * lines
    ordering = result.item_ordering_costs + shared
    holding, missed = result.item_holding_costs, result.pieces.discount_missed
    described, breaks = bool(problem.descriptions and any(problem.descriptions)), problem.curves.has_breaks
    guarded = problem.has_service_target or problem.curves.has_safety_stock
    columns = {
        "item": problem.names,
        "description": problem.descriptions if described else None,
        "supplier": problem.supplier,
        "multiple": result.multiples,
        "days_between_orders": result.multiples * result.cycle_days[terms.supplier],
        "order_quantity": result.order_quantities,
        "safety_stock": result.safety_stocks if guarded else None,
        "order_up_to": result.order_up_to if guarded else None,
        "unit_cost": result.prices if breaks else None,
        "order_value": result.order_values,
        "orders_per_year": lines,
        "ordering_cost": ordering,
        "holding_cost": holding,
        "discounts_missed": missed if breaks else None,
        "total_cost": ordering + holding + missed,
        "at_minimum": result.at_minimum if terms.has_minimums else None,
    }
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def by_supplier(result: Result) -> pd.DataFrame:
    problem, terms = result.problem, result.problem.terms
    holding = terms.by_supplier(result.item_holding_costs)
    missed = terms.by_supplier(result.pieces.discount_missed)
    average = result.cycles * terms.by_supplier(problem.demand * result.prices)
    minimums = {"average_order": average, "min_order_value": problem.min_order_values}
    return pd.DataFrame(
        {
            "supplier": problem.suppliers,
            "items": np.bincount(terms.supplier),
            "major_cost": problem.major_costs,
            "cycle_days": result.cycle_days,
            "budget_used": terms.by_supplier(result.order_values),
            **(minimums if terms.has_least_cycles else {}),
            "ordering_cost": result.supplier_ordering_costs,
            "holding_cost": holding,
            **({"discounts_missed": missed} if problem.curves.has_breaks else {}),
            "total_cost": result.supplier_ordering_costs + holding + missed,
        }
    )


def fractional_days(result: Result) -> bool:
    days = result.cycle_days
    return not np.allclose(days, np.round(days), rtol=1e-9, atol=0)
