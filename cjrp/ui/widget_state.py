"""Tying a widget to a value that outlasts it.

A value written to a widget's session state reaches the browser once, or not at all. A browser that has missed
it, or has dropped the widget since, starts from the widget's default and sends that back as if it had been
entered. So here the value is the default, and a value that changes by other means gets a new widget.
"""

import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from cjrp.ui.work import Work


def replaceable(latest_key: Callable[[], str], store: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that passes its value to `store`, until one with another key replaces it.

    A page that is behind still sends the old widget's value, and Streamlit takes that for a change.
    """
    key = latest_key()

    def apply() -> None:
        if key == latest_key():
            store(st.session_state[key])

    return {"key": key, "on_change": apply}


def tied(
    name: str,
    shown: Any,
    store: Callable[[Any], object],
    choices: Sequence[Any] = (),
    argument: str = "value",
) -> dict[str, Any]:
    """Arguments for a widget that shows `shown`, and passes what is entered to `store`.

    A radio or a selectbox takes its `choices` from here. `argument` is another widget's name for its default.
    """
    state, slot = st.session_state, f"{name} widget"
    if slot not in state or state.get(state[slot], shown) != shown:
        state[slot] = f"{name} {secrets.token_hex(4)}"  # a browser may still hold an earlier session's keys
    start = {"options": choices, "index": choices.index(shown)} if choices else {argument: shown}
    return replaceable(lambda: state[slot], store) | start


def bound(work: Work, name: str, choices: Sequence[Any] = ()) -> dict[str, Any]:
    """`tied` to one of the settings that are saved."""
    return tied(name, work.values[name], lambda value: work.values.update({name: value}), choices)


def remembered(name: str, first: Any, choices: Sequence[Any] = ()) -> dict[str, Any]:
    """`tied` to `st.session_state[name]`, for a choice that is not saved."""
    state = st.session_state
    return tied(name, state.setdefault(name, first), partial(state.__setitem__, name), choices)
