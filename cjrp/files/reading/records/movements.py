"""Which lines count: those of a history that are sales, and those of an order list that are still to come."""

import re

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.dates import readings
from cjrp.files.reading.cells.headers import LOOSE, is_total
from cjrp.files.reading.cells.words import MOVEMENT_TYPES, verdict, whole_cell
from cjrp.files.reading.values.conversion import Conversion
from cjrp.files.reading.values.fields import checked
from cjrp.model.terms import Flags, Floats

_NOT_SALES = ("receipt", "purchase", "other", "away")


def continuations(order: Column) -> Flags:
    """The rows that belong to the same order or product as the row above."""
    groups = order.carried_down(np.ones(len(order.codes), dtype=bool)).groups()
    return np.append(False, groups[1:] == groups[:-1])[: len(groups)]


def cancelled(source: Conversion, continues: Flags) -> Flags:
    """The rows that a column such as "Cancelled at" marks, by a date or a yes."""
    rows = np.zeros(len(continues), dtype=bool)
    for index in source.columns.of.get("cancelled", []):
        if "quantity" not in source.survey.meanings[index].terms:
            column = source.table.column(index, dates=True).carried_down(continues)
            rows |= column.where(
                lambda text: whole_cell(text) == "yes" or verdict(text) == "void" or readings(text)
            )
    return rows


def net_sales(source: Conversion, quantity: Floats, keep: Flags, continues: Flags) -> Floats:
    """Sales above 0 and returns below. Lines that are neither are cleared in `keep`."""
    returns, told = np.zeros(len(keep), dtype=bool), False
    for name in ("kind", "status"):
        for index in source.columns.of.get(name, []):
            column = source.table.column(index).carried_down(continues)
            kinds = _kinds(column, coded=name == "kind")
            seen = set(kinds[pd.unique(column.codes[keep])])
            is_ledger = "sale" in seen or (name == "kind" and source.survey.meanings[index].rank < LOOSE)
            unwanted = ["void", "offer", *(_NOT_SALES if is_ledger else ())]
            if "sale" in seen and not seen.isdisjoint(_NOT_SALES):
                unwanted.append("")  # where sales are marked among other movements, the unmarked are none
            others, back = np.isin(kinds, unwanted)[column.codes], (kinds == "returned")[column.codes]
            if is_ledger:
                returns |= back
            elif name == "status":
                others |= back & (quantity > 0)  # sold and then refunded
            told |= "sale" in seen
            reason = f"that {source.table.title(index)} shows to be no sales"
            source.pass_over(others, keep, reason, column.distinct(others & keep))
    return np.where(
        returns, -np.abs(quantity), quantity * _sign_of_sales(source, quantity, keep, returns, told)
    )


def _kinds(column: Column, coded: bool) -> np.ndarray:
    """By cell. Of SAP's movement types, any that is not known as a sale or a return is something else."""
    coded = coded and all(text[:1].isdecimal() and len(text) == 3 for text in column.texts if text)
    return np.array(
        [
            MOVEMENT_TYPES.get(text, "other") if coded else verdict(re.sub(r"\d+", "", text))
            for text in column.texts
        ],
        dtype=object,
    )


def _sign_of_sales(source: Conversion, quantity: Floats, keep: Flags, returns: Flags, told: bool) -> int:
    """A stock ledger writes sales as negative numbers.

    Unless it has `told` them apart, the rest are receipts.
    """
    sales = quantity[keep & ~returns]
    negative = (sales < 0).sum() / max((sales != 0).sum(), 1)
    if negative > 0.5 and not told and (sales > 0).any():
        source.cautions.append(
            "Most quantities are below 0, so those count as sales, and the others as receipts."
        )
        keep &= returns | (quantity <= 0)
    elif 0.25 < negative <= 0.5 and not told and len(sales) > 20:
        source.cautions.append(
            f"{wording.percent(negative)} of the quantities are below 0, and count as returns. "
            "If these are stock movements, export the sales alone."
        )
    return -1 if negative > 0.5 else 1


def leave_out_corrections(source: Conversion, quantity: Floats, keep: Flags) -> None:
    """Where stock is written off at a price of 0, lines at that price are corrections rather than gifts."""
    for index in source.survey.having("unit_cost", "selling_price")[:1]:
        free = source.table.column(index).where(lambda text: text and not text.strip("0.,")) & keep
        if (quantity[free] < 0).any() and free.sum() < 0.2 * keep.sum():
            source.pass_over(free, keep, "at a price of 0, which look like stock corrections")


def is_service(name: str) -> bool:
    words = name.split() or [""]
    return whole_cell(words[-1]) == "service_ending" or (len(words) <= 2 and whole_cell(name) == "service")


def not_at_hand(source: Conversion, keep: Flags) -> Flags:
    """A stock report's rows for goods that are on the way or damaged, and those that add up its locations."""
    survey, rows = source.survey, np.zeros(len(keep), dtype=bool)
    key = source.columns.of.get("item", [-1])[0]
    if key < 0 or survey.variety(key) == 1 or source.options.location:
        return rows
    for index, content in survey.contents.items():
        if (
            content == "text"
            and source.columns.taken.get(index, "location") in ("location", "status")
            and survey.changes_within(index, key)
        ):
            column = source.table.column(index)
            away = keep & column.where(lambda text: verdict(text) == "away" or is_total(text))
            if away.any() and (keep & ~away).any():
                source.cautions.append(
                    f"Not counted as stock on hand: {wording.listed(column.distinct(away), 5)}."
                )
                rows |= away
    return rows


def still_open(source: Conversion, frame: pd.DataFrame, keep: Flags) -> Floats:
    """Each order line's units to come.

    Closed lines are cleared in `keep`, and due dates carried down an order.
    """
    columns = source.columns
    if "on_order" in frame:
        left = frame["on_order"].to_numpy()
    else:
        left, less = checked(source, "on_order", columns["quantity"]), ""
        if "received" in columns:
            left = left - np.nan_to_num(checked(source, "on_order", columns["received"]))
            less = f", less {source.title('received')}"
        source.notes.append(f"On order: {source.title('quantity')}{less}.")
    continues = continuations(source.texts("order")) & ("order" in columns)
    source.pass_over(cancelled(source, continues), keep, "of cancelled orders")
    for index in columns.of.get("status", []):
        status = source.table.column(index).carried_down(continues)
        over = status.where(lambda text: verdict(text) in ("void", "offer", "closed"))
        source.pass_over(over, keep, "whose status says that nothing is to come", status.distinct(over))
    if "due_date" in frame:
        frame["due_date"] = frame["due_date"].groupby(np.cumsum(~continues)).ffill()
    if not any(name in columns for name in ("on_order", "received", "status")):
        source.assumptions.append(
            "It has no status and no received quantity, so every line counts as still to come."
        )
    return np.maximum(left, 0)
