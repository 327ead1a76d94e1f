"""Open files, the tables in them, and the role of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from cjrp.files.formats.load import load_sheets
from cjrp.files.formats.sheet import Sheet
from cjrp.files.reading.columns import matching_columns
from cjrp.files.reading.options import Question, ReadOptions, TableOptions
from cjrp.files.reading.roles import SOLD, STANDS_FOR, choices_of, guess_role
from cjrp.files.reading.survey import Survey
from cjrp.files.reading.table import find_table
from cjrp.files.reading.words import fold
from cjrp.items.fields import FIELDS, HOLDING
from cjrp.model.errors import InputError

Progress = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class OpenFile:
    """A file that has been parsed, so that reading it again with other options is quick."""

    name: str
    data: bytes
    sheets: list[Sheet]
    encoding: str | None = None
    _kept: dict = field(default_factory=dict, init=False, repr=False)

    def in_encoding(self, encoding: str | None, progress: Progress | None) -> "OpenFile":
        if encoding == self.encoding or all(sheet.encoding is None for sheet in self.sheets):
            return self
        if encoding not in self._kept:
            self._kept[encoding] = open_file(self.name, self.data, encoding, progress)
        return self._kept[encoding]

    def surveys(self, chosen: frozenset[str]) -> list[Survey]:
        """Of the sheets that hold a table. Headers that the planner has `chosen` help to find it."""
        if chosen not in self._kept:
            tables = (find_table(sheet, chosen) for sheet in self.sheets)
            self._kept[chosen] = [Survey(table) for table in tables if table is not None]
        return self._kept[chosen]


def open_file(
    name: str, data: bytes, encoding: str | None = None, progress: Progress | None = None
) -> OpenFile:
    def tell(share: float, text: str) -> None:
        if progress:
            progress(f"Reading {name or 'the file'}: {share:.0%}")

    return OpenFile(name, data, load_sheets(data, encoding, tell), encoding)


@dataclass(eq=False)
class Found:
    """A table with its key and its role."""

    key: str
    file: OpenFile
    survey: Survey
    role: str
    own: TableOptions  # with those of the common `columns` that are meant for this table
    why_ignored: str = ""


def table_keys(files: Sequence[OpenFile]) -> Iterator[tuple[str, OpenFile, Sheet]]:
    seen: set[str] = set()
    for number, file in enumerate(files, 1):
        name = file.name or f"File {number}"
        for sheet in file.sheets:
            key = first = f"{name}: {sheet.name}" if len(file.sheets) > 1 else name
            while key in seen:
                key = f"{first} ({number})" if key == first else f"{key}+"
            seen.add(key)
            yield key, file, sheet


def table_named(files: Sequence[OpenFile], name: str) -> str:
    """The key of the table that goes by this key, file name or sheet name."""
    tables, wanted = list(table_keys(files)), {fold(name).strip(), fold(PurePath(name).name)}
    found = [key for key, *_ in tables if key == name] or [
        key
        for key, file, sheet in tables
        if wanted & {fold(text) for text in (key, file.name, PurePath(file.name).stem, sheet.name) if text}
    ]
    if len(found) != 1:
        keys = ", ".join(f"'{key}'" for key in found or (key for key, *_ in tables))
        raise InputError(
            f"There {'are several tables' if found else 'is no table'} '{name}'. Choose from: {keys}."
        )
    return found[0]


def find_tables(files: Sequence[OpenFile], options: ReadOptions) -> tuple[list[Found], list[Question]]:
    named = (options.columns, *(each.columns for each in options.tables.values()))
    chosen = frozenset(fold(header).strip() for columns in named for header in columns.values() if header)
    keys = {id(sheet): key for key, _, sheet in reversed(list(table_keys(files)))}
    _check_sheet(files, options)
    tables, questions = [], []
    for place, file in enumerate(files):
        own = [
            Found(key := keys[id(each.table.sheet)], file, each, "", options.of(key))
            for each in file.surveys(chosen)
        ]
        if not own:
            where = f"{file.name}: " if len(files) > 1 and file.name else ""
            raise InputError(
                f"{where}No table was found. The list needs a row of headers and a row for each item."
            )
        for found in own:
            found.role = found.own.role or _role(found, options)
        questions += _settle_sheets(own, options)
        if file.data and any(
            file.data == earlier.data and file.sheets[0].name == earlier.sheets[0].name
            for earlier in files[:place]
        ):
            for found in (found for found in own if found.own.role is None):
                found.role, found.why_ignored = "ignore", "is the same as another file"
        tables += own
    _settle_files(tables)
    _share_columns(tables, options)
    return tables, questions


def _check_sheet(files: Sequence[OpenFile], options: ReadOptions) -> None:
    names = [sheet.name for file in files for sheet in file.sheets if sheet.delimiter is None]
    if (
        options.sheet is not None
        and names
        and fold(options.sheet).strip() not in {fold(n).strip() for n in names}
    ):
        raise InputError(f"There is no sheet '{options.sheet}'. Choose from: {', '.join(map(repr, names))}.")


def _role(found: Found, options: ReadOptions) -> str:
    """Columns that the planner has named count as if their headers said so."""
    table, named = found.survey.table, {}
    for name, header in {**options.columns, **found.own.columns}.items():
        letters = [i for i in range(len(table.headers)) if table.addressing.column(i) == header.upper()]
        named |= dict.fromkeys((matching_columns(table, header) or letters)[:1] if header else [], name)
    hint = (
        table.sheet.name
        if len(found.file.sheets) > 1
        else f"{PurePath(found.file.name).stem} {table.sheet.name}"
    )
    return guess_role(found.survey.told(named | dict(found.own.taken_for)), hint)


def _has_demand(found: Found) -> bool:
    return bool(
        found.survey.names("demand")
        or found.survey.periods
        or found.own.columns.get("demand")
        or "demand" in found.own.taken_for.values()
    )


def _settle_sheets(tables: list[Found], options: ReadOptions) -> list[Question]:
    """Of a workbook's sheets, ignore notes and workings. Ask if several could be the list."""
    if len(tables) == 1:
        return []
    open_tables = [found for found in tables if found.own.role is None]
    wanted = [
        found
        for found in tables
        if options.sheet is not None
        and fold(found.survey.table.sheet.name).strip() == fold(options.sheet).strip()
    ]
    wanted = [found for found in wanted if found.survey.table.sheet.name == options.sheet] or wanted

    def merit(found: Found) -> tuple:
        table = found.survey.table
        return table.merit[1], not table.sheet.hidden and table.merit[0] > 1, table.merit

    best = max(wanted or tables, key=merit)
    for found in open_tables:
        table = found.survey.table
        if found is not best and (wanted or table.sheet.hidden or table.merit[0] < 2 or not len(table)):
            found.role = "ignore"
    lists = [found for found in tables if found.role == "items" and _has_demand(found)]
    if len(lists) < 2:
        return []
    best = max(lists, key=merit)
    least = max(min(best.survey.table.merit[0], 4), 2)
    rivals = [
        found
        for found in lists
        if found is best
        or found.own.role
        or (merit(found)[0] and (found.survey.table.merit[0] >= least or _needed(found) - _needed(best)))
    ]
    for found in lists:
        found.role = "items" if found in rivals else "ignore"
    if len(rivals) < 2 or all(found.own.role for found in rivals):
        return []

    def using(used: list[Found]) -> ReadOptions:
        roles = {found.key: TableOptions("items" if found in used else "ignore") for found in rivals}
        return replace(options, tables={**options.tables, **roles})

    names = [found.survey.table.sheet.name for found in rivals]
    choices = (
        *((name, using([found])) for name, found in zip(names, rivals, strict=True)),
        ("All of them, joined", using(rivals)),
    )
    text = f"Several sheets hold an item list: {', '.join(map(repr, names))}. Which one is meant?"
    return [
        Question(
            "sheet", text, "--sheet NAME, or --role NAME=items for each sheet to join them", None, choices
        )
    ]


