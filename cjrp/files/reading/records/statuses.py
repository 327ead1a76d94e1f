"""Statuses that are not understood. Their rows count, so the planner must hear of them."""

import numpy as np

from cjrp.files.reading.cells.words import UNKNOWN, is_understood
from cjrp.files.reading.values.conversion import Conversion
from cjrp.model.terms import Flags
from cjrp.wording import listed

_FEW = 4
_USUAL_SHARE = 0.85


def name_unknown(source: Conversion, index: int, keep: Flags, counted: str) -> None:
    """Of a column that is the same in all rows, nothing is said but for orders, which may all be closed."""
    column = source.table.column(index)
    texts = column.distinct(keep & column.filled)
    unknown = [text[:40] for text in texts if not is_understood(text)]
    if unknown and (source.role == "orders" or len(column.distinct(np.ones_like(keep))) > 1):
        source.cautions.append(
            f"{source.table.title(index)} has values that are not understood, and their rows count "
            f"{counted}: {listed(unknown, 6)}. Delete any rows that should not."
        )


def unnamed_statuses(source: Conversion) -> list[int]:
    """Under a header that is not understood, one word for nearly all lines and a few others for the rest."""
    found, survey = [], source.survey
    for index in source.free("text") if "item" in source.columns and "status" not in source.columns else ():
        if survey.meanings[index].terms == {UNKNOWN} and len(set(survey.samples[index])) <= _FEW:
            counts = np.bincount(source.table.column(index).codes)
            lopsided = len(counts) <= _FEW and counts.max() >= _USUAL_SHARE * counts.sum()
            if lopsided and survey.changes_within(index, source.columns["item"], 0):
                found.append(index)
    return found
