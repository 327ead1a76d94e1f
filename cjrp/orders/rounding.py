"""Making room in a plan for whole packs and whole days, so that no rounded order breaks a limit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from cjrp.model.cost import FULL
from cjrp.model.errors import InputError
from cjrp.model.feasibility import rounded_up
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats

NOISE = 1e-9  # of a day or a pack: less than this is floating point, not demand


def whole_packs(quantities: Floats, packs: Floats) -> Floats:
    """Round up to packs. A pack of 0 means no rounding."""
    size = np.where(packs > 0, packs, 1)
    return np.where(packs > 0, np.ceil(quantities / size - NOISE) * size, quantities)


@dataclass(frozen=True, eq=False)
class RoundedPlan:
    """Cycles and multiples as the calendar follows them.

    Orders are dated the day in which they fall. With `to_the_day` each covers demand up to the date of
    the item's next one, so quantities vary by a day's demand. Otherwise each covers exactly k cycles
    and comes up to a day early, which needs less room when cycles are short.
    """

    plan: Result
    packs: Floats
    multiples: Floats
    cycle_days: Floats
    to_the_day: bool = True
    keeps_breaks: bool = True  # whether every order reaches the price break that the plan chose
    as_needed: bool = False  # whether the stock, and not a timetable, sets the dates
    fitting: Floats | None = None  # orders that fit the limits together, if the regular ones do not

    @property
    def problem(self) -> Problem:
        return self.plan.problem

    @cached_property
    def daily(self) -> Floats:
        return self.problem.demand / DAYS_PER_YEAR

    @cached_property
    def least(self) -> Floats:
        """The least of each item that its supplier sells."""
        moq = self.packs if self.problem.moq is None else np.maximum(self.problem.moq, self.packs)
        return whole_packs(moq, self.packs)

    @cached_property
    def smallest(self) -> Floats:
        """The smallest order of each item, at the price break that the plan chose."""
        curves = self.problem.curves
        breaks = curves.least_quantity[curves.piece_at(self.plan.order_quantities)]
        return whole_packs(np.maximum(self.least, breaks * self.keeps_breaks), self.packs)

    @cached_property
    def prices(self) -> Floats:
        """The most that a unit of a regular order costs."""
        return np.maximum(self.problem.prices_at(self.smallest), self.problem.prices_at(self.largest))

    @cached_property
    def _gaps(self) -> Floats:
        return self.multiples * self.cycle_days[self.problem.terms.supplier]

    @cached_property
    def largest(self) -> Floats:
        """The largest order of each item that there is always room for."""
        if self.fitting is not None:
            return self.fitting
        gaps = np.maximum(np.ceil(self._gaps - NOISE), 1) if self.to_the_day else self._gaps
        return np.maximum(whole_packs(self.daily * gaps, self.packs), self.smallest)

    @cached_property
    def when_needed(self) -> Flags:
        """Items whose smallest order outlasts their multiple. They join whichever order they need to."""
        return self.smallest > self.daily * self._gaps * (1 + NOISE)

    @cached_property
    def unit_loads(self) -> Floats:
        """The share of each limit that one unit takes."""
        loads = [limit.of(self.prices) / limit.capacity for limit in self.problem.limits]
        return np.array(loads).reshape(len(loads), self.problem.size)

    @cached_property
    def excess(self) -> Floats:
        return self.unit_loads @ self.largest - FULL

    @property
    def fits(self) -> bool:
        return bool((self.excess <= 0).all())

    @cached_property
    def room(self) -> Floats:
        """[limit, supplier]: the share that one order may take, so that all suppliers' fit together."""
        regular = self.problem.terms.by_supplier(self.unit_loads * self.largest)
        weights = regular + 1e-200 if self.as_needed else np.ones_like(regular)
        return regular - self.excess[:, None] * weights / weights.sum(axis=1, keepdims=True)

    @property
    def life(self) -> Floats:
        return self.problem.life

    @cached_property
    def perishes(self) -> Flags:
        return np.isfinite(self.life)

    @cached_property
    def unsold(self) -> Floats:
        """The units of each item's smallest order that expire before they can sell."""
        left = self.smallest - self.daily * self.life
        return np.where(left > NOISE * self.smallest, left, 0)

    @cached_property
    def yearly_waste(self) -> Floats:
        """What is paid a year for each item's `unsold` units."""
        return self.unsold * self.prices * self._lines_a_year

    @cached_property
    def _lines_a_year(self) -> Floats:
        gaps = np.maximum(self._gaps, (self.smallest - self.unsold) / self.daily)
        return DAYS_PER_YEAR / np.maximum(gaps, self.to_the_day)

    @cached_property
    def item_costs(self) -> Floats:
        """An estimate of each item's long-run yearly cost, leftovers and waste included."""
        cycle = self.cycle_days[self.problem.terms.supplier]
        quantity = self.problem.demand / self._lines_a_year
        leftover = np.where(whole_packs(quantity, self.packs) > quantity * (1 + 1e-6), self.packs, 0)
        terms = self.problem.terms
        # An item that sets its supplier's dates is not bought early.
        early = 1 - self.as_needed / np.bincount(terms.supplier)[terms.supplier]
        spare = np.where(self.when_needed, self.daily * cycle, leftover) * early
        if not self.to_the_day:
            spare = spare + self.daily * (np.abs(cycle - np.round(cycle)) > NOISE)
        paid = self.problem.curves.at(np.maximum(quantity, self.smallest))
        held = (quantity + spare) / 2 + self.unsold + self.plan.safety_stocks
        ordering = paid.minor_cost * self._lines_a_year
        return ordering + paid.holding_cost * held + paid.discount_missed + self.yearly_waste

    @property
    def yearly_cost(self) -> float:
        orders = DAYS_PER_YEAR / np.maximum(self.cycle_days, self.to_the_day)
        orders = np.minimum(orders, self.problem.terms.by_supplier(self._lines_a_year))
        return float(self.problem.major_costs @ orders + self.item_costs.sum())


