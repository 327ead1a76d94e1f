"""How far off each item's forecast has been: the variance of its error for a day of average season."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cjrp.demand.periods import Table
from cjrp.demand.smoothing import running_sums

_MOST_SHRINKAGE = 0.5
_ROUNDING = 1e-3  # an error below this share of the level is none

_Sums = Callable[[Table], Table]


@dataclass(frozen=True, eq=False)
class Errors:
    """What was smoothed [item, period], and the level that came of it [item, edge]."""

    demand: Table
    exposure: Table
    level: Table

    def latest(self) -> tuple[Table, Table]:
        """By item: the variance from its own errors, and the same drawn toward the other items'."""
        own, pooled = self._variances(self.level[:, -1:], lambda table: table.sum(axis=1, keepdims=True))
        return own[:, 0], pooled[:, 0]

    def at_each_edge(self) -> Table:
        """The pooled variance [item, edge]."""
        return self._variances(self.level, running_sums)[1]

    def _variances(self, level: Table, sums: _Sums) -> tuple[Table, Table]:
        """The squared one-step errors for each unit of demand, times the level.

        No item is taken to vary less than its periods without sales imply.
        """

        def ratio(above: Table, below: Table) -> Table:
            return sums(above) / np.maximum(sums(below), 1e-9)

        demand, expected = self.demand, self.level[:, :-1] * self.exposure
        errors = np.square(demand - expected) * (expected > 0)
        seen = ratio(errors, (demand + expected) / 2 * (expected > 0))
        least = ratio(np.square(demand), demand) * ratio(self.exposure * (demand == 0), self.exposure)
        own = level * np.maximum(seen, least)

        errors /= np.maximum(errors.max(axis=1, keepdims=True), 1e-9)
        effective_errors = (np.square(sums(errors)) + 1e-12) / (sums(np.square(errors)) + 1e-12)
        return own, _pooled(own, level, effective_errors)


def _pooled(variance: Table, level: Table, errors: Table) -> Table:
    """Variances shrunk toward the list's power law of variance and mean (Taylor's law; empirical Bayes).

    A variance that rests on one or two large errors is mostly luck. So the fewer `errors` decide it, the
    less it counts in the law, and the more it is drawn toward it.
    """
    known = (level > 1e-6) & (variance > np.square(_ROUNDING * level))
    weights: Table = known * np.square(errors)
    weights /= np.maximum(weights.sum(axis=0), 1e-9)

    def mean(table: Table) -> Table:
        return np.einsum("ij,ij->j", table, weights)

    x, y = (np.log(table + 1e-30) for table in (level, variance))
    x, y = x - mean(x), y - mean(y)
    apart = (y - x * (mean(x * y) / np.maximum(mean(x * x), 1e-9))) * known
    shrinkage = _MOST_SHRINKAGE / np.maximum(errors * mean(apart * apart), 1)
    return variance * np.exp(-apart * shrinkage)
