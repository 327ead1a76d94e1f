"""The rows of an item list that have demand, and are still not planned."""

import numpy as np
import pandas as pd

from cjrp.findings import Finding, Level, about_items
from cjrp.items.checks import supplier_names
from cjrp.model.terms import Flags
from cjrp.wording import amount


def without_cost(frame: pd.DataFrame) -> Flags:
    """A holding rate on a unit cost of 0 makes stock free, and any quantity as good as another."""
    if "holding_rate" not in frame or "unit_cost" not in frame:
        return np.zeros(len(frame), dtype=bool)
    return ((frame["unit_cost"] == 0) & (frame["demand"] != 0)).to_numpy()


def second_offers(frame: pd.DataFrame) -> Flags:
    """The rows that repeat an item for another supplier. An item is bought from the first that is listed.

    A row with a demand of its own is no offer for the same item, and stays.
    """
    codes = frame["item"].fillna("")
    if "supplier" not in frame or codes.is_unique:
        return np.zeros(len(frame), dtype=bool)
    suppliers, demand = supplier_names(frame), frame["demand"].fillna(0)
    other_supplier = suppliers != suppliers.groupby(codes).transform("first")
    same_demand = (demand == 0) | (demand == demand.groupby(codes).transform("first"))
    return ((codes != "") & other_supplier & same_demand).to_numpy()


def about_free_items(frame: pd.DataFrame) -> list[Finding]:
    lead = "Set aside and not ordered, as their unit cost is 0. Give a cost to plan them"
    return about_items(Level.DOUBT, "zero_cost", lead, frame["item"][without_cost(frame)].tolist())


def about_second_offers(frame: pd.DataFrame, passed_over: Flags) -> list[Finding]:
    if not passed_over.any():
        return []
    rows = frame[frame["item"].isin(frame["item"][passed_over])]
    prices = rows.reindex(columns=["unit_cost"])["unit_cost"]
    offers = supplier_names(rows) + prices.map(
        lambda price: f" at {amount(price)}", na_action="ignore"
    ).fillna("")
    choices = offers.groupby(rows["item"], sort=False).agg(
        lambda own: f"from {own.iloc[0]}, not {' or '.join(own[1:])}"
    )
    text = (
        f"{choices.index[0]} is bought {choices.iloc[0]}. An item with several suppliers is bought from the "
        "one that is listed first; to change that, remove or move its row."
    )
    return [
        Finding(Level.ASSUMPTION, "several_suppliers", text, tuple(choices.index), details=tuple(choices))
    ]
