"""Where work is kept between visits: one SQLite file in the user's data folder.

A piece of work is a JSON document and the files that it names. Each change is one transaction, so a killed
server leaves the state before it or after it. Files are stored once, under their SHA-256 digest.
"""

import hashlib
import json
import os
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

FORMAT_VERSION = 1
KEEP_DAYS = 90
KEEP_WORKS = 100  # for each owner
LOCK_SECONDS = 5.0  # how long a page waits for another program to let go of the file
FOLDER_VARIABLE, OFF_VARIABLE = "CJRP_DATA_DIR", "CJRP_NO_SAVE"
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
CREATE TABLE IF NOT EXISTS works (
    id TEXT PRIMARY KEY, owner TEXT, revision TEXT, saved REAL, summary TEXT, document TEXT
);
CREATE TABLE IF NOT EXISTS files (digest TEXT PRIMARY KEY, data BLOB);
CREATE TABLE IF NOT EXISTS uses (work TEXT REFERENCES works ON DELETE CASCADE, digest TEXT);
PRAGMA user_version = {FORMAT_VERSION};
"""


class StoreError(Exception):
    """The store cannot be used just now. The message gives the cause and the cure."""

    def __init__(self, message: str, lasting: bool = False) -> None:
        super().__init__(message)
        self.lasting = lasting  # nothing can be kept until the planner acts


@dataclass(frozen=True)
class Ticket:
    """Names a piece of work, and the revision of it that the holder last saw: its document's digest."""

    id: str
    revision: str = ""

    @classmethod
    def new(cls) -> "Ticket":
        return cls(secrets.token_urlsafe(16))


@dataclass(frozen=True)
class Entry:
    """A piece of work in a listing."""

    ticket: Ticket
    saved: float  # seconds since 1970
    summary: dict[str, Any]


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def store_path() -> Path | None:
    """None when saving is turned off."""
    if os.environ.get(OFF_VARIABLE, "").strip().lower() not in ("", "0", "false", "no", "off"):
        return None
    return Path(os.environ.get(FOLDER_VARIABLE) or user_data_path("cjrp", appauthor=False)) / "work.sqlite"


class Store:
    """Every method takes an owner, and sees only that owner's work."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()

    def save(
        self,
        owner: str,
        ticket: Ticket,
        summary: Mapping[str, Any],
        document: str,
        files: Mapping[str, bytes],
    ) -> Ticket:
        """Save under the ticket's name, or under a new one if another tab has written there since."""
        with self._transaction() as db:
            found = db.execute("SELECT owner, revision FROM works WHERE id = ?", [ticket.id]).fetchone()
            name = ticket.id if found in (None, (owner, ticket.revision)) else Ticket.new().id
            ticket = Ticket(name, digest_of(document.encode()))
            db.execute("DELETE FROM works WHERE id = ?", [name])
            row = [name, owner, ticket.revision, time.time(), json.dumps(summary), document]
            db.execute("INSERT INTO works VALUES (?, ?, ?, ?, ?, ?)", row)
            for digest, data in files.items():
                db.execute("INSERT INTO uses VALUES (?, ?)", [name, digest])
                if not db.execute("SELECT 1 FROM files WHERE digest = ?", [digest]).fetchone():
                    db.execute("INSERT INTO files VALUES (?, ?)", [digest, data])
            _expire(db, owner)
        return ticket

    def load(self, owner: str, name: str) -> tuple[Ticket, str] | None:
        """The work's ticket and document."""
        with self._transaction() as db:
            query = "SELECT revision, document FROM works WHERE id = ? AND owner = ?"
            found = db.execute(query, [name, owner]).fetchone()
        if found and digest_of(str(found[1]).encode()) != found[0]:
            raise StoreError("The kept copy of this work is damaged. Upload your files again.")
        return (Ticket(name, found[0]), found[1]) if found else None

    def file(self, digest: str) -> bytes:
        with self._transaction() as db:
            found = db.execute("SELECT data FROM files WHERE digest = ?", [digest]).fetchone()
        if not found or not isinstance(found[0], bytes) or digest_of(found[0]) != digest:
            raise StoreError("The kept copy of a file is damaged. Upload the file again.")
        return found[0]

    def recent(self, owner: str) -> list[Entry]:
        """The latest first, and equal copies once."""
        query = """SELECT id, revision, max(saved), summary FROM works WHERE owner = ? AND json_valid(summary)
            GROUP BY revision ORDER BY 3 DESC"""
        with self._transaction() as db:
            _expire(db, owner)
            rows = db.execute(query, [owner]).fetchall()
        return [
            Entry(Ticket(name, revision), saved, json.loads(text)) for name, revision, saved, text in rows
        ]

    def delete(self, owner: str, ticket: Ticket | None = None) -> None:
        """A piece of work with its copies and the files that no other uses. Without a ticket, all."""
        with self._transaction() as db:
            query = "DELETE FROM works WHERE owner = ?1 AND (?2 IS NULL OR revision = ?2 OR id = ?3)"
            db.execute(query, [owner, ticket and ticket.revision, ticket and ticket.id])
            _expire(db, owner)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            db = None
            try:
                db = self._connect()
                with db:
                    db.execute("BEGIN IMMEDIATE")
                    yield db
            except (OSError, sqlite3.Error, OverflowError) as error:
                if db:
                    db.close()  # Windows cannot move an open file
                self._set_aside_if_damaged(error)
                raise StoreError(_not_kept(error), lasting=True) from error
            finally:
                if db:
                    db.close()

    def _connect(self) -> sqlite3.Connection:
        """Opened for each transaction, so that the file may be deleted while the server runs."""
        self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        if not self.path.exists():
            self.path.touch(mode=0o600)
        return _open(self.path)

    def _set_aside_if_damaged(self, error: Exception) -> None:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            with suppress(OSError):
                aside = self.path.replace(self.path.with_suffix(".damaged"))
                raise StoreError(
                    f"The file of kept work was damaged, and is set aside as {aside.name}. "
                    "Upload your files or your plan workbook again. New work is kept as usual."
                ) from error


def _not_kept(error: Exception) -> str:
    cause, cure = (
        getattr(error, "strerror", None) or error,
        "Make room in the data folder, or check its permissions",
    )
    if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        cause, cure = "another program has locked work.sqlite", "Close that program, or let a backup finish"
    return (
        f"Your work is not being kept ({cause}). {cure}. cjrp keeps trying; until then, "
        "download the plan workbook before you leave."
    )


def _open(path: Path) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=LOCK_SECONDS, isolation_level=None)
    try:
        db.executescript("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON")
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if version > FORMAT_VERSION:
            raise StoreError(
                "Your work is not being kept: the data folder is a newer cjrp's. Update cjrp.", lasting=True
            )
        if not version:
            db.executescript(_SCHEMA)
    except BaseException:
        db.close()
        raise
    return db


def _expire(db: sqlite3.Connection, owner: str) -> None:
    db.execute("DELETE FROM works WHERE saved < ?", [time.time() - KEEP_DAYS * 86_400])
    latest = "SELECT id FROM works WHERE owner = ?1 ORDER BY saved DESC LIMIT ?2"
    db.execute(f"DELETE FROM works WHERE owner = ?1 AND id NOT IN ({latest})", [owner, KEEP_WORKS])
    db.execute("DELETE FROM files WHERE digest NOT IN (SELECT digest FROM uses)")
