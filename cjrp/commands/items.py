"""`cjrp items`."""

from argparse import Namespace
from typing import Any

import numpy as np

from cjrp import wording
from cjrp.commands.reading_options import read_arguments, reading_options
from cjrp.commands.reports import Report, note, paragraphs, text_table
from cjrp.items.checks import fault_lines
from cjrp.items.fields import FIELDS, ROW

ABOUT = "show the files as one item list, as they are read"
options = reading_options


def run(args: Namespace) -> Report:
    """It needs no costs, and shows bad cells as blanks."""
    reading, _ = read_arguments(args)
    items = reading.items or reading.draft or reading.usable_items()
    items = items.without_faults() if args.skip_invalid else items
    needs = [f"For a plan: {question.text} Use {question.flags}." for question in reading.questions]
    notes = [*items.notes, *(f"Cannot be used: {line}." for line in fault_lines(items.faults, 20)), *needs]
    note(*notes)
    table = items.frame.drop(columns=ROW).assign(item=items.names)
    table = table.replace({name: "" for name in table.columns if FIELDS[name].text}, None).replace(
        [np.inf, -np.inf], np.nan
    )

    def fields() -> dict[str, Any]:
        tables = [
            {
                "table": each.key,
                "role": each.role,
                "rows": each.row_count,
                "columns": {
                    header: name for header, name in zip(each.headers, each.taken_for, strict=True) if name
                },
            }
            for each in reading.tables
        ]
        batches = {name: getattr(items, name) for name in ("price_breaks", "open_orders", "lots")}
        return {"items": table, **batches, "tables": tables, "unmatched": reading.unmatched, "notes": notes}

    labels = {name: field.label for name, field in FIELDS.items()}
    style = args.csv_style == "semicolon" if args.csv_style else items.decimal_comma
    return Report(
        lambda: paragraphs([f"{wording.count(len(table), 'item')}.", text_table(table, labels)]),
        table,
        fields,
        style,
    )
