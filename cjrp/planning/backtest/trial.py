"""What every policy in a backtest faces: the same items, sales, lead times and costs."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.demand.forecast import forecast
from cjrp.demand.history import History
from cjrp.demand.periods import MOST_CELLS
from cjrp.findings import Finding, Level, about_items
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.model.problem import Problem
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats, Ints
from cjrp.orders.days import OrderDays
from cjrp.orders.purse import Purse
from cjrp.orders.replay import Buyer, Replay, Sales, replay
from cjrp.orders.rounding import NOISE
from cjrp.orders.stock import Stock
from cjrp.orders.target import unit_values
from cjrp.planning.problem import problem_as_given
from cjrp.planning.stock import stock_of
from cjrp.planning.targets import target_for, without_target

_LEAST_PERIODS = 4  # before the start, and after it
_OF_TODAY = ["sold", "on_hand", "on_order", "due_date", "reserved", "expiry_date"]


@dataclass(frozen=True, eq=False)
class Trial:
    """The items that had sold before `start`. Their demand here is the mean until then."""

    items: ItemList
    history: History
    conditions: Conditions
    start: date
    visits: np.ndarray  # the dates on which the stock is seen, and the end
    new_items: tuple[str, ...]  # those that first sold later, and are left out
    new_share: float  # of the later sales
    monthly_budget: float | None = None

    @property
    def left_out(self) -> tuple[int, float]:
        return len(self.new_items), self.new_share

    @property
    def findings(self) -> list[Finding]:
        share, skipped = wording.percent(self.new_share), self.items.skipped
        lead = f"Left out of the backtest for having no earlier sales, with {share} of the later ones"
        found = about_items(Level.INFO, "backtest_new_items", lead, self.new_items, notable=True)
        lead = "Left out of the backtest for missing or bad cells"
        faulty = list(dict.fromkeys(fault.item for fault in skipped))
        found += about_items(Level.ASSUMPTION, "backtest_bad_cells", lead, faulty)
        if not self.order_days.arrival(0).any():
            text = "No lead time is given, so orders arrive on the same day."
            found.append(Finding(Level.ASSUMPTION, "no_lead_time", text, option="--lead-time"))
        if self.problem.shelf_life is not None:
            text = "Orders keep to the shelf life, but the backtest does not write off stock that expires."
            found.append(Finding(Level.ASSUMPTION, "backtest_no_expiry", text))
        return found

    @cached_property
    def problem(self) -> Problem:
        return problem_as_given(*without_target(self.items, self.conditions))

    @cached_property
    def stock(self) -> Stock:
        return stock_of(self.items, self.conditions)

    @cached_property
    def order_days(self) -> OrderDays:
        return OrderDays(self.stock, self.problem.terms, self.start, self.days, every=1, moves=False)

    @property
    def days(self) -> int:
        return int(self.sales.visits[-1])

    @property
    def period(self) -> float:
        """The usual days between two visits."""
        return float(np.diff(self.sales.visits)[:-1].mean())

    @cached_property
    def by_supplier(self) -> Ints:
        """The items' places, in the order of their suppliers."""
        return np.argsort(self.problem.terms.supplier, kind="stable")

    @cached_property
    def packs(self) -> Floats:
        return self.stock.packs(self.problem.size)

    @cached_property
    def sales(self) -> Sales:
        """By day where the history is. Returns count only against the sales of their own day or period."""
        grain, first = self.history.grain, self.visits[0]
        fine = grain[(grain >= first) & (grain <= self.visits[-1])]
        edges = fine if len(fine) * self.problem.size <= MOST_CELLS else self.visits
        units = self.history.select(self.problem.names).between(edges)
        days = (each - first for each in (edges, self.visits))
        return Sales(next(days).astype(np.int64), np.maximum(units.T, 0), next(days).astype(np.int64))

    def purse(self) -> Purse:
        """A new one, as each policy has its own."""
        return Purse(self.start, self.conditions.budget, self.monthly_budget)

    def date_of(self, day: int) -> date:
        return (self.visits[0] + day).item()

    def known_on(self, day: int) -> ItemList:
        """The list as it would have been read on that day."""
        history = self.history.before(self.date_of(day))
        known, places = forecast(history, self.items.marks), history.places(self.problem.names)
        frame = self.items.frame.assign(demand=known.yearly[places], demand_std=known.yearly_std[places])
        return replace(self.items, frame=frame, history=history, forecast=known)

    @cached_property
    def opening(self) -> Floats:
        """Every policy's first stock: the last year's mean sales of a lead time and a period."""
        grain, start = self.history.grain, self.visits[0]
        since = grain[np.searchsorted(grain, start - DAYS_PER_YEAR)]
        sold = self.history.select(self.problem.names).between(np.array([since, start]))[:, 0]
        daily = np.maximum(sold, 0) / max((start - since).astype(int), 1)
        return np.ceil(daily * (self.order_days.arrival(0) + self.period) - NOISE)

    @cached_property
    def counted(self) -> Flags:
        """[visit, item]: the periods after the first orders can arrive. No policy changes the others."""
        middles = (self.sales.visits[:-1] + self.sales.visits[1:]) / 2
        return middles[:, None] >= np.minimum(self.order_days.arrival(0), middles[-1])

    @cached_property
    def counted_days(self) -> Floats:
        """By item."""
        return np.diff(self.sales.visits) @ self.counted

    @cached_property
    def shortage_costs(self) -> Floats | None:
        target = target_for(self.items, self.conditions)
        return target.shortage_costs if target else None

    def outcome(self, name: str, buyer: Buyer, about: str = "") -> "Outcome":
        return Outcome(name, about, self, replay(self.sales, self.opening, buyer))


