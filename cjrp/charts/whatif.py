"""Pictures of what-if questions."""

import pandas as pd
import plotly.graph_objects as go

from cjrp.charts.style import ALERT, MAIN, NEUTRAL, figure
from cjrp.planning.whatif import BudgetCurve


def budget_chart(curve: BudgetCurve) -> go.Figure:
    chart = figure("Budget (B)", "Best cost a year")
    costs = [plan.total_cost for plan in curve.plans]
    chart.add_scatter(x=curve.budgets, y=costs, mode="lines+markers", line_color=MAIN, marker_size=5)
    for name, budget, colour, side in (
        ("More stops helping", curve.enough, NEUTRAL, "top center"),
        (
            "Today",
            curve.today,
            ALERT,
            "top right" if curve.today and curve.today < 0.8 * curve.enough else "bottom center",
        ),
    ):
        if budget in curve.budgets:
            chart.add_scatter(
                x=[budget],
                y=[curve.cost_at(budget)],
                text=[name],
                mode="markers+text",
                textposition=side,
                marker={"size": 13, "color": colour},
                cliponaxis=False,
            )
    margin = 0.12 * (max(costs) - min(costs)) + 1e-4 * min(costs)
    chart.update_yaxes(range=[min(costs) - margin, max(costs) + margin])
    chart.update_traces(hovertemplate="Budget %{x:,.0f}: %{y:,.0f} a year<extra></extra>")
    return chart.update_layout(showlegend=False).update_xaxes(tickformat=",.10~r")


def service_chart(rows: pd.DataFrame, column: str, name: str, title: str, today: float) -> go.Figure:
    """One figure of the best plan against the service target."""
    chart = figure(name, title, 280)
    chart.add_scatter(x=rows["target"], y=rows[column], mode="lines+markers", line_color=MAIN, marker_size=5)
    chart.add_scatter(
        x=[today],
        y=rows.loc[rows["target"] == today, column],
        text=["Today"],
        mode="markers+text",
        textposition="top left",
        marker={"size": 13, "color": ALERT},
        cliponaxis=False,
    )
    chart.update_traces(hovertemplate="%{x:.1~%}: %{y:,.0f}<extra></extra>")
    return chart.update_layout(showlegend=False).update_xaxes(tickformat=".1~%")


def sensitivity_chart(rows: pd.DataFrame, title: str) -> go.Figure:
    """For one input: the cost of keeping the plan, and of planning again."""
    chart = figure(f"{title} is off by", "Cost a year", 290)
    broken = rows[rows["breaks"] != ""]
    x = rows["change"]
    chart.add_scatter(
        x=x, y=rows["cost_if_kept"], name="Keep", mode="lines", line={"color": MAIN, "width": 3}
    )
    chart.add_scatter(
        x=x,
        y=rows["cost_if_replanned"],
        name="Plan again",
        mode="lines",
        line={"color": NEUTRAL, "dash": "dash"},
    )
    if len(broken):
        cross = {"symbol": "x", "size": 10, "color": ALERT}
        chart.add_scatter(
            x=broken["change"], y=broken["cost_if_kept"], name="Breaks a rule", mode="markers", marker=cross
        )
    chart.update_traces(hovertemplate="%{x:+.0%}: %{y:,.0f}<extra>%{fullData.name}</extra>")
    chart.update_layout(legend_itemwidth=30)
    return chart.update_xaxes(
        tickvals=x,
        ticktext=[f"{change:+.0%}" if change else "0" for change in x],
        tickangle=0,
        range=[1.12 * x.min(), 1.12 * x.max()],
    )
