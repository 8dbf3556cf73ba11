"""The logbook's SQLite file: its tables, its transactions, and its failures in the user's words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from chped_gui.model.errors import InputError

VERSION = 1
WAIT_S = 30.0
"""How long one writer waits for another."""

_APPLICATION_ID = int.from_bytes(b"CHPD")
_MAGIC = b"SQLite format 3\0"
_TABLES = (
    """CREATE TABLE entries (
        id INTEGER PRIMARY KEY, added INTEGER NOT NULL, kind TEXT NOT NULL, source TEXT NOT NULL,
        first INTEGER, last INTEGER, details TEXT NOT NULL)""",
    "CREATE TABLE documents (entry INTEGER PRIMARY KEY, data BLOB NOT NULL)",
    "CREATE TABLE names (id INTEGER PRIMARY KEY, name TEXT NOT NULL, entry INTEGER NOT NULL)",
    """CREATE TABLE chunks (
        name INTEGER NOT NULL, kind TEXT NOT NULL, entry INTEGER NOT NULL,
        first INTEGER NOT NULL, last INTEGER NOT NULL, data BLOB NOT NULL)""",
    "CREATE INDEX chunks_by_time ON chunks (name, kind, last, first, entry)",
    "CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
)


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is no logbook, and was left untouched. Put a backup in its place, "
        "or move it away to begin a new one."
    )


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view. A logbook that is not there yet reads as empty, and is not made."""
    with _explained(path):
        if path.exists():
            with closing(_connect(path)) as db:  # Not read-only: a killed writer's journal is rolled back.
                db.execute("BEGIN")
                if _has_tables(db, path):
                    yield db
                    return
        with closing(sqlite3.connect(":memory:")) as db:
            _create(db)
            yield db


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, which is on the disk whole or not at all.

    The journal is SQLite's classic one: a write-ahead log does not work on a network drive.
    """
    with _explained(path), closing(_connect(path)) as db:
        db.execute("PRAGMA synchronous = FULL")
        db.execute("BEGIN IMMEDIATE")
        if not _has_tables(db, path):
            _create(db)
        elif db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise damaged(path)
        yield db
        db.execute("COMMIT")


def copy(path: Path, target: Path) -> None:
    """A consistent copy, even while another program writes. It appears whole or not at all."""
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
    try:
        with reading(path) as db, _explained(target):
            with closing(sqlite3.connect(draft)) as new:
                db.backup(new)
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _connect(path: Path) -> sqlite3.Connection:
    # SQLite would take a file of one byte for a new one.
    if path.is_dir() or (path.exists() and 0 < path.stat().st_size < len(_MAGIC)):
        raise damaged(path)
    return sqlite3.connect(path, timeout=WAIT_S, isolation_level=None)


def _has_tables(db: sqlite3.Connection, path: Path) -> bool:
    (application,), (version,) = (
        db.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
    )
    if application == _APPLICATION_ID and version > VERSION:
        raise InputError(
            f"{path} was written by a newer version of CHPED (logbook version {version}; this one reads "
            f"up to {VERSION}), and was left untouched. Update CHPED to open it."
        )
    if (application, version) == (_APPLICATION_ID, VERSION):
        return True
    if application or version or db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise damaged(path)
    return False


def _create(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {VERSION}")
    for statement in _TABLES:
        db.execute(statement)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            problem = f"another program has held it for {WAIT_S:g} s. Try again when that is done."
        elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            problem = "the disk is full, or has failed. Free some space and try again."
        elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
            problem = "it or its folder is read-only, or missing. Change the permissions, or move the case."
        else:
            raise damaged(path) from error
        raise InputError(f"Cannot use {path}: {problem} The logbook is as it was.") from error
    except OSError as error:
        raise InputError(
            f"Cannot use {path}: {error.strerror or error}. The logbook is as it was."
        ) from error
