"""Constrained joint replenishment: how often to order, and which items each time."""

from cjrp.api import backtest, plan_orders, read_items
from cjrp.demand.marks import Mark
from cjrp.findings import Finding
from cjrp.model.errors import InfeasibleError, InputError, NoPlanFoundError
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.solvers.run import solve

__all__ = [
    "Finding",
    "InfeasibleError",
    "InputError",
    "Mark",
    "NoPlanFoundError",
    "Problem",
    "Result",
    "backtest",
    "plan_orders",
    "read_items",
    "solve",
]
