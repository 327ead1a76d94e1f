"""An item's sales history with its forecast."""

import numpy as np
import plotly.graph_objects as go

from cjrp.charts.style import ALERT, MAIN, NEUTRAL, figure
from cjrp.demand.cleaning import Cleaned
from cjrp.demand.forecast import Forecast
from cjrp.demand.marks import OF_PERIODS
from cjrp.model.terms import DAYS_PER_YEAR, Floats, Ints

_DAY_MS = 86_400_000
_COUNTED = "#E69F00"
_MASK_COLOURS = {"out_of_stock": ALERT, "promotion": "#009E73", "one_off": "#CC79A7"}
_PERIODS = {1: "day", 7: "week", 30: "month", 31: "month", 91: "quarter", 92: "quarter"}


def history_chart(expected: Forecast, code: str, yearly: float | None = None) -> go.Figure:
    """Bars for the periods sold, and a line for those to come. `yearly` overrules the forecast's level.

    Bands lie over the periods that the forecast leaves out, and a dash shows what it counts there.
    """
    history = expected.history
    place = history.places([code])
    days = np.diff(history.edges).astype(np.int64)
    sales = history.sales[place[0]] if place[0] >= 0 else np.zeros(len(days))
    period = _PERIODS.get(round(np.median(days)), "period")
    chart = figure("", f"Units a {period}", 280)
    chart.add_bar(
        x=history.edges[:-1].astype(str),
        y=sales,
        offset=0,
        width=0.85 * days * _DAY_MS,
        name="Sold",
        marker={
            "color": np.where(sales < 0, ALERT, NEUTRAL) if (sales < 0).any() else NEUTRAL,
            "line": {"width": 0},
        },
        hovertemplate="From %{x|%e %b %Y}: %{y:,.5~r} sold<extra></extra>",
    )
    own = float(expected.yearly[place[0]]) if place[0] >= 0 else 0.0
    yearly = own if yearly is None or np.isnan(yearly) else yearly
    ahead = _days_ahead(days, expected.seasonal)
    units = np.diff(expected.season_until(history.end, ahead, place)) * yearly / DAYS_PER_YEAR
    chart.add_scatter(
        x=(history.edges[-1] + np.round(ahead).astype(np.int64)).astype(str),
        y=np.append(units, units[-1]),
        name="Forecast" if np.isclose(yearly, own) else "Your figure",
        mode="lines",
        line={"color": MAIN, "shape": "hv", "width": 2},
        fill="tozeroy",
        hovertemplate="From %{x|%e %b %Y}: %{y:,.3~r} expected<extra></extra>",
    )
    if place[0] >= 0:
        _add_mask(chart, expected.cleaned, int(place[0]), top=max(sales.max(), units.max()))
    chart.update_layout(barmode="overlay", dragmode="select", selectdirection="h")
    chart.update_traces(unselected={"marker": {"opacity": 1}})  # the box alone shows what is picked
    return chart.update_xaxes(type="date").update_yaxes(rangemode="tozero")


def _add_mask(chart: go.Figure, cleaned: Cleaned, place: int, top: float) -> None:
    marked, starts, days = cleaned.marked, cleaned.edges[:-1], np.diff(cleaned.edges).astype(np.int64)
    promotion = marked.unusual[place] & marked.periods("promotion")[place]
    one_off = (marked.unusual[place] | cleaned.one_off[place]) & ~promotion
    kinds = {"out_of_stock": marked.in_stock[place] < 1, "promotion": promotion, "one_off": one_off}
    masked = np.any(list(kinds.values()), axis=0)
    if not masked.any():
        return
    top = 1.05 * max(top, cleaned.filled[place].max()) or 1
    for kind, flags in kinds.items():
        if flags.any():
            chart.add_bar(
                x=starts[flags].astype(str),
                y=np.full(flags.sum(), top),
                offset=0,
                width=days[flags] * _DAY_MS,
                name=OF_PERIODS[kind],
                marker={"color": _MASK_COLOURS[kind], "line": {"width": 0}},
                opacity=0.28,
                hoverinfo="skip",
            )
    # A period's two edges, and a gap before the next.
    edges = np.column_stack([starts[masked], cleaned.edges[1:][masked], cleaned.edges[1:][masked]])
    chart.add_scatter(
        x=edges.ravel().astype(str),
        y=np.outer(cleaned.filled[place, masked], [1, 1, np.nan]).ravel(),
        name="Counted as",
        mode="lines",
        line={"color": _COUNTED, "width": 3},
        hovertemplate="Counted as %{y:,.3~r}<extra></extra>",
    )


def _days_ahead(days: Ints, seasonal: bool) -> Floats:
    """The edges of the periods to show: a year's, or without seasons at most half the history's."""
    length = days[-12:].mean() if days[-1] > 27 else days[-1]
    year = round(DAYS_PER_YEAR / length)
    periods = max(year if seasonal else min(year, len(days) // 2), 2)
    return np.arange(periods + 1) * length
