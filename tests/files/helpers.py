import io

import openpyxl
import pytest

from cjrp import read_items, solve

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
