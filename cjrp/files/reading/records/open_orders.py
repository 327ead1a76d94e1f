"""What is still to come of each line of a purchase order."""

from datetime import date

import numpy as np
import pandas as pd

from cjrp.files.reading.cells.dates import earliest_days, readings
from cjrp.files.reading.cells.words import UNKNOWN, verdict, whole_cell
from cjrp.files.reading.records.movements import cancelled, continuations, counts_units
from cjrp.files.reading.records.statuses import name_unknown
from cjrp.files.reading.tables.roles import SOLD
from cjrp.files.reading.values.conversion import Conversion
from cjrp.files.reading.values.fields import checked
from cjrp.model.terms import Flags, Floats
from cjrp.wording import listed

_FLAGS = ({"yes"}, {"no"}, {"yes", "no"})
_NO_UNITS = {"price", "cost", "value", "currency", "percent", "code", "pack", "weight", "volume", "day"}


def still_open(source: Conversion, frame: pd.DataFrame, keep: Flags) -> Floats:
    """Each order line's units to come.

    Closed lines are cleared in `keep`, and due dates carried down an order.
    """
    columns = source.columns
    # A column that the planner chose as what is on order may yet be what was ordered.
    is_net = "on_order" in frame and source.said("on_order").field not in SOLD
    name = "on_order" if "on_order" in frame else "quantity"
    left = frame[name].to_numpy() if name in frame else checked(source, "on_order", columns[name])
    if not is_net:
        left = _less_received_and_cancelled(source, name, left)
    continues = continuations(source.texts("order")) & ("order" in columns)
    source.pass_over(cancelled(source, continues), keep, "of cancelled orders")
    marks = _marks_of_arrival(source)
    for index, over in marks.items():
        source.pass_over(over, keep, f"that {source.table.title(index)} shows to have arrived")
    for index in columns.of.get("status", []):
        status = source.table.column(index).carried_down(continues)
        over = status.where(lambda text: verdict(text) in ("void", "offer", "closed"))
        source.pass_over(over, keep, "whose status says that nothing is to come", status.distinct(over))
        name_unknown(source, index, keep & (left > 0), "as still to come")
    blank = keep & ~source.table.column(columns[name]).filled
    if blank.any() and not is_net:
        source.cautions.append(f"An order line has no quantity: {listed(frame['item'][blank].tolist(), 5)}.")
    if "due_date" in frame:
        frame["due_date"] = frame["due_date"].groupby(np.cumsum(~continues)).ffill()
    if "received" not in {*columns.of, *columns.given} and not is_net:
        _doubt_receipts(source, left, keep, told=bool(marks) or "status" in columns)
    return np.maximum(left, 0)


def _less_received_and_cancelled(source: Conversion, name: str, ordered: Floats) -> Floats:
    of = source.columns.of
    less = {index: checked(source, "on_order", index) for index in of.get("received", [])}
    less |= {i: np.abs(source.figures(i)) for i in of.get("cancelled", []) if counts_units(source, i)}
    titles = "".join(f", less {source.table.title(index)}" for index in less)
    source.notes.append(f"On order: {source.title(name)}{titles}.")
    return ordered - sum(map(np.nan_to_num, less.values()))


def _marks_of_arrival(source: Conversion) -> dict[int, Flags]:
    """By column, the lines with a yes under "Received" or "Closed", or with a day of receipt."""
    marks, survey = {}, source.survey
    counted = "received" in source.columns or "on_order" in source.columns
    for index, said in survey.meanings.items():
        if verdict(source.table.headers[index]) != "closed" and not said.terms & {"received", "delivered"}:
            continue
        column, taken = source.table.column(index, dates=True), source.columns.taken.get(index)
        if not taken and {whole_cell(text) for text in column.texts if text} in _FLAGS:
            marks[index] = column.where(lambda text: whole_cell(text) == "yes")
        elif survey.contents[index] == "date" and not counted and not (taken and column.filled.all()):
            days = earliest_days(column.cells)
            if "due" not in said.terms and days and max(days) <= date.today():
                marks[index] = column.where(lambda text: readings(text, "day"))
    return marks


def _doubt_receipts(source: Conversion, ordered: Floats, keep: Flags, told: bool) -> None:
    """Whatever its header, a column that never exceeds the quantity ordered may be what has arrived."""
    likely = []
    for index in source.free("number"):
        terms, values = source.survey.meanings[index].terms, np.nan_to_num(source.figures(index))
        fits = ((values >= 0) & ~(values > ordered))[keep].all() and values[keep].any()
        # Prices and line numbers are small too, but hardly ever nothing or the whole quantity.
        telling = ((values == 0) | (values == ordered)).any() or (len(values) < 4 and not (values % 1).any())
        if (
            fits
            and not terms & _NO_UNITS
            and (terms & {"quantity", "balance", "issued"} or (UNKNOWN in terms and telling))
        ):
            likely += [index] if (values != ordered)[keep].any() else []
    if likely:
        header = source.table.headers[likely[0]] if len(likely) == 1 else "HEADER"
        source.cautions.append(
            f"{' or '.join(map(source.table.title, likely[:3]))} may be what has been received, or what is "
            f"still open, but is not used. If so, choose it ({source.flag('received', header)} or "
            f"{source.flag('on_order', header)})."
        )
    elif not told:
        source.assumptions.append(
            "No status and no received quantity was recognised, so every line counts as still to come."
        )
