"""Units in the join: open orders are converted to the unit in which their item is stocked."""

import math

import pandas as pd

from cjrp.files.reading.cells.units import Measure, unit_in, unit_size
from cjrp.files.reading.joining.matching import any_case
from cjrp.files.reading.joining.parts import Joint, Part
from cjrp.findings import Level

_PIECE = Measure("", "pieces", 1.0)


def count_in_stock_units(joint: Joint, part: Part) -> None:
    """Give the part its totals: what is on order, or what customers' orders reserve."""
    lines = part.batches["order_lines"]
    if "unit" in lines:
        items = joint.frame.reindex(joint.places[part][lines["item"]], columns=["item", "unit", "pack_size"])
        units = zip(lines["unit"], items["unit"].astype("str").fillna(""), items["pack_size"], strict=True)
        factors = pd.Series([_factor(*each) for each in units], lines.index, dtype=float)
        unclear = items["item"][(factors.isna() & (lines["on_order"] > 0)).to_numpy()].dropna().unique()
        lead = f"{part.key}: Ordered in a unit that cannot be converted to the item's, so counted one for one"
        joint.about(Level.DOUBT, "order_units", lead, unclear.tolist(), table=part.key)
        lines = lines.assign(on_order=lines["on_order"] * factors.fillna(1))
        totals = lines.groupby("item")["on_order"].sum(min_count=1)
        part.frame["on_order"] = totals.where(part.frame["on_order"].notna())
    if part.role == "customer_orders":
        part.frame = part.frame.rename(columns={"on_order": "reserved"}).drop(
            columns="due_date", errors="ignore"
        )
    elif "due_date" in lines:
        lines = lines[(lines["on_order"] > 0) & lines["due_date"].notna()]
        part.batches["open_orders"] = lines.rename(columns={"on_order": "quantity"})[
            ["item", "quantity", "due_date"]
        ]


def doubt_other_units(joint: Joint) -> None:
    """Sales and stock are not converted, so they must be in the item's own unit."""
    for part in (part for part in joint.parts if "unit" in part.frame and part in joint.places):
        own, stocked = (
            each.map(unit_size, na_action="ignore")
            for each in (joint.values(part, "unit"), joint.frame["unit"])
        )
        items = joint.frame["item"][own.notna() & stocked.notna() & (own != stocked)]
        lead = f"{part.key} counts in another unit than {joint.sources['unit'].key}. Nothing is converted"
        joint.about(Level.DOUBT, "mixed_units", lead, items, table=part.key)


def _factor(ordered_in: str, stocked_in: str, pack_size: float) -> float:
    """The stock units in one unit of the order, or NaN if that is not known.

    >>> _factor("Box of 12", "", math.nan), _factor("Case", "EA", 6), _factor("g", "kg", math.nan)
    (12.0, 6, 0.001)
    """
    if not ordered_in or any_case(ordered_in) == any_case(stocked_in):
        return 1.0
    order, stock = unit_in(ordered_in), unit_in(stocked_in) if stocked_in else _PIECE
    if order and stock and order.kind == stock.kind:
        return 1.0 if order.kind == "pack" else order.size / stock.size
    if order and stock and order.kind == "pack":
        return pack_size if pack_size > 0 else math.nan
    return math.nan
