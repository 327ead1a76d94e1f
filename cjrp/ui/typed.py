"""Numbers that a planner types, read as those in a file are, and shown with separators."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from cjrp.files.reading.cells.numbers import numeral
from cjrp.model.errors import LARGEST, InputError
from cjrp.ui.widget_state import tied
from cjrp.ui.widgets import plain
from cjrp.ui.workspace import Workspace

_COMMA_STYLE = str.maketrans(",.", " ,")


def show_number(value: float | None, decimal_comma: bool) -> str:
    """Text that `read_number` reads back.

    >>> show_number(1234.5, decimal_comma=False), show_number(1234.5, decimal_comma=True)
    ('1,234.5', '1 234,5')
    """
    text = "" if value is None or value != value else f"{value:,.12g}"
    return text.translate(_COMMA_STYLE) if decimal_comma else text


def read_number(text: str, decimal_comma: bool, percent: bool = False) -> float | None:
    """None for a blank. The list's decimal mark decides only what could be either, such as 1,200.

    >>> [read_number(text, decimal_comma=False) for text in ("12,5", "1,200", "1.200,50 €", " ")]
    [12.5, 1200.0, 1200.5, None]
    """
    if not text.strip():
        return None
    found = numeral(text)
    if found is None or (found.percent and not percent):
        raise InputError(f"'{text.strip()[:40]}' is no amount. Type it as 1200 or 12.5.")
    readings = (found.values[mark] for mark in (",." if decimal_comma else ".,"))
    number = next(value for value in readings if value is not None)
    if abs(number) > LARGEST:
        raise InputError(f"'{text.strip()[:40]}' is too large. Type at most {LARGEST:,.0f}.")
    return number


def number_field(
    workspace: Workspace,
    label: str,
    key: str,
    value: float | None,
    store: Callable[[float | None], object],
    percent: bool = False,
    assumed: bool = False,
    **options: Any,
) -> None:
    """A field that shows `value` and passes what is typed to `store`, which may raise InputError.

    With `percent`, 0.2 is shown and typed as 20.
    """
    comma, scale = workspace.values["decimal_comma"], 100 if percent else 1
    remark = f"{key} remark"
    shown = show_number(None if value is None else value * scale, comma)

    def apply(text: str) -> None:
        try:
            typed = read_number(text, comma, percent)
            store(None if typed is None else typed / scale)
        except InputError as error:
            st.session_state.update({remark: f":red[{plain(str(error))}]", field["key"]: shown})
            return
        st.session_state[field["key"]] = show_number(typed, comma)  # a new widget would lose the focus
        other = read_number(text, not comma, percent)
        if typed is not None and other is not None and typed < other:
            st.session_state[remark] = f":orange[Read as a decimal. For thousands, type {other:.15g}.]"

    field = tied(key, shown, apply)
    with st.container(gap="xxsmall", width=options.pop("width", "stretch")):
        st.text_input(label, autocomplete="off", **field, **options)
        if said := st.session_state.pop(remark, None):
            st.markdown(f":small[{said}]")
        elif assumed:
            st.badge("Assumed: a typical value", color="orange")


def setting_field(workspace: Workspace, name: str, label: str, **options: Any) -> None:
    """A `number_field` for one of the workspace's settings."""
    store, assumed = partial(workspace.set, name), name in workspace.values["assumed"]
    number_field(workspace, label, name, workspace.values[name], store, assumed=assumed, **options)