def make_trial(items: ItemList, conditions: Conditions, start: date | None) -> Trial:
    if items.history is None:
        raise InputError("A backtest replays a sales history, and there is none. Add one to the files.")
    # The forecast's history and marks have a replaced item's handed to its successor.
    history, marks = (
        (items.forecast.history, items.forecast.marks) if items.forecast else (items.history, None)
    )
    visits = _visits(history, start)
    start = visits[0].item()
    frame = items.frame.assign(item=items.names).drop(columns=_OF_TODAY, errors="ignore")
    frame = frame[~frame["item"].duplicated()]
    own = history.select(frame["item"].tolist())
    earlier, later = np.maximum(own.between(np.array([history.grain[0], visits[0], visits[-1]])), 0).T
    if not later[earlier > 0].any():
        raise InputError(f"No item of the list sold both before and after {start}. Choose another date.")
    worth = later * frame["unit_cost"].fillna(0).to_numpy(float)
    new = pd.Series(worth, frame["item"])[(earlier == 0) & (later > 0)].sort_values(ascending=False)
    frame = frame.assign(demand=earlier / (start - history.start).days * DAYS_PER_YEAR, demand_std=0.0)
    frame = frame[earlier > 0].reset_index(drop=True)
    blank = ItemList(frame)
    known = replace(
        items, frame=frame, history=None, forecast=None, open_orders=blank.open_orders, lots=blank.lots
    )
    known = replace(known, skipped=(), marks=items.marks if marks is None else marks)
    known = known.without_faults()  # an item that no longer sells may lack a cost
    return Trial(
        known, history, conditions, start, visits, tuple(new.index), float(new.sum() / (worth.sum() or 1))
    )


