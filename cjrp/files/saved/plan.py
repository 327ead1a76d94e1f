"""Opening a plan workbook. docs/plan-workbook.md describes the format."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import Sheet, shown
from cjrp.files.formats.workbooks import PLAN_DATA
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import OpenFile, Reading, read_files, survey_files
from cjrp.files.reading.tables.open_files import Progress, table_keys
from cjrp.files.saved import version_2
from cjrp.files.saved.seal import StoredPlan, seal
from cjrp.files.saved.settings import read_settings
from cjrp.files.saved.tables import CHANGES, Tables, read_table, typed_column
from cjrp.files.saved.updates import brought_by, completed, still_valid
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.result import Result
from cjrp.planning.problem import problem_as_given, problem_for
from cjrp.planning.saved_figures import SavedProblem, as_saved, with_safety
from cjrp.planning.setup import Setup
from cjrp.solvers.table import SOLVERS
from cjrp.wording import listed

OUT_OF_DATE = (
    "The items or settings in this workbook were edited after it was saved, "
    "so its stored plan is out of date."
)


@dataclass(frozen=True)
class SavedPlan:
    setup: Setup
    solver: str
    reading: Reading
    result: Result | None  # None if the workbook was edited. It is for the items as they were saved.
    posed: SavedProblem | None


def is_plan_workbook(file: OpenFile) -> bool:
    return any(sheet.name == PLAN_DATA for sheet in file.sheets)


def open_saved_plan(
    files: Sequence[OpenFile], options: ReadOptions, progress: Progress | None = None
) -> SavedPlan | None:
    """The plan in one of the files, brought up to date by the others. None if no file is a plan workbook."""
    books = list(filter(is_plan_workbook, files))
    if not books:
        return None
    if len(books) > 1:
        raise InputError(f"{listed([book.name for book in books])} are plan workbooks. Give only one.")
    book = books[0]
    if book not in _OPENED:
        if progress:
            progress("Checking the saved plan")
        _OPENED[book] = _Contents.read(book)
    saved, newer = _OPENED[book], [file for file in files if file is not book]
    setup = saved.setup.moved_to(date.today()) if newer else saved.setup
    return SavedPlan(
        setup, saved.solver, _reading(book, saved, newer, options, progress), saved.result, saved.posed
    )


@dataclass(frozen=True)
class _Contents:
    """What a workbook holds, whatever it is opened with."""

    setup: Setup
    solver: str
    sheet: Sheet
    items: ItemList  # as written. It has no rows if an edit has left the sheet in another form.
    result: Result | None

    @property
    def posed(self) -> SavedProblem | None:
        return SavedProblem(self.result.problem, self.items, self.setup.conditions) if self.result else None

    @classmethod
    def read(cls, book: OpenFile) -> "_Contents":
        sheets = {sheet.name: sheet for sheet in book.sheets}
        stored = StoredPlan.read(sheets)
        setup, tables = read_settings(sheets["Settings"], stored.version), Tables.read(sheets)
        if CHANGES.sheet in sheets:
            rows = read_table(sheets[CHANGES.sheet], CHANGES).itertuples(index=False)
            setup = replace(setup, quantities={(f"{day:%Y-%m-%d}", item): units for item, day, units in rows})
        frame = _as_written(sheets["Items"])
        intact = stored.facts.get("seal") == seal(frame, tables, setup, stored.plan, stored.version)
        unpacked = tables.unpacked()
        figures, safety = unpacked.pop("forecast", None), unpacked.pop("safety", None)
        items = _with_its_forecast(ItemList(frame, buys_twice=stored.version < 3, **unpacked), figures)
        result = _result(stored, items, setup, safety, book.data) if intact else None
        return cls(setup, stored.solver if stored.solver in SOLVERS else "de", sheets["Items"], items, result)


def _with_its_forecast(items: ItemList, figures: pd.DataFrame | None) -> ItemList:
    if items.history is None or items.frame.empty:
        return items
    if figures is None:
        figures = version_2.likely_forecast(items)
        items = items.telling(*version_2.about_typed_figures(figures))
    return as_saved(items, figures)


def _result(
    stored: StoredPlan, items: ItemList, setup: Setup, safety: pd.DataFrame | None, workbook: bytes
) -> Result | None:
    """The plan with the safety stocks that it was saved with. Only if those are lost are they set anew."""
    problem = problem_as_given(items, setup.conditions)
    if not stored.fits(problem):
        return None
    if safety is None and setup.conditions.fill_rate:
        safety = version_2.safety_in_schedule(workbook, problem, stored.result(problem).intervals)
    if safety is not None and stored.has_its_cost(result := stored.result(with_safety(problem, safety))):
        return result
    return stored.result(problem_for(items, setup.conditions))


_OPENED = WeakKeyDictionary[OpenFile, _Contents]()


def _reading(
    book: OpenFile, saved: _Contents, newer: list[OpenFile], options: ReadOptions, progress: Progress | None
) -> Reading:
    def files_with(sheet: Sheet | None) -> list[OpenFile]:
        return [replace(book, sheets=[sheet]), *newer] if sheet else newer

    files, brought = files_with(saved.sheet), set[str]()
    key, *_ = next(table_keys(files))
    unchanged = saved.result and not newer and replace(options, sheet=None, encoding=None) == ReadOptions()
    options = options.with_table(key, role="items")
    if saved.result:  # an item may well be called "Total"
        options = options.with_kept_rows(key, range(1, len(saved.sheet.rows) + 1))
    if newer:
        brought = brought_by(table for table in survey_files(files, options) if table.key != key)
        files = files_with(still_valid(saved.sheet, saved.items, brought))
    brought |= {"price_breaks"} if "unit_cost" in options.fills else set()
    reading = read_files(files, options, progress)
    if unchanged:
        origin = reading.draft.origin if reading.draft else Origin()
        items = replace(saved.items, origin=replace(origin, unreadable={}))
        return replace(reading, questions=[], items=items, draft=items)
    draft = reading.draft and completed(reading.draft, saved.items, brought)
    return replace(reading, items=reading.items and draft, draft=draft)


def _as_written(sheet: Sheet) -> pd.DataFrame:
    """The Items sheet taken at its word, with no guesses. No rows if it is no longer in that form."""
    headers, *rows = sheet.rows or [[]]
    numbered = {number: row for number, row in enumerate(rows, 2) if any(cell != "" for cell in row)}
    names = {shown(header): place for place, header in enumerate(headers)}
    with suppress(TypeError, ValueError, LookupError, OverflowError):
        columns = {
            name: typed_column([row[names[name]] for row in numbered.values()], field.text, field.date)
            for name, field in FIELDS.items()
            if name in names or name == "item"
        }
        return pd.DataFrame({ROW: np.array(list(numbered), dtype=float)} | columns)
    return pd.DataFrame({"item": pd.Series(dtype="str")})
