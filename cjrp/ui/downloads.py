"""Download buttons, and keeping their files until the browser has fetched them."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import cycle
from typing import Any

import pandas as pd
import streamlit as st

from cjrp.files.writing.export import csv_bytes, too_long_for_excel
from cjrp.ui.findings import show_findings
from cjrp.ui.widget_state import bound
from cjrp.ui.workspace import Workspace

_SLOTS = cycle(range(8))  # each holds one built file, until a later one takes its place


def download_button(
    label: str, data: bytes | Callable[[], bytes], file_name: str, mime: str, **options: Any
) -> None:
    """A function is called only on the click."""
    options.setdefault("icon", ":material/download:")
    st.download_button(
        label,
        partial(_build_and_hold, data, file_name, mime) if callable(data) else data,
        file_name,
        mime,
        on_click="ignore",
        **options,
    )


def _build_and_hold(build: Callable[[], bytes], file_name: str, mime: str) -> bytes:
    """Streamlit deletes a file that nothing refers to after two redraws of any tab, fetched or not.

    It stores equal files once, so a reference to this one keeps the button's file too. The store
    is internal to Streamlit. If it changes, downloads still work, but on a busy server one may need a
    second click.
    """
    data = build()
    with suppress(Exception):
        from streamlit.runtime import get_instance

        files = get_instance().media_file_mgr
        files.add(data, mime, f"held {next(_SLOTS)}", file_name, is_for_static_download=True)
    return data


def csv_button(workspace: Workspace, label: str, frame: pd.DataFrame, name: str, **options: Any) -> None:
    build = partial(csv_bytes, frame, workspace.values["decimal_comma"])
    # A click for a file not yet built fails if its page reruns just then, so only large ones wait for it.
    download_button(label, build() if len(frame) <= 5_000 else build, f"{name}.csv", "text/csv", **options)
    if too_long := too_long_for_excel(frame):
        show_findings(workspace, too_long, name)


def csv_style(workspace: Workspace) -> None:
    st.checkbox(
        "Semicolons and decimal commas",
        help="For the CSV: choose this if your Excel writes one and a half as 1,5.",
        **bound(workspace, "decimal_comma"),
    )
