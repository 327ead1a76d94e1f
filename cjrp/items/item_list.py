"""The item list that a planner sees and edits."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cjrp.demand.forecast import Forecast
from cjrp.demand.history import History
from cjrp.demand.marks import marks_table
from cjrp.findings import Finding
from cjrp.items.checks import (
    Fault,
    Origin,
    about_faults,
    describe_faults,
    find_faults,
    list_findings,
    supplier_names,
)
from cjrp.items.conditions import Conditions
from cjrp.items.fields import FIELDS, needed_by
from cjrp.items.set_aside import about_free_items, about_second_offers, second_offers, without_cost
from cjrp.model.errors import InputError
from cjrp.model.terms import Flags


def _no_rows(**kinds: str) -> Any:
    return field(
        default_factory=lambda: pd.DataFrame(columns=["item", *kinds]).astype({"item": "str"} | kinds)
    )


@dataclass(frozen=True, eq=False)
class ItemList:
    """Items, one a row of `frame`, in yearly units. Blank and unreadable cells are NaN.

    The history and the tables after it name items by their code in `frame`. Where a table's sum for
    an item differs from the frame's `on_order` or `on_hand`, the planner has edited the frame, which wins.
    """

    frame: pd.DataFrame
    reading_findings: tuple[Finding, ...] = ()
    origin: Origin = field(default_factory=Origin)
    skipped: tuple[Fault, ...] = ()
    decimal_comma: bool = False
    history: History | None = None
    price_breaks: pd.DataFrame = _no_rows(break_quantity="float", unit_cost="float")  # noqa: RUF009
    open_orders: pd.DataFrame = _no_rows(quantity="float", due_date="datetime64[s]")  # noqa: RUF009
    lots: pd.DataFrame = _no_rows(quantity="float", expiry_date="datetime64[s]")  # noqa: RUF009
    marks: pd.DataFrame = field(default_factory=marks_table)
    demand_is_sum: bool = False  # of twelve month columns, which are the history too
    forecast: Forecast | None = None  # of the history, once `with_forecast` has made it
    saved_forecast: pd.DataFrame | None = None  # an earlier forecast, if that is what `frame` holds
    forecast_findings: tuple[Finding, ...] = ()
    buys_twice: bool = False  # from both of an item's suppliers, as plans before format 3 did
    needs: frozenset[str] = needed_by("plan")  # the fields in which a bad cell stops the task at hand

    @cached_property
    def names(self) -> list[str]:
        given = self.frame["item"].fillna("").tolist()
        return [name or f"Item {place + 1}" for place, name in enumerate(given)]

    @cached_property
    def _bad_cells(self) -> list[Fault]:
        faults = find_faults(self.frame, self.names, self.origin)
        return [fault for fault in faults if not self.passed_over[fault.place]]

    @cached_property
    def passed_over(self) -> Flags:
        """The rows that only offer an item from another supplier. Their stock is the first row's."""
        return second_offers(self.frame) & (not self.buys_twice)

    @cached_property
    def faults(self) -> list[Fault]:
        """The bad cells that stop the task at hand. Any others count as blank."""
        return [fault for fault in self._bad_cells if fault.field in self.needs]

    def needing(self, conditions: Conditions, orders: bool = False) -> "ItemList":
        """The list for a plan under these conditions, or for dated `orders` too."""
        limits = {"volume": conditions.max_volume, "weight": conditions.max_weight}
        needs = self.needs | {name for name, limit in limits.items() if limit is not None}
        needs |= needed_by("service") if conditions.has_target else set()
        needs |= needed_by("orders") | needed_by("service") - {"demand_std"} if orders else set()
        more = any(fault.field in needs - self.needs for fault in self._bad_cells)
        return replace(self, needs=needs) if more else self

    def usable(self, skip_invalid: bool) -> "ItemList":
        """For callers who cannot ask: bad cells raise, unless their rows are to be skipped."""
        if self.faults and not skip_invalid:
            raise InputError(describe_faults(self.faults))
        return self.without_faults()

    def without_faults(self) -> "ItemList":
        """The list without its bad rows, and with a warning that names them."""
        if not self.faults:
            return self
        bad = self.frame.index[[fault.place for fault in self.faults]]
        frame = self.frame.drop(bad).reset_index(drop=True)
        return replace(self, frame=frame, skipped=(*self.skipped, *self.faults))

    def telling(self, *findings: Finding) -> "ItemList":
        return replace(self, reading_findings=(*findings, *self.reading_findings))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """All that there is to say about the files, the forecast and the list."""
        unneeded = [fault for fault in self._bad_cells if fault.field not in self.needs]
        named = self.frame.assign(item=self.names)
        explained = {item for each in self.forecast_findings for item in each.items}
        return (
            *self.reading_findings,
            *self.forecast_findings,
            *about_faults("blank_cells", "Taken as blank, as this task does not need them", unneeded),
            *about_faults("skipped_rows", "Left out for bad cells", self.skipped),
            *about_free_items(named),
            *about_second_offers(named, self.passed_over),
            *list_findings(named[~self.passed_over], explained),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences of the findings, as released."""
        return tuple(each.text for each in self.findings)

    @cached_property
    def planned(self) -> pd.DataFrame:
        """The rows with demand, but for those that are set aside."""
        frame = self.frame.assign(item=self.names)
        for fault in self._bad_cells:
            if fault.field not in self.needs and FIELDS[fault.field].number:
                frame.loc[frame.index[fault.place], fault.field] = np.nan
        return frame[(self.frame["demand"] != 0) & ~self.passed_over & ~without_cost(self.frame)]

    @cached_property
    def supplier_costs(self) -> dict[str, float | None]:
        """The suppliers, each with the cost per order that the list gives for it."""
        frame = self.planned
        costs = frame["major_cost"] if "major_cost" in frame else pd.Series(np.nan, index=frame.index)
        first = costs.groupby(supplier_names(frame), sort=False).first()
        return {str(name): None if np.isnan(cost) else float(cost) for name, cost in first.items()}

    @property
    def common_major_cost(self) -> float | None:
        costs = set(self.supplier_costs.values())
        return costs.pop() if len(costs) == 1 else None
