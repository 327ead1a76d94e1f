"""Splitting a region whose bound falls short, so that the mix behind that bound is in neither part."""

from dataclasses import replace

import numpy as np

from cjrp.model.terms import Flags, Floats, Terms
from cjrp.solvers.proof.prices import Mix
from cjrp.solvers.proof.region import Cut, Priced, Region

_MAX_BREAKPOINTS = 1_000_000
_DECISIVE = 0.1  # the share of a mix's disagreement from which one price break is split on


def refine(terms: Terms, before: Region, region: Region, best: Priced) -> list[Region]:
    """For a bound that is weak because items were let off whole multiples: make room to count them."""

    def span(of: Region) -> float:
        return float((1 / of.shortest - 1 / of.longest).sum())

    if span(region) < 0.7 * span(before):
        return [region]
    if terms.supplier_count > 1 and region.breakpoints * 4 <= _MAX_BREAKPOINTS:
        return [replace(region, breakpoints=region.breakpoints * 4)]
    supplier = int(best.losses.argmax())
    return _split_cycle(terms, region, supplier, np.sqrt(region.shortest * region.longest)[supplier])


def branch(terms: Terms, region: Region, mix: Mix) -> list[Region]:
    """Split on the cycle or the item that the mixed plans disagree about most. Empty if they agree."""
    if parts := _split_interval(terms, region, mix):
        return parts
    cycles = np.array([plan.cycles for plan in mix.plans])
    multiples = np.array([plan.multiples for plan in mix.plans])
    mean_cycles, mean_multiples = mix.weights @ cycles, mix.weights @ multiples
    rent = _weights(region) @ terms.loads
    differs = multiples.min(axis=0) < multiples.max(axis=0)
    item_money = rent * mean_cycles[terms.supplier] * (mix.weights @ np.abs(multiples - mean_multiples))
    item_money = np.where(differs, item_money, -1.0)

    cycle_money = terms.by_supplier(rent * mean_multiples) * (mix.weights @ np.abs(cycles - mean_cycles))
    splittable = cycles.max(axis=0) > cycles.min(axis=0) * (1 + 1e-9)
    if not terms.whole:  # plans with the same multiples mix into a real plan, whatever their cycles
        splittable &= terms.by_supplier(differs * 1.0) > 1
    supplier = int(np.where(splittable, cycle_money, -1).argmax())
    if splittable[supplier] and (terms.whole or cycle_money[supplier] > 0.5 * item_money.max()):
        middle = (cycles[:, supplier].min() + cycles[:, supplier].max()) / 2
        # If the middle is outside, narrowing has already cut off one of the plans.
        return _split_cycle(terms, region, supplier, middle) or [region]
    if not differs.any():
        return []

    twins = np.flatnonzero(item_money >= item_money.max())
    item = int(twins[len(twins) // 2])
    value = float(
        np.clip(np.floor(mean_multiples[item]), multiples[:, item].min(), multiples[:, item].max() - 1)
    )
    return _split_item(terms, region, item, value)


def _split_interval(terms: Terms, region: Region, mix: Mix) -> list[Region]:
    """Split at a price break, if the mix straddles it with an item that takes much room.

    Splitting that item's cycle or multiple would not help, as the other would make up for it.
    """
    tiers = terms.tiers
    if not (tiers and tiers.curves.has_breaks and len(terms.loads)):
        return []
    intervals = np.array([plan.multiples * plan.cycles[terms.supplier] for plan in mix.plans])
    rent = np.tensordot(_weights(region), tiers.at(intervals)[1], axes=1)  # by plan and item
    money = mix.weights @ np.abs(rent - mix.weights @ rent)
    tier = tiers.curves.piece_at(intervals * tiers.flow)
    straddling = np.where(tier.min(axis=0) < tier.max(axis=0), money, 0)
    item = int(straddling.argmax())
    if straddling[item] <= _DECISIVE * money.sum():
        return []
    return _split_item(terms, region, item, tiers.first[tier[:, item].max()] - 1, on_intervals=True)


def _split_item(
    terms: Terms, region: Region, item: int, value: float, on_intervals: bool = False
) -> list[Region]:
    slower, faster = _ordered_against(terms, item)
    cuts = Cut(faster, value, True, on_intervals), Cut(slower, value + 1, False, on_intervals)
    return [replace(region, cuts=(*region.cuts, cut)) for cut in cuts]


def _weights(region: Region) -> Floats:
    """The prices, raised a little so that every limit counts."""
    return region.prices + 1e-6 * region.prices.sum() + 1e-30


def _split_cycle(terms: Terms, region: Region, supplier: int, at: float) -> list[Region]:
    if not region.shortest[supplier] <= at < region.longest[supplier]:
        return []
    longest, shortest = region.longest.copy(), region.shortest.copy()
    longest[supplier], shortest[supplier] = (np.floor(at), np.floor(at) + 1) if terms.whole else (at, at)
    return [replace(region, longest=longest), replace(region, shortest=shortest)]


def _ordered_against(terms: Terms, item: int) -> tuple[Flags, Flags]:
    """The items that need a multiple no smaller, and no larger, than this one's, itself included.

    If one item has the dearer line and the longer minimum, and is cheaper to hold and lighter on every
    limit, giving it the larger of two multiples never hurts. Identical items go by their position.
    This keeps the search from trying every permutation of look-alikes. Cost curves can cross, so there
    only identical items are ordered.
    """
    traits: Floats = np.vstack([terms.minor, terms.shortest, -terms.holding, -terms.loads])
    own = traits[:, [item]]
    same_supplier = terms.supplier == terms.supplier[item]
    slower, faster = same_supplier & (traits >= own).all(axis=0), same_supplier & (traits <= own).all(axis=0)
    if terms.tiers:
        slower = faster = slower & faster & terms.tiers.twins_of(item)
    place = np.arange(terms.size)
    return slower & (~faster | (place <= item)), faster & (~slower | (place >= item))
