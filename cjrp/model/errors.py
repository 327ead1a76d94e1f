"""The errors that a user can act on, and the checks on single settings that raise them."""

import math
from numbers import Real

SMALLEST = 1e-12
LARGEST = 1e15


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the cure."""


class InfeasibleError(InputError):
    """The rules collide: it is proven that no plan exists."""


class MissingCostError(InputError):
    """The cost per order (S) has not been given yet."""


class NoPlanFoundError(RuntimeError):
    """The search ended without a plan that keeps every rule, though one may exist."""


def number_between(label: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{label} is {_shown(value)}. Give a number from {low:,g} to {high:,g}.")
    return float(value)


def positive_number(label: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{label} is {_shown(value)}. Give a positive number.")
    return number_between(label, value, SMALLEST, LARGEST)


def whole_number(label: str, value: object, low: int, high: int) -> int:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (low <= number <= high and number.is_integer()):
        raise InputError(
            f"{label} is {_shown(value)}. Give a whole number of at least {low:,} and at most {high:,}."
        )
    return int(number)


def _shown(value: object) -> str:
    if value is None:
        return "missing"
    return f"{value:g}" if isinstance(value, float) else repr(value)
