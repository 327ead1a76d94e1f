"""`cjrp items`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from cjrp.commands.progress import doing
from cjrp.commands.reading_options import reading_keywords, reading_options
from cjrp.commands.reports import Report, paragraphs, text_table
from cjrp.files.opening import open_and_read
from cjrp.files.reading.mapping_file import as_data
from cjrp.files.reading.reader import TableReading
from cjrp.files.reading.receipt import Receipt
from cjrp.findings import Finding, Level, open_findings
from cjrp.items.checks import fault_lines
from cjrp.items.fields import FIELDS, ROW

ABOUT = "show the files as one item list, as they are read"


def options(command: ArgumentParser) -> None:
    reading_options(command)
    command.add_argument(
        "--save-mapping", type=Path, metavar="FILE", help="write how the files were read, for --mapping"
    )


def run(args: Namespace) -> Report:
    """It needs no costs, and shows bad cells as blanks."""
    reading, _ = open_and_read(args.files, reading_keywords(args), doing)
    doing(None)
    items = reading.items or reading.draft or reading.usable_items()
    items = items.without_faults() if args.skip_invalid else items
    receipt = Receipt.of(items, reading.accounts)
    for_a_plan = [
        *(("bad_cell", f"Cannot be used: {line}.") for line in fault_lines(items.faults, 20)),
        *(("missing_cost", f"For a plan: {each.text} Use {each.flags}.") for each in reading.questions),
    ]
    findings = [*items.findings, *(Finding(Level.INFO, *each, notable=True) for each in for_a_plan)]
    table = items.frame.drop(columns=ROW).assign(item=items.names)
    table = table.replace({name: "" for name in table.columns if FIELDS[name].text}, None).replace(
        [np.inf, -np.inf], np.nan
    )

    def fields() -> dict[str, Any]:
        return {
            "items": table,
            **{name: getattr(items, name) for name in ("price_breaks", "open_orders", "lots", "marks")},
            "tables": list(map(_table_fields, reading.tables)),
            "receipt": asdict(receipt),
            "unmatched": reading.unmatched,
            "notes": [each.text for each in findings],
        }

    labels = {name: field.label for name, field in FIELDS.items()}
    return Report(
        lambda: paragraphs(["\n".join(receipt.sentences()), text_table(table, labels)]),
        table,
        fields,
        args.csv_style == "semicolon" if args.csv_style else items.decimal_comma,
        findings=open_findings(findings, args.accept or ()),
    )


def _table_fields(table: TableReading) -> dict[str, Any]:
    return {
        "table": table.key,
        "role": table.role,
        "rows": table.row_count,
        "columns": {column.header: column.field for column in table.mapping.columns if column.field},
        "mapping": as_data(table.mapping),
    }
