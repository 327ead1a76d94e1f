"""A table of the files, while its role is being settled."""

from dataclasses import dataclass
from pathlib import PurePath

from cjrp.files.reading.cells.words import terms_of
from cjrp.files.reading.options import TableOptions
from cjrp.files.reading.tables.open_files import OpenFile
from cjrp.files.reading.tables.survey import Survey
from cjrp.files.reading.tables.table import Table


@dataclass(eq=False)
class FoundTable:
    """A table with its key and its role."""

    key: str
    file: OpenFile
    survey: Survey
    own: TableOptions  # with those of the common `columns` that are meant for this table
    role: str = ""
    why_ignored: str = ""
    by_name: bool = False  # its name says which period its sales are of
    returns: bool = False  # its lines are returns

    @property
    def table(self) -> Table:
        return self.survey.table

    @property
    def name(self) -> str:
        stem = PurePath(self.file.name).stem if len(self.file.sheets) == 1 else ""
        return f"{stem} {self.table.sheet.name}".strip()

    @property
    def hints(self) -> set[str]:
        return set(terms_of(self.name))

    @property
    def has_demand(self) -> bool:
        chosen = self.own.columns.get("demand") or "demand" in self.own.taken_for.values()
        return bool(
            chosen or self.survey.names("demand") or (self.survey.periods and self.role != "in_stock")
        )

    @property
    def merit(self) -> tuple:
        """As a workbook's main table."""
        return self.table.merit[1], not self.table.sheet.hidden and self.table.merit[0] > 1, self.table.merit

    @property
    def is_side_sheet(self) -> bool:
        return self.role == "ignore" and len(self.file.sheets) > 1 and not self.why_ignored

    def ignore(self, why: str = "") -> None:
        """Unless the planner has said what it is."""
        if self.own.role is None:
            self.role, self.why_ignored = "ignore", why