def make_room(plan: Result, packs: Floats, steps: Floats | None = None) -> RoundedPlan:
    """The plan itself if it fits after rounding; else the cheapest of a few ways to shrink its orders.

    With `steps` the stock will set the dates, and each supplier's cycle becomes a multiple of its step.
    Only the orders that would break a limit are then cut, which costs less than shrinking them all.
    """
    wanted = RoundedPlan(
        plan, packs, plan.multiples.astype(float), plan.cycle_days, as_needed=steps is not None
    )
    for rounded in (wanted, replace(wanted, keeps_breaks=False))[: 1 + plan.problem.curves.has_breaks]:
        tried = [] if steps is None else _whole_fits(_in_steps(rounded, steps), steps)
        if tried := tried or _fits(rounded):
            # Several orders on one date are a last resort.
            best = min(tried, key=lambda r: (not r.to_the_day and r.cycle_days.min() < 1, r.yearly_cost))
            if steps is None:
                return best
            regular = _in_steps(rounded, steps)
            return regular if regular.fits else replace(regular, fitting=best.largest)
    raise _no_room(rounded)


def _fits(wanted: RoundedPlan) -> list[RoundedPlan]:
    if wanted.fits or wanted.problem.cycle_step:
        return _whole_fits(wanted, np.full(len(wanted.cycle_days), wanted.problem.cycle_step or 1.0))
    early = replace(wanted, to_the_day=False)
    return [each for each in (_lower_multiples(wanted), _shorter(wanted), _shorter(early)) if each.fits]


def _whole_fits(wanted: RoundedPlan, steps: Floats) -> list[RoundedPlan]:
    if wanted.fits:
        return [wanted]
    return list(islice((each for each in _fewer_steps(wanted, steps) if each.fits), 3))


