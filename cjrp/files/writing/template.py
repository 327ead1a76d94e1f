"""The template workbook: an item list to type over, and a sheet that explains its columns."""

import pandas as pd

from cjrp.files.writing.workbook import Book, append_table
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
    needed = {name: "Yes" if field.required else "No" for name, field in FIELDS.items()}
    needed |= {"holding_cost": "This or holding_rate", "holding_rate": "This or holding_cost"}
    guide = book.sheet("How to fill in", [18, 28, 22, 80])
    rows = [(name, field.label, needed[name], field.help) for name, field in FIELDS.items()]
    append_table(guide, pd.DataFrame(rows), ["Header", "Meaning", "Needed?", "What to enter"])
    guide.append([])
    guide.append(
        [
            "Type over the made-up rows on the Items sheet, one row an item. "
            "Add any optional column by its header."
        ]
    )
    return book.to_bytes()
