"""The files that a planner has opened together: how they are read, and the edits to their list."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from cjrp import wording
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import OpenFile, Reading, read_files
from cjrp.files.reading.tables.open_files import Progress
from cjrp.files.saved.plan import SavedPlan, open_saved_plan
from cjrp.findings import Finding, Level
from cjrp.items.edits import Edited, Edits
from cjrp.items.fields import ROW
from cjrp.items.item_list import ItemList
from cjrp.planning.saved_figures import for_planning_again


@dataclass(frozen=True, eq=False)
class Source:
    files: tuple[OpenFile, ...]
    options: ReadOptions
    reading: Reading
    saved: SavedPlan | None
    edits: Edits = field(default_factory=Edits)
    settings: Mapping[str, Any] = field(default_factory=dict)  # that came with the list
    assumed: tuple[str, ...] = ()  # the values for all items that are typical ones, not the planner's own
    older_than_stock: tuple[str, ...] = ()  # files of open orders that stayed when the stock was replaced
    sample: bool = False
    planned_again: bool = False  # so that a saved plan's own forecast and safety stocks no longer hold
    line: str = field(default_factory=lambda: secrets.token_hex(8))  # shared by all versions of one list

    @classmethod
    def read(
        cls, files: Sequence[OpenFile], options: ReadOptions, progress: Progress | None = None, **rest: Any
    ) -> "Source":
        saved = open_saved_plan(files, options, progress)
        reading = saved.reading if saved else read_files(files, options, progress)
        return cls(tuple(files), options, reading, saved, **rest)

    def reread(self, options: ReadOptions) -> "Source":
        """The same files, read otherwise."""
        new = self.continued_by(Source.read(self.files, options))
        before, after = self.reading.draft, new.reading.draft
        roles = [[(table.key, table.role) for table in each.reading.tables] for each in (self, new)]
        if (
            self.edits
            and before
            and after
            and roles[0] == roles[1]
            and before.frame[ROW].equals(after.frame[ROW])
        ):
            return replace(new, edits=self.edits.renamed(before, after))
        return new

    def continued_by(self, new: "Source") -> "Source":
        """This list, with its edits and marks, from the files and options of `new`."""
        same = {file.name for file in new.files if file in self.files}
        fills = self.options.fills.items() & new.options.fills.items()
        return replace(
            new,
            edits=self.edits,
            settings=self.settings,
            assumed=tuple(name for name in self.assumed if name in dict(fills)),
            older_than_stock=tuple(name for name in self.older_than_stock if name in same),
            sample=self.sample and new.files == self.files,
            planned_again=self.planned_again,
            line=self.line,
        )

    @property
    def name(self) -> str:
        return wording.listed([file.name for file in self.files], 3)

    @cached_property
    def edited(self) -> Edited | None:
        items = self.reading.items
        if items and self.planned_again:
            items = for_planning_again(items)
        if items and self.older_than_stock:
            caution = (
                f"The stock file is newer than {wording.listed(list(self.older_than_stock))}. Goods that "
                "have arrived in between would count twice, so upload today's open orders too."
            )
            items = items.telling(Finding(Level.DOUBT, "old_open_orders", caution))
        return self.edits.on(items) if items else None

    @property
    def items(self) -> ItemList | None:
        return self.edited.items if self.edited else None

    @property
    def usable(self) -> bool:
        return self.items is not None and not self.items.faults and not self.items.planned.empty

    @property
    def signatures(self) -> dict[str, str]:
        """The key of each table, by what next week's export will have in common with it."""
        return {table.signature: table.key for table in self.reading.tables}

    @cached_property
    def codes(self) -> list[str]:
        """All the item codes, or the first few while questions are open."""
        known = self.reading.items or self.reading.draft
        if known is not None:
            return [code for code in known.frame["item"].dropna().tolist() if code]
        tables = [table for table in self.reading.tables if "item" in table.taken_for]
        return [row[table.taken_for.index("item")] for table in tables for row in table.first_rows]
