"""What there is to say about money: what has to wait, fast catching up, and changes that pass a budget."""

import math
from datetime import timedelta

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.findings import Answer, Finding, Level, about_items
from cjrp.orders.calendar import Calendar
from cjrp.orders.days import days_from
from cjrp.orders.rounding import NOISE

_SOON = 62  # days; a later wait is news only if it costs sales
_FAST = 1.5  # catching up is news from so many times the budget


def money_findings(calendar: Calendar, due: pd.DataFrame) -> list[Finding]:
    return [
        *_over_budget(calendar),
        *_out_of_reach(calendar),
        *_catching_up(calendar, due),
        *_waiting(calendar),
    ]


def monthly_spend(calendar: Calendar, lines: pd.DataFrame) -> pd.Series:
    """By month, the value of these lines and of what the start's month had used already."""
    before = pd.Series([calendar.purse.spent_before], pd.PeriodIndex([calendar.start], freq="M"))
    return lines.groupby(lines["order_date"].dt.to_period("M"))["value"].sum().add(before, fill_value=0)


def _waiting(calendar: Calendar) -> list[Finding]:
    """Of the first month in which anything waits."""
    if not calendar.purse.cuts:
        return []
    table, first = calendar.waiting, calendar.purse.cuts[0].day
    month = calendar.purse.next_month(first)
    rows = table[days_from(calendar.start, table["order_date"]) < month]
    when = f"{calendar.start + timedelta(first):%B %Y}"
    value, size = wording.amount(rows["value"].sum()), wording.count(len(rows), "item")
    waits = f"Orders worth {value} ({size}) have to wait in {when}"
    missed, in_all = rows["sales_missed"].sum(), table["sales_missed"].sum()
    fate = "loses" if calendar.policy.lost else "delays"
    cost = f"That {fate} sales of {wording.amount(missed)}" if missed else "That costs no sales as forecast"
    if in_all > missed * (1 + 1e-6):
        cost += f" ({wording.amount(in_all)} in {wording.days(calendar.days)})"

    answers: tuple[Answer, ...] = ()
    if any(cut.by_month for cut in calendar.purse.cuts if cut.day < month):
        needed = calendar.budgets_needed
        enough, always = _rounded_up(needed[month]), _rounded_up(max(needed.values()))
        cure, option = f"A monthly budget of {enough:,.0f} would avoid it", "--monthly-budget"
        cure += f", and {always:,.0f} in later months too." if always > enough else "."
        answers = tuple(
            Answer(f"Allow {each:,.0f} a month", {"monthly_budget": each})
            for each in sorted({enough, always})
        )
    else:
        lines = calendar.unlimited.lines
        by_day = lines[days_from(calendar.start, lines["order_date"]) < month].groupby("order_date")["value"]
        cure, option = (
            f"Without waiting, one day would take {wording.amount(by_day.sum().max())}.",
            "--budget",
        )
    details = tuple(map(_waiting_detail, rows["wanted"], rows["ordered"], rows["next_order"]))
    text, names, money = f"{waits}. {cost}. {cure}", tuple(rows["item"]), float(missed) or None
    return [
        Finding(
            Level.INFO,
            "waiting",
            text,
            names,
            money=money,
            details=details,
            option=option,
            answers=answers,
            notable=bool(in_all or first < _SOON),
        )
    ]


def _rounded_up(value: float) -> float:
    """To a whole number of three significant digits.

    >>> _rounded_up(12_301.5), _rounded_up(7.2)
    (12400.0, 8.0)
    """
    step = 10.0 ** max(math.floor(math.log10(max(value, 1))) - 2, 0)
    return math.ceil(value / step - NOISE) * step


def _waiting_detail(wanted: float, ordered: float, next_order: pd.Timestamp) -> str:
    later = "" if pd.isna(next_order) else f"; more on {wording.day(next_order)}"
    return f"{wording.amount(ordered)} of {wording.amount(wanted)} ordered{later}"


def _catching_up(calendar: Calendar, due: pd.DataFrame) -> list[Finding]:
    """The budget holds for each day, but orders that follow each other within one cycle add up."""
    if not any(cut.by_day for cut in calendar.purse.cuts):
        return []
    budget, cycle = calendar.purse.per_day or np.inf, max(round(calendar.plan.cycle_days.min()), 1)
    by_day = calendar.lines.groupby("order_date")["value"].sum()
    days = days_from(calendar.start, by_day.index)
    short_of_money = np.isin(days, [cut.day for cut in calendar.purse.cuts if cut.by_day])
    held_by_month = np.isin(days, [cut.day for cut in calendar.purse.cuts if cut.by_month])
    goes_on = np.append(short_of_money[:-1] & (np.diff(days) < cycle / 2), False)
    for rush in np.split(np.arange(len(days)), np.flatnonzero(~goes_on[:-1]) + 1):
        money = float(by_day.iloc[rush].sum())
        if money > _FAST * budget and not held_by_month[rush].any():
            break
    else:
        return []
    began = by_day.index[rush[0]]
    text = (
        f"Catching up orders {wording.amount(money)} in {wording.days(np.ptp(days[rush]) + 1)} from "
        f"{wording.day(began)}, where the plan has at most {wording.amount(budget)} "
        f"every {wording.days(cycle)}."
    )
    is_due = calendar.purse.per_month is None and (due["order_date"] >= began).any()
    level, occasion = Level.DOUBT if is_due else Level.INFO, calendar.start.isoformat()
    return [
        Finding(
            level,
            "catching_up",
            text,
            money=money,
            option="--monthly-budget",
            occasion=occasion,
            notable=True,
        )
    ]


def _out_of_reach(calendar: Calendar) -> list[Finding]:
    """The items whose smallest possible order costs more than a whole month's budget."""
    problem, least, budget = calendar.plan.problem, calendar.rounded.least, calendar.purse.per_month
    smallest = np.maximum(least * problem.prices_at(least), problem.min_order_values[problem.terms.supplier])
    items = np.flatnonzero(smallest > (budget or np.inf))
    return about_items(
        Level.DOUBT,
        "minimum_above_budget",
        "Never ordered, as the supplier's minimum costs more than the monthly budget",
        [problem.names[item] for item in items],
        money=float(problem.demand[items] @ problem.unit_cost[items]),
        details=tuple(f"at least {wording.amount(value)} an order" for value in smallest[items]),
        option=f"--monthly-budget {math.ceil(smallest.max())}",
    )


def _over_budget(calendar: Calendar) -> list[Finding]:
    """Only the buyer's own quantities can pass a budget."""
    purse, lines = calendar.purse, calendar.lines
    if not (purse.limited and calendar.changes):
        return []
    by_day = lines.groupby("order_date")["value"].sum() - (purse.per_day or np.inf)
    by_month = monthly_spend(calendar, lines) - max(purse.per_month or np.inf, purse.spent_before)
    found = [(f"on {wording.day(day)}", by_day[day]) for day in by_day.index[by_day > 0.005]]
    found += [
        (f"in {month.strftime('%B %Y')}", by_month[month]) for month in by_month.index[by_month > 0.005]
    ]
    if not found:
        return []
    when, money = found[0]
    text = f"Your own quantities pass the budget by {wording.amount(money)} {when}."
    return [Finding(Level.DOUBT, "over_budget", text, money=money, occasion=calendar.start.isoformat())]
