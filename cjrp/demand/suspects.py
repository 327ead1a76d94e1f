"""What in an item's sales the figures alone cannot explain, and how much demand hangs on the explanation.

Most functions return a table with a row for each span of periods:
`place` of the item in the history; the span's `first` period and its `end`; the units `sold` in it and
the `usual` units for such a span; and the item's `stake`, in units a year.
"""

from datetime import date

import numpy as np
import pandas as pd

from cjrp.demand.forecast import Forecast, variance_days
from cjrp.demand.lifetimes import DEAD_DAYS
from cjrp.demand.peaks import peaks, sells_regularly
from cjrp.demand.periods import Table
from cjrp.demand.smoothing import smoothed_level
from cjrp.demand.years import mean_where
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats, Ints

_DEVIATIONS = 5  # what lies nearer to the usual sales is left to chance
_BORROWED_PERIODS = 12
_MOST_OTHER_HIGHS = 0.2  # of an item's periods. More are its usual ups and downs.
_LEAST_RISE = 2  # times the usual sales
_LONGEST_PROMOTION = 62  # days
_SHORTEST_SEASON, _LONGEST_SEASON = 22, 275  # days
_NEARLY_A_YEAR = 300  # days. A shorter history says nothing of seasons.
_SEEN_TWICE = 456  # days. In a longer one, a quarter of a year has come round again.
_BUSY = 5  # items that sell in a usual period
_NEW_SEASON = 122  # days. An item that has sold for longer since its launch is taken to go on.


def one_off_sales(known: Forecast) -> pd.DataFrame:
    """Those that the forecast has masked on its own suspicion."""
    cleaned = known.cleaned
    place, period = np.nonzero(cleaned.one_off)
    sold, usual = cleaned.demand[place, period], cleaned.filled[place, period]
    return _spans(place, period, period + 1, sold, usual, np.bincount(place, sold - usual)[place])


def silences(known: Forecast) -> pd.DataFrame:
    """Sales that stopped in the last year, for longer than chance explains.

    The column `seasonal` says whether the item sold for one season, and was never seen out of it before.
    """
    cleaned, periods = known.cleaned, len(known.cleaned.days)
    first = periods - (cleaned.demand > 0)[:, ::-1].argmax(axis=1)
    age = _days_before_end(known)
    unsettled = (cleaned.marked.status < 0) | cleaned.marked.items("not_seasonal")
    place = np.flatnonzero((first < periods) & (age[first] < DEAD_DAYS) & unsettled)
    first = first[place]

    days = cleaned.days * cleaned.shown[place] * (np.arange(periods) >= first[:, None])
    season_days = (days * known.seasons.past[place] if known.seasons else days).sum(axis=1)
    level = known.level[place, first]
    variance = known.scatter[place, first] * variance_days(season_days, days.sum(axis=1))
    usual, ended = level * season_days, known.ended[place, -1]
    # An item that has sold steadily has no error to go by, but its sales are counts at least.
    unlikely = ended | (usual > _DEVIATIONS * np.sqrt(np.maximum(variance, usual)))

    launch = cleaned.launch[place]
    seasonal = ended & (age[launch] - age[first] <= _LONGEST_SEASON) & (age[0] >= _NEARLY_A_YEAR)
    seasonal &= ~cleaned.marked.items("not_seasonal")[place]
    stake = np.where(seasonal, cleaned.usual[place].sum(axis=1), level * DAYS_PER_YEAR)
    found = _spans(place, first, periods, 0.0, usual, stake).assign(seasonal=seasonal)
    return found[unlikely & ~cleaned.marked.periods("usual")[place, -1]]


