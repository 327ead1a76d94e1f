"""What a table holds several times for one item: open orders, lots and price breaks."""

import pandas as pd

from cjrp.files.reading.records.prices import price_breaks
from cjrp.files.reading.values.conversion import Conversion
from cjrp.model.terms import Flags, Ints


def batches_of(source: Conversion, rows: pd.DataFrame, groups: Ints, keep: Flags) -> dict[str, pd.DataFrame]:
    """The item list's tables of several rows an item, with each item's place in this part."""
    batches = {}
    for name, total, dated_by in (
        ("open_orders", "on_order", "due_date"),
        ("lots", "on_hand", "expiry_date"),
    ):
        if (
            source.role not in ("orders", "customer_orders")
            and total in rows
            and dated_by in rows
            and (source.role != "items" or groups.max() + 1 < len(rows))
        ):
            table = pd.DataFrame({"item": groups, "quantity": rows[total], dated_by: rows[dated_by]})
            batches[name] = table[(table["quantity"] > 0) & table[dated_by].notna()]
    if (breaks := price_breaks(source, rows, groups, keep)) is not None:
        batches["price_breaks"] = breaks
    return batches
