"""How much an item must have in stock and on order: a quantile of its demand until the next delivery.

Demand is taken as gamma with the forecast's mean μ and error σ, so it is as skewed as the sales are lumpy.
Its quantile at the normal score z is that of Wilson and Hilferty:

    level = μ·(1 − c² + z·c)³        with c = σ / 3μ

For steady sales this is the textbook μ + z·σ. An item that rarely sells gets less at a low z, and more at a
high one. Each item's z follows the newsvendor's critical ratio, whose odds are shortage cost ÷ holding cost.
"""

import math

import numpy as np

from cjrp.model.terms import Floats

_SCORES = np.linspace(-12, 12, 241)
_LOG_ODDS = np.array([math.log(math.erfc(-z / 2**0.5) / math.erfc(z / 2**0.5)) for z in _SCORES])


def demand_quantile(mean: Floats, spread: Floats, score: Floats) -> Floats:
    """The approximation holds up to σ = 3μ, and lumpier demand is treated as that.

    >>> demand_quantile(np.array([100.0, 100.0]), np.array([5.0, 300.0]), np.array([0.9, 0.9])).round()
    array([104.,  73.])
    """
    skew = np.minimum(spread / np.maximum(3 * mean, 1e-12), 1)
    root = np.maximum(1 - skew * skew + score * skew, 0)
    return mean * root * root * root


def score_of(log_odds: Floats | float) -> Floats:
    """The normal score z at which the odds against a shortage are these.

    >>> round(float(score_of(math.log(95 / 5))), 2)
    1.64
    """
    return np.asarray(np.interp(log_odds, _LOG_ODDS, _SCORES))


def log_odds_of(score: float) -> float:
    return float(np.interp(score, _SCORES, _LOG_ODDS))