def surges(known: Forecast) -> pd.DataFrame:
    """Periods far above what the item's level and seasons explain: a promotion, or else a season.

    The column `seasonal` says whether the history is too short to show the same weeks of another year.
    """
    cleaned, (sold, offered) = known.cleaned, (known.errors.demand, known.errors.exposure)
    rates, seen = np.ascontiguousarray(sold / np.maximum(offered, 1e-9)), cleaned.live & (cleaned.shown > 0)
    if known.seasons:  # a stray sale in a dead season is no surge
        seen &= known.seasons.past > 0.1
    high = peaks(rates, seen, cleaned.year)
    place, first, end = _runs(high & ~cleaned.marked.periods("usual") & ~known.ended[:, -1:])

    def total(table: Table | Flags) -> Floats:
        return _sums(table, place, first, end)

    rest = seen & ~high
    usual, periods = mean_where(rates, rest)[place, 0], end - first
    rate = total(rates) / periods
    units = total(cleaned.usual)
    usual_units = units * usual / np.maximum(rate, 1e-9)
    clear = (rate > _LEAST_RISE * usual) & (_deviations(rates, rest, place, rate, periods) > _DEVIATIONS)
    clear &= np.sqrt(2 * units) - np.sqrt(2 * usual_units) > _DEVIATIONS  # as counts, too
    clear &= high.sum(axis=1)[place] - periods <= _MOST_OTHER_HIGHS * seen.sum(axis=1)[place]

    age = _days_before_end(known)
    days, life, over = age[first] - age[end], age[cleaned.launch[place]], age[end] > 0
    untested = 2 * total(_a_year_apart(seen, cleaned.year)) < periods
    calm_in_another_year = 2 * total(_a_year_apart(rest, cleaned.year)) >= periods
    seasonal = (life >= _NEARLY_A_YEAR) & (untested | (~calm_in_another_year & (life < _SEEN_TWICE)))
    seasonal &= ((days >= _SHORTEST_SEASON) | ~over) & ~_season_is_settled(known)[place]
    steady = sells_regularly(rates, rest)[place]
    seasonal &= steady | (periods > 2)
    promotion = (days <= _LONGEST_PROMOTION) & steady & (over | (life - days >= _NEW_SEASON))

    found = _spans(place, first, end, units, usual_units, 0.0).assign(seasonal=seasonal)
    found = found[clear & (seasonal | promotion)]
    excess = (found["sold"] - found["usual"]) * found["seasonal"]
    found["stake"] = np.maximum(
        _added_to_forecast(known, found), excess.groupby(found["place"]).transform("sum")
    )
    found["seasonal"] = found.groupby("place")["seasonal"].transform("any")
    return found


def first_seasons(known: Forecast) -> pd.DataFrame:
    """Recent launches in a history that does not reach back to the same weeks a year before."""
    cleaned, age = known.cleaned, _days_before_end(known)
    life = age[cleaned.launch]
    unseen_last_year = age[0] < DAYS_PER_YEAR + life / 2
    young = (life <= _NEW_SEASON) & (age[0] >= _NEARLY_A_YEAR) & (cleaned.demand[:, -1] > 0)
    place = np.flatnonzero(young & unseen_last_year & ~_season_is_settled(known))
    sold = cleaned.usual[place].sum(axis=1)
    stake = np.maximum(known.yearly[place] - sold, 0)
    return _spans(place, cleaned.launch[place], len(cleaned.days), sold, 0.0, stake)


def thin_seasons(known: Forecast) -> pd.DataFrame:
    """The largest peak of each item whose own season rests on little more than one year."""
    cleaned, seasons = known.cleaned, known.seasons
    young = _days_before_end(known)[cleaned.launch] < _SEEN_TWICE
    items = seasons.own if seasons else np.zeros(0, np.int64)
    items = items[(young & ~_season_is_settled(known) & ~known.ended[:, -1])[items]]
    high = seasons.past[items] > 1 if seasons else np.zeros((0, len(cleaned.days)), bool)
    row, first, end = _runs(high & cleaned.live[items])
    place, usual = items[row], mean_where(cleaned.usual[items], ~high & cleaned.live[items])[row, 0]
    sold, usual = _sums(cleaned.usual, place, first, end), usual * (end - first)
    found = _spans(place, first, end, sold, usual, sold - usual)
    return found[sold > _LEAST_RISE * usual].sort_values("sold").drop_duplicates("place", keep="last")


