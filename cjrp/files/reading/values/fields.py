"""The item list's fields from a table's columns: a value a row, in the model's units."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.headers import SYMBOL
from cjrp.files.reading.cells.numbers import Numbers
from cjrp.files.reading.cells.units import as_rate, duration, in_model_units, measure_of
from cjrp.files.reading.cells.words import whole_cell, words_of
from cjrp.files.reading.values.conversion import Conversion, Unsettled
from cjrp.items.fields import FIELDS, HOLDING, PERIODS_A_YEAR, QUANTITIES
from cjrp.model.terms import Flags, Floats
from cjrp.orders.days import WEEKDAYS

_BETWEEN_DAYS = {"and", "und", "et", "y", "e", "en", "i", "ve", "и", "feira"}
_DASHES = ("-", "–", "—")
_NO_DATE = re.compile(r"[-–—0./ :]*|.*9999.*")


def read_fields(source: Conversion, keep: Flags) -> dict[str, Any]:
    """Every field that has a column, but for the item and its description.

    Bad cells are blank, and marked.
    """
    of = source.columns.of
    if "holding_cost" in of:
        holding = source.numbers[of["holding_cost"][0]]
        if len(holding.percents) >= max(np.isfinite(holding.values[keep]).sum(), 1):
            of["holding_rate"] = of.pop("holding_cost")
    data: dict[str, Any] = {}
    for name in (name for name in FIELDS if name in of and name not in ("item", "description")):
        if FIELDS[name].number:
            data[name] = _numbers(source, name, keep)
        else:
            data[name] = (_dates if FIELDS[name].date else _texts)(source, name, keep)
            source.notes.append(f"{FIELDS[name].label}: {source.title(name)}.")
    if "available" in of:
        free = checked(source, "on_hand", of["available"][0])
        data["on_hand"] = free + np.nan_to_num(data.get("reserved", 0.0))
        plus = ", plus what is reserved" if "reserved" in data else ""
        source.notes.append(f"On hand: {source.title('available')}{plus}.")
    if "price_unit" in of and "unit_cost" in data:
        data["unit_cost"] = data["unit_cost"] / price_units(source)
        source.notes.append(f"Prices are divided by {source.title('price_unit')}.")
    _agree_on_units(source, data)
    counted = (source.header(name) for name in ("demand", "quantity", "on_hand", "on_order"))
    if (measure := next(filter(None, map(measure_of, counted)), None)) and "unit" not in data:
        data |= {"unit": np.full(len(keep), measure.word, dtype=object)} if measure.kind != "pieces" else {}
    return data


def price_units(source: Conversion) -> Floats | float:
    if "price_unit" not in source.columns:
        return 1.0
    units = source.numbers[source.columns["price_unit"]].values
    return np.where(units > 0, units, 1.0)


def checked(source: Conversion, name: str, index: int) -> Floats:
    """A column's numbers, with its bad cells marked as faults of the field `name`."""
    column, cells = source.numbers[index], source.table.column(index)
    values, faults = column.values.copy(), dict(column.faults)
    if name not in ("holding_rate", "service_level"):
        faults |= dict.fromkeys(column.percents, "is a percentage, not an amount")
    for place, cause in faults.items():
        values[place] = np.nan
        if FIELDS[name].required or shown(cells[place]) not in _DASHES:
            source.mark_unreadable(place, name, index, cause)
    return values


def _numbers(source: Conversion, name: str, keep: Flags) -> Floats:
    index, header, options = source.columns[name], source.header(name), source.options
    spelled = _durations(source, name) if name in ("lead_time", "shelf_life") else {}
    values = checked(source, name, index)
    for other in source.columns.of[name][1:]:  # a column a warehouse
        more = checked(source, name, other)
        values = np.where(np.isnan(values), more, values + np.nan_to_num(more))
        source.notes.append(f"{FIELDS[name].label}: {source.table.title(other)} is added.")
    if name == "holding_rate":
        values = read_rates(source, name, values, keep)
    if name == "service_level":
        values = np.where(values > 1, values / 100, values)
    said = source.said(name)
    period = {"demand": options.demand_per, "lead_time": options.lead_time_in}.get(name)
    if name == "demand" and not (said.period or said.rank == SYMBOL or period):
        if index in source.survey.periods:
            text = f"{source.title(name)} is one of several periods. How long is it?"
            raise Unsettled(source.about_option("demand_per", text, {p: f"A {p}" for p in PERIODS_A_YEAR}))
        source.assumptions.append(f"'{header}' gives no period, so it is taken as yearly.")
    if name == "demand_std" and not said.period:
        period = options.demand_per or source.said("demand").period
        if period and period != "year":
            source.assumptions.append(
                f"'{header}' gives no period, so it is taken as per {period}, like demand."
            )
    values, how = in_model_units(name, values, header, period)
    values[list(spelled)] = list(spelled.values())
    source.notes.append(f"{FIELDS[name].label}: {source.title(name)}{how}.")
    return values


