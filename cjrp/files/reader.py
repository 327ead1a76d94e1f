"""The one reader: from a file's sheets to an item list, or to the questions that stand in the way."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cjrp.files.columns import Columns, choose_columns
from cjrp.files.fields import FIELDS
from cjrp.files.formats.load import load_sheets, read_bytes
from cjrp.files.formats.sheet import MAX_ITEMS, Broken, Sheet, shown, too_many_items
from cjrp.files.items import ROW, ItemList, describe_faults, field_words
from cjrp.files.numbers import NumberColumn, Numbers
from cjrp.files.options import Question, ReadOptions
from cjrp.files.rows import overlong_rows, rows_to_leave_out
from cjrp.files.table import Table, find_table
from cjrp.files.units import add_months, as_rate, in_model_units
from cjrp.model.errors import InputError
from cjrp.planning.words import listed


@dataclass
class Reading:
    """How a file was read. It has `items` once it has no `questions`."""

    table: Table
    columns: Columns
    questions: list[Question]
    items: ItemList | None = None
    left_out: dict[int, str] = field(default_factory=dict)  # by row

    def usable_items(self, skip_invalid: bool = False) -> ItemList:
        """The items, for callers who cannot ask: questions and bad cells raise."""
        if self.items is None:
            raise InputError("\n".join(f"{each.text} Use {each.flags}." for each in self.questions))
        if self.items.faults and not skip_invalid:
            raise InputError(describe_faults(self.items.faults))
        return self.items.without_faults()


def read_items(
    source: str | Path | bytes,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    demand_per: str | None = None,
    lead_time_in: str | None = None,
    rate_as: str | None = None,
    keep_rows: Sequence[int] = (),
    minor_cost: float | None = None,
    holding_cost: float | None = None,
    holding_rate: float | None = None,
    unit_cost: float | None = None,
    skip_invalid: bool = False,
) -> ItemList:
    """Read an item list from a path or from bytes. The options are those of `ReadOptions`.

    >>> items = read_items(b"SKU;Monthly demand;Unit cost\\nHinge;2.000;2,50", minor_cost=9, holding_rate=0.2)
    >>> items.to_problem(major_cost=80).demand.tolist()
    [24000.0]
    """
    options = ReadOptions(
        sheet=sheet,
        columns=columns or {},
        decimal=decimal,
        encoding=encoding,
        demand_per=demand_per,
        lead_time_in=lead_time_in,
        rate_as=rate_as,
        keep_rows=tuple(keep_rows),
        minor_cost=minor_cost,
        holding_cost=holding_cost,
        holding_rate=holding_rate,
        unit_cost=unit_cost,
    )
    data = source if isinstance(source, bytes) else read_bytes(source)
    return read_sheets(load_sheets(data, encoding), options).usable_items(skip_invalid)


def read_sheets(sheets: list[Sheet], options: ReadOptions) -> Reading:
    table, questions = find_table(sheets, options)
    if not table.rows and not questions:
        raise InputError("The list has headers but no items. Add a row for each item below them.")
    columns = choose_columns(table, options)
    reading = Reading(table, columns, questions or columns.questions)
    if not reading.questions:
        _Converter(reading, options).convert()
    return reading


class _Converter:
    """Turns the chosen columns into an item list, keeping notes and questions on the way."""

    def __init__(self, reading: Reading, options: ReadOptions) -> None:
        self.reading, self.options, self.table = reading, options, reading.table
        self.notes = [_describe_source(self.table, options)]
        self.unreadable: dict[tuple[int, str], tuple[str, str]] = {}
        self.decimal_comma = self.table.sheet.delimiter == ";"

    def convert(self) -> None:
        reading, table = self.reading, self.table
        parsed = self._parse_numbers()
        if reading.questions:
            return
        numbers = {
            name: add_months([parsed[i] for i in indices]) if len(indices) > 1 else parsed[indices[0]]
            for name, indices in reading.columns.of.items()
            if not FIELDS[name].text
        }
        texts = {name: self._texts(name) for name in ("item", "supplier") if name in reading.columns.of}
        texts.setdefault("item", [""] * len(table.rows))
        keep = self._rows_to_keep(numbers, texts["item"])

        if "holding_cost" in numbers and numbers["holding_cost"].percents:
            numbers["holding_rate"] = numbers.pop("holding_cost")
            reading.columns.of["holding_rate"] = reading.columns.of.pop("holding_cost")
        data: dict[str, Any] = {ROW: np.array(table.row_numbers, dtype=float)}
        for name in FIELDS:
            if name in self.options.fills:
                data[name] = float(self.options.fills[name])
                value = f"{data[name]:.4g}" if name != "holding_rate" else f"{data[name] * 100:.4g}%"
                self.notes.append(f"{FIELDS[name].label}: {value} for every item.")
            elif name in numbers:
                data[name] = self._values(name, numbers[name], parsed, keep)
            elif name in texts:
                data[name] = texts[name]
                self.notes += [
                    f"{FIELDS[name].label}: {table.title(i)}." for i in reading.columns.of.get(name, [])
                ]
        if unused := [h for i, h in enumerate(table.headers) if h and i not in reading.columns.taken]:
            self.notes.append(f"Columns not used: {listed(unused)}.")
        if reading.left_out:
            self.notes.append(f"Left out: {listed(list(reading.left_out.values()))}.")
        if not reading.questions:
            reading.items = ItemList(
                self._blank_overlong_rows(pd.DataFrame(data), list(numbers))[keep].reset_index(drop=True),
                tuple(self.notes),
                table.addressing,
                {name: indices[0] for name, indices in reading.columns.of.items()},
                self.unreadable,
                self.decimal_comma,
            )

    def _parse_numbers(self) -> dict[int, Numbers]:
        table = self.table
        indices = [i for name, each in self.reading.columns.of.items() if not FIELDS[name].text for i in each]
        columns = {index: NumberColumn(table.column(index)) for index in indices}
        evidence = sum((column.evidence for column in columns.values()), Counter[str]())
        parsed, settled = {}, {}
        for index, column in columns.items():
            mark = self.options.decimal or column.decimal_mark(evidence, table.sheet.delimiter)
            if mark is None:
                row = table.row_numbers[table.column(index).index(column.ambiguous)]
                text = (
                    f"{table.addressing.cell(row, index)} holds '{shown(column.ambiguous)}', "
                    "and the file does not "
                    "show whether that mark separates thousands or decimals. Which is the decimal mark?"
                )
                self.reading.questions.append(Question("decimal", text, "--decimal . or --decimal ,"))
                break
            parsed[index] = column.read(mark)
            if column.ambiguous:
                settled[mark] = shown(column.ambiguous)
            if len(column.currencies) > 1:
                self.notes.append(
                    f"{table.title(index)} mixes {' and '.join(sorted(column.currencies))}. "
                    "Nothing is converted."
                )
        self.notes += [
            f"Numbers like {text} are read with a decimal {'point' if mark == '.' else 'comma'}."
            for mark, text in settled.items()
        ]
        if table.sheet.delimiter and (evidence or self.options.decimal):
            self.decimal_comma = (self.options.decimal or evidence.most_common(1)[0][0]) == ","
        return parsed

    def _texts(self, name: str) -> list[str]:
        index = self.reading.columns.of[name][0]
        cells = self.table.column(index)
        for place, cell in enumerate(cells):
            if isinstance(cell, Broken):
                self._mark_unreadable(place, name, index, cell.cause)
                cells[place] = ""
        return [shown(cell) for cell in cells]

    def _rows_to_keep(self, numbers: dict[str, Numbers], names: list[str]) -> np.ndarray:
        table = self.table
        keep = np.ones(len(table.rows), dtype=bool)
        required = {name: column for name, column in numbers.items() if FIELDS[name].required}
        for place, reason in sorted(rows_to_leave_out(table, required, names).items()):
            row = table.row_numbers[place]
            if row not in self.options.keep_rows:
                keep[place] = False
                start = next(filter(None, map(shown, table.rows[place])), "")[:40]
                self.reading.left_out[row] = f"{table.addressing.row(row)} ('{start}') {reason}"
        if keep.sum() > MAX_ITEMS:
            raise too_many_items()
        return keep

    def _values(self, name: str, column: Numbers, parsed: dict[int, Numbers], keep: np.ndarray) -> np.ndarray:
        table, indices = self.table, self.reading.columns.of[name]
        header = table.headers[indices[0]]
        for index in reversed(indices):
            faults = dict(parsed[index].faults)
            if name != "holding_rate":
                faults |= dict.fromkeys(parsed[index].percents, "is a percentage, not an amount")
            for place, cause in faults.items():
                column.values[place] = np.nan
                if FIELDS[name].required or shown(table.rows[place][index]) not in ("-", "–"):
                    self._mark_unreadable(place, name, index, cause)
        if len(indices) > 1:
            first, last = table.title(indices[0]), table.title(indices[-1])
            self.notes.append(
                f"{FIELDS[name].label}: the sum of {first} to {last}. A blank month counts as 0."
            )
            return column.values
        values = column.values
        if name == "holding_rate":
            rates = as_rate(column, keep, header, self.options.rate_as)
            if rates is None:
                text = f"Are the plain numbers in {table.title(indices[0])} percents (20) or fractions (0.2)?"
                self.reading.questions.append(
                    Question("rate_as", text, "--rate-as percent or --rate-as fraction")
                )
            values = values if rates is None else rates
        values, how = in_model_units(name, values, header, self.options)
        self.notes.append(f"{FIELDS[name].label}: {table.title(indices[0])}{how}.")
        return values

    def _mark_unreadable(self, place: int, name: str, index: int, cause: str) -> None:
        row = self.table.row_numbers[place]
        self.unreadable[row, name] = self.table.addressing.cell(row, index), f"{field_words(name)} {cause}"

    def _blank_overlong_rows(self, frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
        places = overlong_rows(self.table)
        frame.loc[places, names] = np.nan
        cause = (
            "has more cells than the header. "
            f"Put quotes around a name or number that holds a '{self.table.sheet.delimiter}'"
        )
        for row in (self.table.row_numbers[place] for place in places):
            self.unreadable.update(
                ((row, name), (f"Row {row}", cause)) for name in names if FIELDS[name].required
            )
        return frame


def _describe_source(table: Table, options: ReadOptions) -> str:
    sheet, headers = table.sheet, f"headers in {table.addressing.row(table.header_row)}"
    if sheet.delimiter is None:
        return f"Sheet '{sheet.name}', {headers}."
    separator = {",": "commas", ";": "semicolons", "\t": "tabs"}.get(sheet.delimiter, f"'{sheet.delimiter}'")
    encoding = str(sheet.encoding).removesuffix("-sig")
    source = f"Text in {encoding}, separated by {separator}, {headers}."
    if options.encoding or encoding.startswith("utf"):
        return source
    return f"{source} The file does not name its encoding: if names look wrong, choose another (--encoding)."
