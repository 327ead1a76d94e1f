"""Constrained joint replenishment: how often to order, and which items each time."""

from cjrp.api import read_items
from cjrp.model.errors import InfeasibleError, InputError, NoPlanFoundError
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.solvers.run import solve

__all__ = ["InfeasibleError", "InputError", "NoPlanFoundError", "Problem", "Result", "read_items", "solve"]
