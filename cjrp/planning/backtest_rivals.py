"""The ways of ordering that a backtest sets beside the plan. Both are periodic order-up-to, or (R, S), rules."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from cjrp import wording
from cjrp.demand.remarks import length_text
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.orders.replay import Purchase, crossing
from cjrp.orders.rounding import NOISE, whole_packs
from cjrp.planning.backtest_trial import Outcome, Trial

_WINDOWS = (28, 56, 91, 182, 365, 730)  # the days that may count as recent
_STRETCHES = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0)  # of the economic order interval
_LOG_COVER = (-1.5, 5.0)  # of the days of cover, as a multiple of the interval and the lead time
SAME_FILL = 0.001  # the rule may serve this much less, and still count as equal


@dataclass(frozen=True, eq=False)
class Timetable:
    """Each supplier gets an order every so many days, which raises its items to their levels."""

    trial: Trial
    intervals: Floats  # by supplier
    aims: Callable[
        [int], tuple[Floats, Floats]
    ]  # on the day of a visit: each item's level, and its daily sales
    lots: Floats  # by item: what is ordered comes in multiples of this
    within_limits: bool

    def outcome(self, name: str, about: str) -> Outcome:
        level, daily = self.aims(0)
        sold = daily * self.intervals[self.trial.problem.terms.supplier]
        return self.trial.outcome(name, np.ceil(np.maximum(level - sold, 0) - NOISE), self._buy, about)

    @cached_property
    def _due(self) -> np.ndarray:
        """[day, supplier]. An order within two days of a visit is made then, with the stock in sight."""
        trial, due = self.trial, np.zeros((self.trial.days + 1, len(self.intervals)), dtype=bool)
        visits = trial.sales.visits
        for supplier, interval in enumerate(self.intervals):
            days = np.arange(0, trial.days, interval)
            nearest = visits[np.rint(np.interp(days, visits, np.arange(len(visits)))).astype(int)]
            days = np.where(np.abs(nearest - days) <= min(interval / 8, 3), nearest, days)
            due[np.minimum(trial.order_days.earliest(days, supplier), trial.days).astype(int), supplier] = (
                True
            )
        return due

    def _buy(self, first: int, last: int, position: Floats) -> list[Purchase]:
        problem, purchases = self.trial.problem, []
        for day in first + np.flatnonzero(self._due[first:last].any(axis=1)):
            level, daily = self.aims(first)
            need = level - position + daily * (day - first)
            wanted = whole_packs(np.maximum(need, problem.moq if problem.moq is not None else 0), self.lots)
            wanted *= (need > 1e-6) & self._due[day][problem.terms.supplier]
            wanted = self._cut(wanted) if self.within_limits else wanted
            for supplier in np.flatnonzero(problem.terms.by_supplier(wanted)):
                items = problem.terms.members[supplier]
                items = items[wanted[items] > 0]
                if (
                    wanted[items] @ problem.prices_at(wanted[items], items)
                    >= problem.min_order_values[supplier]
                ):
                    position[items] += wanted[items]
                    purchases.append(
                        Purchase(day, items, wanted[items], self.trial.order_days.arrival(day, items))
                    )
        return purchases

    def _cut(self, wanted: Floats) -> Floats:
        """All lines by the same share, if the day's orders would break a limit."""
        problem = self.trial.problem
        used = max((wanted @ limit.per_unit / limit.capacity for limit in problem.limits), default=0)
        if used <= 1:
            return wanted
        less = -whole_packs(-wanted / used, self.lots)
        return less if problem.moq is None else less * (less >= problem.moq)


def _packs(trial: Trial) -> Floats:
    packs = trial.stock.figures("pack_size", trial.problem.size)
    return np.where(packs > 0, packs, 1.0)


def present_habit(
    trial: Trial, every: float | None, aims: Callable[[int, Floats], tuple[Floats, Floats]]
) -> Outcome | None:
    """Orders every so many days, in the present quantities, as far as either is known.

    `aims` gives the level that covers each item for so many days, and its daily sales.
    """
    lots = trial.items.frame.reindex(columns=["current_quantity"]).fillna(0).to_numpy(float)[:, 0]
    if every is None and not lots.any():
        return None
    interval = every or float(np.diff(trial.sales.visits)[:-1].mean())
    cover = trial.order_days.arrival(0) + interval
    intervals = np.full(len(trial.problem.suppliers), interval)
    rule = Timetable(
        trial, intervals, lambda day: aims(day, cover), np.where(lots > 0, lots, _packs(trial)), False
    )
    how = "each item that runs low, in its present quantity" if lots.any() else "every item"
    return rule.outcome(
        "habit",
        f"Every {wording.days(round(interval))} it orders {how}, with the plan's forecast and safety stocks.",
    )


