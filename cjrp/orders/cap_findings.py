"""What there is to say about the caps on stock: which minimums break them, and what they cost in safety."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.findings import Answer, Finding, Level, about_items
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR
from cjrp.orders.days import days_from
from cjrp.orders.order_book import OrderBook

_MUCH = 0.1  # of all safety stock, by value


def plan_cap_findings(plan: Result, said: Collection[str] = ()) -> list[Finding]:
    """The items whose planned order outlasts a shelf life or passes a cap, but for those `said` already."""
    problem, days = plan.problem, plan.intervals * DAYS_PER_YEAR
    allowed = np.minimum(problem.life, problem.capacity / problem.demand * DAYS_PER_YEAR)
    beyond = np.maximum(1 - allowed / days, 0) * plan.order_values
    broken = np.flatnonzero((days > allowed * (1 + 1e-6)) & (problem.least_cycle_days <= problem.life + 1e-6))
    dearest_first = broken[np.argsort(-beyond[broken], kind="stable")]
    items = [item for item in dearest_first if problem.names[item] not in said]
    return _spoiled_by_order_values(plan) + about_items(
        Level.INFO,
        "minimum_breaks_cap",
        "A minimum or the cycle step makes the planned order larger than its shelf life or its cap allows",
        [problem.names[item] for item in items],
        details=tuple(
            f"lasts {wording.days(days[item])}; {wording.days(allowed[item])} fit" for item in items
        ),
        notable=True,
    )


def _spoiled_by_order_values(plan: Result) -> list[Finding]:
    """Here the plan's cost is too low, as the calendar must order more often, and more than sells."""
    problem = plan.problem
    items = np.flatnonzero(problem.least_cycle_days > problem.life + 1e-6)
    return about_items(
        Level.DOUBT,
        "order_value_outlasts_shelf_life",
        "Less than the supplier's minimum order value sells within these items' shelf life, so their orders "
        "are topped up with more than is needed",
        [problem.names[item] for item in items],
        details=tuple(
            f"keeps {wording.days(problem.life[item])}; the minimum lasts "
            f"{wording.days(problem.least_cycle_days[item])}"
            for item in items
        ),
    )


def cap_findings(book: OrderBook) -> list[Finding]:
    return [*_over_cap(book), *_safety_cut(book)] if book.plan.problem.capped else []


def long_lasting_lines(book: OrderBook, due: pd.DataFrame) -> list[Finding]:
    """Where no longest cover is set: the lines that a minimum or a price break makes last for over a year."""
    problem, items = book.plan.problem, due.index.to_numpy()
    years = due["quantity"] / problem.demand[items]
    beyond = due["value"] * (1 - 1 / np.maximum(years, 1))
    forced = (book.rounded.smallest[items] > problem.demand[items]) | due["top_up"]
    worth_it = beyond > np.maximum(
        _MUCH * due["value"].sum(), problem.major_costs[problem.terms.supplier[items]]
    )
    lines = due.assign(years=years, beyond=beyond)[forced & worth_it & (problem.max_cover is None)]
    lines = lines.sort_values("beyond", ascending=False, kind="stable")
    return about_items(
        Level.DOUBT,
        "lasts_over_a_year",
        "A minimum or a price break makes these lines last for more than a year",
        lines["item"].tolist(),
        money=float(lines["beyond"].sum()),
        details=tuple(
            f"{wording.amount(units)} last {wording.days(round(span * DAYS_PER_YEAR))}"
            for units, span in zip(lines["quantity"], lines["years"], strict=True)
        ),
        option="--max-cover 365",
        answers=(Answer("Cover a year at most", {"max_cover": 365.0}),),
    )


def _over_cap(book: OrderBook) -> list[Finding]:
    """Each item's delivery that passes its cap by the most."""
    lines = book.proposals[book.proposals["quantity"] > 0]
    items, arrival = lines.index.to_numpy(), days_from(book.start, lines["arrival_date"])
    stock = book.projection.stock_on(arrival, items)
    capacity = book.policy.capacity(book.projection.expected, arrival, items)
    over = np.minimum(stock - capacity, lines["quantity"])
    why = np.select(
        [lines["quantity"] > lines["proposed"], lines["top_up"] | book.policy.cap_yields[items]],
        ["your own quantity", "the minimum order value"],
        "the smallest possible order",
    )
    lines = lines.assign(stock=stock, capacity=capacity, why=why, money=over * lines["unit_cost"])
    worst = lines[over > 1e-6 * np.maximum(capacity, 1)].sort_values("money", ascending=False, kind="stable")
    worst = worst[~worst.index.duplicated()]
    details = tuple(
        f"{wording.amount(row['stock'])} in stock on {wording.day(row['arrival_date'])}, where "
        f"{wording.amount(row['capacity'])} fit, because of {row['why']}"
        for row in worst.to_dict("records")
    )
    lead = f"Because of {' or '.join(dict.fromkeys(worst['why']))}, the stock will pass its cap"
    names, money = worst["item"].tolist(), float(worst["money"].sum())
    # That one unit of a slow item outlasts the longest cover is little news.
    news = ((worst["quantity"] > 1) | (worst["stock"] > book.plan.problem.most_stock[worst.index])).any()
    return about_items(Level.INFO, "over_cap", lead, names, money=money, details=details, notable=bool(news))


def _safety_cut(book: OrderBook) -> list[Finding]:
    policy, problem = book.policy, book.plan.problem
    wanted, kept = policy.fresh_safety, policy.kept_safety
    values = (wanted - kept) * problem.unit_cost
    items = np.flatnonzero(wanted - kept >= np.minimum(book.rounded.packs, 1) / 2 + 1e-9)
    items = items[np.argsort(-values[items], kind="stable")]
    return about_items(
        Level.INFO,
        "safety_stock_capped",
        "The cap leaves room for only part of the safety stock, so these may run short more often",
        [problem.names[item] for item in items],
        details=tuple(f"{wording.amount(kept[item])} of {wording.amount(wanted[item])}" for item in items),
        notable=bool(values.sum() > _MUCH * np.maximum(wanted, 0) @ problem.unit_cost),
    )
