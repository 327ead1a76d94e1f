"""Any item's sales history with its forecast, which the planner can mark or overrule."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.demand import history_chart
from cjrp.demand.forecast import Forecast
from cjrp.demand.marks import EVERY_ITEM, KINDS, OF_ITEMS, OF_PERIODS, Mark, span_text
from cjrp.files.reading.options import ReadOptions
from cjrp.findings import Finding, Level, open_findings
from cjrp.items.edits import Edited
from cjrp.items.item_list import ItemList
from cjrp.ui.items.editor import change_edits
from cjrp.ui.items.rereading import reread
from cjrp.ui.source import Source
from cjrp.ui.typed import number_field
from cjrp.ui.widget_state import tied
from cjrp.ui.widgets import plain
from cjrp.ui.workspace import Workspace

Span = tuple[date, date]  # both included
_UNMARKED = "As its sales say"


def history_view(workspace: Workspace, source: Source, edited: Edited) -> None:
    items, read = edited.items, source.reading.items
    if items.forecast is None or read is None or items.frame.empty:
        return
    labels = workspace.remember("history labels", items, lambda: _labels(items))
    with st.container(horizontal=True):
        place = labels[st.selectbox("Item", list(labels), key=f"history item {source.line}")]
        code, known = items.names[place], items.forecast
        _status_field(workspace, source, known, code)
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
    said = [
        each
        for each in open_findings(items.forecast_findings, workspace.values["accepted"])
        if code in each.items
    ]
    st.caption(plain(" ".join(_said_of(code, each) for each in said if each.details)) or "&nbsp;")

    occasion = f"{source.line} {code} {hash(source.options.marks)}"
    picked = st.plotly_chart(
        history_chart(known, code, demand),
        key=f"history {occasion}",
        alt="The item's sales and forecast",
        config={"displayModeBar": False},
        on_select="rerun",
        selection_mode=("box", "points"),
    )
    proposed = _suggested(code, said)
    if span := _picked_span(picked["selection"], known):
        proposed = replace(proposed, from_date=span[0], until_date=span[1])
    _span_fields(workspace, source, known, proposed, occasion)
    _own_marks(workspace, source, code)


def _said_of(code: str, finding: Finding) -> str:
    """The finding's sentence for this item alone."""
    detail = finding.details[finding.items.index(code)]
    return f"{finding.text.partition(':')[0]}: {detail[:1].lower()}{detail[1:]}."


def _suggested(code: str, findings: Sequence[Finding]) -> Mark:
    """The likeliest mark on a span that a finding offers for the item, or one without dates."""
    marks = (mark for finding in findings for answer in finding.answers for mark in answer.marks)
    return next(
        (mark for mark in marks if mark.item == code and mark.kind in OF_PERIODS), Mark(code, "promotion")
    )


def _picked_span(selection: Mapping[str, Any], known: Forecast) -> Span | None:
    """The periods whose middles lie in the box that was dragged, or the one that was clicked."""
    edges = known.history.edges
    if selection["box"]:
        start, end = sorted(pd.Timestamp(each).to_datetime64() for each in selection["box"][0]["x"])
        middles = edges[:-1] + np.diff(edges) / 2
        periods = np.flatnonzero((middles >= start) & (middles <= end))
    else:
        clicked = [pd.Timestamp(each["x"]).to_datetime64() for each in selection["points"]]
        periods = np.flatnonzero(np.isin(edges[:-1], np.array(clicked, "datetime64[D]")))
    return (edges[periods[0]].item(), (edges[periods[-1] + 1] - 1).item()) if len(periods) else None


