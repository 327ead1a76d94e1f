import io
from textwrap import dedent

import openpyxl
import pytest

from cjrp import read_items, solve
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import Reading, open_file, read_files
from cjrp.findings import open_findings
from tests.problems import DATA

NAMES = ["Hinge", "Bracket", "Dowel", "Latch", "Runner", "Castor"]
HEADERS = ["item", "demand", "minor_cost", "holding_cost", "unit_cost"]
COLUMNS = [
    NAMES,
    [24000, 9600, 3000, 1200, 480, 120],
    [12] * 6,
    [0.5, 1.25, 0.24, 2.8, 1.7, 0.75],
    [2.5, 6.25, 1.2, 14, 8.5, 3.75],
]
ROWS = [list(row) for row in zip(*COLUMNS, strict=True)]


def text(*rows, delimiter=",", encoding="utf-8"):
    return "\n".join(delimiter.join(map(str, row)) for row in rows).encode(encoding)


def xlsx(*rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def assert_the_six_items(source, **options):
    items = read_items(source, **options)
    result = solve(items.to_problem(80, 9000), "exact")
    assert result.total_cost == pytest.approx(3136.866667, abs=1e-6)
    assert result.multiples.tolist() == [1, 1, 2, 1, 2, 6]
    return items


EXPORTS = DATA / "exports"
COSTS = {"minor_cost": 10, "holding_rate": 0.25}


def read(*tables, options=None, **named):
    """The reading of texts with a line a row. A keyword gives a table its file's name."""
    named = {f"table{number}": table for number, table in enumerate(tables, 1)} | named
    files = [open_file(f"{name}.csv", dedent(table).strip("\n").encode()) for name, table in named.items()]
    return read_files(files, options or ReadOptions(**COSTS))


def values(items, name):
    """A field by item, from a list or from a reading that may still lack costs."""
    if isinstance(items, Reading):
        assert items.draft is not None, items.questions
        items = items.draft
    return dict(zip(items.names, items.frame[name], strict=True))


def said(reading):
    return " ".join(reading.draft.notes)


def warned(reading):
    return " ".join(told(reading.draft))


def told(items):
    """The sentences that stand by the answer, the doubts first."""
    return [each.text for each in open_findings(items.findings) if each.level != "info"]


def doubts(items):
    return [each.text for each in items.findings if each.level == "doubt"]
