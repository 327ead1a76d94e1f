"""Which tab a page is drawn for, and whose it is. The work's name is in the address, as ?work=."""

import asyncio
import re
import secrets
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from cjrp.ui.keeping.store import KEEP_DAYS, Store, digest_of, store_path
from cjrp.ui.keeping.tabs import GRACE_SECONDS, Tab, Tabs
from cjrp.ui.widgets import plain, progress_line, unseen

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Via")
_COOKIE = "cjrp_visitor"
_SET_COOKIE = '<script>document.cookie = "{}={}; path=/; max-age={}; SameSite=Lax"</script>'
_TABS = Tabs().watch()


class _Connection:
    """Stands for one websocket. Streamlit drops it when that closes."""

    def __init__(self) -> None:
        self._context: Any = None
        with suppress(Exception):
            from streamlit.runtime.scriptrunner import get_script_run_ctx

            self._context = get_script_run_ctx()

    def closed(self) -> None:
        _TABS.release(self)
        with suppress(RuntimeError):  # no event loop runs in this thread
            asyncio.get_running_loop().call_later(GRACE_SECONDS, self._end_session)

    def _end_session(self) -> None:
        """Streamlit holds a lost session's widgets, and all that they refer to, until later visitors come.

        Emptying it sooner needs Streamlit's internals. If they change, the memory is merely freed later.
        """
        context, self._context = self._context, None
        with suppress(Exception):
            from streamlit.runtime import get_instance

            if not get_instance().is_active_session(context.session_id):
                get_instance().close_session(context.session_id)
                context.fragment_storage.clear()
                context.session_state._state.__init__()


@st.cache_resource(scope="session", on_release=_Connection.closed, show_spinner=False)
def _connection_of(session: str) -> _Connection:
    return _Connection()


def _connection() -> _Connection:
    # Streamlit's test harness gives all its sessions one scope, and the key tells them apart.
    return _connection_of(st.session_state.setdefault("session", secrets.token_hex(8)))


def this_tab() -> Tab:
    return _TABS.held_by(_connection()) or _find_tab()


def keep_up() -> None:
    """Save what has changed, name it in the address, and say if that fails."""
    tab = this_tab()
    tab.workspace.collect()
    tab.save()
    name = st.session_state["work"] = tab.ticket.id if tab.workspace.shown else None
    if name != st.query_params.get("work"):
        st.query_params.from_dict({"work": name} if name else {})
    with unseen("keeping"):
        # With a timer on the page, a browser that reconnects asks for a redraw, which brings the work back.
        st.fragment(lambda: None, run_every=3_600)()
        if token := st.session_state.get("visitor"):
            st.html(_SET_COOKIE.format(_COOKIE, token, KEEP_DAYS * 86_400), unsafe_allow_javascript=True)
    if not tab.workspace.shown:
        tab.recent()  # finds out whether the store works
    with st.container():
        for text in filter(None, (tab.warning, tab.failure)):
            st.warning(plain(text), icon=":material/cloud_off:")
    tab.warning = None


def _find_tab() -> Tab:
    """For a new connection: the tab that it showed before, its work from the store, or an empty one."""
    connection, owner = _connection(), _owner()
    name = st.session_state.get("work") or st.query_params.get("work")
    twin = _TABS.take_over(owner, name, connection) if name else None
    if twin and twin.holder is connection:
        return twin
    path = store_path() if st.context.url else None  # without an address, no browser could come back
    tab = Tab(owner, Store(path) if path else None)
    if name:
        with progress_line("Opening your work") as progress:
            tab.open(name, progress, as_copy=twin is not None)
    _TABS.hold(tab, connection)
    return tab


def _owner() -> str:
    """All browsers of this computer share their work. On a network each has its own, known by a cookie."""
    places = st.get_option("server.address"), urlsplit(st.context.url or "").hostname
    proxied = any(header in st.context.headers for header in _PROXY_HEADERS)
    if all(place in _LOOPBACK for place in places) and not proxied:
        return "this computer"
    token = st.context.cookies.get(_COOKIE)
    known = token if isinstance(token, str) and re.fullmatch(r"[\w-]{43}", token, re.ASCII) else None
    return digest_of(st.session_state.setdefault("visitor", known or secrets.token_urlsafe(32)).encode())
