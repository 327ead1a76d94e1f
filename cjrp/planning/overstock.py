"""Stock that will not sell in time, and the open orders that would add to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.findings import Finding, Level, about_items
from cjrp.items.item_list import ItemList
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints
from cjrp.orders.calendar import Calendar
from cjrp.orders.days import dates_from, days_from
from cjrp.orders.needs import Receipts
from cjrp.planning.stock import batches, packs_of

OVERSTOCK_LABELS = {
    "status": "Status",
    "weeks_of_cover": "Weeks of cover",
    "excess": "Units too many",
    "tied_up": "Money tied up",
    "needed_on": "Needed on",
    "advice": "Advice",
    "surplus": "Units",
}
_FAR = 3_650.0  # days; what is needed later has no date
_EARLY = 60.0  # days, and two cycles: an open order that comes so much too early is worth delaying
_WORTH_REDUCING = 0.25  # of an open order


@dataclass(frozen=True, eq=False)
class Overstock:
    """Arrays follow `_rows`: the planned items in the problem's order, and then those without demand."""

    items: ItemList
    calendar: Calendar

    @cached_property
    def stock(self) -> pd.DataFrame:
        """The items with more than `_justified` on hand, the most money first."""
        excess = self._available - self._justified
        rows = np.flatnonzero(excess >= self._unit * (1 - 1e-9))
        weekly = self._column("demand")[rows] * 7 / DAYS_PER_YEAR
        table = self._naming(rows).assign(
            status=pd.array(np.where(weekly > 0, "Overstocked", "Dead"), dtype="str"),
            on_hand=self._column("on_hand")[rows],
            on_order=self._column("on_order")[rows],
            weeks_of_cover=(self._available[rows] / np.where(weekly > 0, weekly, np.nan)).round(1),
            excess=(units := self._whole(excess[rows], rows)),
            tied_up=units * self._column("unit_cost")[rows],
        )
        return table.sort_values("tied_up", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The open orders to cancel, delay or reduce by `surplus` units, the most money first."""
        given = batches(self._rows, "on_order", "due_date", self.items.open_orders)
        due = days_from(self.calendar.start, given.dates)
        by_item = np.lexsort((due, given.item))
        rows, quantity, dates = given.item[by_item], given.quantity[by_item], given.dates[by_item]
        day = np.where(due[by_item] >= 0, due[by_item], self._column("lead_time")[rows])
        without = self._available[rows] + Receipts(rows, day, quantity).earlier()
        needed = self._day_of_need(without, rows)
        peak = without - self._demand_until(day, rows) + quantity
        beyond = self._whole(np.clip(peak - self._justified[rows], 0, quantity), rows)
        no_room = peak > self._most_stock[rows] + 1e-6
        cases = {
            "Cancel": needed > day + DAYS_PER_YEAR,
            "Delay": needed > day + self._too_early[rows],
            "Reduce": (beyond > 0) & (no_room | (beyond >= _WORTH_REDUCING * quantity)),
        }
        advice = np.select(list(cases.values()), list(cases), "")
        surplus = np.where(advice == "Reduce", beyond, quantity)
        needed_on = dates_from(self.calendar.start, needed)
        table = self._naming(rows).assign(
            quantity=quantity,
            due_date=dates.astype("datetime64[s]"),
            needed_on=np.where(needed < _FAR, needed_on, np.datetime64("NaT", "s")),
            advice=pd.array(advice, dtype="str"),
            surplus=surplus,
            value=surplus * self._column("unit_cost")[rows],
        )
        known = self.calendar.stock.counted or self._column("on_hand").any()
        # With neither demand nor stock, an item may be new or sold out, and its order the cure.
        unproven = (self._column("demand")[rows] == 0) & (without <= 0)
        table = table[(advice != "") & known & ~unproven]
        return table.sort_values("value", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def findings(self) -> list[Finding]:
        stock, orders = self.stock, self.orders
        tied_up, avoidable = float(stock["tied_up"].sum()), float(orders["value"].sum())
        kinds = " or ".join(sorted(set(stock["status"].str.lower()), reverse=True))
        verbs = {"Cancel": "cancelling", "Delay": "delaying", "Reduce": "reducing"}
        advised = " or ".join(verb for name, verb in verbs.items() if (orders["advice"] == name).any())
        return [
            *about_items(
                Level.INFO,
                "overstock",
                f"{wording.amount(tied_up)} is tied up in {kinds} items",
                stock["item"].tolist(),
                money=tied_up,
                details=tuple(map(_stock_detail, stock["status"], stock["excess"], stock["tied_up"])),
                notable=True,
            ),
            *about_items(
                Level.INFO,
                "surplus_orders",
                f"Open orders for {wording.amount(avoidable)} are worth {advised}",
                orders["item"].tolist(),
                money=avoidable,
                details=tuple(map(_order_detail, orders["advice"], orders["surplus"], orders["needed_on"])),
                notable=True,
            ),
        ]

    @cached_property
    def _rows(self) -> pd.DataFrame:
        items = self.items
        named = items.frame.assign(item=items.names)
        return pd.concat(
            [items.planned, named[(named["demand"] == 0) & ~items.passed_over]], ignore_index=True
        )

    def _column(self, name: str) -> Floats:
        return self._rows.reindex(columns=[name])[name].fillna(0).to_numpy(float)

    def _naming(self, rows: Ints) -> pd.DataFrame:
        names = self._rows.reindex(columns=["item", "description", "supplier"])
        return names.take(rows).astype("str").fillna("")

    def _for_all(self, planned: Floats, others: float) -> Floats:
        return np.append(planned, np.full(len(self._rows) - len(planned), others))

    @cached_property
    def _available(self) -> Floats:
        return self._column("on_hand") - self._column("reserved")

    @cached_property
    def _unit(self) -> Floats:
        """The least that is worth counting."""
        return np.minimum(packs_of(self._rows), 1)

    def _whole(self, units: Floats, rows: Ints) -> Floats:
        return (np.floor(units / self._unit[rows] + 1e-6) * self._unit[rows]).round(9)

    @cached_property
    def _most_stock(self) -> Floats:
        return self._for_all(self.calendar.plan.problem.most_stock, np.inf)

    @cached_property
    def _justified(self) -> Floats:
        """The demand of the longest cover or a year, or what a regular order leaves; `max_stock` at most."""
        calendar, problem = self.calendar, self.calendar.plan.problem
        rounded, expected = calendar.rounded, calendar.projection.expected
        a_cycle = rounded.daily * rounded.cycle_days[problem.terms.supplier]
        regular = np.maximum(calendar.policy.kept_safety, 0) + rounded.largest + a_cycle
        covered = expected.until(problem.max_cover or DAYS_PER_YEAR)
        return self._for_all(np.minimum(np.maximum(covered, regular), problem.most_stock), 0)

    @cached_property
    def _too_early(self) -> Floats:
        cycles = self.calendar.rounded.cycle_days[self.calendar.plan.problem.terms.supplier]
        return self._for_all(np.maximum(2 * cycles, _EARLY), _EARLY)

    def _demand_until(self, days: Floats, rows: Ints) -> Floats:
        planned = rows < self.calendar.plan.problem.size
        return self.calendar.projection.expected.until(days, rows * planned) * planned

    def _day_of_need(self, supply: Floats, rows: Ints) -> Floats:
        """The day on which each supply is down to the safety stock."""
        planned, first = rows < self.calendar.plan.problem.size, np.zeros(len(rows))
        spare = supply - self._for_all(np.maximum(self.calendar.policy.kept_safety, 0), 0)[rows]
        days = self.calendar.projection.expected.runs_out(spare, rows * planned, first, first + _FAR)
        return np.where(planned, days, _FAR * (spare >= 0))


def _stock_detail(status: str, excess: float, tied_up: float) -> str:
    return f"{status}: {wording.amount(excess)} too many, worth {wording.amount(tied_up)}"


def _order_detail(advice: str, surplus: float, needed_on: pd.Timestamp) -> str:
    if advice == "Reduce":
        return f"Reduce by {wording.amount(surplus)}"
    needed = "no need is in sight" if pd.isna(needed_on) else f"needed on {wording.day(needed_on)}"
    return f"{advice} {wording.amount(surplus)}: {needed}"