def read_rates(source: Conversion, name: str, values: Floats, keep: Flags) -> Floats:
    """A column's `values` as fractions."""
    percents = source.numbers[source.columns[name]].percents
    rates = as_rate(Numbers(values, percents), keep, source.header(name), source.options.rate_as)
    if rates is None:
        text = f"Are the plain numbers in {source.title(name)} percents (20) or fractions (0.2)?"
        answers = {"percent": "Percents: 20", "fraction": "Fractions: 0.2"}
        raise Unsettled(source.about_option("rate_as", text, answers))
    return rates


def _durations(source: Conversion, name: str) -> dict[int, float]:
    """By place, the days in cells such as "2 weeks". These are no longer faults."""
    faults, cells = source.numbers[source.columns[name]].faults, source.table.column(source.columns[name])
    days = {place: found for place in faults if (found := duration(shown(cells[place]))) is not None}
    for place in days:
        del faults[place]
    return days


def _texts(source: Conversion, name: str, keep: Flags) -> np.ndarray:
    texts = source.texts(name)
    if name != "order_weekday":
        return texts.by_row()
    days = np.array([_weekdays(text) for text in texts.texts], dtype=object)
    for place in np.flatnonzero(
        texts.where(lambda text: text not in ("", *_DASHES)) & (days[texts.codes] == "")
    ).tolist():
        source.mark_unreadable(
            place, name, source.columns[name], f"is '{texts[place][:40]}', not a day of the week"
        )
    return days[texts.codes]


def _weekdays(text: str) -> str:
    """
    >>> [_weekdays(text) for text in ("Do/Mo", "Tue and Fri", "Mon-Wed", "segunda-feira", "Mon or never")]
    ['mon,thu', 'tue,fri', 'mon,tue,wed', 'mon', '']
    """
    days = [whole_cell(word) for word in words_of(text) if word not in _BETWEEN_DAYS]
    if not set(days) <= set(WEEKDAYS):
        return ""
    if len(days) == 2 and re.search(r"[-–]", text.replace("-feira", "")):
        first, last = map(WEEKDAYS.index, days)
        days = list((WEEKDAYS * 2)[first : first + (last - first) % 7 + 1])
    return ",".join(day for day in WEEKDAYS if day in days)


def _dates(source: Conversion, name: str, keep: Flags) -> np.ndarray:
    index = source.columns[name]
    column, cause = source.table.column(index, dates=True), "not a date"
    given = keep & ~column.where(_NO_DATE.fullmatch)
    try:
        days = source.dates(column, "day", given)
    except Unsettled:
        if source.role != "items":
            raise
        # A plan needs no dates, so this waits for the task that does.
        days = np.full(len(keep), "NaT", dtype="datetime64[D]")
        cause = "which may have the day or the month first. Choose the order (--date-order)"
    for place in np.flatnonzero(given & np.isnat(days)).tolist():
        source.mark_unreadable(place, name, index, f"is '{shown(column[place])[:40]}', {cause}")
    return days.astype("datetime64[s]")


def _agree_on_units(source: Conversion, data: dict[str, Any]) -> None:
    """Quantities and prices in the unit of the demand, where headers name units."""
    counted = [
        name for name in (*QUANTITIES, *HOLDING[:1], "unit_cost") if name in data and name in source.columns
    ]
    base = measure_of(source.header("demand") or source.header("quantity"))
    in_packs = [name for name in counted if "pack" in source.said(name).terms and name != "pack_size"]
    for name in counted:
        own, priced = measure_of(source.header(name)), name not in QUANTITIES
        if name in in_packs and "demand" not in in_packs:
            _from_packs(source, data, name, priced)
        elif own and base and own.kind == base.kind and own.size != base.size:
            data[name] = data[name] * (base.size / own.size if priced else own.size / base.size)
            source.assumptions.append(
                f"{source.title(name)} is converted from {own.word} to {base.word}, the unit of the demand."
            )
        elif own and "demand" in data and own.kind != (base.kind if base else "pieces"):
            source.cautions.append(
                f"{source.title(name)} is in {own.word}, and the demand may not be. Nothing is converted."
            )


def _from_packs(source: Conversion, data: dict[str, Any], name: str, priced: bool) -> None:
    title = source.title(name)
    if "pack_size" not in data:
        source.cautions.append(
            f"{title} goes by the pack, and the demand may be in single units. Nothing is converted. "
            f"If it is, choose the column with the units in a pack ({source.flag('pack_size')})."
        )
        return
    size = pd.Series(data["pack_size"]).replace(0, 1).fillna(1).to_numpy()
    data[name] = data[name] / size if priced else data[name] * size
    how = "is for a pack, so it is divided" if priced else "is in packs, so it is multiplied"
    source.assumptions.append(f"{title} {how} by the pack size.")
