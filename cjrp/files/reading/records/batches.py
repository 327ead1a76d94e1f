"""What a table holds several times for one item: open orders, lots and price breaks."""

import numpy as np
import pandas as pd

from cjrp.files.reading.tables.columns import break_in_header
from cjrp.files.reading.values.conversion import Conversion
from cjrp.files.reading.values.fields import price_units
from cjrp.model.terms import Flags, Ints
from cjrp.wording import listed


def batches_of(source: Conversion, rows: pd.DataFrame, groups: Ints, keep: Flags) -> dict[str, pd.DataFrame]:
    """The item list's tables of several rows an item, with each item's place in this part."""
    batches = {}
    for name, total, dated_by in (
        ("open_orders", "on_order", "due_date"),
        ("lots", "on_hand", "expiry_date"),
    ):
        if total in rows and dated_by in rows and (source.role != "items" or groups.max() + 1 < len(rows)):
            table = pd.DataFrame({"item": groups, "quantity": rows[total], dated_by: rows[dated_by]})
            batches[name] = table[(table["quantity"] > 0) & table[dated_by].notna()]
    if offers := _offers(source, rows, keep):
        suppliers = (
            rows["supplier"].replace("", np.nan).groupby(groups).ffill().fillna("")
            if "supplier" in rows
            else ""
        )
        tables = [
            pd.DataFrame({"item": groups, "supplier": suppliers, "break_quantity": q, "unit_cost": p})
            for q, p in offers
        ]
        table = pd.concat(tables)
        usable = (table["unit_cost"] > 0) & (table["break_quantity"] >= 0)
        if bad := [
            rows["item"][place] for place in table.index[~usable & (table["break_quantity"] > 1)].unique()
        ]:
            source.cautions.append(f"A price break without a usable price is left out: {listed(bad, 5)}.")
        batches["price_breaks"] = table[usable]
    return batches


def _offers(
    source: Conversion, rows: pd.DataFrame, keep: Flags
) -> list[tuple[np.ndarray | float, np.ndarray]]:
    """Pairs of a quantity and the price from there on, by row."""
    of, headers = source.columns.of, source.table.headers
    quantities = [source.numbers[index].values[keep] for index in of.get("break_quantity", [])]
    offers: list[tuple[np.ndarray | float, np.ndarray]] = []
    for index in of.get("break_price", []):
        start = break_in_header(headers[index])
        if start or quantities:
            offers.append(
                (start or quantities.pop(0), (source.numbers[index].values / price_units(source))[keep])
            )
    if "unit_cost" in rows and (quantities or source.role == "prices"):
        blank = ~source.table.column(of["break_quantity"][-1]).filled[keep] if quantities else True
        offers.append((np.where(blank, 0, quantities[-1] if quantities else 0), rows["unit_cost"].to_numpy()))
    unreadable = [
        source.cell(place, index)
        for index in of.get("break_quantity", [])
        for place in source.numbers[index].faults
        if keep[place]
    ]
    if unreadable:
        source.cautions.append(
            f"A price break whose quantity is no number is left out: {listed(unreadable, 5)}."
        )
    if breaks := sorted([*of.get("break_quantity", []), *of.get("break_price", [])]):
        source.notes.append(f"Price breaks: {listed([source.table.title(index) for index in breaks])}.")
    return offers
