"""Pictures of a schedule."""

from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from cjrp.charts.style import MAIN, NEUTRAL, figure, label
from cjrp.model.result import Result

PATTERN_ROWS = 16


def pattern_chart(result: Result, supplier: int) -> go.Figure:
    """Which items are in which order. Of a long list, an even sample from frequent to rare."""
    members = result.problem.terms.members[supplier]
    members = members[np.argsort(result.multiples[members], kind="stable")]
    items = members[np.unique(np.linspace(0, len(members) - 1, PATTERN_ROWS).round().astype(int))]
    orders = int(np.clip(result.multiples[items].max() + 1, 12, 24))
    row, order = (grid.ravel() for grid in np.indices((len(items), orders)))
    joins = order % result.multiples[items][row] == 0
    names = [label(result.problem.names[item]) for item in items]

    chart = figure("Order number", "", max(200, 70 + 24 * len(items)))
    chart.add_scatter(
        x=order[~joins] + 1,
        y=row[~joins],
        mode="markers",
        marker={"size": 3, "color": NEUTRAL},
        hoverinfo="skip",
    )
    chart.add_scatter(
        x=order[joins] + 1,
        y=row[joins],
        mode="markers",
        marker={"size": 13, "symbol": "square", "color": MAIN},
        text=[names[place] for place in row[joins]],
        customdata=order[joins] * result.cycle_days[supplier],
        hovertemplate="%{text}<br>Order %{x}, on day %{customdata:,.0f}<extra></extra>",
    )
    chart.update_xaxes(dtick=1, range=[0.5, orders + 0.5], tickangle=0)
    chart.update_yaxes(
        tickvals=list(range(len(items))), ticktext=names, range=[len(items) - 0.5, -0.5], showgrid=False
    )
    return chart.update_layout(showlegend=False)


def multiples_chart(result: Result, supplier: int, height: int) -> go.Figure:
    """How many items have each multiple."""
    multiples = result.multiples[result.problem.terms.members[supplier]]
    starts = np.array([1, 2, 3, 4, 5, 6, 8, 11, 16, 26, 51, 101])
    counts = np.bincount(np.searchsorted(starts, multiples, "right") - 1)
    names = [f"{a}" if b == a + 1 else f"{a}–{b - 1}" for a, b in pairwise(starts)] + [f"{starts[-1]}+"]
    chart = figure("Multiple (k)", "Items", height)
    chart.add_bar(
        x=names[: len(counts)], y=counts, marker_color=MAIN, hovertemplate="%{y:,} items<extra></extra>"
    )
    return chart.update_xaxes(type="category")
