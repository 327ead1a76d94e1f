"""Keeping a file's sheets within the limit on cells, and building a sheet from cells that span others."""

from dataclasses import dataclass, field

from cjrp.files.formats.sheet import MAX_CELLS, Cell, check_used_range
from cjrp.model.errors import InputError


@dataclass
class Extent:
    """How far a sheet's filled cells reach. A file is refused the moment that its sheets reach too far."""

    name: str = ""
    rows: int = 0
    columns: int = 0
    earlier_cells: int = 0

    def of(self, name: str) -> "Extent":
        """Go on to the file's next sheet."""
        self.earlier_cells += self.rows * self.columns
        self.name, self.rows, self.columns = name, 0, 0
        return self

    def reach(self, rows: int, columns: int) -> None:
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)
        if self.earlier_cells + self.rows * self.columns > MAX_CELLS:
            check_used_range(self.name, self.rows, self.columns)
            raise InputError(
                f"The sheets hold more than {MAX_CELLS:,} cells, the limit. Copy the list to a new workbook."
            )


@dataclass
class Grid:
    """A cell that spans columns stands in the first of them. One that spans rows holds for each of them."""

    extent: Extent
    rows: list[list[Cell]] = field(default_factory=list)
    row: int = -1
    column: int = 0
    _above: dict[int, tuple[int, int, Cell]] = field(default_factory=dict)  # by column: last row, width, cell

    def start_row(self, row: int | None = None) -> None:
        self.row, self.column = self.row + 1 if row is None else row, 0
        if self._above:
            self._above = {column: span for column, span in self._above.items() if span[0] >= self.row}
            for column, (_, _, cell) in self._above.items():
                self._set(column, cell)

    def place(self, column: int | None = None) -> int:
        """Go to a column, or to the next one that no cell from above covers."""
        self.column = self.column if column is None else column
        while column is None and self.column in self._above:
            self.column += self._above[self.column][1]
        return self.column

    def add(self, cell: Cell, width: int = 1, height: int = 1) -> None:
        self._set(self.column, cell)
        if height > 1:
            self.extent.reach(self.row + 1, self.column + 1)
            self._above[self.column] = self.row + height - 1, width, cell
        self.column += width

    def _set(self, column: int, cell: Cell) -> None:
        if cell == "":
            return
        if self.row >= len(self.rows) or column >= self.extent.columns:
            self.extent.reach(self.row + 1, column + 1)
            self.rows.extend([] for _ in range(self.row + 1 - len(self.rows)))
        cells = self.rows[self.row]
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = cell