def start_range(history: History) -> tuple[date, date, date]:
    """The earliest, the usual and the latest start of a backtest."""
    edges = _edges(history)
    if len(edges) <= 2 * _LEAST_PERIODS:
        raise InputError(
            f"The history is too short for a backtest, which needs {2 * _LEAST_PERIODS} weeks or, "
            "if it is by month, as many months. Export a longer one."
        )
    first, usual, last = edges[[_LEAST_PERIODS, (len(edges) - 1) // 2, -1 - _LEAST_PERIODS]].tolist()
    return first, usual, last


def _edges(history: History) -> np.ndarray:
    """Weeks from the first day for a daily history, or else its own periods."""
    return np.unique(np.append(history.grain[:: 7 if history.daily else 1], history.grain[-1]))


def _visits(history: History, start: date | None) -> np.ndarray:
    first, usual, last = start_range(history)
    if not first <= (start := start or usual) <= last:
        raise InputError(
            f"A backtest from {start} leaves too little history before or after it. "
            f"Choose a date from {first} to {last}."
        )
    later = history.grain[np.searchsorted(history.grain, np.datetime64(start, "D"), "right") - 1 :]
    return np.unique(np.append(later[:: 7 if history.daily else 1], later[-1]))


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one policy fared. Counts and costs are a year's."""

    name: str
    about: str
    trial: Trial
    lived: Replay

    @cached_property
    def fill_rate(self) -> float:
        """The share of demand, by value, that was served from stock."""
        values = unit_values(self.trial.problem)
        return 1 - float(self.units_lost @ values / (self.units_wanted @ values or 1))

    @cached_property
    def units_wanted(self) -> Floats:
        return (self.lived.demand * self.trial.counted).sum(axis=0, dtype=float)

    @cached_property
    def units_lost(self) -> Floats:
        return (self.lived.lost * self.trial.counted).sum(axis=0, dtype=float)

    @cached_property
    def mean_stock(self) -> Floats:
        days = np.diff(self.trial.sales.visits).astype(np.float32)
        return days @ (self.lived.stock * self.trial.counted) / self.trial.counted_days

    @cached_property
    def lines(self) -> pd.DataFrame:
        """All order lines: the columns order, day, item (its place) and quantity."""
        return pd.DataFrame(self.lived.lines(self.trial.problem.terms.supplier), copy=False)

    @property
    def order_count(self) -> int:
        return int(self.lines["order"].iloc[-1]) if len(self.lines) else 0

    @cached_property
    def figures(self) -> dict[str, float]:
        problem, a_year = self.trial.problem, DAYS_PER_YEAR / self.trial.days
        items, quantities = self.lines["item"].to_numpy(), self.lines["quantity"].to_numpy()
        suppliers = problem.terms.supplier[items[np.diff(self.lines["order"], prepend=0) > 0]]
        paid = problem.prices_at(quantities, items)
        lowest = problem.prices_at(np.full(problem.size, np.inf), np.arange(problem.size))
        bought = np.bincount(items, quantities, problem.size)
        spent = np.bincount(items, quantities * paid, problem.size)
        prices = np.where(bought > 0, spent / np.maximum(bought, 1e-12), problem.unit_cost)
        holding = problem.holding_cost if problem.holding_rate is None else problem.holding_rate * prices
        costs: dict[str, Any] = {
            "ordering_cost": a_year
            * (problem.major_costs[suppliers].sum() + problem.minor_cost[items].sum()),
            "holding_cost": self.mean_stock @ holding,
            "discounts_missed": a_year * quantities @ (paid - lowest[items]),
        }
        if (shortage_costs := self.trial.shortage_costs) is not None:
            costs["lost_sales_cost"] = (
                self.units_lost * DAYS_PER_YEAR / self.trial.counted_days @ shortage_costs
            )
        figures: dict[str, Any] = {
            "fill_rate": self.fill_rate,
            "mean_stock_value": self.mean_stock @ prices,
            "orders_per_year": a_year * len(suppliers),
            "lines_per_year": a_year * len(items),
        }
        return {
            name: float(value)
            for name, value in (figures | costs | {"total_cost": sum(costs.values())}).items()
        }

    @property
    def total_cost(self) -> float:
        return self.figures["total_cost"]
