"""The server's browser tabs: keeping their work as it changes, and letting go of those that have gone."""

import ctypes
import gc
import logging
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, sleep
from typing import Any

import pyarrow

from cjrp.model.errors import InputError
from cjrp.ui.keeping.document import document_of, files_of, restore, summary_of
from cjrp.ui.keeping.store import Entry, Store, StoreError, Ticket
from cjrp.ui.workspace import Workspace

GRACE_SECONDS = 15.0  # for a reload or a short drop of the connection, through which jobs run on
RETRY_SECONDS = 10.0  # after a save that failed
UNSAVED_SECONDS = 600.0  # for work that is nowhere else


class Tab:
    """One tab's work under its name in the store. Without a store, nothing is kept."""

    def __init__(self, owner: str, store: Store | None) -> None:
        self.owner, self.store = owner, store
        self.workspace, self.ticket = Workspace(), Ticket.new()
        self.warning: str | None = None  # until the planner has seen it
        self.failure: str | None = None  # for as long as saving fails
        self.holder: object | None = None  # the connection that shows it
        self.left = monotonic()
        self._saved: object = None
        self._retry_at = 0.0
        self._chapter = 0
        self._lock = threading.Lock()

    def save(self, at_once: bool = True) -> None:
        """Write the work if it has changed. Unless `at_once`, a failure is followed by a pause."""
        with self._lock:
            work, state = self.workspace, self._state()
            if work.chapter != self._chapter:
                self.ticket, self._chapter = Ticket.new(), work.chapter
            shown = work.shown
            if not self.store or not shown or state == self._saved:
                return
            if not at_once and monotonic() < self._retry_at:
                return
            try:
                self.ticket = self.store.save(
                    self.owner, self.ticket, summary_of(work, shown), document_of(work), files_of(work)
                )
                self._saved, self.failure = state, None
            except StoreError as error:
                self._retry_at = monotonic() + RETRY_SECONDS
                self._report(error)

    def open(self, name: str, progress: Callable[[str], None], as_copy: bool) -> None:
        """Show kept work in place of this tab's. A copy leaves the original as it is."""
        workspace = Workspace()
        try:
            found = self.store and self.store.load(self.owner, name)
            if not (self.store and found):
                why = (
                    "It was deleted, has expired, or is another browser's" if self.store else "Saving is off"
                )
                raise InputError(f"The work at this address is not kept. {why}. Upload your files to begin.")
            restore(workspace, found[1], self.store.file, progress)
        except (StoreError, InputError) as error:
            self.warning = str(error)
            return
        self.save()
        self.workspace.stop_jobs()
        with self._lock:
            self.workspace, self.ticket, self._chapter = workspace, Ticket.new() if as_copy else found[0], 0
            self._saved = None if as_copy else self._state()

    def recent(self) -> list[Entry]:
        return self._ask(lambda store: store.recent(self.owner)) or []

    def document(self, entry: Entry) -> str | None:
        return self._ask(lambda store: (store.load(self.owner, entry.ticket.id) or (None, None))[1])

    def delete(self, ticket: Ticket | None) -> None:
        self._ask(lambda store: store.delete(self.owner, ticket))

    @property
    def unsaved(self) -> bool:
        return self.workspace.shown is not None and self._state() != self._saved

    def _state(self) -> object:
        work = self.workspace
        return work.loaded, work.pending, work.plan, work.copy_of_values()

    def _ask(self, question: Callable[[Store], Any]) -> Any:
        try:
            return question(self.store) if self.store else None
        except StoreError as error:
            self._report(error)
            return None

    def _report(self, error: StoreError) -> None:
        if error.lasting:
            self.failure = str(error)
        else:
            self.warning = str(error)


class Tabs:
    """Every tab that is connected, or was a moment ago. A thread of its own looks after them."""

    def __init__(self) -> None:
        self._tabs: set[Tab] = set()
        self._lock = threading.Lock()
        self._sweep_at: list[float] = []

    def watch(self) -> "Tabs":
        def keep_watch() -> None:
            while True:
                sleep(1)
                try:
                    self.tend()
                except Exception:  # one tab's fault must not end the care for all
                    logging.getLogger(__name__).exception("Looking after the tabs failed")

        threading.Thread(target=keep_watch, daemon=True).start()
        return self

    def hold(self, tab: Tab, holder: object) -> None:
        with self._lock:
            tab.holder = holder
            self._tabs.add(tab)

    def release(self, holder: object) -> None:
        with self._lock:
            for tab in (tab for tab in self._tabs if tab.holder is holder):
                tab.holder, tab.left = None, monotonic()

    def held_by(self, holder: object) -> Tab | None:
        with self._lock:
            return next((tab for tab in self._tabs if tab.holder is holder), None)

    def take_over(self, owner: str, name: str, holder: object, patience: float = 1.0) -> Tab | None:
        """The tab that shows this work. It is the holder's now, unless another connection still shows it."""
        deadline = monotonic() + patience  # in a reload, the old connection may close after the new one opens
        while True:
            with self._lock:
                tab = next((tab for tab in self._tabs if (tab.owner, tab.ticket.id) == (owner, name)), None)
                if tab and tab.holder is None:
                    tab.holder = holder
                if tab is None or tab.holder is holder or monotonic() >= deadline:
                    return tab
            sleep(0.05)

    def tend(self) -> None:
        """Save what changed without a full redraw, and close the tabs that have gone."""
        if self._sweep_at and self._sweep_at[0] < monotonic():
            self._sweep_at = [when for when in self._sweep_at if when > monotonic()]
            _return_memory()
        with self._lock:
            tabs = list(self._tabs)
        for tab in tabs:
            if tab.holder is None and monotonic() - tab.left > GRACE_SECONDS:
                tab.workspace.stop_jobs()
            tab.save(at_once=False)
            with self._lock:
                if tab.holder is None and monotonic() - tab.left > (
                    UNSAVED_SECONDS if tab.unsaved else GRACE_SECONDS + 1
                ):
                    self._tabs.discard(tab)
                    self._sweep_at.append(monotonic() + 3)  # by when its jobs have ended


def _return_memory() -> None:
    """Allocators keep freed memory for themselves until asked."""
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
