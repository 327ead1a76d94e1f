"""What newly uploaded files have to do with those that are open, and with earlier weeks' work."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from cjrp.files.formats.workbooks import PLAN_DATA
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import OpenFile, TableReading
from cjrp.files.reading.tables.open_files import Progress
from cjrp.items.fields import HOLDING
from cjrp.model.errors import InputError
from cjrp.ui.keeping.document import answers_in
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.source import Source
from cjrp.ui.work import first_values
from cjrp.wording import listed

_OF_THE_DAY = ("start", "quantities", "decimal_comma")
_SHARED_CODES = 0.5


@dataclass(frozen=True)
class Arrival:
    """The likeliest way to take the files, what to say about it, and the other ways by their labels."""

    source: Source
    remark: str = ""
    otherwise: Mapping[str, Source] = field(default_factory=dict)


def arrive(tab: Tab, files: Sequence[OpenFile], progress: Progress) -> Arrival:
    """A file takes the place of the open one in the same role, or joins them, or starts another list."""
    current = tab.workspace.shown
    try:
        alone = Source.read(files, ReadOptions(), progress)
    except InputError:
        if current is None or current.sample:
            raise
        return _with_open_files(current, files, None, progress)
    if current and not current.sample and not alone.saved:
        with suppress(InputError):
            return _with_open_files(current, files, alone, progress)
    return _remembered(tab, alone, progress)


def _with_open_files(
    current: Source, new: Sequence[OpenFile], alone: Source | None, progress: Progress
) -> Arrival:
    """Raises InputError if the new files are another list's."""
    names = [file.name for file in new]
    others = [file for file in current.files if file.name not in names]
    both = Source.read([*others, *new], ReadOptions(), progress) if others or not alone else alone
    arrived = [table for table in both.reading.tables if table.file.name in names and table.role != "ignore"]
    related = alone is None or _overlap(current.codes, alone.codes)
    if not related and (not others or _roles(current.reading.tables) <= _roles(arrived)):
        raise InputError("Nothing of the open list would be left.")
    if not related and "items" in _roles(arrived) & _roles(current.reading.tables):
        raise InputError("The items are not those of the open list.")

    whole_list = alone is not None and alone.reading.draft is not None
    gone = [file for file in others if _superseded(current, file, arrived, whole_list)]
    source = _next_version(current, [*(file for file in others if file not in gone), *new], both, progress)
    otherwise = {}
    if gone and "items" not in _roles(arrived):
        with suppress(InputError):
            otherwise["Use both"] = _next_version(current, both.files, both, progress)
    if alone and whole_list and len(source.files) > len(new):
        otherwise[f"Use only {listed(names, 1)}"] = alone
    replaced = [file.name for file in current.files if file not in source.files and file.name not in names]
    if replaced:
        return Arrival(source, f"{listed(names, 3)} took the place of {listed(replaced, 3)}.", otherwise)
    did = "Added" if len(source.files) > len(current.files) else "Updated"
    return Arrival(source, f"{did} {listed(names, 3)}.", otherwise)


def _roles(tables: Sequence[TableReading]) -> set[str]:
    return {table.role for table in tables} - {"ignore"}


def _superseded(current: Source, file: OpenFile, arrived: list[TableReading], whole_list: bool) -> bool:
    """Whether each of the file's tables has a successor. Further columns on the items are none."""
    if any(sheet.name == PLAN_DATA for sheet in file.sheets):  # newer files go on top of a saved plan
        return False
    roles = _roles(arrived) - (set() if whole_list else {"items"})
    signatures = {table.signature for table in arrived}
    used = [
        table for table in current.reading.tables if table.file.name == file.name and table.role != "ignore"
    ]
    return bool(used) and all(table.role in roles or table.signature in signatures for table in used)


def _overlap(known: Collection[str], new: Collection[str]) -> bool:
    first, second = ({code.strip("' ").casefold() for code in codes} for codes in (known, new))
    return len(first & second) >= max(_SHARED_CODES * min(len(first), len(second)), 1)


def _next_version(current: Source, files: Sequence[OpenFile], plain: Source, progress: Progress) -> Source:
    tables = [table for table in plain.reading.tables if table.file.name in {file.name for file in files}]
    options = _carried(
        current.options, current.signatures, tables, {file.name for file in files if file in current.files}
    )
    return replace(current, sample=False).reread(options, files, progress)


def _carried(
    options: ReadOptions,
    keys: Mapping[str, str],
    tables: Sequence[TableReading],
    unchanged: Collection[str] = (),
) -> ReadOptions:
    """The answers that still apply. `keys` names the tables that they were given for, by signature."""
    own = {}
    for table in tables:
        if table.file.name in unchanged:
            own[table.key] = options.of(table)
        elif table.signature in keys:  # its rows are others now
            own[table.key] = replace(options.of(keys[table.signature]), keep_rows=())
    columns = {name for table in tables if table.key not in own for name in table.taken_for}
    columns |= set(HOLDING) if columns & set(HOLDING) else set()
    fills: dict[str, Any] = {
        name: None if name in columns else value for name, value in options.fills.items()
    }
    said = {key: each for key, each in own.items() if each != ReadOptions().of(key)}
    return replace(options if own else ReadOptions(), tables=said, **fills)


def _remembered(tab: Tab, fresh: Source, progress: Progress) -> Arrival:
    """With the answers last given for the same headers and, for the same items, the edits and settings."""
    alike = (
        each for each in tab.recent() if fresh.signatures.keys() <= each.summary.get("tables", {}).keys()
    )
    entry = None if fresh.saved else next(alike, None)
    if not (entry and (document := tab.document(entry))):
        return Arrival(fresh)
    try:
        answers = answers_in(document)
        options = _carried(answers.options, entry.summary["tables"], fresh.reading.tables)
        source = fresh if options == fresh.options else Source.read(fresh.files, options, progress)
    except InputError:
        return Arrival(fresh)
    source = replace(source, assumed=tuple(name for name in answers.assumed if name in options.fills))
    if _overlap(entry.summary["codes"], source.codes):
        source = replace(
            source, edits=answers.edits, settings=_settings(answers.values, tab.workspace.values)
        )
    taken = {"answers": options != fresh.options, "edits": source.edits, "settings": source.settings}
    if not any(taken.values()):
        return Arrival(fresh)
    words = ", ".join(word for word, some in taken.items() if some)
    return Arrival(source, f"Taken over from {entry.summary['name']}: your {words}.", {"Start afresh": fresh})


def _settings(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the planner had changed then, and has not now."""
    first = first_values()
    names = [name for name in first if name not in _OF_THE_DAY and now[name] == first[name]]
    changed = {name: earlier[name] for name in names if earlier.get(name, first[name]) != first[name]}
    return dict(sorted(changed.items(), key=lambda each: each[0] == "assumed"))  # setting a cost unmarks it
