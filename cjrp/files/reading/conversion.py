"""From a table's chosen columns to an item list, with notes and questions on the way."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import MAX_ITEMS, Broken, shown, too_many_items
from cjrp.files.reading.columns import Columns
from cjrp.files.reading.headers import SYMBOL, meaning
from cjrp.files.reading.numbers import NumberColumn, Numbers
from cjrp.files.reading.options import Question, ReadOptions
from cjrp.files.reading.rows import overlong_rows, rows_to_leave_out
from cjrp.files.reading.table import Table
from cjrp.files.reading.units import add_months, as_rate, in_model_units
from cjrp.items.checks import Origin, describe_faults
from cjrp.items.fields import FIELDS, ROW, field_words
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.wording import listed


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


class Converter:
    """Fills in a reading whose columns are settled."""

    def __init__(self, reading: Reading, options: ReadOptions) -> None:
        self.reading, self.options, self.table = reading, options, reading.table
        self.notes = [_describe_source(self.table, options)]
        self.assumptions: list[str] = []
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

        holding = numbers.get("holding_cost")
        if holding and len(holding.percents) >= max(np.isfinite(holding.values[keep]).sum(), 1):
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
            self.assumptions.append(f"Columns not used: {listed(unused)}.")
        if reading.left_out:
            self.assumptions.append(f"Left out: {listed(list(reading.left_out.values()))}.")
        if not reading.questions:
            reading.items = ItemList(
                self._blank_overlong_rows(pd.DataFrame(data), list(numbers))[keep].reset_index(drop=True),
                tuple(self.notes),
                tuple(self.assumptions),
                Origin(
                    table.addressing,
                    {name: each[0] for name, each in reading.columns.of.items()},
                    self.unreadable,
                ),
                decimal_comma=self.decimal_comma,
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
                    "and the file does not show whether that mark separates thousands or decimals. "
                    "Which is the decimal mark?"
                )
                self.reading.questions.append(Question("decimal", text, "--decimal . or --decimal ,"))
                break
            parsed[index] = column.read(mark)
            if column.ambiguous:
                settled[mark] = shown(column.ambiguous)
            if len(column.currencies) > 1:
                self.assumptions.append(
                    f"{table.title(index)} mixes {' and '.join(sorted(column.currencies))}. "
                    "Nothing is converted."
                )
        self.assumptions += [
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
        said = meaning(header)
        if name == "demand" and not (said.period or said.rank == SYMBOL or self.options.demand_per):
            self.assumptions.append(f"'{header}' gives no period, so it is taken as yearly.")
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
