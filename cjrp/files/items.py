"""The item list that a planner sees and edits: its checks, and the problem that it poses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp.files.fields import FIELDS
from cjrp.files.table import Addressing
from cjrp.model.errors import LARGEST, SMALLEST, InputError, positive_number
from cjrp.model.problem import NO_SUPPLIER, Problem
from cjrp.planning.calendar import Stock
from cjrp.planning.words import count, listed

ROW = "row"
"""The frame's column with each item's row in its file; NaN for items added by hand."""


@dataclass(frozen=True)
class Fault:
    """A cell that cannot be used."""

    place: int  # in the frame
    cell: str
    item: str
    cause: str

    def __str__(self) -> str:
        return f"{self.cell} ({self.item}): {self.cause}"


@dataclass(frozen=True)
class Conditions:
    """Everything about a problem that is not in the item list."""

    major_cost: float | None = None
    budget: float | None = None
    max_volume: float | None = None
    max_weight: float | None = None
    cycle_step: int | None = None
    one_supplier: bool = False
    supplier_costs: Mapping[str, float | None] = field(default_factory=dict)  # over the list's; None means S


@dataclass(frozen=True, eq=False)
class ItemList:
    """Items, one a row of `frame`, in yearly units. Blank and unreadable cells are NaN."""

    frame: pd.DataFrame
    reading_notes: tuple[str, ...] = ()
    addressing: Addressing = field(default_factory=Addressing)
    columns: Mapping[str, int] = field(default_factory=dict)
    unreadable: Mapping[tuple[int, str], tuple[str, str]] = field(default_factory=dict)  # to cell and cause
    decimal_comma: bool = False

    @cached_property
    def names(self) -> list[str]:
        given = self.frame["item"].fillna("").tolist()
        return [name or f"Item {place + 1}" for place, name in enumerate(given)]

    @cached_property
    def faults(self) -> list[Fault]:
        """Every bad cell of the items that have demand, in the order of the file."""
        frame, found = self.frame, {}
        counted = (frame["demand"] != 0).to_numpy()
        rows = frame[ROW].to_numpy()
        for name in frame.columns.drop(ROW):
            unreadable = np.isin(rows, [row for row, of in self.unreadable if of == name])
            if FIELDS[name].text:
                bad = unreadable & (frame[name].fillna("") == "").to_numpy()
                causes = dict.fromkeys(np.flatnonzero(bad & counted).tolist(), "")
            else:
                values = frame[name].to_numpy()
                fine = ((values >= SMALLEST) & (values <= LARGEST)) | (
                    (values == 0) & (not FIELDS[name].positive)
                )
                fine |= np.isnan(values) & ~unreadable & (not FIELDS[name].required)
                causes = {
                    place: _cause(name, values[place]) for place in np.flatnonzero(~fine & counted).tolist()
                }
            for place, cause in (causes | self._clashes(name, counted)).items():
                cell = self._cell(place, name)
                if unreadable[place] and (FIELDS[name].text or np.isnan(values[place])):
                    cell, cause = self.unreadable[int(rows[place]), name]
                found[place, cell, cause] = Fault(place, cell, self.names[place], cause)
        return sorted(found.values(), key=lambda fault: fault.place)

    def _clashes(self, name: str, counted: np.ndarray) -> dict[int, str]:
        """Cells that are fine alone but not beside others."""
        frame = self.frame
        if name == "unit_cost" and "holding_rate" in frame:
            free = np.flatnonzero((frame["unit_cost"] == 0) & counted).tolist()
            return dict.fromkeys(free, "unit cost is 0, so a holding rate gives no holding cost. Give a cost")
        if name != "major_cost":
            return {}
        costs = frame[name].where(counted & (frame[name] > 0))
        first = costs.groupby(supplier_names(frame)).transform("first")
        return {
            place: (
                f"cost per order is {costs.iloc[place]:g}, "
                f"but {first.iloc[place]:g} further up for the same supplier"
            )
            for place in np.flatnonzero(costs.notna() & (costs != first)).tolist()
        }

    def _cell(self, place: int, name: str) -> str:
        row = self.frame[ROW].iloc[place]
        if np.isnan(row):
            return f"Added row {place + 1}"
        if name not in self.columns:
            return self.addressing.row(int(row)).capitalize()
        return self.addressing.cell(int(row), self.columns[name])

    def without_faults(self) -> "ItemList":
        """The list without its bad rows, and with a note that names them."""
        if not self.faults:
            return self
        places = sorted({fault.place for fault in self.faults})
        note = f"Left out for bad cells: {listed([f'{f.cell} ({f.item})' for f in self.faults])}."
        frame = self.frame.drop(self.frame.index[places]).reset_index(drop=True)
        return replace(self, frame=frame, reading_notes=(*self.reading_notes, note))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, then the `warnings`."""
        return (*self.reading_notes, *self.warnings)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        names, notes = pd.Series(self.names, dtype=object), []
        if idle := names[(self.frame["demand"] == 0).to_numpy()].tolist():
            notes.append(f"Set aside because they have no demand: {listed(idle)}.")
        if repeated := names[names.duplicated()].unique().tolist():
            notes.append(f"Listed more than once, and planned as separate items: {listed(repeated)}.")
        return tuple(notes)

    @cached_property
    def planned(self) -> pd.DataFrame:
        """The rows with demand."""
        return self.frame.assign(item=self.names)[self.frame["demand"] != 0]

    @cached_property
    def supplier_costs(self) -> dict[str, float | None]:
        """The suppliers, each with the cost per order that the list gives for it."""
        frame = self.planned
        costs = frame["major_cost"] if "major_cost" in frame else pd.Series(np.nan, index=frame.index)
        first = costs.groupby(supplier_names(frame), sort=False).first()
        return {str(name): None if np.isnan(cost) else float(cost) for name, cost in first.items()}

    @property
    def stock(self) -> Stock:
        given = (name for name in Stock.__dataclass_fields__ if name in self.frame)
        return Stock(**{name: self.planned[name].to_numpy() for name in given})

    def problem(self, conditions: Conditions) -> Problem:
        if self.faults:
            raise InputError(describe_faults(self.faults))
        frame = self.planned
        if frame.empty:
            raise InputError("There are no items with demand. Add a row for each item below the headers.")
        several = (
            "supplier" in frame and not conditions.one_supplier and list(self.supplier_costs) != [NO_SUPPLIER]
        )
        rated = "holding_rate" in frame
        return Problem(
            frame["demand"],
            frame["minor_cost"],
            frame["holding_rate"] * frame["unit_cost"] if rated else frame["holding_cost"],
            frame["unit_cost"],
            self._major_cost(conditions, several),
            conditions.budget,
            names=frame["item"].tolist(),
            moq=frame.get("moq"),
            volume=frame.get("volume"),
            weight=frame.get("weight"),
            max_volume=conditions.max_volume,
            max_weight=conditions.max_weight,
            cycle_step=conditions.cycle_step,
            supplier=supplier_names(frame).tolist() if several else None,
        )

    def _major_cost(self, conditions: Conditions, several: bool) -> float | dict[str, float]:
        default = conditions.major_cost
        if default is not None:
            positive_number("The cost per order (S)", default)
        if several:
            given = {
                name: conditions.supplier_costs.get(name, own) for name, own in self.supplier_costs.items()
            }
            costs = {name: default if cost is None else cost for name, cost in given.items()}
            if missing := [name for name, cost in costs.items() if cost is None]:
                raise InputError(
                    f"The cost per order (S) is missing for {listed(missing)}. Give a positive number."
                )
            return {name: cost for name, cost in costs.items() if cost is not None}
        return positive_number("The cost per order (S)", default or self.common_major_cost)

    @property
    def common_major_cost(self) -> float | None:
        costs = set(self.supplier_costs.values())
        return costs.pop() if len(costs) == 1 else None

    def to_problem(
        self,
        major_cost: float | None = None,
        budget: float | None = None,
        *,
        max_volume: float | None = None,
        max_weight: float | None = None,
        cycle_step: int | None = None,
        one_supplier: bool = False,
    ) -> Problem:
        """The problem for these items. `major_cost` serves every supplier that the list gives none for."""
        return self.problem(Conditions(major_cost, budget, max_volume, max_weight, cycle_step, one_supplier))


