"""Pictures of a backtest."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from cjrp.charts.style import MAIN, NEUTRAL, figure
from cjrp.planning.backtest.run import POLICIES

_LINES: dict[str, dict[str, Any]] = {
    "plan": {"color": MAIN, "width": 3},
    "habit": {"color": "#CC79A7", "width": 2, "dash": "dash"},
    "steady": {"color": NEUTRAL, "width": 2, "dash": "dot"},
    "rule": {"color": "#E69F00", "width": 2},
}


def stock_chart(over_time: pd.DataFrame) -> go.Figure:
    return _by_policy(over_time, over_time["stock_value"], "Value of the stock")


def lost_sales_chart(over_time: pd.DataFrame) -> go.Figure:
    return _by_policy(over_time, over_time.groupby("policy")["lost_value"].cumsum(), "Value lost so far")


def _by_policy(over_time: pd.DataFrame, values: pd.Series, title: str) -> go.Figure:
    chart = figure("", title, 290)
    for rank, (name, line) in enumerate(_LINES.items()):
        if (rows := over_time["policy"] == POLICIES[name]).any():
            chart.add_scatter(
                x=over_time["date"][rows],
                y=values[rows],
                name=POLICIES[name],
                mode="lines",
                line=line,
                zorder=-rank,
                hovertemplate="%{y:,.0f}",
            )
    chart.update_xaxes(hoverformat="%e %b %Y").update_yaxes(rangemode="tozero")
    return chart.update_layout(hovermode="x unified", legend={"itemwidth": 30})
