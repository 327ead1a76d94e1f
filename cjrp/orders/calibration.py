"""Safety stocks that deliver a fill rate, found by replaying the history with the ordering rule.

One number is calibrated: the cost of a lost sale as a share of its value, which is the Lagrange multiplier
of the target. Marginal analysis (`cjrp.demand.risk`) turns it into a safety stock for each item.
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cjrp.demand.forecast import Forecast
from cjrp.demand.history import History
from cjrp.demand.remarks import length_text
from cjrp.demand.risk import Risk
from cjrp.findings import Finding, Level
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats, Ints
from cjrp.orders.days import ALL
from cjrp.orders.policy import Policy, make_policy
from cjrp.orders.replay import Purchase, Sales, SeasonalDemand, crossing, follow, replay, running_stock
from cjrp.orders.stock import Stock
from cjrp.orders.target import Target, safety_factors, unit_values
from cjrp.solvers.run import quick_plan

_MARGIN = 0.5  # standard errors of the replayed loss
_UNSEEN_SEASON = 0.35  # the margin, as a share of the loss, while the busiest season may be still to come
_LEAST_PERIODS, _USUAL_PERIODS = 3, 12
_LEAST_SALES = 10  # cells of an item and a period
_SAME_CYCLE = 0.15  # cycles that differ by less need no second replay
_SETTLED = 10  # the periods that it takes to learn an item's variability
_WARM_UP = 0.25  # the share of the history that only teaches the forecast
_LOG_RANGE = (-1.0, 11.0)  # of the multiplier, in units of a typical item's holding cost for one review


@dataclass(frozen=True)
class Calibration:
    shortage_cost: float | None  # None: too little history, so the textbook z stands in
    findings: tuple[Finding, ...]


def calibrate(problem: Problem, stock: Stock, known: Forecast, target: Target) -> Calibration:
    """`problem` has lead times and `demand_std`, but no service target."""
    planned = _PlanAndForecast.of(problem, known, target)
    for _ in range(2):  # the safety stocks depend on the plan, and the plan on them
        past = _Past(planned, stock, target.allowed_loss(planned.plan))
        if past.too_short:
            return Calibration(None, (_too_short(known.history, target),))
        found = past.search(target.fill_rate) if target.fill_rate else past.cheapest()
        before, planned = planned, planned.replanned(found.shortage_cost)
        if abs(np.average(np.log(planned.review / before.review), weights=planned.turnover)) < _SAME_CYCLE:
            break
    return Calibration(found.shortage_cost, past.findings(found, target.fill_rate))


def protect(problem: Problem, known: Forecast, target: Target, calibration: Calibration) -> Problem:
    """The problem with a safety stock for each item, for the season that follows the history."""
    if (shortage_cost := calibration.shortage_cost) is None:
        return target.by_textbook(problem)
    return _PlanAndForecast.of(problem, known, target).replanned(shortage_cost).protected(shortage_cost)


def cost_in_replay(plan: Result, stock: Stock, known: Forecast, allowed_loss: Floats) -> float | None:
    """The yearly cost of the orders and the stock, had the plan been followed through the last year."""
    problem, history = plan.problem, known.history
    target = Target(None, None, np.full(problem.size, np.nan))
    planned = _PlanAndForecast(
        problem, plan, problem.demand < 0, known, history.places(problem.names), history.end, target
    )
    past = _Past(planned, stock, allowed_loss)
    return None if past.too_short else past.replayed(None).cost


@dataclass(frozen=True, eq=False)
class _PlanAndForecast:
    """A problem and a plan for it beside the forecast of its items.

    A safety stock is posed as a z, and so `grows` with the cycle, only where the cycle spans several periods
    of the history. Elsewhere it is a fixed figure, as more frequent orders would meet no new sales figures.
    """

    problem: Problem
    plan: Result
    grows: Flags
    forecast: Forecast
    places: Ints  # of each item in the forecast, or -1
    end: date
    target: Target

    @classmethod
    def of(cls, problem: Problem, known: Forecast, target: Target) -> "_PlanAndForecast":
        history, ones = known.history, np.ones(problem.size)
        plan = quick_plan(replace(problem, safety_stock=ones))  # any fixed figures give the same cycles
        grows = plan.cycle_days[problem.terms.supplier] > 2 * known.cleaned.days[-1]
        grows |= ~np.isnan(target.own_levels)
        grows &= True if problem.safety_stock is None else np.isnan(problem.safety_stock)
        if grows.any():
            plan = quick_plan(replace(problem, safety_factor=ones, safety_stock=np.where(grows, np.nan, 1)))
        return cls(problem, plan, grows, known, history.places(problem.names), history.end, target)

    def protected(self, shortage_cost: float) -> Problem:
        problem = self.problem
        spread = np.zeros(problem.size) if problem.demand_std is None else problem.demand_std
        variance = spread**2 * np.where(self.places < 0, 1, self.forecast.pooling[self.places])
        risk = self.risk(self.end, problem.demand / DAYS_PER_YEAR, variance / DAYS_PER_YEAR)
        safety = self.safety_stocks(risk, shortage_cost)
        z = safety / np.maximum(spread * np.sqrt(self.plan.intervals + self.lead / DAYS_PER_YEAR), 1e-12)
        own = self.target.own_levels
        z = np.where(np.isnan(own), z, safety_factors(np.nan_to_num(own)))
        fixed = np.where(self.grows, np.nan, safety)
        return replace(problem, safety_factor=(z * self.grows).round(3), safety_stock=fixed.round(3))

    def replanned(self, shortage_cost: float) -> "_PlanAndForecast":
        return replace(self, plan=quick_plan(self.protected(shortage_cost))) if self.grows.any() else self

    @cached_property
    def turnover(self) -> Floats:
        return self.problem.demand * unit_values(self.problem) + 1e-12

    @cached_property
    def lead(self) -> Floats:
        return np.zeros(self.problem.size) if self.problem.lead_time is None else self.problem.lead_time

    @cached_property
    def review(self) -> Floats:
        """The days before an item's stock is next acted on: a cycle, or a period of the history."""
        return np.maximum(self.plan.cycle_days[self.problem.terms.supplier], self.forecast.cleaned.days[-1])

    @cached_property
    def break_even(self) -> Floats:
        """The chance of a sale at which a unit pays for its holding, if a lost sale costs its value."""
        holding = self.problem.holding_cost * self.review / DAYS_PER_YEAR
        return holding / np.maximum(self.target.worth(self.problem), 1e-12)

    def risk(self, day: date, level: Floats, scatter: Floats) -> Risk:
        season, interval = self.forecast.season_from(day, self.places), self.plan.intervals * DAYS_PER_YEAR
        spans = 0, self.review, np.maximum(interval, self.review)
        lead, covered, ordered = (season(self.lead + span, ALL) for span in spans)
        return Risk.of(level, scatter, lead, covered - lead, ordered - covered)

    def safety_stocks(self, risk: Risk, shortage_cost: float) -> Floats:
        """The planner's own figures win."""
        safety, given = risk.safety_stocks(self.break_even / shortage_cost), self.problem.safety_stock
        if not np.isnan(own := self.target.own_levels).all():
            safety = np.where(np.isnan(own), safety, safety_factors(np.nan_to_num(own)) * risk.spread)
        return safety if given is None else np.where(np.isnan(given), safety, given)


