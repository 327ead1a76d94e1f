"""Checking a frame of items: the cells that cannot be used, and what merely deserves a look."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cjrp.findings import MOST_NAMED, Finding, Level, about_items
from cjrp.items.addressing import Addressing
from cjrp.items.fields import FIELDS, HOLDING, ROW, field_words
from cjrp.model.errors import LARGEST, SMALLEST
from cjrp.model.problem import NO_SUPPLIER
from cjrp.wording import count, listed


@dataclass(frozen=True)
class Origin:
    """Where a frame's cells stand in their file, and why some could not be read."""

    addressing: Addressing = field(default_factory=Addressing)
    columns: Mapping[str, int] = field(default_factory=dict)
    unreadable: Mapping[tuple[int, str], tuple[str, str]] = field(default_factory=dict)  # to cell and cause
    table: str = ""  # its name, if there are several
    elsewhere: Mapping[str, str] = field(default_factory=dict)  # the fields that other tables gave

    def cell(self, row: float, name: str) -> str:
        if np.isnan(row):
            return "Added row"
        if name in self.elsewhere:
            return self.elsewhere[name]
        line = self.addressing.row(int(row))
        cell = self.addressing.cell(int(row), self.columns[name]) if name in self.columns else line
        return f"{self.table} {cell}" if self.table else cell[0].upper() + cell[1:]


@dataclass(frozen=True)
class Fault:
    """A cell that cannot be used."""

    place: int  # in the frame
    cell: str
    item: str
    cause: str
    field: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.cell} ({self.item}): {self.cause}"


def supplier_names(frame: pd.DataFrame) -> pd.Series:
    given = frame["supplier"] if "supplier" in frame else pd.Series("", index=frame.index)
    return given.fillna("").str.strip().replace("", NO_SUPPLIER)


def find_faults(frame: pd.DataFrame, names: list[str], origin: Origin) -> list[Fault]:
    """Every bad cell of the items that have demand, in the order of the file."""
    rows, counted = frame[ROW].to_numpy(), (frame["demand"] != 0).to_numpy()
    faults = []
    for name in frame.columns.drop(ROW):
        blank = (frame[name].isna() | (frame[name] == "")).to_numpy()
        unreadable = blank & np.isin(rows, [row for row, of in origin.unreadable if of == name])
        for place in np.flatnonzero(unreadable & counted).tolist():
            cell, cause = origin.unreadable[int(rows[place]), name]
            faults.append(Fault(place, cell, names[place], cause, name))
        for place, cause in _bad_values(frame, name, counted & ~unreadable):
            faults.append(Fault(place, origin.cell(rows[place], name), names[place], cause, name))
    return sorted(dict.fromkeys(faults), key=lambda fault: fault.place)


def _bad_values(frame: pd.DataFrame, name: str, counted: np.ndarray) -> Iterator[tuple[int, str]]:
    about, what = FIELDS[name], field_words(name)
    if not about.number:
        return
    values = np.abs(frame[name].to_numpy()) if about.signed else frame[name].to_numpy()
    too_low = values <= 0 if about.positive else values < 0
    tests = {
        f"{what} is blank": np.isnan(values) & about.required,
        f"{what} is {{0:g}}, and must be {'above 0' if about.positive else '0 or more'}": too_low,
        f"{what} is {{0:g}}, outside {SMALLEST:g} to {LARGEST:g}": (values > LARGEST)
        | ((values > 0) & (values < SMALLEST)),
    }
    first = values
    if name == "unit_cost" and "holding_rate" in frame and not (values[counted] > 0).any():
        tests["unit cost is 0, so a holding rate gives no holding cost. Give a cost"] = values == 0
    elif name == "major_cost":
        costs = frame[name].where(counted & (values > 0))
        first = costs.groupby(supplier_names(frame)).transform("first").to_numpy()
        tests["cost per order is {0:g}, but {1:g} further up for the same supplier"] = (values > 0) & (
            values != first
        )
    for cause, failing in tests.items():
        for place in np.flatnonzero(failing & counted).tolist():
            yield place, cause.format(values[place], first[place])


def list_findings(frame: pd.DataFrame, explained: set[str]) -> Iterator[Finding]:
    """The forecast has said of the `explained` items why they have no demand."""
    names = frame["item"]
    idle = names[(frame["demand"] == 0) & ~names.isin(explained)].tolist()
    yield from about_items(Level.ASSUMPTION, "no_demand", "Set aside because they have no demand", idle)
    repeated = names[names.duplicated()].unique().tolist()
    lead = "Listed more than once, and planned as separate items"
    yield from about_items(Level.DOUBT, "repeated_items", lead, repeated)
    suppliers = supplier_names(frame)
    if (suppliers != NO_SUPPLIER).any():
        alone = names[(suppliers == NO_SUPPLIER) & (frame["demand"] != 0)].tolist()
        lead = "Without a supplier, so ordered together from one of their own"
        yield from about_items(Level.ASSUMPTION, "no_supplier", lead, alone)
    suppliers = suppliers.drop_duplicates()
    spelling = suppliers.str.casefold().str.replace(r"[\s.,-]", "", regex=True)
    lead = "Spelled almost alike, but planned as separate suppliers"
    yield from about_items(
        Level.DOUBT, "suppliers_alike", lead, suppliers[spelling.duplicated(keep=False)].tolist()
    )
    if "unit_cost" in frame and frame.columns.isin(HOLDING).any():
        rates = (
            frame["holding_rate"] if "holding_rate" in frame else frame["holding_cost"] / frame["unit_cost"]
        )
        dear = names[(rates > 1) & (frame["unit_cost"] > 0)].tolist()
        lead = "A year's holding costs more than the item itself, so check its unit"
        yield from about_items(Level.DOUBT, "dear_holding", lead, dear)


def about_faults(kind: str, lead: str, faults: Sequence[Fault]) -> list[Finding]:
    text = f"{lead}: {listed([f'{fault.cell} ({fault.item})' for fault in faults], MOST_NAMED)}."
    items, causes = (
        tuple(fault.item for fault in faults),
        tuple(f"{each.cell}: {each.cause}" for each in faults),
    )
    return [Finding(Level.ASSUMPTION, kind, text, items, details=causes)] if faults else []


def fault_lines(faults: list[Fault], most: int = 1_000) -> list[str]:
    return [*map(str, faults[:most]), *([f"and {len(faults) - most:,} more"] if len(faults) > most else [])]


def describe_faults(faults: list[Fault]) -> str:
    lines = "\n  ".join([f"{count(len(faults), 'cell')} cannot be used:", *fault_lines(faults)])
    return f"{lines}\nCorrect them, or leave those rows out (--skip-invalid)."
