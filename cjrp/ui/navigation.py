"""The pages, and how each one starts."""

from functools import partial
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

from cjrp.files.samples import DASHBOARD
from cjrp.ui.keeping.session import keep_up, this_tab
from cjrp.ui.workspace import Workspace

_MAIN = {
    "items": ("Items", "table_rows"),
    "solve": ("Solve", "play_circle"),
    "compare": ("Compare", "balance"),
    "calendar": ("Orders", "local_shipping"),
}
_MORE = {
    "backtest": ("Backtest", "history"),
    "what_if": ("What-if", "tune"),
    "experiment": ("Experiment", "science"),
    "how_it_works": ("How it works", "help"),
}
_ALIASES = {"items": "items", "orders": "calendar"}  # Streamlit serves the default page at / alone
# During a slow redraw Streamlit puts a Stop of its own in the header. It halts the drawing, not the solver.
_NO_HEADER_STOP = '<style>[data-testid="stStatusWidget"] button { display: none; }</style>'


def _script(name: str) -> Path:
    return DASHBOARD / "pages" / f"{name}.py"


def _page(name: str) -> Page:
    title, icon = (_MAIN | _MORE)[name]
    first = name == "items"
    return st.Page(
        _script(name),
        title=title,
        icon=f":material/{icon}:",
        url_path="start" if first else name,
        default=first,
    )


def _navigation() -> Page:
    st.set_page_config(page_icon=Path(__file__).with_name("icon.svg"), layout="wide")
    st.logo(Path(__file__).with_name("logo.svg"), size="medium")
    st.html(_NO_HEADER_STOP)
    aliases = [
        st.Page(partial(st.switch_page, _page(name)), title=path, url_path=path, visibility="hidden")
        for path, name in _ALIASES.items()
    ]
    st.session_state["navigated"] = True
    return st.navigation({"": [*map(_page, _MAIN), *aliases], "More": [*map(_page, _MORE)]}, position="top")


def run_page() -> None:
    page = _navigation()
    keep_up()
    page.run()


def start_page(title: str, lead: str | None = None) -> Workspace:
    """Draw a page's title and return this browser tab's data."""
    # A fresh server whose first request names a page runs that page without app.py.
    if not st.session_state.get("navigated"):
        _navigation()
        keep_up()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.title(title, anchor=False, width="content")
        if lead:
            st.caption(lead)
    return this_tab().workspace


def link(name: str, label: str) -> None:
    st.page_link(_page(name), label=label)


def go_button(name: str, label: str, disabled: bool = False) -> None:
    if st.button(
        label, type="primary", icon=":material/arrow_forward:", icon_position="right", disabled=disabled
    ):
        st.switch_page(_page(name))
