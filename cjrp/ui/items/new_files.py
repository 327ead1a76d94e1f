"""What newly uploaded files have to do with those that are open, and with earlier weeks' work."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from cjrp.demand.history import History
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import OpenFile, TableReading, open_file, survey_files
from cjrp.files.reading.tables.open_files import Progress
from cjrp.files.saved.plan import is_plan_workbook
from cjrp.model.errors import InputError
from cjrp.ui.items.recall import Recall, same_items, settings_to_restore
from cjrp.ui.keeping.document import Answers
from cjrp.ui.keeping.store import StoreError
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.source import Source
from cjrp.wording import listed


@dataclass(frozen=True)
class UploadOutcome:
    """The likeliest way to take the files, what to say about it, and the other ways by their labels."""

    source: Source
    remark: str = ""
    otherwise: Mapping[str, Source] = field(default_factory=dict)


class Upload:
    """Files that were dropped in together."""

    def __init__(self, tab: Tab, files: Sequence[OpenFile], progress: Progress) -> None:
        self.tab, self.files, self.progress, self.recall = tab, files, progress, Recall(tab)
        self.names = [file.name for file in files]
        self._sources: dict[tuple, Source] = {}

    def outcome(self) -> UploadOutcome:
        """A file takes the place of the open one in the same role, or joins them, or starts another list."""
        shown = self.tab.workspace.shown
        current = None if shown is None or shown.sample else shown
        try:
            alone = self._answered(self.files, None)
        except InputError:
            if current is None:
                raise
            return self._with_open_files(current, None)
        if current and not alone.saved:
            with suppress(InputError):
                return self._with_open_files(current, alone)
        return self._with_earlier_work(alone)

    def _read(self, files: Sequence[OpenFile], options: ReadOptions) -> Source:
        """The same files are read in the same way only once."""
        if (key := (*files, options.to_json())) not in self._sources:
            self._sources[key] = Source.read(files, options, self.progress)
        return self._sources[key]

    def _survey(self, files: Sequence[OpenFile], options: ReadOptions) -> list[TableReading]:
        """The tables with their roles and columns, which takes no reading of the rows."""
        saved = any(map(is_plan_workbook, files))
        return self._read(files, options).reading.tables if saved else survey_files(files, options)

    def _known_options(self, files: Sequence[OpenFile], current: Source | None) -> ReadOptions:
        return self.recall.options_for(self._survey(files, ReadOptions()), current)

    def _answered(self, files: Sequence[OpenFile], current: Source | None) -> Source:
        """Read with the answers that are known for such files, unless they no longer fit."""
        options = self._known_options(files, current)
        try:
            return self._read(files, options)
        except InputError:
            return self._read(files, ReadOptions())

    def _version_of(self, current: Source, kept: Sequence[OpenFile]) -> Source:
        """The open list, from some of its files and the new ones."""
        return current.continued_by(self._answered([*kept, *self.files], current))

    def _with_open_files(self, current: Source, alone: Source | None) -> UploadOutcome:
        """Raises InputError if the new files are another list's."""
        earlier_sales = self._extended_sales(current, alone)
        others = [file for file in current.files if file.name not in self.names and file not in earlier_sales]
        every = [*others, *earlier_sales, *self.files]
        try:
            both = self._survey(every, self._known_options(every, current))
        except InputError:
            both = self._survey(every, ReadOptions())
        roles, open_roles = _roles(both, self.names), _roles(current.reading.tables)
        replaces_the_list = not others or open_roles <= roles or "items" in roles & open_roles
        if replaces_the_list and alone and not same_items(current.codes, alone.codes):
            raise InputError("The items are not those of the open list.")

        signatures = {table.signature for table in _used(both, self.names)}
        successors = roles - (set() if _is_whole_list(alone) else {"items"})  # others add columns to the list
        kept = [file for file in others if not _has_successor(both, file, successors, signatures)]
        source = self._version_of(current, [*kept, *earlier_sales])
        if "stock" in roles & open_roles:
            orders = [file.name for file in kept if "orders" in _roles(both, [file.name])]
            source = replace(source, older_than_stock=tuple(orders))

        otherwise = {}
        with suppress(InputError):
            if earlier_sales:
                otherwise["Use only the new sales"] = self._version_of(current, kept)
            elif kept != others and "items" not in roles:
                otherwise["Use both"] = self._version_of(current, others)
        if alone and kept and _is_whole_list(alone):
            otherwise[f"Use only {listed(self.names, 1)}"] = alone
        return UploadOutcome(source, self._remark(current, source), otherwise)

    def _extended_sales(self, current: Source, alone: Source | None) -> list[OpenFile]:
        """The open histories, if the new sales carry them on. One with a new file's name gets another."""
        if not (
            alone and _extends(_history(current), _history(alone)) and same_items(current.codes, alone.codes)
        ):
            return []
        sales = (file for file in current.files if _roles(current.reading.tables, [file.name]) == {"history"})
        return [_renamed(file, current) if file.name in self.names else file for file in sales]

    def _remark(self, current: Source, source: Source) -> str:
        names, left = listed(self.names, 3), {file.name for file in source.files}
        if replaced := [file.name for file in current.files if file.name not in left]:
            return f"{names} took the place of {listed(replaced, 3)}."
        return f"{'Added' if len(source.files) > len(current.files) else 'Updated'} {names}."

    def _with_earlier_work(self, source: Source) -> UploadOutcome:
        """If kept work has such files for the same items, its edits, settings and product list return too."""
        earlier = None if source.saved else self.recall.latest(source.signatures)
        if earlier is None:
            return UploadOutcome(source)
        (entry, answers), otherwise = earlier, dict[str, Source]()
        same_list = same_items(entry.summary["codes"], source.codes)
        if source.options.marks and not same_list:
            source = self._read(self.files, replace(source.options, marks=()))
        taken = ["answers"] if source.options != ReadOptions() else []
        if same_list:
            settings = settings_to_restore(answers.values, self.tab.workspace.values)
            taken += ["edits"] * bool(answers.edits) + ["settings"] * bool(settings)
            source = replace(source, edits=answers.edits, settings=settings, line=entry.summary["line"])
            if fuller := self._with_lasting_files(source, answers):
                added = listed([file.name for file in fuller.files if file not in self.files], 3)
                otherwise = {f"Leave out {added}": _marked(source, answers)}
                source, taken = fuller, [*taken, added]
        if not taken:
            return UploadOutcome(source)
        otherwise["Start afresh"] = self._read(self.files, ReadOptions())
        return UploadOutcome(
            _marked(source, answers), f"From your earlier work: {', '.join(taken)}.", otherwise
        )

    def _with_lasting_files(self, source: Source, answers: Answers) -> Source | None:
        """With the earlier product list, supplier terms and price list, where the upload has none."""
        store, present = self.tab.store, _roles(source.reading.tables)
        lacking = [
            (name, digest)
            for name, digest, roles in answers.lasting_files
            if roles.isdisjoint(present) and name not in self.names
        ]
        with suppress(InputError, StoreError):
            if lacking and store:
                files = [open_file(name, store.file(digest)) for name, digest in lacking]
                return source.continued_by(self._answered([*files, *self.files], None))
        return None


