"""Which service target holds, from the planner's settings and the items' own columns."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cjrp.findings import Finding, Level, about_items
from cjrp.items.conditions import TARGETS, Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import LARGEST, InputError, number_between
from cjrp.model.terms import Floats
from cjrp.orders.target import Target

LEVELS = (0.5, 0.999999)
_NAMES = {
    "service_level": "a service level",
    "fill_rate": "a fill rate",
    "shortage_cost": "a shortage cost",
    "shortage_rate": "a shortage cost as a share",
}


def has_any_target(items: ItemList, conditions: Conditions) -> bool:
    """Whether a setting or a column asks for safety stock."""
    given = [_NAMES[name] for name in TARGETS if getattr(conditions, name) is not None]
    if len(given) > 1:
        raise InputError(f"There is both {given[0]} and {given[1]}. Give one of them.")
    in_columns = ~np.isnan(own_levels(items)) | (_column(items, "shortage_cost") > 0)
    return bool(given) or bool(in_columns.any() and "demand_std" in items.frame)


def without_target(items: ItemList, conditions: Conditions) -> tuple[ItemList, Conditions]:
    if columns := items.frame.columns.intersection(["service_level", "shortage_cost"]).tolist():
        items = replace(items, frame=items.frame.drop(columns=columns))
    return items, replace(conditions, **dict.fromkeys(TARGETS))  # type: ignore[arg-type]


def own_levels(items: ItemList) -> Floats:
    """The planned items' own service levels; NaN where an item has none that can be used."""
    levels = _column(items, "service_level")
    return np.where((levels >= LEVELS[0]) & (levels <= LEVELS[1]), levels, np.nan)


def target_for(items: ItemList, conditions: Conditions) -> Target | None:
    """The fill rate or the shortage costs, if either is the list's target."""
    if conditions.fill_rate is not None:
        return Target(
            number_between("The fill rate", conditions.fill_rate, 0.5, 0.9999), None, own_levels(items)
        )
    if conditions.service_level is not None or not has_any_target(items, conditions):
        return None
    own, prices = _column(items, "shortage_cost"), _column(items, "unit_cost")
    if conditions.shortage_cost is not None:
        usual = number_between("The shortage cost", conditions.shortage_cost, 0, LARGEST) + 0 * prices
    elif conditions.shortage_rate is not None:
        usual = number_between("The shortage cost's share", conditions.shortage_rate, 0, LARGEST) * prices
    elif (own > 0).any():
        rates = pd.Series(own / np.where(prices > 0, prices, np.nan)).dropna()
        usual = rates.median() * prices if len(rates) else np.nanmedian(own) + 0 * prices
    else:
        return None
    return Target(None, np.where(np.isnan(own), usual, own), own_levels(items))


def target_findings(items: ItemList, conditions: Conditions) -> list[Finding]:
    """What was made of the columns `service_level` and `shortage_cost`."""
    names, costs = items.planned["item"], _column(items, "shortage_cost")
    unusable = (_column(items, "service_level") > 0) & np.isnan(own_levels(items))
    lead = "A service level must be from 50% to below 100%, so these items' own are not used"
    found = about_items(Level.DOUBT, "service_level_out_of_range", lead, names[unusable].tolist())
    if not (costs > 0).any():
        return found
    if conditions.fill_rate is not None or conditions.service_level is not None:
        text = "The items' shortage costs are not used, as there is another service target."
        found.append(Finding(Level.ASSUMPTION, "shortage_costs_unused", text, option="--shortage-cost"))
    elif not conditions.has_target:
        lead = "Without a shortage cost, so given the others' usual share of the unit cost"
        blank = names[np.isnan(costs)].tolist()
        found += about_items(Level.ASSUMPTION, "no_shortage_cost", lead, blank, option="--shortage-cost")
    return found


def _column(items: ItemList, name: str) -> Floats:
    frame = items.planned
    return frame[name].to_numpy(float) if name in frame else np.full(len(frame), np.nan)
