"""Any item's sales history with its forecast, which the planner can overrule."""

import streamlit as st

from cjrp import wording
from cjrp.charts.demand import history_chart
from cjrp.items.edits import Edited
from cjrp.items.item_list import ItemList
from cjrp.ui.items.editor import change_edits
from cjrp.ui.source import Source
from cjrp.ui.typed import number_field
from cjrp.ui.widgets import chart
from cjrp.ui.workspace import Workspace


def history_view(workspace: Workspace, source: Source, edited: Edited) -> None:
    items, read = edited.items, source.reading.items
    if items.forecast is None or read is None or items.frame.empty:
        return
    labels = workspace.remember("history labels", items, lambda: _labels(items))
    with st.container(horizontal=True):
        label = st.selectbox("Item", list(labels), key=f"history item {source.line}")
        place = labels[label]
        key, demand = edited.keys[place], float(items.frame["demand"].iloc[place])

        def overrule(value: float | None) -> None:
            edits = source.edits.without(key, "demand")
            change_edits(workspace, edits if value is None else edits.typing(read, {(key, "demand"): value}))

        number_field(
            workspace,
            "Your own demand a year",
            "own demand",
            demand if (key, "demand") in source.edits.cells else None,
            overrule,
            placeholder=f"Forecast: {wording.amount(demand)}",
            help="It takes the forecast's place, also with next week's files. Clear it to go back.",
            width=220,
        )
    chart(
        history_chart(items.forecast, items.names[place], demand), "history", "The item's sales and forecast"
    )


def _labels(items: ItemList) -> dict[str, int]:
    """The rows, with those first that sell for the most."""
    frame = items.frame.reindex(columns=["demand", "unit_cost", "description"])
    order = (-(frame["demand"] * frame["unit_cost"]).fillna(0)).to_numpy().argsort(kind="stable")
    words = frame["description"].fillna("").tolist()
    return {f"{items.names[i]} {words[i]}".strip()[:120]: i for i in order.tolist()}
