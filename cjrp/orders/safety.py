"""The ways to set safety stocks among which a calibration chooses, for any date of a history."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cjrp.demand.forecast import Forecast, variance_days
from cjrp.demand.periods import Table
from cjrp.demand.risk import demand_quantile, log_odds_of, score_of
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints
from cjrp.orders.days import ALL
from cjrp.orders.target import Target, safety_factors

BY_FORECAST = 0


@dataclass(frozen=True)
class SafetyRule:
    """Stock to a quantile of the forecast, or to a multiple of the recent sales: the weeks-of-sales rule.

    Attributes:
        window: the periods that count as recent, or `BY_FORECAST`.
        score: the typical item's z. The weeks-of-sales rule covers 2^score lead times and reviews.
    """

    window: int
    score: float


@dataclass(frozen=True, eq=False)
class Exposure:
    """A plan's items beside their forecast: what each must cover when its stock is looked at."""

    plan: Result
    forecast: Forecast
    target: Target

    @cached_property
    def places(self) -> Ints:
        """Of each item in the forecast, or -1."""
        return self.forecast.history.places(self.plan.problem.names)

    @property
    def period(self) -> float:
        return float(self.forecast.cleaned.days[-1])

    @cached_property
    def lead(self) -> Floats:
        problem = self.plan.problem
        return np.zeros(problem.size) if problem.lead_time is None else problem.lead_time

    @cached_property
    def review(self) -> Floats:
        """The days before an item's stock is next acted on: a cycle, or a period of the history."""
        return np.maximum(self.plan.cycle_days[self.plan.problem.terms.supplier], self.period)

    @cached_property
    def worth(self) -> Floats:
        return self.target.worth(self.plan.problem)

    @cached_property
    def turnover(self) -> Floats:
        return self.plan.problem.demand * self.worth + 1e-12

    @cached_property
    def log_odds(self) -> Floats:
        """Of the newsvendor's critical ratio: a lost unit's worth over holding one until the next review."""
        return np.log(self.worth * DAYS_PER_YEAR / (self.plan.problem.holding_cost * self.review) + 1e-12)

    @cached_property
    def typical_log_odds(self) -> float:
        return float(np.average(self.log_odds, weights=self.turnover))

    def scores(self, typical: float) -> Floats:
        """Each item's z, when all shortage costs are scaled so that the typical item has this one."""
        return score_of(self.log_odds - self.typical_log_odds + log_odds_of(typical))

    def rows(self, table: Table, edges: slice | int) -> Floats:
        """Some columns of a forecast's table [item, edge], as [edge, item] of the plan."""
        return np.ascontiguousarray(table[self.places, edges].T * (self.places >= 0))

    def today(self) -> "Outlook":
        """From the end of the history, with the list's own figures, which may overrule the forecast."""
        problem, known = self.plan.problem, self.forecast
        spread = np.zeros(problem.size) if problem.demand_std is None else problem.demand_std
        variance = spread**2 * np.where(self.places < 0, 1, known.pooling[self.places])
        return Outlook(
            self, len(known.cleaned.days), problem.demand / DAYS_PER_YEAR, variance / DAYS_PER_YEAR
        )

    def on(self, edge: int) -> "Outlook":
        """From an earlier edge of the history, with the forecast as it stood then."""
        return Outlook(
            self, edge, self.rows(self.forecast.level, edge), self.rows(self.forecast.scatter, edge)
        )


@dataclass(frozen=True, eq=False)
class Outlook:
    """The demand from one edge of the history until the delivery after next."""

    exposure: Exposure
    edge: int
    level: Floats  # the mean of a day of average season
    scatter: Floats  # its variance

    @cached_property
    def seasonal_days(self) -> tuple[Floats, Floats]:
        """The days of average season in the lead time and a review, and those that safety stock is kept for.

        A peak that is over before the order arrives counts only as much as the weeks that the order covers.
        """
        exposure, known = self.exposure, self.exposure.forecast
        season = known.season_from(known.cleaned.edges[self.edge].item(), exposure.places)
        lead, reviewed = season(exposure.lead, ALL), season(exposure.lead + exposure.review, ALL)
        at_covered_pace = (reviewed - lead) * (1 + exposure.lead / exposure.review)
        return reviewed, np.minimum(reviewed, at_covered_pace)

    @cached_property
    def expected(self) -> Floats:
        return self.level * self.seasonal_days[0]

    @cached_property
    def _at_risk(self) -> tuple[Floats, Floats]:
        days, span = self.seasonal_days[1], self.exposure.lead + self.exposure.review
        return self.level * days, np.sqrt(self.scatter * variance_days(days, span))

    def safety_stocks(self, rule: SafetyRule) -> Floats:
        """An item's own service level wins over the rule, and the planner's own figure over both."""
        exposure, (mean, spread) = self.exposure, self._at_risk
        if rule.window == BY_FORECAST:
            safety = demand_quantile(mean, spread, exposure.scores(rule.score)) - mean
        else:
            cover = 2**rule.score * (exposure.lead + exposure.review)
            safety = self._recent_sales(rule.window) * cover - self.expected
        if exposure.target.has_own_levels:
            own = exposure.target.own_levels
            safety = np.where(np.isnan(own), safety, safety_factors(np.nan_to_num(own)) * spread)
        given, safety = exposure.plan.problem.safety_stock, np.maximum(safety, 0)
        return safety if given is None else np.where(np.isnan(given), safety, given)

    def _recent_sales(self, window: int) -> Floats:
        """A day's, and the forecast's for an item that has no history."""
        cleaned, places = self.exposure.forecast.cleaned, self.exposure.places
        recent = slice(max(self.edge - window, 0), self.edge)
        sold = cleaned.filled[places, recent].sum(axis=1) / cleaned.days[recent].sum()
        return np.where(places < 0, self.level, sold)