def supplier_names(frame: pd.DataFrame) -> pd.Series:
    given = frame["supplier"] if "supplier" in frame else pd.Series("", index=frame.index)
    return given.fillna("").str.strip().replace("", NO_SUPPLIER)


def field_words(name: str) -> str:
    return FIELDS[name].label.split(" (")[0].removesuffix(" a year").lower()


def _cause(name: str, value: float) -> str:
    if np.isnan(value):
        return f"{field_words(name)} is blank"
    if value <= 0:
        wanted = "above 0" if FIELDS[name].positive else "0 or more"
        return f"{field_words(name)} is {value:g}, and must be {wanted}"
    return f"{field_words(name)} is {value:g}, outside {SMALLEST:g} to {LARGEST:g}"


def fault_lines(faults: list[Fault], most: int = 1_000) -> list[str]:
    return [*map(str, faults[:most]), *([f"and {len(faults) - most:,} more"] if len(faults) > most else [])]


def describe_faults(faults: list[Fault]) -> str:
    lines = "\n  ".join([f"{count(len(faults), 'cell')} cannot be used:", *fault_lines(faults)])
    return f"{lines}\nCorrect them, or leave those rows out (--skip-invalid)."


def carry_edits(as_read: pd.DataFrame, edited: pd.DataFrame, reread: pd.DataFrame) -> pd.DataFrame:
    """Repeat a planner's edits on a new reading of the sheet, except on cells that now read differently."""
    added = edited[edited[ROW].isna()]
    before, after, result = (frame[frame[ROW].notna()].set_index(ROW) for frame in (as_read, edited, reread))
    result = result.drop(before.index.difference(after.index), errors="ignore")
    rows = result.index.intersection(after.index)
    for name in result.columns.intersection(before.columns):
        old, typed, new = (frame.loc[rows, name] for frame in (before, after, result))
        same = (new == old) | (new.isna() & old.isna())
        result.loc[rows, name] = typed.where(same, new)
    return pd.concat([result.reset_index(), added.reindex(columns=reread.columns)], ignore_index=True)
