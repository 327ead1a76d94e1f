"""The dates of a history, from one column or from several, with or without a year."""

from datetime import date

import numpy as np
import pandas as pd

from cjrp.demand.periods import Dates
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.dates import readings
from cjrp.files.reading.cells.headers import is_total
from cjrp.files.reading.cells.periods import latest_dates, undated_unit
from cjrp.files.reading.options import Question
from cjrp.files.reading.tables.survey import DATE_PARTS
from cjrp.files.reading.values.conversion import Conversion, Unsettled
from cjrp.findings import Level
from cjrp.model.errors import InputError
from cjrp.model.terms import Flags

_WEEKS, _YEARS = 28, 730  # in days, gaps that set a few lines apart
_ENOUGH_DATES = 10


def date_columns(source: Conversion) -> list[int]:
    indices = [source.columns[name] for name in (*DATE_PARTS, "date") if name in source.columns]
    if not indices:
        text = (
            "These sales have no dates. If the dates are in a table of order heads, export the lines "
            "with their "
            "order's date: tables are joined on the item's code only."
        )
        asked = source.about_column(
            "date", [i for i, kind in source.survey.contents.items() if kind == "date"], text
        )
        as_list = ("It is no history, but a list of items", source.options.with_role(source.key, "items"))
        raise Unsettled(Question("date", text, asked.flags, source.key, (*asked.choices, as_list)))
    return indices


def date_column(source: Conversion) -> tuple[Column, str]:
    """The dates, put together where year and month stand apart, and the unit that their header names."""
    date_columns(source)
    parts = {
        name: source.table.column(source.columns[name], dates=True)
        for name in (*DATE_PARTS, "date")
        if name in source.columns
    }
    for name in ("date", "week", "month", "quarter"):
        if name in parts and any(
            readings(cell, "day" if name == "date" else name) for cell in parts[name].cells[:50]
        ):
            return parts[name], "day" if name == "date" else name
    unit = next((name for name in ("week", "month", "quarter") if name in parts), None)
    if "year" not in parts:
        return parts[unit or "date"], unit or ("day" if source.said("date").terms == {"day"} else "period")
    if "month" in parts and "date" in parts:
        return parts["year"].beside(parts["month"], "{} {}").beside(parts["date"], "{} {}"), "day"
    unit = unit or ("month" if "date" in parts else None)
    return (
        (parts["year"].beside(parts.get(unit) or parts["date"], "{} {}"), unit)
        if unit
        else (parts["year"], "year")
    )


def sale_dates(source: Conversion, keep: Flags, continues: Flags) -> Dates:
    """By row. Lines without a usable date are cleared in `keep`."""
    column, unit = date_column(source)
    column, index = column.carried_down(continues), date_columns(source)[-1]
    keep &= ~column.where(lambda text: is_total(text) or text == source.table.headers[index])
    days = dates_of(source, column, unit, keep & column.filled)
    source.leave_out_bad(np.isnat(days), keep, "whose date cannot be read", index)
    _leave_out_strays(source, days, keep, index)
    if not keep.any():
        raise InputError("The sales history has no sales. Check its dates and quantities.")
    return days


def _leave_out_strays(source: Conversion, days: Dates, keep: Flags, index: int) -> None:
    """One slip in a date would stretch the history by empty weeks, and the forecast would collapse."""
    places, distinct = pd.factorize(days[keep].view(np.int64), sort=True)
    gaps, lines = np.diff(distinct), np.bincount(places)
    if not len(gaps):
        return
    usual_gap = np.quantile(gaps, 0.9, method="lower")
    few = np.where(gaps > _YEARS, 0.05, np.where(gaps > max(_WEEKS, 5 * usual_gap), 0.02, 0)) * len(places)
    few = np.where((few > 0) & (len(distinct) > _ENOUGH_DATES), np.maximum(few, 1), few)
    before = np.cumsum(lines)[:-1]
    first = distinct[1:][before <= few].max(initial=distinct[0])
    last = distinct[:-1][len(places) - before <= few].min(initial=distinct[-1])
    today = np.datetime64(date.today()).astype(np.int64)
    # A period that is under way may go by its last day.
    latest = today + min(max(int(np.median(gaps)) - 1, 1), 31)
    numbers = days.view(np.int64)
    if (numbers[keep] > latest).mean() <= 0.5:
        source.leave_out_bad(numbers > latest, keep, "dated in the future", index, "future_dates")
    elif first <= today:
        source.tell(Level.DOUBT, "future_dates", "Most of the sales are dated in the future, and all count.")
    source.leave_out_bad(
        (numbers < first) | (numbers > last), keep, "dated far from all others", index, "stray_dates"
    )


def dates_of(
    source: Conversion, column: Column, unit: str | None, rows: Flags, in_order: bool = False
) -> Dates:
    """Periods that come without a year are taken as the latest that have ended."""
    texts = [column.texts[code] for code in column.codes] if in_order else column.distinct(rows)
    kind = undated_unit(texts, None if unit == "period" else unit) if unit != "year" else None
    if kind is None or any(len(text) > 4 and text.isdecimal() for text in texts):
        return source.dates(
            column,
            "day" if unit == "period" else unit or ("month" if all(len(t) == 6 for t in texts) else None),
            rows,
        )
    if kind == "period" and (kind := source.options.demand_per or ("month" if len(texts) == 12 else "")) in (
        "",
        "year",
    ):
        text = f"The periods are only numbered, from {texts[0]} to {texts[-1]}. How long is one?"
        raise Unsettled(
            source.about_option(
                "demand_per", text, {p: f"A {p}" for p in ("day", "week", "month", "quarter")}
            )
        )
    days = latest_dates(texts, kind, in_order)
    source.notes.append(f"The {kind}s have no year, so they are taken as the latest that have ended.")
    if in_order:
        return days
    known = dict(zip(texts, days, strict=True))
    return np.array([known.get(text, "NaT") for text in column.texts], dtype="datetime64[D]")[column.codes]