def _in_steps(rounded: RoundedPlan, steps: Floats) -> RoundedPlan:
    """Cycles rounded down to whole steps; or up, where down would cut much and up is nearer."""
    problem, cycles = rounded.problem, rounded.cycle_days
    life = np.minimum(problem.life, problem.capped_days)
    down = np.maximum(np.floor(cycles / steps + NOISE), 1) * steps
    up = down + steps
    longer = (
        (down < 0.9 * cycles) & (down * up < cycles**2) & (up <= problem.terms.by_supplier(life, np.minimum))
    )
    whole = np.where(longer, up, down)
    by_item = whole[problem.terms.supplier]
    multiples = np.minimum(
        np.round(rounded.plan.intervals * DAYS_PER_YEAR / by_item), np.floor(life / by_item)
    )
    return replace(rounded, cycle_days=whole, multiples=np.maximum(multiples, 1))


def _shorter(rounded: RoundedPlan) -> RoundedPlan:
    """Every cycle shortened by the same share, as little as will do."""
    if rounded.fits:
        return rounded
    low, high = 1e-6, 1.0
    for _ in range(45):
        middle = (low + high) / 2
        fits = replace(rounded, cycle_days=rounded.cycle_days * middle).fits
        low, high = (middle, high) if fits else (low, middle)
    cycles = (
        rounded.cycle_days * low * (1 - 2 * NOISE)
    )  # clear of the edge, where noise would add up to a pack
    near_whole = np.abs(cycles - np.round(cycles)) < 1e-6 * cycles
    tidy = replace(rounded, cycle_days=np.where(near_whole, np.round(cycles), cycles))
    return tidy if tidy.fits else replace(rounded, cycle_days=cycles)


def _lower_multiples(rounded: RoundedPlan) -> RoundedPlan:
    """Order more often the items where that frees the most room for its cost."""
    for _ in range(500):
        can = np.flatnonzero((rounded.multiples > 1) & (rounded.largest > rounded.smallest))
        if rounded.fits or not len(can):
            break
        lower = replace(rounded, multiples=np.maximum(np.floor(rounded.multiples * 0.98), 1))
        over = np.maximum(rounded.excess, 0)
        freed = (over @ rounded.unit_loads * (rounded.largest - lower.largest))[can]
        order = np.argsort(
            np.where(freed > 0, (lower.item_costs - rounded.item_costs)[can] / (freed + 1e-200), np.inf)
        )
        chosen = can[order[: np.searchsorted(freed[order].cumsum(), over @ over) + 1]]
        multiples = rounded.multiples.copy()
        multiples[chosen] = lower.multiples[chosen]
        rounded = replace(rounded, multiples=multiples)
    return rounded


def _fewer_steps(wanted: RoundedPlan, steps: Floats) -> Iterator[RoundedPlan]:
    """Lower multiples at ever shorter whole cycles, those of the fullest suppliers first."""
    terms, cycles = wanted.problem.terms, wanted.cycle_days.copy()
    while True:
        multiples = np.round(wanted.multiples * (wanted.cycle_days / cycles)[terms.supplier])
        rounded = replace(wanted, multiples=multiples, cycle_days=cycles.copy())
        yield _lower_multiples(rounded)
        can = np.flatnonzero(cycles > steps)
        if not len(can):
            return
        fullness = terms.by_supplier(rounded.unit_loads.sum(axis=0) * (rounded.largest - rounded.smallest))
        chosen = can[np.argsort(-fullness[can])[: len(can) // 4 + 1]]
        cycles[chosen] = np.floor(cycles[chosen] / steps[chosen] * 0.97) * steps[chosen]


def _no_room(rounded: RoundedPlan) -> InputError:
    problem = rounded.problem
    least = np.maximum(
        whole_packs(rounded.daily * (problem.cycle_step or 0), rounded.packs), rounded.smallest
    )
    limit = problem.limits[int((rounded.unit_loads @ least).argmax())]
    return InputError(
        f"In whole packs, the smallest order of every item needs a {limit.name} of "
        f"{rounded_up(float(least @ limit.of(rounded.prices)))}, and the limit is {limit.capacity:,.10g}. "
        "Raise the limit, or use smaller packs."
    )
