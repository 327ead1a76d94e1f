"""The end of a history, replayed with a plan and with the forecast as it stood in each period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from cjrp.demand.periods import Table
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.orders.policy import Policy, make_policy
from cjrp.orders.purse import Purse
from cjrp.orders.replay import Purchase, Sales, SeasonalDemand, Shelves, follow, replay, running_stock
from cjrp.orders.rounding import whole_packs
from cjrp.orders.safety import Exposure, Outlook, SafetyRule
from cjrp.orders.stock import Stock

_WARM_UP = 0.25  # the share of the history that only teaches the forecast
_LEAST_PERIODS, _LEAST_SALES = 2, 10  # with sales that count, and cells of an item and a period
_ONE_SALE = 0.1  # the most that one odd sale counts for, as a share of the loss that the target allows
_LONG_CYCLE = 28  # days, from which looking daily would change little, and take far longer


@dataclass(frozen=True)
class Replayed:
    """Losses are shares of the demand's worth, and costs a year's."""

    rule: SafetyRule | None
    loss: float
    usual_loss: float  # with odd sales cut down (winsorised), so that none moves the other items' stock
    error: float  # the standard error of `loss`
    cost: float  # of the orders and the stock
    lost_worth: float  # of `usual_loss`


class Past:
    def __init__(self, exposure: Exposure, stock: Stock, allowed_loss: Floats) -> None:
        self.exposure, self.stock, self.allowed_loss = exposure, stock, allowed_loss
        cleaned = exposure.forecast.cleaned
        exposed = np.average(exposure.lead + exposure.review, weights=exposure.turnover)
        wanted = (DAYS_PER_YEAR + exposed) / exposure.period  # a year of seasons, after the first delivery
        self.first = max(len(cleaned.days) - round(wanted), int(np.ceil(_WARM_UP * len(cleaned.days))))
        self.start: date = cleaned.edges[self.first].item()
        edges = (cleaned.edges[self.first :] - cleaned.edges[self.first]).astype(np.int64)
        self.sales = Sales(edges, exposure.rows(cleaned.filled, slice(self.first, None)), edges)
        self.days = int(edges[-1])
        self._weights = self._counted() * exposure.worth.astype(np.float32)
        sales = np.count_nonzero(self._weights * self.sales.units, axis=1)
        few = np.count_nonzero(sales) < _LEAST_PERIODS or sales.sum() < _LEAST_SALES
        self.too_short = bool(few or self.days < exposed)

    def _counted(self) -> Table:
        """[period, item]. An item counts once an order that was based on its sales can have arrived."""
        exposure, edges = self.exposure, self.sales.edges
        known = np.logical_or.accumulate(exposure.rows(exposure.forecast.level, slice(None)) > 0)[
            self.first : -1
        ]
        ready = edges[known.argmax(axis=0) if len(known) else 0] + exposure.lead
        return known & ((edges[:-1] + edges[1:])[:, None] / 2 > ready)

    def by_calendar(self, rule: SafetyRule | None) -> Replayed:
        """With the calendar's ordering rule. Without a `rule`, the plan's safety stocks hold throughout.

        Money is no limit here: where it is short, more safety stock would not help.
        """

        def state(day: int) -> tuple[Policy, SeasonalDemand]:
            outlook, expected = self._visits[day]
            policy = replace(self._policy, safety=outlook.safety_stocks(rule)) if rule else self._policy
            return policy, expected

        def buyer(shelves: Shelves) -> list[Purchase]:
            return follow(
                *state(shelves.day),
                shelves.day,
                shelves.next_visit,
                shelves.position,
                shelves.on_the_way,
                Purse(self.start),
            )

        lived, problem = replay(self.sales, running_stock(*state(0)), buyer), self.exposure.plan.problem
        ordering = sum(
            problem.major_costs[problem.terms.supplier[each.items[0]]] + problem.minor_cost[each.items].sum()
            for each in lived.purchases
        )
        return self._scored(rule, lived.lost, lived.stock, float(ordering))

    def roughly(self, rules: Sequence[SafetyRule]) -> list[Replayed]:
        """Many rules in one replay, each as a plain periodic order-up-to policy whose orders cost nothing."""
        exposure, count = self.exposure, len(rules)
        every = np.tile(np.rint(exposure.review / exposure.period), count)
        lead, packs = np.tile(np.ceil(exposure.lead), count), np.tile(self._policy.rounded.packs, count)

        def levels(day: int) -> Floats:
            outlook = self._visits[day][0]
            return np.concatenate([outlook.expected + outlook.safety_stocks(rule) for rule in rules])

        def buyer(shelves: Shelves) -> list[Purchase]:
            if not (due := shelves.visit % every == 0).any():
                return []
            lacking = whole_packs(levels(shelves.day) - shelves.position, packs)
            items = np.flatnonzero(due & (lacking > 0))
            return [Purchase(shelves.day, items, lacking[items], shelves.day + lead[items])]

        sales = replace(self.sales, units=np.tile(self.sales.units, count))
        lived = replay(sales, whole_packs(levels(0), packs), buyer)
        parts = zip(rules, np.hsplit(lived.lost, count), np.hsplit(lived.stock, count), strict=True)
        return [self._scored(*part) for part in parts]

    def _scored(self, rule: SafetyRule | None, lost: Table, stock: Table, ordering: float = 0.0) -> Replayed:
        lost, years, demand = lost * self._weights, self.days / DAYS_PER_YEAR, self._demand_worth
        usual = float(np.minimum(lost, self._most_counted).sum(dtype=float))
        holding = np.diff(self.sales.visits) @ stock @ self.exposure.plan.problem.holding_cost / DAYS_PER_YEAR
        shares = lost / demand
        loss, error = float(shares.sum(dtype=float)), float(np.linalg.norm(shares))
        return Replayed(rule, loss, usual / demand, error, float(ordering + holding) / years, usual / years)

    @property
    def one_off_share(self) -> float:
        """Of all demand: the one-off sales that were found in the history, and that no replay meets."""
        cleaned = self.exposure.forecast.cleaned
        left_out = np.maximum(cleaned.demand - cleaned.filled, 0) * cleaned.one_off
        worth = float((self.exposure.rows(left_out, slice(self.first, None)) * self._weights).sum())
        return worth / (worth + self._demand_worth)

    @cached_property
    def _demand_worth(self) -> float:
        return float((self.sales.units * self._weights).sum(dtype=float)) or 1.0

    @cached_property
    def _most_counted(self) -> Floats:
        """By item, of one period's loss. Up to twice the item's mean sales is never odd."""
        allowed = 1 - np.average(
            self.exposure.target.textbook_levels(self.exposure.plan), weights=self.exposure.turnover
        )
        ordinary = 2 * self.sales.units.mean(axis=0) * self.exposure.worth
        return np.maximum(_ONE_SALE * allowed * self._demand_worth, ordinary)

    @cached_property
    def _policy(self) -> Policy:
        plan, stock = self.exposure.plan, replace(self.stock, closed_dates=(), lost=True)
        look_every = 7 if plan.cycle_days.min() >= _LONG_CYCLE else None
        return make_policy(plan, stock, self.start, self.days, self.allowed_loss, look_every)

    @cached_property
    def _visits(self) -> dict[int, tuple[Outlook, SeasonalDemand]]:
        """What was known on the first day of each period."""
        exposure, days = self.exposure, self.sales.visits[:-1].tolist()
        outlooks = [exposure.on(self.first + visit) for visit in range(len(days))]
        seasonal = SeasonalDemand.by(exposure.forecast, exposure.places, self.start, outlooks[0].level)
        seasonal = seasonal.tabulated(2 * self.days + DAYS_PER_YEAR)
        return {
            day: (each, replace(seasonal, daily=each.level)) for day, each in zip(days, outlooks, strict=True)
        }
