"""The list of kept work, from which a planner opens or deletes some."""

from time import time

import streamlit as st

from cjrp import wording
from cjrp.ui.keeping.store import KEEP_DAYS, Entry
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.widgets import plain, progress_line

_THIS, _ALL = "Delete this", "Delete all kept work"


def recent_work(tab: Tab, entries: list[Entry], most: int = 3) -> None:
    for entry in entries[:most]:
        _row(tab, entry)
    if entries[most:]:
        with st.expander(f"{len(entries) - most} more", type="compact"):
            for entry in entries[most:]:
                _row(tab, entry)
    st.caption(f"Work is kept for {KEEP_DAYS} days, on the computer that runs cjrp.")


def _row(tab: Tab, entry: Entry) -> None:
    key = f"recent {entry.ticket.id}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        name = str(entry.summary.get("name"))
        chosen = st.button(plain(name), key=key, icon=":material/history:", wrap=False)
        st.caption(plain(f"{entry.summary.get('about')} · {_ago(time() - entry.saved)}"))
        st.menu_button(
            "Delete",
            [_THIS, _ALL],
            key=f"delete {key}",
            type="tertiary",
            on_click=lambda: tab.delete(entry.ticket if st.session_state[f"delete {key}"] == _THIS else None),
        )
    if chosen:
        with progress_line(f"Opening {name}") as progress:
            tab.open(entry.ticket.id, progress, as_copy=True)
        st.rerun()


def _ago(seconds: float) -> str:
    """
    >>> _ago(30), _ago(7_300), _ago(86_400)
    ('just now', '2 hours ago', '1 day ago')
    """
    for length, unit in ((86_400, "day"), (3_600, "hour"), (60, "minute")):
        if seconds >= length:
            return f"{wording.count(seconds // length, unit)} ago"
    return "just now"
