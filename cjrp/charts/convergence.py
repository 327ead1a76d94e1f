"""How the solvers' costs fall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cjrp.charts.style import MAIN, NEUTRAL, figure
from cjrp.model.result import Point
from cjrp.solvers.table import SOLVERS

_DASHES = ("dash", "dashdot", "longdash", "dot", "longdashdot")
_HOVER = "%{y:,.2f}<extra>%{fullData.name}</extra>"


@dataclass(frozen=True)
class Trace:
    name: str
    history: Sequence[Point]


def runs_chart(runs: Sequence[Trace], bound: float | None) -> go.Figure:
    """The last run's best and mean cost by generation, over the best costs of earlier runs."""
    chart = figure("Generation", "Cost a year", 330)
    for place, run in enumerate(runs):
        latest = place == len(runs) - 1
        points = _thinned([point for point in run.history if not point.local_search])
        steps = [point.step for point in points]
        line = (
            {"color": MAIN, "width": 3}
            if latest
            else {"color": NEUTRAL, "width": 1.5, "dash": _DASHES[place % 5]}
        )
        chart.add_scatter(x=steps, y=[p.best_cost for p in points], name=run.name, mode="lines", line=line)
        if latest:
            means = [point.mean_cost for point in points]
            thin = {"color": MAIN, "width": 1}
            chart.add_scatter(x=steps, y=means, name="Population mean", mode="lines", line=thin, opacity=0.75)
        if points and run.history[-1].local_search:
            chart.add_scatter(
                x=[steps[-1]] * 2,
                y=[points[-1].best_cost, run.history[-1].best_cost],
                name="Local search",
                showlegend=latest,
                mode="lines+markers",
                line={"color": line["color"], "width": 2, "dash": "dot"},
                marker={"symbol": "diamond", "size": [0, 11 if latest else 7], "opacity": 1},
                cliponaxis=False,
            )
    chart.update_xaxes(tickformat=",.10~r", rangemode="tozero")
    return _finished(chart, bound)


def solvers_chart(histories: Mapping[str, Sequence[Point]], bound: float | None) -> go.Figure:
    """Each solver's best cost against the plans it has tried."""
    chart = figure("Plans tried (evaluations, log scale)", "Best cost a year")
    for name, history in histories.items():
        points, solver = _thinned(list(history)), SOLVERS[name]
        chart.add_scatter(
            x=[point.evaluations for point in points],
            y=[point.best_cost for point in points],
            name=solver.label,
            mode="lines+markers",
            line={
                "color": solver.colour,
                "width": 2 if chart.data else 5,
                "shape": "hv",
            },  # the first may lie under another
            marker={"size": [0] * (len(points) - 1) + [9], "opacity": 1, "line": {"width": 0}},
        )
    chart.update_xaxes(type="log", dtick=1, tickformat=",d")
    return _finished(chart, bound)


def spread_chart(runs: pd.DataFrame, bound: float | None) -> go.Figure:
    """A dot for each seed."""
    chart = figure("", "Cost a year")
    for name, own in runs.groupby("solver", sort=False):
        solver = SOLVERS[str(name)]
        for column, stage in (("before_local_search", "before local search"), ("total_cost", "final")):
            chart.add_box(
                y=own[column].tolist(),
                name=f"{solver.label}, {stage}",
                marker_color=solver.colour,
                boxpoints="all",
                pointpos=0,
                jitter=0.6,
                hoveron="points",
                showlegend=False,
            )
    return _finished(chart, bound)


def _finished(chart: go.Figure, bound: float | None) -> go.Figure:
    chart.update_traces(hovertemplate=_HOVER)
    costs = np.array(
        [cost for trace in chart.data for cost in trace.y or ()] + [bound or np.nan], dtype=float
    )
    costs = costs[np.isfinite(costs)]
    if len(costs):  # a flat line must not be magnified into rounding noise
        margin = max(0.06 * np.ptp(costs), 2e-4 * costs.min())
        chart.update_yaxes(range=[costs.min() - margin, costs.max() + margin])
    if bound:
        line = {"color": SOLVERS["exact"].colour, "width": 1.5, "dash": "dash"}
        chart.add_hline(bound, line=line, name="No plan costs less", showlegend=True, layer="below")
    return chart.update_layout(showlegend=True)


def _thinned(points: list[Point], most: int = 500) -> list[Point]:
    """All of the steep start, and an even share of the rest."""
    if len(points) <= most:
        return points
    return points[:100] + points[100 : -1 : len(points) // (most - 100) + 1] + points[-1:]
