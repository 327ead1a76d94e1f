"""The template workbook: an item list to type over, and a sheet that explains its columns."""

import pandas as pd

from cjrp.files.writing.workbook import HEADER, Book
from cjrp.items.fields import FIELDS

_EXAMPLES = {
    "item": ["Example: hinge", "Example: bracket", "Example: castor"],
    "demand": [24_000, 9_600, 120],
    "minor_cost": [12, 12, 12],
    "holding_cost": [0.5, 1.25, 0.75],
    "unit_cost": [2.5, 6.25, 3.75],
}


def template_bytes() -> bytes:
    book = Book()
    book.table("Items", pd.DataFrame(_EXAMPLES))
    guide = book.page("How to fill in", [22, 30, 85], frozen=False)
    guide.sheet.hide_gridlines(2)
    guide.append("Type over the made-up rows on the Items sheet, one row an item.", bold=True)
    guide.append(
        "A sales history, a stock report, open orders or a price list can come as files of their own."
    )
    optional = [name for name in FIELDS if name not in (*_EXAMPLES, "sold")]  # a history gives `sold`
    for title, names in (("To begin with", _EXAMPLES), ("Add if you wish", optional)):
        guide.append()
        guide.append(title, "Meaning", "What to enter", **HEADER)
        for name in names:
            guide.append(name, FIELDS[name].label, FIELDS[name].help)
    return book.to_bytes()
