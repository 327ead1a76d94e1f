"""Answers that need not be given again: those for the open files, and those in kept work."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cjrp.files.reading.options import ReadOptions, TableOptions
from cjrp.files.reading.reader import TableReading
from cjrp.files.saved.plan import is_plan_workbook
from cjrp.items.fields import HOLDING
from cjrp.model.errors import InputError
from cjrp.ui.keeping.document import Answers, answers_in
from cjrp.ui.keeping.store import Entry
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.source import Source
from cjrp.ui.work import first_values

_OF_THE_DAY = ("start", "quantities", "decimal_comma", "month_spent")
_SHARED_CODES = 0.5


class Recall:
    """A table is known again by its signature, a digest of its headers."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._entries = tab, tab.recent()

    def latest(self, signatures: Collection[str]) -> tuple[Entry, Answers] | None:
        """The last kept work that has any of these tables."""
        for entry in self._entries:
            if not entry.summary.get("tables", {}).keys().isdisjoint(signatures):
                with suppress(InputError):
                    if document := self._tab.document(entry):
                        return entry, answers_in(document)
        return None

    def options_for(self, tables: Sequence[TableReading], current: Source | None) -> ReadOptions:
        """What was said of each table, and of the files as a whole as far as it still applies."""
        known = {table.key: said for table in tables if (said := self._said_of(table, current)) is not None}
        saved = any(is_plan_workbook(table.file) for table in tables)
        earlier = None if current or saved else self.latest([table.signature for table in tables])
        whole = current.options if current else earlier[1].options if earlier else ReadOptions()
        new = [table for table in tables if not (current and table.file in current.files)]
        fills: dict[str, Any] = {
            name: None if any(_gives(table, known.get(table.key), name) for table in new) else value
            for name, value in whole.fills.items()
        }
        if len(new) == len(tables) > len(known):  # other kinds of files may write numbers and dates otherwise
            whole = ReadOptions(marks=whole.marks)
        return replace(
            whole, tables={key: said for key, said in known.items() if said != TableOptions()}, **fills
        )

    def _said_of(self, table: TableReading, current: Source | None) -> TableOptions | None:
        if current and table.file in current.files:
            return current.options.of(table)
        if current and table.signature in current.signatures:
            said = current.options.of(current.signatures[table.signature])
        elif earlier := self.latest([table.signature]):
            said = earlier[1].options.of(earlier[0].summary["tables"][table.signature])
        else:
            return None
        return replace(said, keep_rows=())  # its rows are others now


def _gives(table: TableReading, said: TableOptions | None, name: str) -> bool:
    """Whether the table has a column for what was one value for all items."""
    taken = dict(enumerate(table.taken_for)) | dict(said.taken_for if said else {})
    return not set(taken.values()).isdisjoint(HOLDING if name in HOLDING else [name])


def same_items(known: Collection[str], new: Collection[str]) -> bool:
    """Whether half of the shorter list's codes are in the other."""
    first, second = ({code.strip("' ").casefold() for code in codes} for codes in (known, new))
    return len(first & second) >= max(_SHARED_CODES * min(len(first), len(second)), 1)


def settings_to_restore(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the planner had changed then, and has not now."""
    first = first_values()
    names = [name for name in first if name not in _OF_THE_DAY and now[name] == first[name]]
    changed = {name: earlier[name] for name in names if earlier.get(name, first[name]) != first[name]}
    return dict(sorted(changed.items(), key=lambda each: each[0] == "assumed"))  # setting a cost unmarks it
