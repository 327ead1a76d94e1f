"""Which lines count: those of a history that are sales, and those of an order list that are still to come."""

import re

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.dates import readings
from cjrp.files.reading.cells.headers import LOOSE
from cjrp.files.reading.cells.words import MOVEMENT_TYPES, verdict, whole_cell, words_of
from cjrp.files.reading.records.statuses import name_unknown, unnamed_statuses
from cjrp.files.reading.values.conversion import Conversion
from cjrp.model.terms import Flags, Floats

_NOT_SALES = ("receipt", "purchase", "other", "away")
_IN_OR_OUT = {"E": "receipt", "S": "sale"}  # entrada and salida, entrée and sortie


def continuations(order: Column) -> Flags:
    """The rows that belong to the same order or product as the row above."""
    groups = order.carried_down(np.ones(len(order.codes), dtype=bool)).groups()
    return np.append(False, groups[1:] == groups[:-1])[: len(groups)]


def cancelled(source: Conversion, continues: Flags) -> Flags:
    """The rows that a column such as "Cancelled at" marks: by a date, a yes, or a letter among blanks."""
    rows = np.zeros(len(continues), dtype=bool)
    for index in source.columns.of.get("cancelled", []):
        if not counts_units(source, index):
            column = source.table.column(index, dates=True)
            if source.role == "history" or any(map(readings, column.cells)):  # a purchase's marks are by line
                column = column.carried_down(continues)
            marked = column.where(
                lambda text: whole_cell(text) == "yes" or verdict(text) == "void" or readings(text)
            )
            unclear = ~marked & column.where(lambda text: text.isalpha() and not whole_cell(text))
            if not column.filled.all():
                marked |= unclear & column.where(lambda text: len(text) == 1)
            name_unknown(source, index, unclear & ~marked, "as not cancelled")
            rows |= marked
    return rows


def counts_units(source: Conversion, index: int) -> bool:
    """Whether a column such as "Cancelled" holds quantities rather than marks."""
    survey = source.survey
    figures = survey.contents.get(index) == "number"
    marks = all(whole_cell(shown(cell)) for cell in survey.samples.get(index, []))
    return "quantity" in survey.meanings[index].terms or (figures and not marks)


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
            if "" in seen and (name == "status" or is_ledger or _varies(source, index)):
                name_unknown(source, index, keep & (kinds == "")[column.codes], "as sales")
    for index in unnamed_statuses(source):
        name_unknown(source, index, keep, "as sales")
    returns |= _flagged_returns(source, keep)
    if source.returns and not (quantity[keep].min(initial=0) < 0 < quantity[keep].max(initial=0)):
        source.cautions.append(
            "Its name or its header says that it holds returns, so they are taken off the sales."
        )
        returns[:] = True
    return np.where(
        returns, -np.abs(quantity), quantity * _sign_of_sales(source, quantity, keep, returns, told)
    )


def _varies(source: Conversion, index: int) -> bool:
    """A "Type" that is always the same for an item is the item's, and not the line's."""
    return "item" in source.columns and source.survey.changes_within(index, source.columns["item"], 0)


def _flagged_returns(source: Conversion, keep: Flags) -> Flags:
    """A yes under "Is return" makes the line a return. Under "Returned", it is a sale that came back."""
    returns = np.zeros(len(keep), dtype=bool)
    for index in source.free("flag", "number", "text"):
        if source.survey.meanings[index].terms - {"is"} == {"returned"}:
            marked = source.table.column(index).where(lambda text: whole_cell(text) == "yes")
            if "returned" in words_of(source.table.headers[index]):
                source.pass_over(marked, keep, f"that {source.table.title(index)} shows to have come back")
            else:
                source.notes.append(f"Returns: the lines marked in {source.table.title(index)}.")
                returns |= marked
    return returns


def _kinds(column: Column, coded: bool) -> np.ndarray:
    """By cell. Of SAP's movement types, any that is not known as a sale or a return is something else."""
    texts = [text for text in column.texts if text]
    if coded and set(texts) == _IN_OR_OUT.keys():
        return np.array([_IN_OR_OUT.get(text, "") for text in column.texts], dtype=object)
    coded = coded and all(re.fullmatch(r"[0-9XYZ][0-9A-Z]{2}", text) for text in texts)
    coded = coded and any(map(str.isdecimal, texts))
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
