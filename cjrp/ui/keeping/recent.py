"""The list of kept work, from which a planner opens or deletes some."""

from time import time

import streamlit as st

from cjrp import wording
from cjrp.ui.keeping.store import KEEP_DAYS, Entry
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.widgets import plain, progress_line


def recent_work(tab: Tab, entries: list[Entry], most: int = 3) -> None:
    """The latest version of each list, with older lists and versions folded away."""
    versions: dict[str, list[Entry]] = {}
    for entry in entries:
        versions.setdefault(str(entry.summary.get("line")), []).append(entry)
    latest = [each[0] for each in versions.values()][:most]
    for entry in latest:
        _row(tab, entry, versions[str(entry.summary.get("line"))])
    if older := [entry for entry in entries if entry not in latest]:
        fold = st.expander(
            f"Older work and versions ({len(older)})", type="compact", on_change="rerun", key="older"
        )
        with fold:
            for entry in older if fold.open else ():
                _row(tab, entry, [entry])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"Work is kept for {KEEP_DAYS} days, on the computer that runs cjrp.")
        st.menu_button(
            "Delete all", ["Yes, delete all kept work"], type="tertiary", on_click=tab.delete, args=(None,)
        )


def _row(tab: Tab, entry: Entry, versions: list[Entry]) -> None:
    def delete() -> None:
        for version in versions:
            tab.delete(version.ticket)

    key, name = f"recent {entry.ticket.id}", str(entry.summary.get("name"))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        chosen = st.button(plain(name), key=key, icon=":material/history:", wrap=False)
        st.caption(plain(f"{entry.summary.get('about')} · {_ago(time() - entry.saved)}"))
        sure = f"Yes, delete its {len(versions)} versions" if versions[1:] else "Yes, delete it"
        st.menu_button("Delete", [sure], key=f"delete {key}", type="tertiary", on_click=delete)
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
