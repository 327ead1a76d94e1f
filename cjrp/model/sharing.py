"""Dividing shared limits among independent order intervals.

Every function here works on a batch of problems of one form, one a row:

    minimise Σ ordering/x + holding·x   subject to   loads·x ≤ 1,  x ≥ least

The x are suppliers' cycles when multiples are given, and items' multiples when cycles are given.
`loads` has the axes (row, limit, x); the other arrays (row, x).
"""

from itertools import product

import numpy as np

from cjrp.model.terms import MAX_MULTIPLE, SLACK, Floats

_NEWTON_STEPS = 120
_FILL_PASSES = 25


def yearly_cost(ordering: Floats, holding: Floats, interval: Floats) -> Floats:
    """The cost formula: A/T + H·T."""
    return ordering / interval + holding * interval


def best_whole(square: Floats) -> Floats:
    """The whole k ≥ 1 that minimises square/k + k, which is the one with k(k−1) ≤ square ≤ k(k+1)."""
    return np.minimum(np.maximum(np.ceil(np.sqrt(square + 0.25) - 0.5), 1.0), MAX_MULTIPLE)


def whole_at_least(value: Floats) -> Floats:
    return np.minimum(np.maximum(np.ceil(value * (1 - SLACK)), 1.0), MAX_MULTIPLE)


def used(loads: Floats, x: Floats) -> Floats:
    return np.einsum("...ji,...i->...j", loads, x)


def share_limits(ordering: Floats, holding: Floats, loads: Floats, least: Floats) -> tuple[Floats, Floats]:
    """The best real x and the limits' prices, by Newton's method on the prices.

    A row that is over a limit even at `least` gets `least`.
    """
    room = 1 - used(loads, least)
    prices = np.zeros(room.shape)
    direction = np.zeros(room.shape)
    stride = np.ones(len(room))
    best = np.full(len(room), -np.inf)
    x = least
    active = (room > 0).all(axis=1)
    for _ in range(_NEWTON_STEPS):
        trial = np.maximum(prices + stride[:, None] * direction, 0)
        rate = holding + np.einsum("pj,pji->pi", trial, loads)
        free = np.sqrt(ordering / rate)
        trial_x = np.maximum(free, least)
        priced = yearly_cost(ordering, rate, trial_x).sum(axis=1)
        value = priced - trial.sum(axis=1)
        better = active & (value >= best - 1e-14 * priced)
        best = np.where(better, value, best)
        prices = np.where(better[:, None], trial, prices)
        x = np.where(better[:, None], trial_x, x)
        excess = used(loads, trial_x) - 1
        settled = (np.where(trial > 0, np.abs(excess), excess) <= 1e-11).all(axis=1)
        active &= ~(better & settled) & (stride > 1e-12)
        if not active.any():
            break
        bend = trial_x / (2 * rate) * np.where(free > least, 1.0, 1e-9)
        step = _newton_step(np.einsum("pji,pli->pjl", loads * bend[:, None], loads), excess, trial)
        direction = np.where(better[:, None], step, direction)
        stride = np.where(better, 1.0, stride / 4)
    extra = used(loads, x - least)
    over = (extra > room) & (extra > 0)
    keep = np.where(over, np.maximum(room, 0) / np.where(over, extra, 1), 1).min(axis=1, initial=1)
    return least + keep[:, None] * (x - least), prices


def _newton_step(curvature: Floats, slope: Floats, prices: Floats) -> Floats:
    """The Newton step that keeps prices non-negative. With three limits at most, try every zero set."""
    count = slope.shape[1]
    scale = np.sqrt(np.einsum("pjj->pj", curvature)) + 1e-150
    if count == 1:
        return np.maximum(slope / scale**2, -prices)
    matrix = curvature / scale[:, :, None] / scale[:, None, :] + 1e-9 * np.eye(count)
    slope, floor = (slope / scale)[:, None], (-prices * scale)[:, None]
    moving = np.array(list(product([False, True], repeat=count)))
    systems = np.where(moving[:, :, None], matrix[:, None], np.eye(count))
    steps = np.maximum(np.linalg.solve(systems, np.where(moving, slope, floor)[..., None])[..., 0], floor)
    gains = (steps * (slope - 0.5 * steps @ matrix)).sum(axis=2)
    return steps[np.arange(len(steps)), gains.argmax(axis=1)] / scale


def share_in_whole_steps(
    ordering: Floats, holding: Floats, loads: Floats, least: Floats, prices: Floats | None = None
) -> Floats:
    """A good whole x: round the best real x down, then step up wherever the room saves most.

    `prices` weigh the limits against each other; by default they are those of the real solution.
    """
    real, real_prices = share_limits(ordering, holding, loads, least)
    x = np.minimum(np.maximum(np.floor(real * (1 + SLACK / 2)), least), MAX_MULTIPLE)
    weights = real_prices if prices is None else np.broadcast_to(prices, real_prices.shape)
    weights = weights + 1e-3 * weights.sum(axis=1, keepdims=True) + 1e-30
    rent = np.einsum("pj,pji->pi", weights, loads) + 1e-200
    for _ in range(_FILL_PASSES):
        room = (1 + SLACK - used(loads, x))[:, :, None]
        saving = ordering / (x * (x + 1)) - holding
        wanted = (saving > 0) & (loads <= room).all(axis=1) & (x < MAX_MULTIPLE)
        if not wanted.any():
            break
        order = np.argsort(np.where(wanted, -saving / rent, 0), axis=1)
        taken = np.take_along_axis(loads * wanted[:, None], order[:, None], axis=2).cumsum(axis=2)
        fits = np.empty_like(wanted)
        np.put_along_axis(fits, order, (taken <= room).all(axis=1), axis=1)
        x = x + (wanted & fits)
    return x