def _needed(found: Found) -> set[str]:
    return {
        HOLDING[0] if name in HOLDING else name
        for name in FIELDS
        if FIELDS[name].required and found.survey.having(name)
    }


def _settle_files(tables: list[Found]) -> None:
    """What a table is also depends on the others."""
    used = [found for found in tables if found.role != "ignore"]
    with_demand = [
        f
        for f in used
        if (f.role == "history" and f.survey.key is not None)
        or f.survey.periods
        or (f.role == "items" and _has_demand(f))
    ]
    for found in used:
        survey = found.survey
        if found.own.role or len(used) == 1:
            continue
        if (survey.key is None and found.role not in ("history", "suppliers") and not _has_demand(found)) or (
            survey.key is not None
            and not survey.having("item", "description")
            and survey.having("order", "customer")
            and not survey.having(*SOLD)
        ):
            found.role = "ignore"
            found.why_ignored = "has no item code, and tables are joined on nothing else. If it holds order heads, export the order lines with their dates"
        elif (
            with_demand
            and found.role == "items"
            and not _has_demand(found)
            and survey.having("quantity")
            and not survey.having("unit_cost")
        ):
            found.role = "stock"
    if len(used) == 1 and used[0].own.role is None and used[0].role not in ("history", "items"):
        used[0].role = "items"  # alone it can only be the list, which then lacks its demand


def _share_columns(tables: list[Found], options: ReadOptions) -> None:
    """Each of the common `columns` goes to the tables that have its header."""
    used = [found for found in tables if found.role != "ignore"]
    for name, header in options.columns.items():
        able = [f for f in used if name in choices_of(f.role) or name in STANDS_FOR.get(f.role, {})]
        takers = [f for f in able if not header or matching_columns(f.survey.table, header)]
        if not takers and len(able) > 1:
            raise InputError(
                f"No table has a column '{header}'. To give a letter, name the table too: --column TABLE:{name}={header}."
            )
        if header and not able:
            raise InputError(f"No table has a role that takes a column for '{name}'. Set the role (--role).")
        for found in takers or able:
            if name not in found.own.taken_for.values():
                found.own = replace(found.own, columns={name: header, **found.own.columns})
