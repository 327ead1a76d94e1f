"""Small pieces that every page uses."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from time import monotonic
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cjrp.ui.jobs import PAGE_FIRST, Job
from cjrp.wording import COLUMN_LABELS

_HIDDEN = "<style>:has(> {0}), {0} {{ display: none; }}</style>"
_ROW_HEIGHT = 33
_DECIMALS = dict.fromkeys(("order_value", "ordering_cost", "holding_cost", "total_cost", "value"), 2)  # money


def plain(text: str) -> str:
    """Text that Markdown shows as it is: no emphasis, formulas, links, icons or arrows."""
    text = re.sub(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[<-])(?=[-=>])|(?<=[>~])(?==)", "\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text).replace("\n", "  \n")


def advice(text: str) -> str:
    """One of our own messages as `plain` text, without the command line's flags.

    >>> advice("Choose it (--column 'on_hand=Stock (new)') or go on")
    'Choose it or go on'
    """
    return plain(re.sub(r" \(--[a-z](?:[^()]|\([^()]*\))*\)", "", text))


@contextmanager
def progress_line(text: str) -> Iterator[Callable[[str], None]]:
    """A spinner for work that holds up the page, and a function that says how far it is."""
    with st.container(horizontal=True, vertical_alignment="center"), st.spinner(plain(text)):
        line, started = st.empty(), monotonic()

        def tell(news: str) -> None:
            if monotonic() - started > 0.5:
                line.caption(plain(news))

        try:
            yield tell
        finally:
            line.empty()


def unseen(name: str) -> DeltaGenerator:
    """A place for what the browser must have and the planner need not see."""
    st.html(_HIDDEN.format(f".st-key-unseen-{name}"))
    return st.container(key=f"unseen-{name}")


def chart(figure: go.Figure, key: str, alt: str) -> None:
    st.plotly_chart(figure, key=key, alt=alt, config={"displayModeBar": False})


def load_plotly() -> None:
    """Have the browser load Plotly now. That blocks it for over a second, which a live run cannot spare."""
    with unseen("plotly"):
        chart(go.Figure(), "no chart", "An empty chart")


def table(
    frame: pd.DataFrame,
    alt: str,
    labels: Mapping[str, str] = COLUMN_LABELS,
    rows: int = 10,
    decimals: Mapping[str, int] | None = None,
) -> None:
    config: dict[str, Any] = {}
    for key, column in frame.items():
        name = str(key)
        label = labels.get(name, name)
        if pd.api.types.is_bool_dtype(column):
            frame = frame.assign(**{name: column.map({True: "● yes", False: ""})})
            config[name] = st.column_config.TextColumn(label)
        elif pd.api.types.is_datetime64_any_dtype(column):
            config[name] = st.column_config.DateColumn(label, format="ddd D MMM YYYY")
        elif pd.api.types.is_numeric_dtype(column):
            places = (_DECIMALS | dict(decimals or {})).get(name) or _decimals(column)
            config[name] = st.column_config.NumberColumn(label, format=f"%,.{places}f")
        else:
            config[name] = st.column_config.TextColumn(label)
    height: Any = "content" if len(frame) <= rows else _ROW_HEIGHT * (rows + 1) + 2
    st.dataframe(frame, hide_index=True, column_config=config, height=height, placeholder="", alt=alt)


def _decimals(column: pd.Series) -> int:
    sizes = column.dropna().abs()
    if (sizes % 1 == 0).all() or (sizes.median() >= 100 and sizes.min() >= 5):
        return 0
    return 1 if sizes.min() >= 1 else 2


def live(job: Job, draw: Callable[[], object], every: float = 0.25) -> None:
    """Redraw while the job runs, then redraw the whole page once."""

    @st.fragment(run_every=every)
    def redraw() -> None:
        if not job.running:
            st.rerun()
        with PAGE_FIRST:
            draw()

    redraw()


def start_or_stop(
    job: Job | None, label: str, start: Callable[[], None], stop: str = "Stop", **options: Any
) -> None:
    if job and job.running:
        st.button(
            stop,
            icon=":material/stop:",
            on_click=job.cancel,
            key=f"stop {label}",
            width=options.get("width", "content"),
        )
    else:
        options.setdefault("type", "primary")
        st.button(label, icon=":material/play_arrow:", on_click=start, **options)


def show_error(error: object) -> None:
    st.error(advice(str(error)), icon=":material/error:")


def job_error(job: Job | None) -> None:
    if job and job.error:
        show_error(job.error)


def out_of_date(what: str, cure: str) -> None:
    st.warning(
        f"The inputs have changed since {what}. {cure}", title="Out of date", icon=":material/history:"
    )
