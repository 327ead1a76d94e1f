"""The item list that a planner sees and edits, and the problem that it poses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp.items.checks import Fault, Origin, describe_faults, find_faults, find_warnings, supplier_names
from cjrp.items.fields import ROW
from cjrp.model.errors import InputError, MissingCostError, positive_number
from cjrp.model.problem import NO_SUPPLIER, Problem
from cjrp.orders.stock import Stock
from cjrp.wording import listed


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
    assumptions: tuple[str, ...] = ()  # what the reader took for granted, or did not use
    origin: Origin = field(default_factory=Origin)
    skipped: tuple[Fault, ...] = ()
    decimal_comma: bool = False

    @cached_property
    def names(self) -> list[str]:
        given = self.frame["item"].fillna("").tolist()
        return [name or f"Item {place + 1}" for place, name in enumerate(given)]

    @cached_property
    def faults(self) -> list[Fault]:
        return find_faults(self.frame, self.names, self.origin)

    def without_faults(self) -> "ItemList":
        """The list without its bad rows, and with a warning that names them."""
        if not self.faults:
            return self
        bad = self.frame.index[[fault.place for fault in self.faults]]
        frame = self.frame.drop(bad).reset_index(drop=True)
        return replace(self, frame=frame, skipped=(*self.skipped, *self.faults))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        cells = [f"{fault.cell} ({fault.item})" for fault in self.skipped]
        skipped = [f"Left out for bad cells: {listed(cells)}."] if cells else []
        return (*skipped, *find_warnings(self.frame, self.names))

    @property
    def notes(self) -> tuple[str, ...]:
        """All that there is to say about how the file was read."""
        return (*self.reading_notes, *self.assumptions, *self.warnings)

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
                raise MissingCostError(
                    f"The cost per order (S) is missing for {listed(missing)}. Give a positive number."
                )
            return {name: cost for name, cost in costs.items() if cost is not None}
        cost = default or self.common_major_cost
        if cost is None:
            raise MissingCostError("The cost per order (S) is missing. Give a positive number.")
        return cost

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