def _status_field(workspace: Workspace, source: Source, known: Forecast, code: str) -> None:
    place, marked = known.history.places([code])[0], known.cleaned.marked
    status = next((kind for kind in OF_ITEMS if place >= 0 and marked.items(kind)[place]), _UNMARKED)
    others = [each for each in source.options.marks if each.item != code or each.kind not in OF_ITEMS]
    # A mark that came with a file can be overruled, but not taken back.
    can_clear = status == _UNMARKED or len(others) < len(source.options.marks)

    def store(kind: str) -> None:
        _set_marks(workspace, source, others if kind == _UNMARKED else [*others, Mark(code, kind)])

    st.selectbox(
        "This item is",
        format_func=lambda kind: KINDS.get(kind, kind),
        help="A discontinued item is not ordered. One that is still sold is, even after a long silence. "
        "A seasonal one follows its own last year.",
        width=190,
        **tied(f"item status {code}", status, store, [*[_UNMARKED] * can_clear, *OF_ITEMS]),
    )


def _span_fields(
    workspace: Workspace, source: Source, known: Forecast, proposed: Mark, occasion: str
) -> None:
    """Fields that start as the `proposed` mark. What is entered in them lasts for one `occasion`."""
    dates = f"{occasion} {proposed.from_date} {proposed.until_date}"
    keys = f"mark kind {occasion}", f"mark from {dates}", f"mark until {dates}"
    kinds, history = list(OF_PERIODS), known.history
    alike: dict[str, Any] = {
        "min_value": history.start,
        "max_value": history.end - timedelta(1),
        "format": "YYYY-MM-DD",
        "width": 150,
    }

    def with_entered() -> ReadOptions:
        kind, first, last = (st.session_state[key] for key in keys)  # a click may bring a new date with it
        mark = Mark(proposed.item, kind, first, last)
        return replace(source.options, marks=(*source.options.marks, mark))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = st.date_input("From", proposed.from_date, key=keys[1], **alike)
        last = st.date_input("Until", proposed.until_date, key=keys[2], **alike)
        kind = st.selectbox(
            "What happened", kinds, kinds.index(proposed.kind), OF_PERIODS.__getitem__, keys[0], width=170
        )
        # Only a stock-out can go without an end: it then lasts until the item sells again.
        ready = first is not None and (kind == "out_of_stock" if last is None else first <= last)
        st.button("Mark these days", disabled=not ready, on_click=reread, args=(workspace, with_entered))
    if first and last and last < first:
        st.caption(":red[The span ends before it begins. Swap its dates.]")
    else:
        st.caption("Drag over the chart to pick the days. Your marks also hold for next week's files.")


def _own_marks(workspace: Workspace, source: Source, code: str) -> None:
    marks = source.options.marks
    for number, mark in enumerate(marks):
        if mark.item == EVERY_ITEM or (mark.item == code and mark.kind in OF_PERIODS):
            when = f", {span_text(mark.from_date, mark.until_date)}" if mark.kind in OF_PERIODS else ""
            whom = ", for all items" if mark.item == EVERY_ITEM else ""
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f":small[{KINDS[mark.kind]}{when}{whom}]", width="content")
                st.button(
                    "Take back",
                    f"take back {number} {hash(marks)}",
                    type="tertiary",
                    icon=":material/undo:",
                    on_click=_set_marks,
                    args=(workspace, source, [*marks[:number], *marks[number + 1 :]]),
                )


def _set_marks(workspace: Workspace, source: Source, marks: Sequence[Mark]) -> None:
    reread(workspace, lambda: replace(source.options, marks=tuple(marks)))


def _labels(items: ItemList) -> dict[str, int]:
    """The rows: first those with a doubt about their sales, then those that sell for the most."""
    frame = items.frame.reindex(columns=["demand", "unit_cost", "description"])
    doubted = {code for each in items.forecast_findings if each.level == Level.DOUBT for code in each.items}
    turnover = (frame["demand"] * frame["unit_cost"]).fillna(0).to_numpy()
    order = np.lexsort((-turnover, np.array([name not in doubted for name in items.names])))
    words = frame["description"].fillna("").tolist()
    return {f"{items.names[i]} {words[i]}".strip()[:120]: i for i in order.tolist()}
