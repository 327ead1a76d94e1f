"""The usual rule, "order everything up to so many weeks of recent sales", tuned in hindsight."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from cjrp import wording
from cjrp.demand.remarks import length_text
from cjrp.model.terms import DAYS_PER_YEAR, Floats
from cjrp.orders.replay import crossing, spread_evenly
from cjrp.planning.backtest.habit import OrderUpTo
from cjrp.planning.backtest.trial import Outcome, Trial

SAME_FILL = 0.001  # the rule may serve this much less, and still count as equal
_WINDOWS = (14, 28, 56, 91, 182, 365, 730)  # the days that may count as recent
_STRETCHES = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0)  # of the economic order interval
_LOG_COVER = (-1.5, 5.0)  # of the days of cover, as a multiple of the interval and the lead time
_USUAL_TRIES = 16
_BLUR = 0.04
"""The items' covers differ by this share. Else all slow items would gain a unit at the same cover, and the
fill rate would jump past the one to be matched."""


class _Tuned(NamedTuple):
    """Ordered from the best."""

    shortfall: float
    cost: float
    log_cover: float


def tuned_rule(trial: Trial, fill_rate: float, progress: Callable[[float], None]) -> Outcome:
    """The rule at its cheapest for this fill rate; or where lost sales have a price, at its cheapest in all.

    The cover is tuned for each interval and window, and those by coordinate descent.
    """
    rule = _WeeksOfSales(trial)
    found: list[_Tuned] = []

    @cache
    def tuned(intervals: tuple[float, ...], window: int) -> _Tuned:
        progress(min(tuned.cache_info().currsize / _USUAL_TRIES, 0.99))
        outcome = partial(rule.outcome, np.array(intervals), window)
        start = min(found).log_cover if found else 0.4
        priced = trial.shortage_costs is not None
        found.append(_cheapest_cover(outcome, start) if priced else _cover_for(outcome, fill_rate, start))
        return found[-1]

    choices = list(dict.fromkeys(rule.intervals(stretch) for stretch in _STRETCHES))
    windows = [window for window in _WINDOWS if window >= 2 * trial.period] or [_WINDOWS[-1]]
    intervals, window = rule.intervals(0.7), windows[len(windows) // 2]
    for _ in range(2):
        window = min(windows, key=lambda each: tuned(intervals, each))
        intervals = min(choices, key=lambda each: tuned(each, window))
    return rule.outcome(np.array(intervals), window, tuned(intervals, window).log_cover)


def _cover_for(outcome: Callable[[float], Outcome], fill_rate: float, start: float) -> _Tuned:
    found: list[_Tuned] = []

    def excess(log_cover: float) -> float:
        tried = outcome(log_cover)
        short = fill_rate - tried.fill_rate
        found.append(_Tuned(round(short, 3) if short > SAME_FILL else 0, tried.total_cost, log_cover))
        return np.log((1 - fill_rate + 1e-4) / (1 - tried.fill_rate + 1e-4)) / 2

    crossing(excess, *_LOG_COVER, start=start, close=0.003)
    return min(found)


def _cheapest_cover(outcome: Callable[[float], Outcome], start: float) -> _Tuned:
    """By compass search: a step either way for as long as that is cheaper, and then a shorter one."""

    @cache
    def tried(log_cover: float) -> _Tuned:
        return _Tuned(0, outcome(log_cover).total_cost, log_cover)

    best = tried(start)
    for step in (0.3, 0.1):
        while (
            near := min(tried(round(best.log_cover + each, 6)) for each in (-step, step))
        ).cost < best.cost:
            best = near
    return best


class _WeeksOfSales:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.history = trial, trial.history.select(trial.problem.names)
        self._rates: dict[int, dict[int, Floats]] = {}

    def intervals(self, stretch: float) -> tuple[float, ...]:
        """By supplier, about `stretch` times the best interval for steady demand, in step with the visits."""
        problem, terms, period = self.trial.problem, self.trial.problem.terms, self.trial.period
        ordering = problem.major_costs + terms.by_supplier(problem.minor_cost)
        years = np.sqrt(2 * ordering / terms.by_supplier(problem.demand * problem.holding_cost))
        quantities = problem.demand * years[terms.supplier]
        overload = max([1, *(float(quantities @ each.per_unit) / each.capacity for each in problem.limits)])
        lasts = np.minimum(problem.life, problem.capacity / problem.demand * DAYS_PER_YEAR)
        longest = terms.by_supplier(lasts, np.minimum)
        periods = np.minimum(stretch * years / overload * DAYS_PER_YEAR, longest) / period
        days = period * np.where(periods > 0.75, np.rint(periods), 1 / np.rint(1 / periods + 0.5))
        step = problem.cycle_step or 1
        return tuple(np.maximum(days if step <= 7 else np.rint(days / step) * step, step).tolist())

    def outcome(self, intervals: Floats, window: int, log_cover: float) -> Outcome:
        trial, problem, rates = self.trial, self.trial.problem, self._recent(window)
        every, weights = intervals[problem.terms.supplier], problem.demand * problem.holding_cost
        blur = _BLUR * (spread_evenly(problem.size) - 0.5)
        lead = trial.order_days.arrival(0)
        cover = np.minimum((lead + every) * np.exp(log_cover + blur), lead + problem.life)
        about = (
            f"{'About every' if np.ptp(intervals) else 'Every'} "
            f"{wording.days(round(np.average(every, weights=weights)))} it orders everything "
            f"up to {np.average(cover, weights=weights) / 7:,.1f} weeks of sales, "
            f"as measured over the last {length_text(window)}."
        )
        rule = OrderUpTo(trial, intervals, lambda day: (rates[day] * cover, rates[day]), trial.packs, True)
        return trial.outcome("rule", rule.buy, about)

    def _recent(self, window: int) -> dict[int, Floats]:
        """On the day of each visit, the items' daily sales in the whole periods that make up the window."""
        if window not in self._rates:
            grain, ends = self.history.grain, self.trial.visits[:-1]
            slack = 0 if self.history.daily else 3  # as months differ in length
            starts = grain[np.maximum(np.searchsorted(grain, ends - window + slack, "right") - 1, 0)]
            edges = np.union1d(starts, ends)
            sold = np.pad(self.history.between(edges).cumsum(axis=1), ((0, 0), (1, 0))).T
            units = sold[np.searchsorted(edges, ends)] - sold[np.searchsorted(edges, starts)]
            rates = np.maximum(units, 0) / (ends - starts).astype(float)[:, None]
            self._rates[window] = dict(zip(self.trial.sales.visits.tolist(), rates, strict=False))
        return self._rates[window]
