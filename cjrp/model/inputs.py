"""The checks on a problem's inputs. Each returns its input in the form that a problem keeps."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cjrp.model.errors import LARGEST, SMALLEST, InputError, number_between, positive_number
from cjrp.model.terms import Floats

MAX_SUPPLIERS = 2_000
Breaks = tuple[tuple[float, float], ...]
"""One item's (quantity, price) pairs, by rising quantity."""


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


def labels(field: str, values: Sequence[str | None], size: int) -> tuple[str, ...]:
    if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != size:
        raise InputError(f"{field} must be a list of {size} names, one an item.")
    if isinstance(values, tuple) and set(map(type, values)) == {str}:
        return values
    return tuple("" if value is None or value != value else str(value) for value in values)


def major_costs(cost: float | Mapping[str, float], suppliers: tuple[str, ...]) -> float | dict[str, float]:
    if len(suppliers) > MAX_SUPPLIERS:
        raise InputError(
            f"The list has {len(suppliers):,} suppliers and the limit is {MAX_SUPPLIERS:,}. "
            "Check the supplier column, or split the list."
        )
    if not isinstance(cost, Mapping):
        return positive_number("The cost per order (S)", cost)
    return {name: positive_number(f"The cost per order (S) of {name}", cost.get(name)) for name in suppliers}


def min_order_values(
    value: float | Mapping[str, float | None] | None, suppliers: tuple[str, ...]
) -> float | dict[str, float] | None:
    """A supplier that is left out, or has a blank, has no minimum."""

    def checked(label: str, given: float | None) -> float:
        return 0.0 if given is None or given != given else number_between(label, given, 0, LARGEST)

    if isinstance(value, Mapping):
        return {name: checked(f"The minimum order value of {name}", value.get(name)) for name in suppliers}
    return None if value is None else checked("The minimum order value", value)


def price_lists(lists: Sequence[Any], size: int) -> tuple[Breaks | None, ...]:
    """Of two prices for one quantity, the lower counts."""
    if isinstance(lists, str | Mapping) or not hasattr(lists, "__len__") or len(lists) != size:
        raise InputError(f"price_breaks must be a list of {size} entries, one an item.")
    return tuple(None if pairs is None else _breaks(pairs, place) for place, pairs in enumerate(lists, 1))


def _breaks(pairs: Any, place: int) -> Breaks | None:
    try:
        numbers = [(float(quantity), float(price)) for quantity, price in pairs]
    except (TypeError, ValueError, OverflowError):
        numbers = [(math.nan, math.nan)]
    if not all(0 <= quantity <= LARGEST and SMALLEST <= price <= LARGEST for quantity, price in numbers):
        raise InputError(
            f"price_breaks of item {place} cannot be used. Give None, or a list of (quantity, price) "
            "with quantities of 0 or more and positive prices."
        )
    return tuple(sorted(dict(sorted(numbers, reverse=True)).items())) or None


def check_service(fields: Mapping[str, Any]) -> None:
    targets = [name for name in ("service_level", "safety_factor") if fields[name] is not None]
    if len(targets) > 1:
        raise InputError("There is both a service_level and a safety_factor. Give one of them.")
    if targets and fields["demand_std"] is None and fields["safety_stock"] is None:
        raise InputError(
            "There is a service target, but nothing says how much demand varies. "
            "Add a column 'demand_std' or a sales history, or remove the target."
        )
