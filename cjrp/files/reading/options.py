"""What a planner can say about how to read the files, and what the reader may have to ask."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any, Protocol

from cjrp.demand.marks import Mark
from cjrp.files.reading.cells.dates import ORDERS
from cjrp.files.reading.mapping import COUNTS, NEITHER, RETURN, SALE
from cjrp.files.reading.roles import LABELS, REPEATABLE, ROLES
from cjrp.files.vocabulary.headers import DOUBTFUL, meaning
from cjrp.items.fields import FIELDS, HOLDING, PERIODS_A_YEAR
from cjrp.model.errors import LARGEST, InputError, number_between, positive_number

CHOICES = {
    "decimal": (".", ","),
    "demand_per": tuple(PERIODS_A_YEAR),
    "lead_time_in": tuple(PERIODS_A_YEAR),
    "rate_as": ("percent", "fraction"),
    "date_order": tuple(ORDERS),
}
FILLABLE = ("minor_cost", "holding_cost", "holding_rate", "unit_cost")


class Keyed(Protocol):
    @property
    def key(self) -> str: ...


@dataclass(frozen=True)
class TableOptions:
    """Edits to one table's mapping.

    `columns` and `values` are as in `ReadOptions`. `taken_for` goes by a column's index, `units` by its
    header.
    """

    role: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    taken_for: Mapping[int, str] = field(default_factory=dict)
    keep_rows: tuple[int, ...] = ()
    values: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    header_row: int | None = None

    def __post_init__(self) -> None:
        _check_meanings(self.values)
        if self.role not in (None, *ROLES):
            raise InputError(f"There is no role '{self.role}'. The roles are: {', '.join(ROLES)}.")
        self.__dict__.update(
            columns={_field_name(name): header for name, header in self.columns.items()},
            taken_for={int(index): choice for index, choice in self.taken_for.items()},
            keep_rows=tuple(self.keep_rows),
        )


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is None is worked out from the files.

    Attributes:
        sheet: the name of the one sheet to read of a workbook.
        columns: field to header or column letter; "" means that the field has no column.
        decimal: the decimal mark of numbers stored as text, "." or ",".
        encoding: of text files.
        demand_per, lead_time_in: "day", "week", "month", "quarter" or "year".
        rate_as: whether a holding rate of 0.5 is a "percent" or a "fraction".
        keep_rows: rows of the item list to keep, though they look like totals, remarks or disabled items.
        minor_cost, holding_cost, holding_rate, unit_cost: one value for all items. The rate is a fraction.
        lead_time: one lead time for all items, in days.
        location: the one warehouse or shop to plan for.
        date_order: "dmy", "mdy" or "ymd", for dates that can be read in several ways.
        values: by "VALUE" or "HEADER:VALUE", what a kind or a status means: "sale", "return" or "neither".
        marks: what the planner has said about the items' sales.
        start: the day of the first orders. The future begins after it, if it is later than today. It is not
        saved. tables: by a table's key, what holds for it alone.
    """

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    demand_per: str | None = None
    lead_time_in: str | None = None
    rate_as: str | None = None
    keep_rows: tuple[int, ...] = ()
    minor_cost: float | None = None
    holding_cost: float | None = None
    holding_rate: float | None = None
    unit_cost: float | None = None
    lead_time: float | None = None
    location: str | None = None
    date_order: str | None = None
    values: Mapping[str, str] = field(default_factory=dict)
    marks: tuple[Mark, ...] = ()
    start: date | None = field(default=None, compare=False)
    tables: Mapping[str, TableOptions] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.__dict__["columns"] = {_field_name(name): header for name, header in self.columns.items()}
        self.__dict__["keep_rows"] = tuple(self.keep_rows)
        _check_meanings(self.values)
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give one of: {' '.join(choices)}")
        for name, value in self.fills.items():
            label = f"The {name.replace('_', ' ')} for all items"
            if FIELDS[name].positive:
                positive_number(label, value)
            else:
                number_between(label, value, 0, LARGEST)
        given = [*self.fills, *(name for name, header in self.columns.items() if header)]
        if "holding_cost" in given and "holding_rate" in given:
            raise InputError("Both a holding cost and a holding rate are given. Give one of them.")

    @property
    def fills(self) -> dict[str, float]:
        values = {name: getattr(self, name) for name in (*FILLABLE, "lead_time")}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def today(self) -> date:
        return max(date.today(), self.start or date.min)

    def of(self, table: Keyed | str) -> TableOptions:
        return self.tables.get(_key(table), TableOptions())

    def with_table(self, table: Keyed | str, **changes: Any) -> "ReadOptions":
        return replace(self, tables={**self.tables, _key(table): replace(self.of(table), **changes)})

    def with_role(self, table: Keyed | str, role: str) -> "ReadOptions":
        return self.with_table(table, role=role, columns={}, taken_for={})

    def with_kept_rows(self, table: Keyed | str, rows: Iterable[int]) -> "ReadOptions":
        return self.with_table(table, keep_rows=tuple(rows))

    def with_values(self, table: Keyed | str, header: str, meanings: Mapping[str, str]) -> "ReadOptions":
        named = {f"{header}:{value}": said for value, said in meanings.items()}
        return self.with_table(table, values={**self.of(table).values, **named})

    def with_column(self, table: Keyed | str, index: int, choice: str) -> "ReadOptions":
        """The column takes the place of any other column, or value for all items, for the same thing."""
        rivals = HOLDING if choice in HOLDING else () if choice in ("", *REPEATABLE) else (choice,)
        own = self.of(table)
        others = {place: "" if taken in rivals else taken for place, taken in own.taken_for.items()}
        columns = {name: header for name, header in own.columns.items() if name not in rivals}
        unfilled: dict[str, Any] = {name: None for name in self.fills if name in rivals}
        return replace(self, **unfilled).with_table(
            table, columns=columns, taken_for=others | {index: choice}
        )

    def to_json(self) -> str:
        return json.dumps(
            {name: value for name, value in asdict(self).items() if name != "start"},
            sort_keys=True,
            default=date.isoformat,
        )

    @classmethod
    def from_json(cls, text: str) -> "ReadOptions":
        try:
            given = json.loads(text)
            tables = {key: TableOptions(**each) for key, each in given.pop("tables", {}).items()}
            marks = tuple(map(_saved_mark, given.pop("marks", ())))
            return cls(**given, marks=marks, tables=tables)
        except (ValueError, TypeError, AttributeError):
            raise InputError("The saved answers about these files are damaged. Give them again.") from None


def _check_meanings(values: Mapping[str, str]) -> None:
    for value, said in values.items():
        if said not in (SALE, RETURN, NEITHER, COUNTS):
            raise InputError(
                f"The value '{value}' cannot mean '{said}'. Give sale, return, counts or neither."
            )


def _saved_mark(saved: dict[str, Any]) -> Mark:
    dates: dict[str, Any] = {
        name: date.fromisoformat(day) for name, day in saved.items() if name.endswith("_date") and day
    }
    return Mark(**saved | dates)


def _key(table: Keyed | str) -> str:
    return table if isinstance(table, str) else table.key


def _field_name(name: str) -> str:
    found = meaning(name)
    if name in LABELS or (found.field in LABELS and found.rank < DOUBTFUL):
        return name if name in LABELS else str(found.field)
    raise InputError(f"There is no field '{name}'. The fields are: {', '.join(LABELS)}.")
