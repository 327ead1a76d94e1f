"""Keeping work, without a browser."""

import gc
import sqlite3
import time
import weakref
from contextlib import closing
from dataclasses import replace
from datetime import date

import pytest

from cjrp import solve
from cjrp.cli import main
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.ui import launch
from cjrp.ui.keeping import store, tabs
from cjrp.ui.keeping.store import Store, store_path
from cjrp.ui.keeping.tabs import Tab, Tabs
from cjrp.ui.source import Source
from tests.files.helpers import HEADERS, ROWS, text
from tests.problems import DATA


@pytest.fixture
def path(tmp_path):
    return tmp_path / "work.sqlite"


def working_tab(path, owner="me", name="list.csv"):
    tab = Tab(owner, Store(path))
    tab.workspace.show(Source.read([open_file(name, text(HEADERS, *ROWS))], ReadOptions()))
    tab.workspace.values |= {"major_cost": 80.0, "budget": 9_000.0}
    tab.save()
    return tab


def reopened(path, name, owner="me"):
    tab = Tab(owner, Store(path))
    tab.open(name, lambda text: None, as_copy=False)
    return tab


def test_everything_comes_back(path):
    tab = working_tab(path)
    work, source = tab.workspace, tab.workspace.loaded
    edits = source.edits.typing(source.items, {(("Latch", 0), "demand"): 1_500.0})
    work.revise(replace(source, edits=replace(edits, removed=(("Dowel", 0),))))
    work.values |= {"closed_dates": (date(2027, 5, 1),), "quantities": {("2027-01-04", "Latch"): 7.0}}
    work.choose(solve(work.problem(), "exact"))
    work.show(Source.read([open_file("next.csv", b"item,demand\nA,5")], ReadOptions()))
    tab.save()

    again = reopened(path, tab.ticket.id).workspace
    assert again.values == work.values
    assert again.items.frame["demand"].tolist() == [24_000, 9_600, 1_500, 480, 120]
    assert again.current_plan.total_cost == work.plan.total_cost
    assert again.current_plan.proven_optimal
    assert again.pending.name == "next.csv"


def test_work_kept_in_format_1_opens(path, monkeypatch):
    monkeypatch.setattr(store, "KEEP_DAYS", 1e6)
    path.write_bytes((DATA / "kept-work-version-1.sqlite").read_bytes())
    work = reopened(path, Store(path).recent("me")[0].ticket.id).workspace
    assert work.items.frame["unit_cost"].tolist() == [row[4] for row in ROWS]  # one of them is an edit
    assert work.assumed == ("minor_cost",)
    assert work.current_plan.total_cost == pytest.approx(3136.866667)


def test_two_tabs_on_one_piece_of_work_both_keep_theirs(path):
    first = working_tab(path)
    second = reopened(path, first.ticket.id)
    for tab, budget in ((first, 5_000.0), (second, 6_000.0)):
        tab.workspace.set("budget", budget)
        tab.save()
    assert [reopened(path, tab.ticket.id).workspace.values["budget"] for tab in (first, second)] == [
        5_000,
        6_000,
    ]


def test_another_owner_can_neither_list_open_nor_delete(path):
    mine = working_tab(path)
    other = reopened(path, mine.ticket.id, owner="other")
    assert other.workspace.shown is None
    assert other.recent() == []
    other.delete(mine.ticket)
    other.delete(None)
    assert len(mine.recent()) == 1


def test_old_work_expires_with_its_files(path, monkeypatch):
    tab, now = working_tab(path), time.time()
    monkeypatch.setattr(time, "time", lambda: now + 89 * 86_400)
    assert len(tab.recent()) == 1
    monkeypatch.setattr(time, "time", lambda: now + 91 * 86_400)
    assert tab.recent() == []
    assert b"Hinge" not in path.read_bytes()


def test_a_full_disk_is_a_warning_and_loses_nothing(path, monkeypatch):
    tab, connect = working_tab(path), store._open

    def cramped(path):
        db = connect(path)
        db.execute("PRAGMA max_page_count = 1")  # no more pages than it has
        return db

    monkeypatch.setattr(store, "_open", cramped)
    tab.workspace.set("buyer", "x" * 100_000)
    tab.save()
    assert "disk is full" in tab.failure
    assert reopened(path, tab.ticket.id).workspace.values["buyer"] == ""
    monkeypatch.undo()
    tab.save()
    assert tab.failure is None
    assert reopened(path, tab.ticket.id).workspace.values["buyer"] == "x" * 100_000


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("UPDATE works SET document = replace(document, '9000', '9001')", "damaged"),
        ("UPDATE files SET data = x'00'", "damaged"),
        ("PRAGMA user_version = 99", "newer cjrp"),
    ],
)
def test_damaged_work_is_not_opened(path, damage, said):
    name = working_tab(path).ticket.id
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(damage)
    tab = reopened(path, name)
    assert said in tab.warning
    assert tab.workspace.shown is None


def test_the_flag_turns_saving_off(monkeypatch):
    monkeypatch.setenv(store.OFF_VARIABLE, "")
    monkeypatch.setattr(launch, "streamlit", lambda *arguments, **options: None)
    main([])
    assert store_path() is not None
    main(["--no-save"])
    assert store_path() is None


def test_a_tab_that_has_gone_stops_its_run_keeps_the_plan_and_is_let_go(path, monkeypatch):
    every, connection, tab = Tabs(), object(), working_tab(path)
    tab.workspace.values |= {"stall_generations": 10**6, "max_generations": 10**6, "time_limit": 600.0}
    tab.workspace.start_run()
    every.hold(tab, connection)
    every.release(connection)
    every.tend()
    assert tab.workspace.solving.running  # a reload may still come

    job, name, workspace = tab.workspace.solving, tab.ticket.id, weakref.ref(tab.workspace)
    monkeypatch.setattr(tabs, "monotonic", lambda: time.monotonic() + 20)
    every.tend()
    job.wait(30)
    assert not job.running
    del tab
    gc.collect()
    assert workspace() is None
    assert reopened(path, name).workspace.current_plan.stop_reason == "stopped"


@pytest.mark.parametrize(
    ("value", "saves"), [("0", True), ("False", True), ("no", True), ("1", False), ("yes", False)]
)
def test_the_variable_turns_saving_off_only_when_it_says_so(monkeypatch, value, saves):
    monkeypatch.setenv(store.OFF_VARIABLE, value)
    assert (store_path() is not None) == saves


def test_a_save_that_meets_a_lock_is_tried_again_without_a_redraw(path, monkeypatch):
    monkeypatch.setattr(store, "LOCK_SECONDS", 0.01)
    every, tab = Tabs(), working_tab(path)
    every.hold(tab, object())
    with closing(sqlite3.connect(path, isolation_level=None)) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        tab.workspace.set("budget", 7_000.0)
        every.tend()
    assert ("has locked" in tab.failure, "Make room" in tab.failure) == (True, False)
    monkeypatch.setattr(tabs, "monotonic", lambda: time.monotonic() + tabs.RETRY_SECONDS)
    every.tend()
    assert tab.failure is None
    assert reopened(path, tab.ticket.id).workspace.values["budget"] == 7_000
