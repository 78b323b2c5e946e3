"""A key-value server on SQLite, with one transaction for each write.

Usage: sqlite_store.py PORT JOURNAL_MODE SYNCHRONOUS
"""

import sqlite3
import sys

from lines import Reply, serve

port, journal_mode, synchronous = sys.argv[1:]
database = sqlite3.connect("store.db", isolation_level=None)
database.execute(f"PRAGMA synchronous = {synchronous}")
database.execute(f"PRAGMA journal_mode = {journal_mode}")
# So that a short run has checkpoints too.
database.execute("PRAGMA wal_autocheckpoint = 12")
database.execute("CREATE TABLE IF NOT EXISTS writes (key, value, padding)")
database.execute("CREATE INDEX IF NOT EXISTS by_key ON writes (key)")
if (report := database.execute("PRAGMA integrity_check").fetchall()) != [("ok",)]:
    sys.exit(f"the database is damaged: {report}")


def get(key: str) -> str:
    """All that was ever written, so that no lost commit hides behind a later one."""
    rows = database.execute("SELECT value FROM writes WHERE key = ?", (key,))
    return " ".join(value for (value,) in rows)


def put(key: str, value: str, reply: Reply) -> None:
    # The padding makes a commit span pages, and the tree split.
    database.execute("INSERT INTO writes VALUES (?, ?, ?)", (key, value, value * 700))
    reply("ok")


serve(int(port), get, put)
