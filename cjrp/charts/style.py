"""What all charts share. Text and grid colours are left to the page's theme."""

import html

import plotly.graph_objects as go

from cjrp.solvers.table import SOLVERS

MAIN = SOLVERS["de"].colour
NEUTRAL = "#8794A1"
ALERT = "#D55E00"


def figure(x_title: str, y_title: str, height: int = 320) -> go.Figure:
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 0, "r": 10, "t": 10, "b": 0},
            "xaxis": {"title": x_title, "automargin": True, "zeroline": False},
            "yaxis": {"title": y_title, "automargin": True, "zeroline": False, "tickformat": ",.10~r"},
            "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom", "x": 0, "itemwidth": 40},
        }
    )


def label(text: str, longest: int = 34) -> str:
    """A user's text, shortened, and safe from Plotly's markup."""
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return html.escape(short, quote=False).replace("$", "&#36;")
