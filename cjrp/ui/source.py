"""A file that a planner has opened: how it is read, and their edits to it."""

from dataclasses import replace

from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file, read_files
from cjrp.files.saved_plan import open_saved_plan
from cjrp.items.item_list import ItemList, carry_edits


class Source:
    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self.options = ReadOptions()
        self.files = [open_file(name, data)]
        self.saved = open_saved_plan(self.files, self.options)
        self.reading = self.saved.reading if self.saved else read_files(self.files, self.options)
        self.items = self.reading.items
        self.revision = 0  # counts the changes that did not come from the table on the page
        self._edits: tuple[ItemList, ItemList] | None = None  # as read, and as edited

    @property
    def usable(self) -> bool:
        return self.items is not None and not self.items.faults and not self.items.planned.empty

    def edit(self, items: ItemList) -> None:
        assert self.reading.items is not None
        self.items, self._edits = items, (self.reading.items, items)

    @property
    def edited(self) -> bool:
        return self._edits is not None

    def undo_edits(self) -> None:
        self.items, self._edits = self.reading.items, None
        self.revision += 1

    def skip_bad_rows(self) -> None:
        if self.items is not None:
            self.edit(self.items.without_faults())
            self.revision += 1

    def reread(self, options: ReadOptions) -> None:
        """Read again with other options, keeping the edits. Nothing changes if that fails."""
        reading = read_files(self.files, options)
        if [table.role for table in reading.tables] != [table.role for table in self.reading.tables]:
            self._edits = None
        self.options, self.reading, self.items = options, reading, reading.items
        self.revision += 1
        if reading.items is not None and self._edits:
            frame = carry_edits(self._edits[0].frame, self._edits[1].frame, reading.items.frame)
            self.edit(replace(reading.items, frame=frame, skipped=self._edits[1].skipped))
