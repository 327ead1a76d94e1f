"""Which rows of a stock report are goods on the shelf today."""

import numpy as np
import pandas as pd

from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.headers import LOOSE, is_total
from cjrp.files.reading.cells.words import verdict
from cjrp.files.reading.records.statuses import name_unknown
from cjrp.files.reading.values.conversion import Conversion
from cjrp.model.terms import Flags
from cjrp.wording import listed


def not_at_hand(source: Conversion, keep: Flags) -> Flags:
    """The rows for goods that are on the way, blocked or damaged, and those that are called totals."""
    survey, rows = source.survey, np.zeros(len(keep), dtype=bool)
    key = source.columns.of.get("item", [-1])[0]
    if key < 0 or survey.variety(key) == 1:
        return rows
    for index, content in survey.contents.items():
        taken, said = source.columns.taken.get(index), survey.meanings[index]
        if content != "text" or taken not in (
            None,
            "status",
            None if source.options.location else "location",
        ):
            continue
        is_state = said.field in ("status", "kind") or {"stock", "type"} <= said.terms
        if not survey.changes_within(index, key, 0 if is_state or taken else 0.05):
            continue
        column = source.table.column(index)
        away = keep & column.where(lambda text: verdict(text) in ("away", "disabled") or is_total(text))
        if away.any() and (keep & ~away).any():
            source.cautions.append(f"Not counted as stock on hand: {listed(column.distinct(away), 5)}.")
            rows |= away
        elif is_state and not taken:
            name_unknown(source, index, keep, "as stock on hand")
    return rows


def blocked_lots(source: Conversion, codes: Column, marked: Flags, keep: Flags) -> Flags:
    """A mark such as "Blocked" on only some of an item's rows is about their stock, not the item."""
    rows = marked & keep & np.isin(codes.groups(), codes.groups()[keep & ~marked])
    if source.role != "stock" and not (source.survey.having("lot", "location")):
        rows[:] = False
    if rows.any():
        source.cautions.append(
            f"Not counted as stock on hand: blocked rows of {listed(codes.distinct(rows), 5)}."
        )
    return rows


def latest_count(source: Conversion, codes: Column, keep: Flags) -> Flags:
    """Of a stock report with several dates, the last rows of each item and location."""
    survey, index = source.survey, source.columns["date"]
    places = pd.Series(codes.beside(source.texts("location"), "{}\n{}").groups())
    of_the_row = survey.meanings[index].rank > LOOSE and survey.variety(index) > 0.5  # as "Last counted" is
    if not places[keep].duplicated().any() or survey.having("lot", "expiry_date") or of_the_row:
        return keep
    days = pd.Series(source.dates(source.table.column(index, dates=True), "day", keep))
    source.assumptions.append(f"Only each item's latest figure by {source.title('date')} counts.")
    return ~(days < days.groupby(places).transform("max")).to_numpy()