def untested_turn(known: Forecast) -> tuple[Floats, Floats]:
    """By item, the next quarter's units if a pattern seen only once is a season, and if it is a trend."""
    cleaned, seasons = known.cleaned, known.seasons
    quarter = max(cleaned.year // 4, 1)
    units = known.yearly * quarter / cleaned.year
    if seasons is None or _days_before_end(known)[0] >= _SEEN_TWICE:
        return units, units
    coming, lately = seasons.coming[:, :quarter].mean(axis=1), seasons.past[:, -quarter:].mean(axis=1)
    lately[seasons.own] = coming[seasons.own]
    return units * coming, units * lately


def gap_in_all_sales(known: Forecast) -> tuple[date, date] | None:
    """The first and last day of the latest recent stretch in which a busy list sold nothing."""
    cleaned, age = known.cleaned, _days_before_end(known)
    selling = (cleaned.demand > 0).sum(axis=0)
    idle = ((selling == 0) & (cleaned.shown > 0).any(axis=0))[None]
    _, first, end = _runs(idle & ~_a_year_apart(selling[None] == 0, cleaned.year))
    gaps = np.flatnonzero(
        (age[first] - age[end] >= _SHORTEST_SEASON) & (age[end] < DAYS_PER_YEAR / 2) & (first > 0)
    )
    if not len(gaps) or np.median(selling) < _BUSY:
        return None
    return cleaned.edges[first[gaps[-1]]].item(), (cleaned.edges[end[gaps[-1]]] - 1).item()


def _spans(*columns: Table | float) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(("place", "first", "end", "sold", "usual", "stake"), columns, strict=True)))


def _days_before_end(known: Forecast) -> Ints:
    """By edge."""
    return (known.cleaned.edges[-1] - known.cleaned.edges).astype(np.int64)


def _season_is_settled(known: Forecast) -> Flags:
    return known.cleaned.marked.status >= 0


def _deviations(rates: Table, rest: Flags, place: Ints, rate: Floats, periods: Ints) -> Floats:
    """By how many standard errors a `rate` over so many `periods` lies above the `rest` of the item's.

    Cube roots make skewed sales nearly normal (Wilson and Hilferty). An item with few periods may have
    been steady by luck, so it borrows from the spread of the list's middle item.
    """
    usual, count = np.maximum(mean_where(rates, rest), 1e-9), np.maximum(rest.sum(axis=1), 1)
    own = mean_where(np.square(np.cbrt(rates / usual) - 1), rest)[:, 0]
    middle = np.median(own[count > 1]) if (count > 1).any() else 0
    variance = np.maximum(own, (count * own + _BORROWED_PERIODS * middle) / (count + _BORROWED_PERIODS))
    error = np.sqrt(variance[place] * (1 / periods + 1 / count[place]))
    return (np.cbrt(rate / usual[place, 0]) - 1) / np.maximum(error, 1e-9)


def _runs(flags: Flags) -> tuple[Ints, Ints, Ints]:
    """Each unbroken run's row, first period and end."""
    steps = np.diff(flags.astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    (row, first), (_, end) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    return row, first, end


def _sums(table: Table | Flags, row: Ints, first: Ints, end: Ints) -> Floats:
    rows, place = np.unique(row, return_inverse=True)
    running = np.pad(table[rows].cumsum(axis=1, dtype=np.float64), ((0, 0), (1, 0)))
    return running[place, end] - running[place, first]


def _a_year_apart(flags: Flags, year: int) -> Flags:
    """Whether the flag is set a year before or a year after."""
    apart = np.zeros_like(flags)
    apart[:, year:] |= flags[:, :-year]
    apart[:, :-year] |= flags[:, year:]
    return apart


def _added_to_forecast(known: Forecast, spans: pd.DataFrame) -> Floats:
    """By span, the units a year by which its item's forecast would fall without all of its spans."""
    place = spans["place"].to_numpy()
    if not len(place):
        return np.zeros(0)
    steps = np.zeros(known.level.shape, np.int8)
    steps[place, spans["first"]], steps[place, spans["end"]] = 1, -1
    kept = np.asfortranarray(steps.cumsum(axis=1, dtype=np.int8)[:, :-1] == 0)
    sold, offered = known.errors.demand * kept, known.errors.exposure * kept
    level = smoothed_level(sold, offered, float(known.cleaned.days[-1]), np.zeros(len(kept), bool))
    return np.maximum(known.level[place, -1] - level[place, -1], 0) * DAYS_PER_YEAR