def _marked(source: Source, answers: Answers) -> Source:
    return replace(source, assumed=tuple(name for name in answers.assumed if name in source.options.fills))


def _used(tables: Iterable[TableReading], names: Collection[str] | None = None) -> list[TableReading]:
    """Of all files, or of the named ones."""
    return [
        table for table in tables if table.role != "ignore" and (names is None or table.file.name in names)
    ]


def _roles(tables: Iterable[TableReading], names: Collection[str] | None = None) -> set[str]:
    return {table.role for table in _used(tables, names)}


def _is_whole_list(source: Source | None) -> bool:
    """Whether it has items with their own demand, as against further columns or sales."""
    tables = source.reading.used_tables if source else []
    return any(table.role == "items" and {"demand", "period"} & set(table.taken_for) for table in tables)


def _has_successor(every: list[TableReading], file: OpenFile, roles: set[str], signatures: set[str]) -> bool:
    if is_plan_workbook(file):  # newer files go on top of a saved plan
        return False
    tables = _used(every, [file.name])
    return bool(tables) and all(table.role in roles or table.signature in signatures for table in tables)


def _history(source: Source | None) -> History | None:
    return source.reading.draft.history if source and source.reading.draft else None


def _extends(old: History | None, new: History | None) -> bool:
    """Whether new sales begin in the second half of the old ones or later, or end before them."""
    return bool(old and new and (new.start > old.start + (old.end - old.start) / 2 or new.end <= old.start))


def _renamed(file: OpenFile, source: Source) -> OpenFile:
    taken = {each.name for each in source.files}
    names = (f"{file.name} (earlier{f' {number}' * (number > 1)})" for number in range(1, len(taken) + 2))
    return replace(file, name=next(name for name in names if name not in taken))
