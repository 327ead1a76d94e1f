"""Pictures of an order calendar."""

import pandas as pd
import plotly.graph_objects as go

from cjrp.charts.style import ALERT, MAIN, NEUTRAL, figure
from cjrp.orders.calendar import Calendar

_DAY_MS = 86_400_000


def spend_by_order_chart(orders: pd.DataFrame) -> go.Figure:
    """A bar for each order; those of one date are stacked."""
    many = len(orders) > 500
    shown = orders.groupby("order_date", as_index=False)[["value"]].sum() if many else orders
    dates = shown["order_date"].drop_duplicates()
    closest = dates.diff().dt.days.min() if len(dates) > 1 else 1
    chart = figure("", "Value ordered", 280)
    chart.add_bar(
        x=shown["order_date"],
        y=shown["value"],
        width=min(0.8 * closest, 10) * _DAY_MS,
        marker={"color": MAIN, "line": {"width": 0}},
        hovertemplate="%{x|%e %b %Y}: %{y:,.0f}<extra></extra>",
    )
    return chart.update_layout(barmode="stack").update_xaxes(tickformat="%e %b<br>%Y")


def spend_by_month_chart(orders: pd.DataFrame, budget: float | None = None) -> go.Figure:
    months = orders.set_index("order_date")["value"].resample("MS").sum()
    chart = figure("", "Value ordered", 280)
    names = months.index.to_series().dt.strftime("%b<br>%Y")
    chart.add_bar(x=names, y=months, marker_color=MAIN, hovertemplate="%{y:,.0f}<extra></extra>")
    if budget:
        chart.add_hline(budget, line={"color": NEUTRAL, "dash": "dash"}, annotation_text="Monthly budget")
    return chart.update_xaxes(type="category", tickangle=0, nticks=14)


def stock_chart(calendar: Calendar, item: int) -> go.Figure:
    stock = calendar.projected_stock(item)
    chart = figure("", "Units in stock", 280)
    chart.add_scatter(
        x=stock.index,
        y=stock,
        name="Projected stock",
        mode="lines",
        line_color=MAIN,
        yhoverformat=",.3~f" if calendar.rounded.packs[item] % 1 else ",.0f",
        hovertemplate="%{x|%e %b %Y}: %{y}<extra></extra>",
    )
    if calendar.policy.kept_safety[item]:
        chart.add_hline(
            calendar.policy.kept_safety[item],
            line={"color": NEUTRAL, "dash": "dash"},
            name="Safety stock",
            showlegend=True,
        )
    if (most := calendar.plan.problem.most_stock[item]) < float("inf"):
        chart.add_hline(most, line={"color": NEUTRAL, "dash": "dot"}, name="Maximum stock", showlegend=True)
    if stock.min() < -calendar.projection.noise[item]:
        chart.add_hrect(
            stock.min(), 0, fillcolor=ALERT, opacity=0.2, line_width=0, name="Owed", showlegend=True
        )
    return chart.update_layout(showlegend=True).update_yaxes(rangemode="tozero")
