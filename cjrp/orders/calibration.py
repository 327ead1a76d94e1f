"""Safety stocks that meet a target, found by replaying the history: simulation-based calibration.

1. A rough replay tries the forecast and the weeks-of-sales rule at many strengths, and one of them is chosen.
2. Replays with the calendar's own ordering rule tune its one number, the score: until the fill rate is met,
   or until stock, orders and lost sales together cost least.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from cjrp.demand.forecast import Forecast
from cjrp.demand.risk import score_of
from cjrp.findings import Finding
from cjrp.model.problem import Problem
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats
from cjrp.orders.calibration_findings import replay_findings, too_short_finding
from cjrp.orders.past import Past, Replayed
from cjrp.orders.replay import crossing
from cjrp.orders.safety import BY_FORECAST, Exposure, SafetyRule
from cjrp.orders.sample import sampled
from cjrp.orders.stock import Stock
from cjrp.orders.target import Target, safety_factors
from cjrp.solvers.run import quick_plan

_WINDOWS = (28, 730)  # the days that the weeks-of-sales rule may count as recent
_PRIOR_PERIODS = 7  # a history of this length is half believed
_UNDERSTATED = 1.6  # a fill rate usually takes this multiple of its textbook z
_MOST_ABOVE_USUAL = 1.0  # more is for events so rare that the stock would mostly lie idle
_GROWS_FROM = 2  # periods in a cycle
_MOST_ITEMS, _MOST_PRICED = 600, 3_000  # in the replays of a search, and in the one that prices a plan
# The grids of the search: the rough replay's, and the steps around its best for the least cost.
_LOWEST_SCORE, _SCORES_TRIED = -1.0, 7
_NEAR_SCORES = np.array([-0.6, -0.3, -0.15, 0, 0.15, 0.3, 0.6])


@dataclass(frozen=True)
class Calibration:
    rule: SafetyRule | None  # None: too little history, so the textbook formula stands in
    findings: tuple[Finding, ...]


def calibrate(problem: Problem, stock: Stock, known: Forecast, target: Target) -> Calibration:
    """`problem` has lead times and `demand_std`, but no service target."""
    exposure, stock = sampled(_first_exposure(problem, known, target), stock, _MOST_ITEMS)
    past = Past(exposure, stock, exposure.target.allowed_loss(exposure.plan))
    if past.too_short:
        return Calibration(None, (too_short_finding(known, target),))
    search = _FillRateSearch(past, target.fill_rate) if target.fill_rate else _CostSearch(past)
    found = search.run()
    return Calibration(found.rule, replay_findings(past, found))


def protect(problem: Problem, known: Forecast, target: Target, calibration: Calibration) -> Problem:
    """The problem with a safety stock for each item, for the weeks that its next order covers."""
    if calibration.rule is None:
        return target.by_textbook(problem)
    exposure = _first_exposure(problem, known, target)
    safety, grows = exposure.today().safety_stocks(calibration.rule), _grows(exposure)
    spread = np.zeros(problem.size) if problem.demand_std is None else problem.demand_std
    factors = safety / np.maximum(
        spread * np.sqrt(exposure.plan.intervals + exposure.lead / DAYS_PER_YEAR), 1e-12
    )
    factors = np.where(np.isnan(target.own_levels), factors, safety_factors(np.nan_to_num(target.own_levels)))
    fixed = np.where(grows, np.nan, safety)
    return replace(problem, safety_factor=(factors * grows).round(3), safety_stock=fixed.round(3))


def cost_in_replay(
    exposure: Exposure, stock: Stock, allowed_loss: Floats, rule: SafetyRule | None
) -> float | None:
    """The yearly cost of the orders and the stock, had the plan been followed through the last year."""
    by_name = dict(zip(exposure.plan.problem.suppliers, allowed_loss, strict=True))
    exposure, stock = sampled(exposure, stock, _MOST_PRICED)
    past = Past(exposure, stock, np.array([by_name[name] for name in exposure.plan.problem.suppliers]))
    return None if past.too_short else past.by_calendar(rule).cost


def _grows(exposure: Exposure) -> Flags:
    """The items whose safety stock is posed as a z, and so grows with the cycle.

    That needs a cycle of several periods, as more frequent orders would meet no new sales figures.
    """
    problem = exposure.plan.problem
    grows = exposure.review > _GROWS_FROM * exposure.period
    grows &= False if problem.demand_std is None else problem.demand_std > 0
    grows |= ~np.isnan(exposure.target.own_levels)
    return grows if problem.safety_stock is None else grows & np.isnan(problem.safety_stock)


def _first_exposure(problem: Problem, known: Forecast, target: Target) -> Exposure:
    """With about the cycles that the plan will have. Any fixed safety stocks give the same ones."""

    def under(protected: Problem) -> Exposure:
        return Exposure(replace(quick_plan(protected), problem=in_whole_days), known, target)

    in_whole_days, ones = replace(problem, cycle_step=problem.cycle_step or 1), np.ones(problem.size)
    fixed = under(replace(problem, safety_stock=ones))
    if not (grows := _grows(fixed)).any():
        return fixed
    return under(replace(problem, safety_factor=ones, safety_stock=np.where(grows, np.nan, 1)))


class _Search(ABC):
    """For the best score, which lies between the replay's and the usual one (credibility weighting)."""

    def __init__(self, past: Past, usual: float) -> None:
        self.past, self.usual = past, usual
        periods = len(past.exposure.forecast.cleaned.days)
        # A short history has met few surprises, and a single one would decide too much.
        self.credibility = periods / (periods + _PRIOR_PERIODS)
        self.highest = max(usual, 0) + _MOST_ABOVE_USUAL * self.credibility

    def run(self) -> Replayed:
        return self._tuned(self._chosen_rule())

    def _weighed(self, score: float) -> float:
        return self.usual + self.credibility * (score - self.usual)

    def _chosen_rule(self) -> SafetyRule:
        """The forecast, unless the weeks-of-sales rule was cheaper by more than luck would explain."""
        past, scores = self.past, np.linspace(_LOWEST_SCORE, self.highest, _SCORES_TRIED)
        windows = [BY_FORECAST, *(max(round(days / past.exposure.period), 2) for days in _WINDOWS)]
        tried = past.roughly([SafetyRule(window, score) for window in windows for score in scores])
        by_window = [tried[first : first + len(scores)] for first in range(0, len(tried), len(scores))]
        best_scores, costs = np.transpose(self._best_of(scores, by_window))
        costs[0] *= self.credibility
        return SafetyRule(windows[costs.argmin()], float(best_scores[costs.argmin()]))

    @abstractmethod
    def _best_of(self, scores: Floats, by_window: list[list[Replayed]]) -> list[tuple[float, float]]:
        """For each window, with the forecast first: its best score among these, and the cost there."""

    @abstractmethod
    def _tuned(self, rule: SafetyRule) -> Replayed:
        """The replay at the best score near the rule's own, by the calendar's ordering rule."""


