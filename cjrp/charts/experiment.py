"""A picture of the experiment."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cjrp.charts.style import figure
from cjrp.solvers.table import SOLVERS


def optima_chart(table: pd.DataFrame) -> go.Figure:
    """The share of problems on which each solver finds the proven optimum, by number of items."""
    chart = figure("", "Finds the optimum")
    cells = table[table["items"] != "all"]
    for name, variant in (
        ("crand", "published"),
        ("ga", "published"),
        ("ga", "improved"),
        ("de", "published"),
        ("de", "improved"),
    ):
        sizes = cells[cells["variant"] == variant].groupby("items")
        shares = [np.average(rows[f"{name}_optimal"], weights=rows["problems"]) for _, rows in sizes]
        solver = SOLVERS[name]
        chart.add_bar(
            x=[f"{size} items" for size, _ in sizes],
            y=shares,
            name=f"{solver.label} as {variant}" if solver.random else solver.label,
            marker={
                "color": solver.colour,
                "pattern": {"shape": "/" if solver.random and variant == "published" else ""},
            },
            texttemplate="%{y:.0f}",
            textposition="outside",
            hovertemplate="%{y:.1f}%<extra>%{fullData.name}</extra>",
        )
    return chart.update_yaxes(range=[0, 110], ticksuffix="%")
