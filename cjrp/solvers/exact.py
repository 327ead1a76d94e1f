"""Branch and bound on a Lagrangian bound: the best plan, and a proof of how good it is."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count
from time import perf_counter

import numpy as np

from cjrp.model.cost import FULL, Plan, best_plan, budget_prices, plan_at
from cjrp.model.result import Progress, StopReason
from cjrp.model.terms import Terms
from cjrp.solvers.proof.branching import branch, refine
from cjrp.solvers.proof.prices import Mix, Tangents
from cjrp.solvers.proof.region import Priced, Region, Relaxation
from cjrp.solvers.search.estimate import estimate, own_costs_bound
from cjrp.solvers.search.fitting import RULE_ROUNDS, first_plan, fit_multiples, follow_rule
from cjrp.solvers.search.local_search import improve
from cjrp.solvers.settings import SolverSettings, StopRule

_FIRST_CYCLES = np.array([[0.4], [0.6], [0.8], [1.0], [1.2]])
_PRICE_ROUNDS = 80
_FINEST_TOLERANCE = 1e-10  # floating point cannot show less


def search(terms: Terms, settings: SolverSettings, stop: StopRule) -> Iterator[Progress]:
    deadline = perf_counter() + stop.time_limit
    tree = _Tree(terms, max(settings.tolerance, _FINEST_TOLERANCE))
    for _ in tree.explore():
        if perf_counter() > deadline:
            yield tree.progress(StopReason.TIME)
            return
        yield tree.progress(None)
    closed = tree.lower_bound >= tree.cutoff
    last = tree.progress(StopReason.TOLERANCE if closed else StopReason.FINISHED)
    yield replace(last, lower_bound=np.inf) if closed and terms.whole and not tree.best.feasible else last


class _Tree:
    """The open regions, best bound first, and the best plan met so far."""

    def __init__(self, terms: Terms, tolerance: float) -> None:
        self.terms, self.tolerance = terms, tolerance
        guess = estimate(terms, rounds=1 if terms.plain else 4)  # the k rule mends a rough price cheaply
        self.prices = guess.prices
        if terms.plain:
            self.best = follow_rule(terms, _FIRST_CYCLES * guess.cycles, guess.prices)
        else:
            self.best = first_plan(terms, guess)
        self.evaluations = RULE_ROUNDS * len(_FIRST_CYCLES) if terms.plain else 1
        self.regions = 0
        self.open: list[tuple[float, int, Region]] = []
        self.own_costs = max(own_costs_bound(terms, guess.prices), 0.0)
        self.current = max(self.own_costs, guess.bound)  # the bound of the region in hand
        self.closed = np.inf  # the lowest bound among the regions that were put aside
        self.dearest = np.inf if self.best.feasible else _dearest(terms)

    @property
    def ceiling(self) -> float:
        """Only plans that cost less are of interest."""
        return self.best.score if self.best.feasible else self.dearest

    @property
    def cutoff(self) -> float:
        return self.ceiling / (1 + 0.9 * self.tolerance)

    @property
    def lower_bound(self) -> float:
        waiting = self.open[0][0] if self.open else np.inf
        return min(waiting, self.current, self.closed, self.ceiling * (1 - 1e-11))

    def progress(self, reason: StopReason | None) -> Progress:
        return Progress(
            self.regions, self.evaluations, self.best, lower_bound=self.lower_bound, stop_reason=reason
        )

    def explore(self) -> Iterator[None]:
        """Search, pausing after every small piece of work."""
        yield
        if not (self.best.feasible or self.terms.whole or self.terms.has_least_cycles):
            return  # the limits are full to the brim, and ever shorter cycles would be tried for ever
        ticket = count()
        self.open.append((self.current, next(ticket), self._root()))
        while self.open and self.open[0][0] < self.cutoff:
            self.current, _, region = heapq.heappop(self.open)
            self.regions += 1
            parts = yield from self._bound(region)
            for part in parts:
                heapq.heappush(self.open, (part.bound, next(ticket), part))
            if not parts:
                self.closed = min(self.closed, self.current)
            self.current = np.inf
            if self.regions in (10, 100, 1000) and self.lower_bound < self.cutoff:
                for plan, spent in improve(self.terms, self.best):
                    self._offer(plan, spent)
                    yield

    def _root(self) -> Region:
        """No cycle overfills a limit with all multiples 1, or is so short that S/T alone is too dear."""
        terms = self.terms
        fullest = terms.by_supplier(terms.loads).max(axis=0, initial=1e-200)
        longest = np.minimum(terms.longest_cycles, FULL / fullest)
        shortest = terms.major / max(self.ceiling * (1 + 1e-11) - self.own_costs, 1e-11 * self.ceiling)
        shortest = np.maximum(shortest, terms.least_cycles)
        prices = budget_prices(terms, self.best.multiples[None])[0] if terms.plain else self.prices
        return Region(shortest, longest, (), self.current, prices, self.best.cycles, 20_000 + 3 * terms.size)

    def _bound(self, region: Region) -> Generator[None, None, list[Region]]:
        """Raise the region's bound by choosing prices. Return the parts that still need a look."""
        terms = self.terms
        relaxation = Relaxation(terms, region)
        if relaxation.empty:
            self.current = np.inf
            return []
        best, sweeps = relaxation.at(region.prices)
        if best.bound == np.inf:
            self.current = np.inf
            return []
        tangents = Tangents(best, 0.02 * float(region.prices.sum()) + 1e-3 * best.cost)
        latest = best
        for _ in range(_PRICE_ROUNDS):
            self.current = max(self.current, best.bound)
            improved = self._try(latest)
            yield
            if self.current >= self.cutoff:
                return []
            mix = tangents.cheapest_mix(best.prices)
            if self._settled(mix, best):
                self._try_mix(mix)
                if self._settled(mix, best):  # a cheaper plan may have brought the cutoff within reach
                    break
            # The price at which a new best plan just fits proves it at once if there is no gap.
            prices = (
                budget_prices(terms, latest.multiples[None])[0] if improved and terms.plain else mix.prices
            )
            latest, latest_sweeps = relaxation.at(prices)
            tangents.add(latest)
            if latest.bound > best.bound:
                best, sweeps = latest, latest_sweeps
        self.current = max(self.current, best.bound)
        if not terms.plain and self.current < self.cutoff and (self.regions < 10 or self.regions % 10 == 0):
            for cycles in np.unique([plan.cycles for plan in mix.plans], axis=0):
                self._offer(fit_multiples(terms, cycles[None], best.prices))
                yield
        if self.current >= self.cutoff:
            return []
        narrowed = relaxation.narrowed(best, sweeps, self.ceiling)
        loss = float(best.losses.sum())
        finer = refine(terms, relaxation.region, narrowed, best) if loss > 0 else []
        if finer and loss > 0.3 * (self.ceiling - best.bound):
            return finer
        return branch(terms, narrowed, mix) or finer

    def _settled(self, mix: Mix, best: Priced) -> bool:
        """Whether better prices could neither close the region nor add much to its bound."""
        enough = max(
            0.02 * self.tolerance * best.cost, 0.2 * (self.cutoff - mix.cost), 0.3 * best.losses.sum()
        )
        return not mix.boxed and mix.cost - best.bound <= enough

    def _try(self, priced: Priced) -> bool:
        if self.terms.supplier_count == 1 and not self.terms.tiers:
            return self._offer(best_plan(self.terms, priced.multiples[None]))
        self.evaluations += 1
        fits = (priced.excess <= 0).all() and priced.cost < self.best.score
        return bool(fits) and self._offer(plan_at(self.terms, priced.multiples, priced.cycles))

    def _try_mix(self, mix: Mix) -> None:
        """Several suppliers' best cycles are dear to find, so that is done once a region."""
        if self.terms.supplier_count > 1 and not self.terms.whole:
            multiples = np.unique([plan.multiples for plan in mix.plans], axis=0)
            self._offer(best_plan(self.terms, multiples), len(multiples))

    def _offer(self, plan: Plan, evaluations: int = 1) -> bool:
        self.evaluations += evaluations
        better = plan.score < self.best.score
        if better:
            self.best = plan
        return better


def _dearest(terms: Terms) -> float:
    """In whole cycles, if any plan exists, one costs less than this: no item need go far into a tier."""
    cycles = terms.longest_cycles
    soonest = np.ones(terms.supplier_count) if terms.whole else np.maximum(terms.least_cycles, 1e-4 * cycles)
    ordering = ((terms.major + terms.by_supplier(terms.minor)) / soonest).sum()
    if not terms.tiers:
        return 2 * float(ordering + terms.holding @ (terms.shortest + cycles[terms.supplier]))
    curves = terms.tiers.curves
    latest = (terms.tiers.first + cycles[terms.supplier[curves.item]]) * terms.unit
    return 2 * float(ordering + curves.pieces.cost(latest).sum())
