"""Safety stock by marginal analysis: each item gets units for as long as they save enough lost sales.

A unit more at stock position y is sold within a review interval R if demand over the lead time L stays
below y and demand over L + R passes it. That chance, P(D(L + R) > y) − P(D(L) > y), is averaged over the
positions that the item goes through between its orders. Demand is Weibull with the forecast's mean and
error, so the tail is as heavy as the sales are lumpy.
"""

import math
from dataclasses import dataclass

import numpy as np

from cjrp.demand.periods import Table

_DRIFT = 0.15  # how far the level itself may be off, as a share of it
_FACTORS = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4.5, 7, 11, 18], dtype=np.float32)[:, None]
_POSITIONS = (0.08, 0.35, 0.75)  # shares of the way from the reorder point to the order-up-to level
_SHAPES = np.geomspace(60, 0.12, 200)
_MEANS = np.array([math.gamma(1 + 1 / shape) for shape in _SHAPES])
_VARIATIONS = np.sqrt(np.array([math.gamma(1 + 2 / shape) for shape in _SHAPES]) / _MEANS**2 - 1)


@dataclass(frozen=True, eq=False)
class Risk:
    spread: Table  # the standard deviation of each item's demand over L + R
    log_chances: Table  # [factor, item]: that a unit sells, above so many `spread`s of safety stock

    @classmethod
    def of(cls, level: Table, scatter: Table, lead: Table, review: Table, surplus: Table) -> "Risk":
        """From a day's mean and variance, and in days L, R and what an order covers beyond R."""

        def moments(days: Table) -> tuple[Table, Table]:
            drift = np.minimum(_DRIFT * level, np.sqrt(scatter / np.maximum(days, 1)))
            return level * days, np.sqrt(scatter * days + (drift * days) ** 2)

        mean, spread = moments(lead + review)
        positions = mean + _FACTORS * spread + np.multiply.outer(_POSITIONS, level * surplus)[:, None]
        logs = np.log(positions + 1e-9).astype(np.float32)
        chances = (_exceeds(logs, mean, spread) - _exceeds(logs, *moments(lead))).mean(axis=0)
        falling = np.maximum.accumulate(chances[::-1])[::-1]
        return cls(spread, np.log(np.maximum(falling, 1e-12)).astype(np.float16))

    def safety_stocks(self, least_chance: Table) -> Table:
        """All the units whose chance to sell is at least this, by item."""
        logs = self.log_chances.astype(np.float32)
        reached = (logs[:-1] - np.log(least_chance)) / np.maximum(logs[:-1] - logs[1:], 1e-9)
        return (np.clip(reached, 0, 1) * np.diff(_FACTORS, axis=0)).sum(axis=0) * self.spread


def _exceeds(log_units: Table, mean: Table, spread: Table) -> Table:
    """The Weibull survival function, fitted by its moments."""
    mean = np.maximum(mean, 1e-12)
    shape, unit_mean = (np.interp(spread / mean, _VARIATIONS, table) for table in (_SHAPES, _MEANS))
    power = shape.astype(np.float32) * (log_units - np.log(mean / unit_mean).astype(np.float32))
    return np.exp(-np.exp(np.clip(power, -30, 4)))
