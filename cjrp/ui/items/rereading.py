"""Reading the open files again, after the planner has changed how."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from cjrp.files.reading.options import ReadOptions
from cjrp.model.errors import InputError
from cjrp.ui.widget_state import replaceable
from cjrp.ui.work import Work


def reread(work: Work, options: Callable[[], ReadOptions]) -> None:
    """If that fails, nothing changes, the control goes back, and the page says why."""
    work.revision += 1
    try:
        if source := work.shown:
            work.revise(source.reread(options()))
    except InputError as error:
        st.session_state["file error"] = str(error)


def on_change(work: Work, name: str, options: Callable[[Any], ReadOptions]) -> dict[str, Any]:
    """Arguments for a widget whose value gives new `options`."""
    return replaceable(
        lambda: f"read {work.revision} {name}", lambda value: reread(work, lambda: options(value))
    )
