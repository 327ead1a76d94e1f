"""The plan workbook's contents, and reading one back. docs/plan-workbook.md describes the format."""

import hashlib
import json
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import Cell, Sheet, shown
from cjrp.files.reading.conversion import Reading
from cjrp.files.reading.numbers import numeral
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import read_sheets
from cjrp.files.writing.workbook import storable
from cjrp.items.fields import FIELDS
from cjrp.items.posing import Conditions
from cjrp.model.errors import InputError, positive_number, whole_number
from cjrp.model.result import Result, StopReason
from cjrp.orders.calendar import MAX_DAYS
from cjrp.planning.setup import SETTING_LABELS, Setup
from cjrp.solvers.table import SOLVERS

FORMAT_VERSION = 1
DATA_SHEET = "cjrp plan data"
_YES_OR_NO = ("one_supplier", "published", "decimal_comma")
_DISPLAY_ONLY = ("start", "days", "decimal_comma")
OUT_OF_DATE = (
    "The items or settings in this workbook were edited after it was saved, "
    "so its stored plan is out of date."
)


@dataclass(frozen=True)
class SavedPlan:
    setup: Setup
    solver: str
    reading: Reading
    result: Result | None  # None when it is out of date


def seal(items: pd.DataFrame, settings: dict[str, Any], plan: list[Any]) -> str:
    """A digest of what the plan rests on, blind to what saving again in another program changes."""

    def canonical(value: Any) -> Any:
        value = storable(value)
        if value is None or isinstance(value, str):
            return value and " ".join(value.split())
        return f"{float(value) + 0.0:.10e}"

    columns = {name: items[name].tolist() for name in FIELDS if name in items}
    columns |= {key: [value] for key, value in settings.items() if key not in _DISPLAY_ONLY} | {"plan": plan}
    filled = {key: texts for key, values in columns.items() if any(texts := [canonical(v) for v in values])}
    return hashlib.sha256(json.dumps(filled, sort_keys=True).encode()).hexdigest()


def open_saved_plan(sheets: list[Sheet], options: ReadOptions) -> SavedPlan | None:
    """The plan in a workbook, or None if the workbook is an ordinary item list."""
    by_name = {sheet.name: sheet for sheet in sheets}
    if DATA_SHEET not in by_name:
        return None
    rows = [(*row, "", "", "", "")[:4] for row in by_name[DATA_SHEET].rows[1:]]
    facts = {shown(row[0]): row[1] for row in rows}
    version = facts.get("format_version")
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"This plan was saved by a newer cjrp "
            f"(format {version:g}; this one reads up to {FORMAT_VERSION}). Update cjrp to open it."
        )
    missing = [name for name in ("Items", "Settings") if name not in by_name]
    if version != FORMAT_VERSION or missing:
        lost = f"its sheet '{missing[0]}'" if missing else "its format version"
        raise InputError(
            f"This plan workbook has lost {lost}. Restore it, or copy the items to a new workbook."
        )

    values = _read_settings(by_name["Settings"])
    try:
        setup = Setup().updated(values)
    except InputError as error:
        raise InputError(f"On the Settings sheet: {error}") from None
    options = replace(options, sheet=options.sheet or "Items")
    every_row = tuple(range(1, len(by_name["Items"].rows) + 1))  # an item may well be called "Total"
    reading = read_sheets(sheets, replace(options, keep_rows=every_row))
    multiples, cycles = ([row[column] for row in rows if row[column] != ""] for column in (2, 3))
    solver, bound = shown(facts.get("solver", "")), facts.get("lower_bound") or None
    stored = [solver, bound, *multiples, *cycles]
    readable = all(isinstance(value, str | int | float | None) for value in stored)
    if (
        reading.items is None
        or not readable
        or facts.get("seal") != seal(reading.items.frame, values, stored)
    ):
        return SavedPlan(setup, solver if solver in SOLVERS else "de", read_sheets(sheets, options), None)
    seconds, evaluations, reason = (facts.get(key) for key in ("seconds", "evaluations", "stop_reason"))
    result = Result(
        reading.items.problem(setup.conditions),
        solver,
        np.array(multiples, dtype=np.int64),
        np.array(cycles, dtype=float),
        lower_bound=bound,
        seconds=seconds if isinstance(seconds, float) else 0.0,
        evaluations=int(evaluations) if isinstance(evaluations, int | float) else 0,
        stop_reason=next((each for each in StopReason if each == reason), StopReason.FINISHED),
    )
    return SavedPlan(setup, solver, reading, result)


def _read_settings(sheet: Sheet) -> dict[str, Any]:
    values = {}
    for number, row in enumerate(sheet.rows, 1):
        if len(row) > 2 and (key := shown(row[2])) in SETTING_LABELS:
            try:
                values[key] = _setting(key, row[1])
            except InputError as error:
                raise InputError(f"Settings!B{number}: {error}") from None
    if lost := [label for key, label in SETTING_LABELS.items() if key not in values]:
        raise InputError(
            f"The Settings sheet has lost its row '{lost[0]}'. Restore it, or save the plan again."
        )
    return values


def _setting(key: str, cell: Cell) -> Any:
    label, text = SETTING_LABELS[key].split(";")[0], shown(cell)
    if key in _YES_OR_NO:
        if text.lower() not in ("yes", "no", "true", "false", ""):
            raise InputError(f"{label} is '{text}'. Write yes or no.")
        return text.lower() in ("yes", "true")
    if key == "start":
        try:
            return datetime.fromisoformat(text).date()
        except ValueError:
            raise InputError(f"{label} is '{text}'. Give a date such as 2027-01-31.") from None
    optional = key in Conditions.__dataclass_fields__
    if optional and not text:
        return None
    typed = numeral(cell) if isinstance(cell, str) else None
    if typed and len(readings := set(typed.values.values()) - {None}) == 1:
        cell = readings.pop()
    elif typed:
        raise InputError(f"{label} is the text '{text}'. Type it again without separators.")
    if key in ("days", "cycle_step"):
        return whole_number(label, cell, 1, MAX_DAYS)
    return positive_number(label, cell) if optional else cell