class _Replayed(NamedTuple):
    shortage_cost: float
    loss: float  # the share of demand, by value
    error: float  # its standard error
    cost: float  # of the orders and the stock, a year
    lost_worth: float  # of the sales lost, a year


class _Past:
    """The end of the history, to be replayed with a plan and the forecast as it stood in each period."""

    def __init__(self, planned: _PlanAndForecast, stock: Stock, allowed_loss: Floats) -> None:
        self.planned, self.stock, self.allowed_loss = planned, stock, allowed_loss
        cleaned = planned.forecast.cleaned
        exposed = np.average(planned.lead + planned.review, weights=planned.turnover)
        wanted = max(DAYS_PER_YEAR, _USUAL_PERIODS * cleaned.days[-1], 4 * exposed) / cleaned.days[-1]
        self.first = max(len(cleaned.days) - round(wanted), int(np.ceil(_WARM_UP * len(cleaned.days))))
        self.start: date = cleaned.edges[self.first].item()
        edges = (cleaned.edges[self.first :] - cleaned.edges[self.first]).astype(np.int64)
        self.sales = Sales(edges, self._rows(cleaned.filled), edges)
        # An item counts once an order that was based on its sales can have arrived.
        known = self._rows(np.logical_or.accumulate(planned.forecast.level > 0, axis=1))[:-1] > 0
        ready = edges[known.argmax(axis=0) if len(known) else 0] + planned.lead
        self.weights = (known & (edges[1:, None] > ready)) * planned.target.worth(planned.problem).astype(
            np.float32
        )
        counted = np.count_nonzero(self.weights * self.sales.units, axis=1)
        few = np.count_nonzero(counted) < _LEAST_PERIODS or counted.sum() < _LEAST_SALES
        self.too_short = bool(few or edges[-1] < exposed)
        self.part_year = bool(cleaned.days.sum() < DAYS_PER_YEAR - 7)

    def _rows(self, table: Floats) -> Floats:
        """A table [item, period] of the forecast as [period, item] of the replay."""
        places = self.planned.places
        return np.ascontiguousarray(table[places, self.first :].T * (places >= 0))

    @cached_property
    def _policy(self) -> Policy:
        plan, days = self.planned.plan, int(self.sales.edges[-1])
        weekly = plan.cycle_days.min() >= 28  # looking daily would change little, and take far longer
        stock = replace(self.stock, closed_dates=())
        return make_policy(plan, stock, self.start, days, self.allowed_loss, 7 if weekly else None)

    @cached_property
    def _visits(self) -> dict[int, tuple[SeasonalDemand, Risk]]:
        planned, known = self.planned, self.planned.forecast
        days = known.cleaned.edges[self.first : -1].tolist()
        return {
            (day - self.start).days: (
                SeasonalDemand.by(known, planned.places, self.start, level),
                planned.risk(day, level, scatter),
            )
            for day, level, scatter in zip(
                days, self._rows(known.level), self._rows(_settled_scatter(known)), strict=False
            )
        }

    def replayed(self, shortage_cost: float | None) -> _Replayed:
        def state(day: int) -> tuple[Policy, SeasonalDemand]:
            expected, risk = self._visits[day]
            if shortage_cost is None:
                return self._policy, expected
            return replace(self._policy, safety=self.planned.safety_stocks(risk, shortage_cost)), expected

        def buyer(first: int, last: int, position: Floats) -> list[Purchase]:
            return follow(*state(first), first, last, position)

        lived = replay(self.sales, running_stock(*state(0)), buyer)
        lost, demand = (
            (lived.lost * self.weights).astype(float),
            (lived.demand * self.weights).sum(dtype=float),
        )
        problem, years = self.planned.problem, self.sales.edges[-1] / DAYS_PER_YEAR
        ordering = sum(
            problem.major_costs[problem.terms.supplier[each.items[0]]] + problem.minor_cost[each.items].sum()
            for each in lived.purchases
        )
        holding = np.diff(self.sales.visits) @ lived.stock @ problem.holding_cost / DAYS_PER_YEAR
        shares = float(lost.sum() / (demand or 1)), float(np.linalg.norm(lost) / (demand or 1))
        return _Replayed(shortage_cost or 0, *shares, float(ordering + holding) / years, lost.sum() / years)

    def cheapest(self) -> _Replayed:
        """The multiple of the shortage costs under which stock, orders and lost sales cost least."""
        tried = (self.replayed(multiple) for multiple in (1.0, 0.7, 0.5, 0.35, 1.4, 2.0))
        return min(tried, key=lambda each: each.cost + each.lost_worth)

    def search(self, fill_rate: float) -> _Replayed:
        """The least shortage cost that meets the target with a margin, or beyond which little is gained."""
        allowed, planned, tried = 1 - fill_rate, self.planned, {}
        log_unit = np.average(np.log(planned.break_even), weights=planned.turnover)

        def excess(log_cost: float) -> float:
            each = tried[log_cost] = self.replayed(float(np.exp(log_unit + log_cost)))
            margin = max(
                min(_MARGIN * each.error, each.loss / 3), _UNSEEN_SEASON * each.loss * self.part_year
            )
            return np.log(1.01 / ((each.loss + margin) / allowed + 0.01))

        found = crossing(excess, *_LOG_RANGE, start=3.0, close=0.03)
        if (least := min(each.loss for each in tried.values())) > allowed:
            return min(each for each in tried.values() if each.loss <= 1.15 * least)
        return tried[found]

    def findings(self, found: _Replayed, fill_rate: float | None) -> tuple[Finding, ...]:
        served = share_text(1 - found.loss)
        replayed = f"a replay of the last {length_text(self.sales.edges[-1])}"
        text = f"The safety stocks are set by {replayed}, which served {served} of demand."
        if fill_rate is None:
            return (Finding(Level.INFO, "calibration", text),)
        target = share_text(fill_rate)
        if found.loss > 1.1 * (1 - fill_rate):
            text = (
                f"A fill rate of {target} is out of reach: {replayed} served {served}, and "
                "more safety stock hardly helped. Sudden large sales, a shelf life or given safety stocks "
                "can cause this."
            )
            return (Finding(Level.DOUBT, "target_out_of_reach", text, option="--fill-rate"),)
        if not self.planned.protected(found.shortage_cost).curves.has_safety_stock:
            text = f"No safety stock is needed for {target}: {replayed} served {served} without any."
        findings = [Finding(Level.INFO, "calibration", text)]
        if self.part_year:
            length = length_text(self.planned.forecast.cleaned.days.sum())
            text = (
                f"The history is too short to promise {target}: {length} cannot show the seasons. "
                "The plan aims a little higher for that."
            )
            findings.append(Finding(Level.ASSUMPTION, "target_without_seasons", text))
        elif found.error > (1 - fill_rate) / 3:
            text = (
                f"The history has too few sales to promise {target}: a few large ones decide the result, "
                f"which may be off by {200 * found.error:.1f} points."
            )
            findings.append(Finding(Level.ASSUMPTION, "target_uncertain", text))
        return tuple(findings)


def _settled_scatter(known: Forecast) -> Floats:
    """The first few errors understate the rest, and the replay would make up for that with a high multiplier.

    So the first periods borrow their ratio of variance to level from a later one.
    """
    settled, scatter = min(_SETTLED, len(known.cleaned.days)), known.scatter.copy()
    ratio = scatter[:, [settled]] / np.maximum(known.level[:, [settled]], 1e-9)
    scatter[:, :settled] = np.where(ratio > 0, known.level[:, :settled] * ratio, scatter[:, :settled])
    return scatter


def share_text(share: float) -> str:
    """
    >>> share_text(0.95), share_text(0.9949)
    ('95%', '99.5%')
    """
    return f"{100 * share:.{1 if share <= 0.999 else 2}f}".rstrip("0").removesuffix(".") + "%"


def _too_short(history: History, target: Target) -> Finding:
    aim = f"promise a fill rate of {share_text(target.fill_rate)}" if target.fill_rate else "weigh lost sales"
    text = (
        f"The history is too short to {aim}: "
        f"{length_text((history.end - history.start).days)} hold too few order cycles with sales to replay. "
        "The safety stocks follow the textbook formula instead."
    )
    return Finding(Level.ASSUMPTION, "too_short_to_replay", text)
