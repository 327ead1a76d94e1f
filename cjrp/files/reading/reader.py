"""The one reader: from files to an item list, or to the questions that stand in the way."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.words import fold
from cjrp.files.reading.joining.join import join
from cjrp.files.reading.joining.parts import Part
from cjrp.files.reading.options import FILLABLE, Question, ReadOptions
from cjrp.files.reading.records.lists import read_list
from cjrp.files.reading.records.marks import read_marks
from cjrp.files.reading.records.period_tables import read_items_across
from cjrp.files.reading.records.sales import read_sales
from cjrp.files.reading.sources import Source, Sources, open_sources
from cjrp.files.reading.tables.columns import choose_columns
from cjrp.files.reading.tables.found_table import FoundTable
from cjrp.files.reading.tables.open_files import OpenFile, Progress, open_file, table_named
from cjrp.files.reading.tables.roles import ROLES, choices_of
from cjrp.files.reading.tables.selection import find_tables
from cjrp.files.reading.values.conversion import Conversion, Unsettled
from cjrp.files.reading.values.doubts import chosen_amiss, currencies, mixed_units, odd_values
from cjrp.files.reading.values.questions import column_questions, missing_fields
from cjrp.files.reading.values.unused import unused_columns
from cjrp.findings import Finding, Level
from cjrp.items.fields import FIELDS
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.planning.forecasting import with_forecast
from cjrp.wording import listed

__all__ = [
    "ROLES",
    "OpenFile",
    "Reading",
    "Source",
    "Sources",
    "TableReading",
    "open_file",
    "open_sources",
    "read_files",
]

_FIRST_ROWS = 5
_OTHER_ROLE_OR_COLUMN = (
    "--role TABLE=ROLE or --column TABLE:FIELD=HEADER if a table is taken for something else"
)


@dataclass(frozen=True)
class TableReading:
    """How one table was read."""

    key: str  # the same while the file's name stays
    file: OpenFile
    role: str
    headers: list[str]
    first_rows: list[list[str]]
    row_count: int
    taken_for: list[str]  # by column, a key of `choices` or ""
    left_out: dict[int, str]  # by row
    is_text: bool

    @property
    def choices(self) -> dict[str, str]:
        return choices_of(self.role)

    @property
    def signature(self) -> str:
        """Alike for next week's export, whose periods may have moved on."""
        fixed = [
            header for header, name in zip(self.headers, self.taken_for, strict=True) if name != "period"
        ]
        return hashlib.sha256("\n".join(map(fold, fixed)).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Reading:
    """How the files were read. It has `items` once it has no `questions`."""

    tables: list[TableReading]
    questions: list[Question]
    items: ItemList | None = None
    draft: ItemList | None = None  # the list as far as it is known, even while costs are missing
    unmatched: list[str] = field(default_factory=list)
    locations: list[str] = field(default_factory=list)

    @property
    def used_tables(self) -> list[TableReading]:
        return [table for table in self.tables if table.role != "ignore"]

    def usable_items(self, skip_invalid: bool = False) -> ItemList:
        """The items, for callers who cannot ask: questions and bad cells raise."""
        if self.items is None:
            raise InputError("\n".join(f"{each.text} Use {each.flags}." for each in self.questions))
        return self.items.usable(skip_invalid)


def with_names(
    options: ReadOptions, files: Sequence[OpenFile], columns: Mapping[str, str], roles: Mapping[str, str]
) -> ReadOptions:
    """With columns and roles whose tables go by the names that a planner types."""
    common = {}
    for name, role in roles.items():
        options = options.with_table(table_named(files, name), role=role)
    for target, header in columns.items():
        table, _, name = target.rpartition(":")
        if table:
            key = table_named(files, table)
            options = options.with_table(key, columns={**options.of(key).columns, name: header})
        else:
            common[name] = header
    return replace(options, columns=common)


def read_files(files: Sequence[OpenFile], options: ReadOptions, progress: Progress | None = None) -> Reading:
    """What another role or column might cure comes as a question, so that the tables can still be shown."""
    if not files:
        raise InputError("There is no file to read. Give an item list or a sales history.")
    tell = progress or (lambda text: None)
    tables, questions = find_tables([file.in_encoding(options.encoding, progress) for file in files], options)
    used = [found for found in tables if found.role != "ignore"]
    sources = [_conversion(found, options, named=len(used) > 1) for found in used]
    locations = list(dict.fromkeys(place for source in sources for place in source.locations))
    _check_location(options, locations)
    parts: list[Part] = []
    if not questions:
        parts, questions = _parts(sources, tell)
        questions += missing_fields(
            sources, options, {each.about for each in questions} | _fields_given(sources, parts)
        )
    by_key = {source.key: source for source in sources}
    reading = Reading(
        [_table_reading(found, by_key.get(found.key)) for found in tables], questions, locations=locations
    )
    if len(parts) < len(sources) or any(each.about not in FILLABLE for each in questions):
        return reading

    tell("Joining the tables and forecasting")
    try:
        items, unmatched = join(parts, options.fills, options.marks)
    except InputError as error:
        return replace(reading, questions=[Question("role", str(error), _OTHER_ROLE_OR_COLUMN)])
    unmatched += [
        f"{found.key} is not used: it {found.why_ignored}." for found in tables if found.why_ignored
    ]
    items = _with_remarks(items, list(zip(sources, parts, strict=True)), unmatched)
    if sheets := [
        found.table.sheet.name for found in tables if found.is_side_sheet and options.sheet is None
    ]:
        items = items.telling(
            Finding(Level.ASSUMPTION, "unused_sheets", f"Sheets not used: {listed(sheets)}.")
        )
    items = with_forecast(items.telling(*currencies(sources)))
    return replace(reading, items=None if questions else items, draft=items, unmatched=unmatched)


def _parts(sources: list[Conversion], tell: Progress) -> tuple[list[Part], list[Question]]:
    parts, questions = [], []
    for source in sources:
        tell(f"Reading the columns of {source.key}")
        try:
            with np.errstate(over="ignore", invalid="ignore"):  # huge numbers end as bad cells
                parts.append(_part(source))
        except Unsettled as unsettled:
            questions += [replace(each, text=_said_of(source, each.text)) for each in unsettled.questions]
        except InputError as error:
            if not source.named and (source.role == "items" or not len(source.table)):
                raise
            unused = (source.ignoring,) * source.named
            questions.append(
                Question("role", _said_of(source, str(error)), _OTHER_ROLE_OR_COLUMN, source.key, unused)
            )
    return parts, questions


def _fields_given(sources: list[Conversion], parts: list[Part]) -> set[str]:
    """What the parts hold, and what the tables that still wait for an answer promise."""
    given = {name for part in parts for name in part.frame.columns}
    given |= {"demand" for part in parts if part.history} | {
        "unit_cost" for part in parts if "price_breaks" in part.batches
    }
    for source in (source for source in sources if source.key not in [part.key for part in parts]):
        given |= {
            *source.columns.of,
            *(["demand"] if source.role == "history" or "period" in source.columns else []),
        }
    return given


def survey_files(files: Sequence[OpenFile], options: ReadOptions) -> list[TableReading]:
    """What `read_files` would take each table and column for, without the work of reading the cells."""
    tables, _ = find_tables([file.in_encoding(options.encoding, None) for file in files], options)
    used = (found for found in tables if found.role != "ignore")
    return [_table_reading(found, _conversion(found, options, named=True)) for found in used]


def _conversion(found: FoundTable, options: ReadOptions, named: bool) -> Conversion:
    try:
        columns = choose_columns(found.survey, found.role, found.own, options)
    except InputError as error:
        raise InputError(f"{found.key}: {error}") if named else error from None
    return Conversion(
        found.key,
        found.role,
        found.survey,
        columns,
        options,
        named,
        len(found.file.sheets) == 1,
        found.returns,
    )


def _part(source: Conversion) -> Part:
    if not len(source.table) and source.role in ("items", "history"):
        raise InputError("The list has headers but no items. Add a row for each item below them.")
    if questions := column_questions(source):
        raise Unsettled(*questions)
    source.notes += [source.describe_source(), *source.table.sheet.notes]
    source.cautions += source.table.doubts
    if source.role in ("marks", "in_stock"):
        return read_marks(source)
    if source.role != "history" or "period" in source.columns:
        return read_list(source)
    return read_items_across(source) if "item_sales" in source.columns else read_sales(source)


def _said_of(source: Conversion, text: str) -> str:
    return f"{source.key}: {text}" if source.named else text


def _check_location(options: ReadOptions, locations: list[str]) -> None:
    if options.location and fold(options.location).strip() not in map(fold, locations):
        known = f"Choose from: {listed(locations)}" if locations else "No table has a column of locations"
        raise InputError(f"There is no location '{options.location}'. {known}.")


def _table_reading(found: FoundTable, source: Conversion | None) -> TableReading:
    table, taken = found.survey.table, source.columns.taken if source else {}
    width = len(table.headers)
    rows = [([shown(cell) for cell in row] + [""] * width)[:width] for row in table.rows[:_FIRST_ROWS]]
    return TableReading(
        found.key,
        found.file,
        found.role,
        table.headers,
        rows,
        len(table),
        [taken.get(index, "") for index in range(width)],
        source.left_out if source else {},
        table.sheet.encoding is not None,
    )


def _with_remarks(items: ItemList, read: list[tuple[Conversion, Part]], unmatched: list[str]) -> ItemList:
    notes, assumptions, cautions = [], [], []
    missing = FIELDS.keys() - set(items.frame)
    for source, part in read:
        role = [f"{source.key} is read as: {ROLES[source.role].lower()}."] if source.named else []
        notes += [*role, *source.notes]
        assumptions += [_said_of(source, text) for text in (*source.assumptions, *_passed_over(source))]
        doubts = (
            *chosen_amiss(source),
            *source.cautions,
            *unused_columns(source, missing),
            *odd_values(source, part),
            *mixed_units(source),
        )
        cautions += [_said_of(source, text) for text in doubts]
    said = {Level.DOUBT: [*cautions, *unmatched], Level.ASSUMPTION: assumptions, Level.INFO: notes}
    found = (Finding(level, "reading", text) for level, texts in said.items() for text in texts)
    return replace(
        items.telling(*found, *(each for source, _ in read for each in source.findings)),
        decimal_comma=any(source.decimal_comma for source, _ in read),
    )


def _passed_over(source: Conversion) -> Iterator[str]:
    taken = source.columns.taken
    if unused := [
        header for index, header in enumerate(source.table.headers) if header and index not in taken
    ]:
        yield f"Columns not used: {listed(unused)}."
    if source.left_out:
        yield f"Left out: {listed(list(source.left_out.values()))}."