class _FillRateSearch(_Search):
    def __init__(self, past: Past, fill_rate: float) -> None:
        super().__init__(past, _UNDERSTATED * float(score_of(np.log(fill_rate / (1 - fill_rate)))))
        self.allowed = (1 - fill_rate) * self.credibility

    def _best_of(self, scores: Floats, by_window: list[list[Replayed]]) -> list[tuple[float, float]]:
        """All are compared at a loss that the forecast can reach."""
        aim = max(self.allowed, by_window[0][-1].usual_loss)
        best = []
        for tried in by_window:
            served = np.maximum.accumulate([_served_beyond(each, aim) for each in tried])
            cost = np.interp(0, served, [each.cost for each in tried], right=np.inf)
            best.append((float(np.interp(0, served, scores)), float(cost)))
        return best

    def _tuned(self, rule: SafetyRule) -> Replayed:
        tried: dict[float, Replayed] = {}

        def excess(score: float) -> float:
            """The score less the weighed one. The replay's own best is a step of its excess away."""
            tried[score] = self.past.by_calendar(replace(rule, score=score))
            return score - self._weighed(score - _served_beyond(tried[score], self.allowed))

        return tried[crossing(excess, _LOWEST_SCORE, self.highest, self._weighed(rule.score), close=0.06)]


def _served_beyond(replayed: Replayed, allowed: float) -> float:
    """On a log scale, which is about straight in the score; and finite where nothing is lost."""
    return float(np.log(1.01 / (replayed.usual_loss / allowed + 0.01)))


class _CostSearch(_Search):
    def __init__(self, past: Past) -> None:
        super().__init__(past, float(score_of(past.exposure.typical_log_odds)))

    def _best_of(self, scores: Floats, by_window: list[list[Replayed]]) -> list[tuple[float, float]]:
        return [_bottom(scores, tried) for tried in by_window]

    def _tuned(self, rule: SafetyRule) -> Replayed:
        lowest = min(self.usual, 0)  # below 0 there is no safety stock left to save
        scores = np.unique(np.maximum(max(rule.score, lowest) + _NEAR_SCORES, lowest))
        best, _ = _bottom(scores, [self.past.by_calendar(replace(rule, score=each)) for each in scores])
        return self.past.by_calendar(replace(rule, score=self._weighed(best)))


def _bottom(scores: Floats, tried: list[Replayed]) -> tuple[float, float]:
    """The score and the whole cost at the bottom of a parabola through the cheapest replay and two more."""
    costs = np.array([each.cost + each.lost_worth for each in tried])
    best = int(costs.argmin())
    if best in (0, len(tried) - 1):
        return float(scores[best]), float(costs[best])
    parabola = np.polyfit(scores[best - 1 : best + 2], costs[best - 1 : best + 2], 2)
    lowest = -parabola[1] / (2 * parabola[0])
    return float(lowest), float(np.polyval(parabola, lowest))
