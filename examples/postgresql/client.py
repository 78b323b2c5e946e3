"""A client program: it takes a workload's operations to PostgreSQL, through the driver pg8000."""

import json
import sys
from typing import Any

from pg8000.exceptions import DatabaseError, InterfaceError
from pg8000.native import Connection

READ_ONLY = "25006"
STATEMENTS = {
    "read": "SELECT value FROM registers WHERE key = :key",
    "write": "INSERT INTO registers VALUES (:key, :value)"
    " ON CONFLICT (key) DO UPDATE SET value = excluded.value",
    "promote": "SELECT pg_promote()",
}

connections: dict[str, Connection] = {}


def perform(operation: dict[str, Any]) -> dict[str, Any]:
    host = operation["host"]
    try:
        if host not in connections:
            seconds = operation["timeout_ms"] / 1000
            connections[host] = Connection("postgres", host, ssl_context=False, timeout=seconds)
    except (DatabaseError, InterfaceError, OSError) as error:
        return {"type": "fail", "error": str(error)}
    try:
        rows = connections[host].run(
            STATEMENTS[operation["f"]], key=operation.get("key"), value=operation.get("value")
        )
        return {"type": "ok", "value": rows[0][0] if rows else None}
    except (DatabaseError, InterfaceError, OSError) as error:
        if isinstance(error, DatabaseError) and error.args[0]["C"] == READ_ONLY:
            return {"type": "fail", "error": error.args[0]["M"]}
        del connections[host]
        return {"type": "info", "error": str(error)}


for line in sys.stdin:
    print(json.dumps(perform(json.loads(line))), flush=True)
