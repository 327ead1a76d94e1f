"""The plan workbook's contents, and reading one back. docs/plan-workbook.md describes the format."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from cjrp.demand.forecast import forecast
from cjrp.files.formats.sheet import Sheet, shown
from cjrp.files.formats.workbooks import PLAN_DATA as DATA_SHEET
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import OpenFile, Reading, read_files
from cjrp.files.saved_settings import read_settings, sealed_settings
from cjrp.files.saved_tables import CHANGES, Tables, read_table, typed_column
from cjrp.files.writing.export import spelled
from cjrp.files.writing.workbook import storable
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.result import Result, StopReason
from cjrp.planning.setup import Setup
from cjrp.solvers.table import SOLVERS

FORMAT_VERSION = 2
OUT_OF_DATE = (
    "The items or settings in this workbook were edited after it was saved, "
    "so its stored plan is out of date."
)


@dataclass(frozen=True)
class SavedPlan:
    setup: Setup
    solver: str
    reading: Reading
    result: Result | None  # None when the workbook was edited


def seal(
    items: pd.DataFrame, tables: Tables, setup: Setup, plan: list[Any], version: int = FORMAT_VERSION
) -> str:
    """A digest of what the plan rests on, blind to what saving again in another program changes."""
    columns = {name: items[name] for name in FIELDS if name in items}
    columns |= {f"{table} {name}": frame[name] for table, frame in tables.shown.items() for name in frame}
    if version > 1:  # white space is folded in the digest, but it tells one name from another
        codes = [column for name, column in columns.items() if name.split()[-1] in ("item", "supplier")]
        columns["names alike"] = pd.Series(pd.factorize(pd.concat(codes).map(storable))[0])
    lists = {key: [value] for key, value in sealed_settings(setup, version).items()} | {"plan": plan}
    columns |= {key: pd.Series(values, dtype=object) for key, values in (lists | dict(tables.packed)).items()}

    digest, before = hashlib.sha256(), "{"
    for key, column in sorted(columns.items()):
        if any(texts := spelled(column, _canonical, None)):
            digest.update(f"{before}{json.dumps(key)}: {json.dumps(texts)}".encode())
            before = ", "
    digest.update(b"}")
    return digest.hexdigest()


def _canonical(value: Any) -> str | None:
    value = storable(value)
    if value is None or isinstance(value, str):
        return value and " ".join(value.split())
    return value.isoformat()[:10] if isinstance(value, date) else f"{float(value) + 0.0:.10e}"


def open_saved_plan(
    files: Sequence[OpenFile], options: ReadOptions, progress: Callable[[str], None] | None = None
) -> SavedPlan | None:
    """The plan in a workbook, or None if the workbook is an ordinary item list."""
    by_name = {sheet.name: sheet for sheet in files[0].sheets}
    if DATA_SHEET not in by_name:
        return None
    stored = _Stored.read(by_name)
    setup, tables = read_settings(by_name["Settings"], stored.version), Tables.read(by_name)
    if CHANGES.sheet in by_name:
        changes = read_table(by_name[CHANGES.sheet], CHANGES).itertuples(index=False)
        setup = replace(setup, quantities={(f"{day:%Y-%m-%d}", item): units for item, day, units in changes})
    frame, extras = _as_written(by_name["Items"]), tables.unpacked()
    result = None
    if frame is not None and stored.facts.get("seal") == seal(
        frame, tables, setup, stored.plan, stored.version
    ):
        result = stored.result(_with_exact_forecast(ItemList(frame, **extras)), setup)
    options = replace(options, sheet=options.sheet or "Items")
    every_row = tuple(range(1, len(by_name["Items"].rows) + 1))  # an item may well be called "Total"
    reading = read_files(files, replace(options, keep_rows=every_row) if result else options, progress)
    reading = replace(reading, items=reading.items and replace(reading.items, **extras))
    return SavedPlan(setup, stored.solver if stored.solver in SOLVERS else "de", reading, result)


@dataclass(frozen=True)
class _Stored:
    """The hidden sheet with the plan."""

    facts: dict[str, Any]
    multiples: list[Any]
    cycles: list[Any]

    @classmethod
    def read(cls, sheets: Mapping[str, Sheet]) -> "_Stored":
        rows = [(*row, "", "", "", "")[:4] for row in sheets[DATA_SHEET].rows[1:]]
        facts = {shown(row[0]): row[1] for row in rows}
        version = facts.get("format_version")
        if isinstance(version, int | float) and version > FORMAT_VERSION:
            raise InputError(
                f"This plan was saved by a newer cjrp "
                f"(format {version:g}; this one reads up to {FORMAT_VERSION}). Update cjrp to open it."
            )
        missing = [name for name in ("Items", "Settings") if name not in sheets]
        if version not in range(1, FORMAT_VERSION + 1) or missing:
            lost = f"its sheet '{missing[0]}'" if missing else "its format version"
            raise InputError(
                f"This plan workbook has lost {lost}. Restore it, or copy the items to a new workbook."
            )
        return cls(facts, *([row[column] for row in rows if row[column] != ""] for column in (2, 3)))

    @property
    def version(self) -> int:
        return int(self.facts["format_version"])

    @property
    def solver(self) -> str:
        return shown(self.facts.get("solver", ""))

    @property
    def plan(self) -> list[Any]:
        values = (self.solver, self.facts.get("lower_bound") or None, *self.multiples, *self.cycles)
        return [value if isinstance(value, int | float | None) else shown(value) for value in values]

    def number(self, key: str) -> float:
        return value if isinstance(value := self.facts.get(key), int | float) else 0.0

    def result(self, items: ItemList, setup: Setup) -> Result | None:
        """None if the plan does not fit these items, as when an edit of white space has joined suppliers."""
        problem = items.problem(setup.conditions)
        if (len(self.multiples), len(self.cycles)) != (problem.size, len(problem.suppliers)):
            return None
        result = Result(
            problem,
            self.solver,
            np.array(self.multiples, dtype=np.int64),
            np.array(self.cycles, dtype=float),
            lower_bound=self.number("lower_bound") or None,
            seconds=self.number("seconds"),
            evaluations=int(self.number("evaluations")),
            stop_reason=next(
                (each for each in StopReason if each == self.facts.get("stop_reason")), StopReason.FINISHED
            ),
        )
        # Another release may forecast or calibrate differently. The plan then stands, but not its proof.
        same = (
            abs(result.total_cost - (self.number("total_cost") or result.total_cost))
            <= 1e-9 * result.total_cost
        )
        return result if same else replace(result, lower_bound=None)


def _as_written(sheet: Sheet) -> pd.DataFrame | None:
    """The Items sheet taken at its word, with no guesses. None if it is no longer in that form."""
    headers, *rows = sheet.rows or [[]]
    numbered = {number: row for number, row in enumerate(rows, 2) if any(cell != "" for cell in row)}
    names = {shown(header): place for place, header in enumerate(headers)}
    try:
        columns = {
            name: typed_column([row[names[name]] for row in numbered.values()], field.text, field.date)
            for name, field in FIELDS.items()
            if name in names
        }
    except (TypeError, ValueError, IndexError, OverflowError):
        return None
    return pd.DataFrame(columns | {ROW: np.array(list(numbered), dtype=float)}) if "item" in columns else None


def _with_exact_forecast(items: ItemList) -> ItemList:
    """A figure that is the forecast's but for its 16th digit was not overruled by the planner."""
    if items.history is None:
        return items
    found, places, frame = forecast(items.history), items.history.places(items.names), items.frame.copy()
    for name, figures in (("demand", found.yearly), ("demand_std", found.yearly_std)):
        if name in frame:
            same = (places >= 0) & np.isclose(frame[name], figures[places], rtol=1e-13, atol=0)
            frame[name] = np.where(same, figures[places], frame[name])
    return replace(items, frame=frame)
