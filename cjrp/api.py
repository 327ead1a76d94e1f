"""The released functions that start from files. docs/reference.md describes them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from cjrp.demand.marks import Mark
from cjrp.files.inputs import KEYWORDS, Inputs, as_date, load_inputs
from cjrp.files.opening import open_and_read
from cjrp.files.reading.reader import Sources
from cjrp.files.writing.export import Progress
from cjrp.findings import Finding, Level
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError, whole_number
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.orders.calendar import MAX_DAYS, Calendar
from cjrp.planning.backtest.run import Backtest
from cjrp.planning.backtest.run import backtest as run_backtest
from cjrp.planning.backtest.words import verdict
from cjrp.planning.ordering import calendar_for, order_findings, order_tables
from cjrp.planning.problem import problem_for
from cjrp.wording import count


class Items(ItemList):
    """An item list that can be turned into a problem."""

    @classmethod
    def of(cls, items: ItemList) -> "Items":
        return cls(**{each.name: getattr(items, each.name) for each in fields(items)})

    def to_problem(
        self,
        major_cost: float | None = None,
        budget: float | None = None,
        *,
        max_volume: float | None = None,
        max_weight: float | None = None,
        cycle_step: int | None = None,
        one_supplier: bool = False,
        service_level: float | None = None,
        fill_rate: float | None = None,
        delivery: str = "together",
        shortage_cost: float | None = None,
        max_cover: float | None = None,
    ) -> Problem:
        """The problem for these items. `major_cost` serves every supplier that the list gives none for."""
        rules = major_cost, budget, max_volume, max_weight, cycle_step, one_supplier
        conditions = Conditions(*rules, service_level=service_level, fill_rate=fill_rate, delivery=delivery)
        return problem_for(self, replace(conditions, shortage_cost=shortage_cost, max_cover=max_cover))


def read_items(
    source: Sources,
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
    lead_time: float | None = None,
    location: str | None = None,
    date_order: str | None = None,
    roles: Mapping[str, str] | None = None,
    values: Mapping[str, str] | None = None,
    marks: Sequence[Mark | str] = (),
    mapping: str | Path | None = None,
    save_mapping: str | Path | None = None,
) -> Items:
    """Read an item list from paths, bytes or DataFrames. The options are those of `ReadOptions`.

    `roles` maps the name of a file or a sheet to its role. A key of `columns` may name its table too, as in
    "stock.csv:on_hand".

    >>> items = read_items(b"SKU;Monthly demand;Unit cost\\nHinge;2.000;2,50", minor_cost=9, holding_rate=0.2)
    >>> items.to_problem(major_cost=80).demand.tolist()
    [24000.0]
    """
    reading, _ = open_and_read(source, locals())  # the arguments are its keywords
    return Items.of(reading.usable_items(skip_invalid))


@dataclass(frozen=True, eq=False)
class Orders:
    """What `plan_orders` returns. The tables have the columns of `cjrp calendar`'s JSON."""

    lines: pd.DataFrame  # all the calendar's, or with `due` only those that are due, with their reasons
    due: pd.DataFrame  # those to send now
    shortages: pd.DataFrame
    waiting: pd.DataFrame  # what the money does not reach for
    overstock: pd.DataFrame
    surplus_orders: pd.DataFrame  # the open orders worth cancelling or delaying
    findings: list[Finding]
    plan: Result
    calendar: Calendar = field(repr=False)  # internal, as is `inputs`
    inputs: Inputs = field(repr=False)


def plan_orders(
    source: Sources,
    *,
    due: int | None = None,
    only_due: bool = False,
    strict: bool = False,
    progress: Progress = lambda share, text: None,
    **options: Any,
) -> Orders:
    """The dated orders for these files, as `cjrp calendar` makes them. Its options are the keywords.

    With `only_due` the calendar ends two months after the orders that are due, which is quicker.

    >>> items = b"SKU,Annual demand,Unit cost,On hand,Lead time\\nMUG,3650,4,100,10"
    >>> orders = plan_orders(items, major_cost=50, minor_cost=5, holding_rate=0.25, start="2027-01-04", due=7)
    >>> orders.lines[["item", "quantity"]].to_numpy().tolist()
    [['MUG', 630.0]]
    """
    days = 1 if due is None else whole_number("--due", due, 1, MAX_DAYS)
    inputs = _inputs(source, options, progress, orders=True)
    plan = inputs.plan(lambda text: progress(0, text))
    progress(0, "Placing the orders")
    items, setup = inputs.items, inputs.setup
    calendar = calendar_for(items, setup, plan, days, only_due)
    proposed = calendar.due(days)
    findings = inputs.findings(*order_findings(items, setup, calendar, proposed))
    if strict:
        refuse_doubts(findings)
    to_send = proposed.query("quantity > 0").drop(columns="proposed")
    lines = calendar.lines if due is None else to_send
    tables = order_tables(items, setup, calendar)
    return Orders(
        lines,
        to_send,
        calendar.shortages,
        **tables,
        findings=findings,
        plan=plan,
        calendar=calendar,
        inputs=inputs,
    )


@dataclass(frozen=True, eq=False)
class BacktestResult:
    """What `backtest` returns. The tables have the columns of `cjrp backtest`'s JSON."""

    verdict: str
    policies: pd.DataFrame
    over_time: pd.DataFrame
    worst_items: pd.DataFrame
    orders: pd.DataFrame
    findings: list[Finding]
    test: Backtest = field(repr=False)  # internal, as is `inputs`
    inputs: Inputs = field(repr=False)


def backtest(
    source: Sources,
    *,
    replay_from: date | str | None = None,
    strict: bool = False,
    progress: Progress = lambda share, text: None,
    **options: Any,
) -> BacktestResult:
    """Replay the later part of a sales history, as `cjrp backtest` does. Its options are the keywords."""
    inputs = _inputs(source, options, progress)
    test = run_backtest(inputs.items, inputs.setup, as_date(replay_from) if replay_from else None, progress)
    findings = inputs.findings(*test.findings, service=False)
    if strict:
        refuse_doubts(findings)
    tables = test.summary(), test.over_time(), test.worst_items(), test.orders()
    return BacktestResult(verdict(test), *tables, findings, test, inputs)


def refuse_doubts(findings: Iterable[Finding]) -> None:
    doubts = [each.sentence(with_option=True) for each in findings if each.level == Level.DOUBT]
    if doubts:
        raise InputError("\n  ".join([f"Stopped by {count(len(doubts), 'doubt')}:", *doubts]))


def _inputs(source: Sources, options: Mapping[str, Any], progress: Progress, orders: bool = False) -> Inputs:
    if unknown := sorted(options.keys() - set(KEYWORDS)):
        close = get_close_matches(unknown[0], KEYWORDS, 1)
        raise TypeError(
            f"There is no option '{unknown[0]}'." + "".join(f" Did you mean '{x}'?" for x in close)
        )
    return load_inputs(source, options, orders, lambda text: progress(0, text or "Reading"))