def tuned_rule(trial: Trial, fill_rate: float, progress: Callable[[float], None]) -> Outcome:
    """ "Order everything up to so many weeks of recent sales", at its cheapest for this fill rate.

    The cover is tuned to the fill rate for each interval and window, and those by coordinate descent.
    """
    rule = _WeeksOfSales(trial)

    @cache
    def tried(intervals: tuple[float, ...], window: int) -> tuple[tuple[float, float], float]:
        progress(min(tried.cache_info().currsize / 16, 1))
        found = []

        def excess(log_cover: float) -> float:
            outcome = rule.outcome(np.array(intervals), window, log_cover)
            short = fill_rate - outcome.fill_rate
            found.append(((round(short, 3) if short > SAME_FILL else 0.0, outcome.total_cost), log_cover))
            return np.log((1 - fill_rate + 1e-4) / (1 - outcome.fill_rate + 1e-4))

        crossing(excess, *_LOG_COVER, start=0.4, close=0.005)
        return min(found)

    choices = list(dict.fromkeys(rule.intervals(stretch) for stretch in _STRETCHES))
    windows = [window for window in _WINDOWS if window >= 2 * rule.period] or [_WINDOWS[-1]]
    intervals, window = rule.intervals(0.7), windows[len(windows) // 2]
    for _ in range(2):
        window = min(windows, key=lambda each: tried(intervals, each))
        intervals = min(choices, key=lambda each: tried(each, window))
    return rule.outcome(np.array(intervals), window, tried(intervals, window)[1])


class _WeeksOfSales:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.period = trial, float(np.diff(trial.sales.visits)[:-1].mean())
        self.history, self.lead = trial.history.select(trial.problem.names), trial.order_days.arrival(0)
        self.rates: dict[int, dict[int, Floats]] = {}

    def intervals(self, stretch: float) -> tuple[float, ...]:
        """By supplier, about `stretch` times the best interval for steady demand, in step with the visits."""
        problem, terms = self.trial.problem, self.trial.problem.terms
        ordering = problem.major_costs + terms.by_supplier(problem.minor_cost)
        years = np.sqrt(2 * ordering / terms.by_supplier(problem.demand * problem.holding_cost))
        full = max(
            (
                problem.demand * years[terms.supplier] @ each.per_unit / each.capacity
                for each in problem.limits
            ),
            default=1,
        )
        days = np.minimum(stretch * years / max(full, 1) * DAYS_PER_YEAR, self.trial.days / 2)
        periods = days / self.period
        days = self.period * np.where(periods > 0.75, np.rint(periods), 1 / np.rint(1 / periods + 0.5))
        step = problem.cycle_step or 1
        return tuple(np.where(days < step, step, days if step <= 7 else np.rint(days / step) * step).tolist())

    def outcome(self, intervals: Floats, window: int, log_cover: float) -> Outcome:
        trial, problem = self.trial, self.trial.problem
        cover, rates = (
            (self.lead + intervals[problem.terms.supplier]) * np.exp(log_cover),
            self._recent(window),
        )
        weights = problem.demand * problem.holding_cost
        every = np.average(intervals[problem.terms.supplier], weights=weights)
        about = (
            f"{'About e' if np.ptp(intervals) else 'E'}very {wording.days(round(every))} it orders everything "
            f"up to {np.average(cover, weights=weights) / 7:,.1f} weeks of sales, "
            f"as measured over the last {length_text(window)}."
        )
        rule = Timetable(trial, intervals, lambda day: (rates[day] * cover, rates[day]), _packs(trial), True)
        return rule.outcome("rule", about)

    def _recent(self, window: int) -> dict[int, Floats]:
        """On the day of each visit, the items' daily sales in the window before it."""
        if window not in self.rates:
            grain, ends = self.history.grain, self.trial.visits[:-1]
            starts = (
                grain[np.maximum(np.searchsorted(grain, ends - window + 3, "right") - 1, 0)]
                if not self.history.daily
                else np.maximum(ends - window, grain[0])
            )
            edges = np.union1d(starts, ends)
            sold = np.pad(self.history.between(edges).cumsum(axis=1), ((0, 0), (1, 0))).T
            units = sold[np.searchsorted(edges, ends)] - sold[np.searchsorted(edges, starts)]
            rates = np.maximum(units, 0) / (ends - starts).astype(float)[:, None]
            self.rates[window] = dict(zip(self.trial.sales.visits.tolist(), rates, strict=False))
        return self.rates[window]
