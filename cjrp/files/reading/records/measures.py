"""Reports with a row for each measure of an item: units and revenue, or sales, stock and budget."""

import numpy as np
import pandas as pd

from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.headers import DOUBTFUL, meaning
from cjrp.files.reading.cells.words import UNKNOWN
from cjrp.files.reading.tables.roles import SOLD
from cjrp.files.reading.values.conversion import Conversion
from cjrp.model.terms import Flags
from cjrp.wording import listed

_MOST_MEASURES = 12
_ENOUGH = 50_000  # rows to tell by
_NO_MEASURES = {"customer", "location", "group", "option", "size", "status"}


def measure_rows(source: Conversion, dates: Column | None = None) -> Flags | None:
    """The rows of sales, if there are others. `dates` are those of a history with a row a period."""
    for index, content in source.survey.contents.items():
        if content != "text" or source.columns.taken.get(index) not in (None, "kind", "status"):
            continue
        labels = {str(label).strip() for label in source.survey.samples[index]}
        if not 1 < len(labels) <= _MOST_MEASURES:
            continue
        crossed = _has_every_label(source, index, dates)
        best, free = _label_of_sales(labels), index not in source.columns.taken
        if best and (crossed or (dates is None and free and meaning(best).field in SOLD)):
            source.assumptions.append(f"Only the rows marked '{best}' count as sales.")
            return source.table.column(index).where(best.__eq__)
        if crossed and (dates is None or free):
            source.cautions.append(
                f"Each item's rows are all taken as units sold, whatever {source.table.title(index)} says: "
                f"{listed(sorted(labels), 6)}. Delete any rows of money, stock or forecasts."
            )
    return None


def _label_of_sales(labels: set[str]) -> str | None:
    said = {label: meaning(label) for label in sorted(labels)}
    sold = [
        label
        for label, each in said.items()
        if (each.field in SOLD and each.rank < DOUBTFUL) or each.terms == {"current"}
    ]
    if 2 * sum(UNKNOWN not in each.terms for each in said.values()) <= len(said):
        return None
    return min(sold, key=lambda label: ("forecast" in said[label].terms, said[label].rank), default=None)


def _has_every_label(source: Conversion, index: int, dates: Column | None) -> bool:
    """Whether nearly every item has a row under each of a column's labels, on every date."""
    if "item" not in source.columns or source.survey.meanings[index].terms & _NO_MEASURES:
        return False
    labels = source.table.column(index)
    rows = np.flatnonzero(labels.filled[:_ENOUGH])
    keys = [source.texts("item").carried_down(labels.filled), *([] if dates is None else [dates])]
    found = pd.Series(labels.codes[rows])
    each = found.groupby([key.codes[rows] for key in keys]).nunique()
    return found.nunique() > 1 and bool((each == found.nunique()).mean() > 0.8)
