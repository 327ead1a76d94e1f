"""Naming a cell as its spreadsheet does."""

from dataclasses import dataclass


def column_letters(number: int) -> str:
    """1 is A, 27 is AA."""
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


@dataclass(frozen=True)
class Addressing:
    """With items as columns, a table's "rows" are the sheet's columns and the reverse."""

    across: bool = False

    def cell(self, row: int, column: int) -> str:
        """`row` counts from 1, as the planner sees it; `column` is an index."""
        return f"{column_letters(row)}{column + 1}" if self.across else f"{column_letters(column + 1)}{row}"

    def row(self, row: int) -> str:
        return f"column {column_letters(row)}" if self.across else f"row {row}"

    def column(self, column: int) -> str:
        return str(column + 1) if self.across else column_letters(column + 1)
