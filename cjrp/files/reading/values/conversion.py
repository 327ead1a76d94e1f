"""A table's chosen columns as texts, numbers and dates, with notes and questions on the way."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cjrp.demand.periods import Dates
from cjrp.files.formats.sheet import Broken, shown
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.dates import ORDERS, read_dates
from cjrp.files.reading.cells.headers import LOOSE, USUAL, Meaning, meaning
from cjrp.files.reading.cells.numbers import NumberColumn, Numbers
from cjrp.files.reading.cells.words import fold
from cjrp.files.reading.joining.matching import without_apostrophe
from cjrp.files.reading.options import Question, ReadOptions
from cjrp.files.reading.tables.columns import Columns, titles
from cjrp.files.reading.tables.roles import LABELS
from cjrp.files.reading.tables.survey import Survey
from cjrp.findings import Finding, Level
from cjrp.items.fields import FIELDS, field_words
from cjrp.model.errors import InputError
from cjrp.model.terms import Flags, Floats
from cjrp.wording import count, listed

_COUNTS = (
    "quantity",
    "period",
    "item_sales",
    "returned",
    "received",
    "available",
    "price_unit",
    "break_quantity",
    "break_price",
    "discount",
    "days_out",
)
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}
_MOST_BAD = 0.2  # of a history's lines


class Unsettled(Exception):
    """Reading a table cannot go on until the planner answers."""

    def __init__(self, *questions: Question) -> None:
        self.questions = questions


@dataclass(eq=False)
class Conversion:
    """One table on its way to being a part of the list."""

    key: str
    role: str
    survey: Survey
    columns: Columns
    options: ReadOptions
    named: bool  # there are several tables, so messages say which
    is_a_file: bool = True  # and not one sheet of several
    returns: bool = False  # all its lines are returns
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)  # by row
    unreadable: dict[tuple[int, str], tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.table = self.survey.table
        self.currencies: set[str] = set()
        self.decimal_comma = self.table.sheet.delimiter == ";"

    @property
    def name(self) -> str:
        """The table's name in messages."""
        return self.key if self.named else ""

    def tell(self, level: Level, kind: str, text: str, **rest: Any) -> None:
        said = f"{self.key}: {text}" if self.named else text
        self.findings.append(Finding(level, kind, said, table=self.key, **rest))

    def free(self, *contents: str) -> list[int]:
        """The columns with such contents that are neither taken nor set aside by the planner."""
        settled = {*self.columns.taken, *self.options.of(self.key).taken_for}
        return [i for i, each in self.survey.contents.items() if each in contents and i not in settled]

    @property
    def weak_fields(self) -> set[str]:
        """The fields that yield to other tables'.

        "Price" may be the selling price, and "Sold" has no period.
        """
        cost, demand = self.said("unit_cost"), self.said("demand")
        weak = {
            "unit_cost": self.role != "prices" and (cost.rank >= LOOSE or cost.field == "selling_price"),
            "demand": demand.rank >= USUAL and not demand.period and not self.options.demand_per,
        }
        return {
            name for name, is_weak in weak.items() if is_weak and name in self.columns
        } - self.columns.given

    def said(self, name: str) -> Meaning:
        """What the header of the column for this says."""
        return meaning(self.header(name))

    def header(self, name: str) -> str:
        return self.table.headers[self.columns[name]] if name in self.columns else ""

    def title(self, name: str) -> str:
        return self.table.title(self.columns[name])

    def flag(self, name: str, header: str = "HEADER") -> str:
        """How to choose a column on the command line."""
        text = f"{self.key}:{name}={header}" if self.named else f"{name}={header}"
        return f"--column {text}" if all(c.isalnum() or c in "_=.:-+" for c in text) else f'--column "{text}"'

    @property
    def ignoring(self) -> tuple[str, ReadOptions]:
        """The answer that sets this table aside."""
        return "Do not use this table", self.options.with_role(self.key, "ignore")

    def about_option(self, name: str, text: str, answers: Mapping[str, str]) -> Question:
        flags = " or ".join(f"--{name.replace('_', '-')} {value}" for value in answers)
        choices = tuple((label, replace(self.options, **{name: value})) for value, label in answers.items())  # type: ignore[arg-type]
        return Question(name, text, flags, self.key, choices)

    def about_column(self, name: str, candidates: list[int], text: str = "") -> Question:
        what = field_words(name) if name in FIELDS else LABELS[name].lower()
        if not text and len(candidates) > 1:
            text = f"Which column is the {what}? It could be {titles(self.table, candidates)}."
        elif not text and candidates:
            text = (
                f"Which column is the {what}? Perhaps {self.table.title(candidates[0])}, but its header "
                "is unclear."
            )
        elif not text:
            text = f"No column was recognised as the {what}. The columns are {titles(self.table)}."
        choices = tuple(
            (self.table.title(i), self.options.with_column(self.key, i, name)) for i in candidates
        )
        if name != "on_hand" or len(candidates) < 2:
            return Question(name, text, self.flag(name), self.key, choices)
        letters = "+".join(map(self.table.addressing.column, candidates))
        added = self.options.with_table(
            self.key, columns={**self.options.of(self.key).columns, name: letters}
        )
        flags = f"{self.flag(name)}, or {self.flag(name, letters)} to add them up"
        return Question(name, text, flags, self.key, (*choices, ("All of them, added up", added)))

    def texts(self, name: str) -> Column:
        """Blank if there is no such column."""
        if name not in self.columns:
            return Column([""], np.zeros(len(self.table), dtype=np.int32))
        column = self.table.column(self.columns[name])
        broken = [code for code, cell in enumerate(column.cells) if isinstance(cell, Broken)]
        for place in (
            np.flatnonzero(np.isin(column.codes, broken)).tolist() if broken and name in FIELDS else ()
        ):
            self.mark_unreadable(place, name, self.columns[name], column[place].cause)
        spelled = without_apostrophe if name == "item" else str
        pairs = zip(column.cells, column.texts, strict=True)
        return Column(
            ["" if isinstance(cell, Broken) else spelled(text) for cell, text in pairs], column.codes
        )

    @cached_property
    def numbers(self) -> dict[int, Numbers]:
        """By index, every chosen column of numbers."""
        table, taken = self.table, self.columns.taken
        numeric = [
            i for i, name in taken.items() if name in _COUNTS or (name in FIELDS and FIELDS[name].number)
        ]
        columns = {index: NumberColumn(table.column(index)) for index in numeric}
        evidence = sum((column.evidence for column in columns.values()), Counter[str]())
        parsed, settled = {}, {}
        for index, column in columns.items():
            mark = self.options.decimal or column.decimal_mark(evidence, table.sheet.delimiter)
            if mark is None:
                raise Unsettled(self._about_decimals(index, shown(column.ambiguous)))
            parsed[index] = column.read(mark)
            if column.ambiguous:
                settled[mark] = shown(column.ambiguous)
            self.currencies |= column.currencies
        self.assumptions += [
            f"Numbers like {text} are read with a decimal {'point' if mark == '.' else 'comma'}."
            for mark, text in settled.items()
        ]
        if table.sheet.delimiter and (evidence or self.options.decimal):
            self.decimal_comma = (self.options.decimal or evidence.most_common(1)[0][0]) == ","
        return parsed

    def figures(self, index: int) -> Floats:
        """Any column's numbers, for a look at one that no field takes."""
        column = NumberColumn(self.table.column(index))
        mark = self.options.decimal or column.decimal_mark(Counter(), self.table.sheet.delimiter)
        return column.read(mark or ".").values

    def _about_decimals(self, index: int, example: str) -> Question:
        place = int(self.table.column(index).where(example.__eq__).argmax())
        text = (
            f"{self.table.cell(place, index)} holds '{example}', and the file does not show whether "
            "that mark "
            "separates thousands or decimals. Which is the decimal mark?"
        )
        return self.about_option("decimal", text, {".": "Point: 1,200.50", ",": "Comma: 1.200,50"})

    def dates(self, column: Column, unit: str | None, rows: Flags) -> Dates:
        """By row, NaT where there is none. Only these `rows` count, and other dates of the table may help."""
        used = pd.unique(column.codes[rows])
        cells = [column.cells[code] for code in used]
        others = [
            cell
            for i, content in self.survey.contents.items()
            if content == "date"
            for cell in self.survey.samples[i]
        ]
        found = read_dates(cells, unit, self.options.date_order, others)
        if found.open_example:
            orders = {order: ORDERS[order].capitalize() for order in found.open_orders}
            text = (
                f"Dates like {found.open_example} can be read in several ways. Does the day or the month "
                "come first?"
            )
            raise Unsettled(self.about_option("date_order", text, orders))
        if found.remark:
            self.assumptions.append(found.remark)
        days = np.full(len(column.cells), "NaT", dtype="datetime64[D]")
        days[used] = found.days
        return days[column.codes]

    def mark_unreadable(self, place: int, name: str, index: int, cause: str) -> None:
        self.unreadable[int(self.table.row_numbers[place]), name] = (
            self.cell(place, index),
            f"{field_words(name)} {cause}",
        )

    def cell(self, place: int, index: int) -> str:
        return f"{self.key} {self.table.cell(place, index)}" if self.named else self.table.cell(place, index)

    def leave_out(self, reasons: Mapping[int, str], keep: Flags) -> None:
        """Clear `keep` at these places, unless the planner wants the row."""
        wanted = {
            *self.options.of(self.key).keep_rows,
            *(self.options.keep_rows if self.role == "items" else ()),
        }
        for place, reason in sorted(reasons.items()):
            if (row := int(self.table.row_numbers[place])) not in wanted:
                keep[place] = False
                start = next(filter(None, map(shown, self.table.row(place))), "")[:40]
                self.left_out[row] = f"{self.table.addressing.row(row)} ('{start}') {reason}"

    def pass_over(self, rows: Flags, keep: Flags, reason: str, examples: Iterable[str] = ()) -> None:
        """Clear `keep` in these rows, and say how many they were."""
        if lines := int((rows & keep).sum()):
            named = f": {listed(names, 5)}" if (names := [text for text in examples if text]) else ""
            self.assumptions.append(f"Not counted: {count(lines, 'line')} {reason}{named}.")
        keep &= ~rows

    def leave_out_bad(self, bad: Flags, keep: Flags, what: str, index: int, kind: str = "bad_lines") -> None:
        """Clear `keep` in a history's bad lines, and point them out.

        Many mean that the column is the wrong one.
        """
        if not len(places := np.flatnonzero(bad & keep)):
            return
        cells = (
            f"{self.table.cell(p, index)} ('{shown(self.table.column(index)[p])[:30]}')" for p in places[:5]
        )
        text = f"{count(len(places), 'line')} {what}, such as {', '.join(cells)}"
        many = len(places) > max(_MOST_BAD * keep.sum(), 2) or len(places) == keep.sum()
        if many and kind == "bad_lines":
            raise InputError(f"The table has {text}. Correct them, or choose another column.")
        items = tuple(self.texts("item").distinct(bad & keep & self.texts("item").filled))
        rows = tuple(self.table.row_numbers[places].tolist())
        self.tell(Level.DOUBT, kind, f"Not counted: {text}.", rows=rows, items=items)
        keep &= ~bad

    @property
    def locations(self) -> list[str]:
        names = self.texts("location")
        return names.distinct(names.filled)

    def at_location(self) -> Flags:
        """The rows of the chosen location.

        All rows, if none is chosen or this is a history that knows others.
        """
        places, wanted = self.texts("location"), fold(self.options.location or "").strip()
        here = places.where(lambda text: fold(text) == wanted)
        if wanted and "location" in self.columns and (here.any() or self.role != "history"):
            self.notes.append(f"Only the location '{self.options.location}' counts.")
            return here
        if wanted and self.role in ("history", "stock", "orders"):
            self.cautions.append(
                f"It does not name the location '{self.options.location}', so all of it counts."
            )
        elif len(self.locations) > 1:
            self.assumptions.append(f"The locations are added up: {listed(self.locations, 8)}.")
        return np.ones(len(self.table), dtype=bool)

    def describe_source(self) -> str:
        sheet, headers = self.table.sheet, f"headers in {self.table.addressing.row(self.table.header_row)}"
        encoding = (sheet.encoding or "utf-8").removesuffix("-sig")
        separator = _SEPARATORS.get(sheet.delimiter or "", f"'{sheet.delimiter}'")
        kind = f"Text in {encoding}, separated by {separator}" if sheet.delimiter else f"Sheet '{sheet.name}'"
        guessed = " The file does not name its encoding: if names look wrong, choose another (--encoding)."
        return f"{kind}, {headers}." + (
            "" if self.options.encoding or encoding.startswith("utf") else guessed
        )
