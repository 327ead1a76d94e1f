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
    needed = {name: "Yes" if field.required else "No" for name, field in FIELDS.items()}
    needed |= {"holding_cost": "This or holding_rate", "holding_rate": "This or holding_cost"}
    book = Book()
    book.table("Items", pd.DataFrame(_EXAMPLES))
    guide = book.page("How to fill in", [20, 30, 22, 100])
    guide.append("Header", "Meaning", "Needed?", "What to enter", **HEADER)
    for name, field in FIELDS.items():
        if name != "sold":  # it comes from a history
            guide.append(name, field.label, needed[name], field.help)
    guide.append()
    guide.append(
        "Type over the made-up rows on the Items sheet, one row an item. "
        "Add any optional column by its header."
    )
    return book.to_bytes()
