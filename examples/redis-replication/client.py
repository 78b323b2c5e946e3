"""A client program: it takes a workload's operations to Redis, through the library redis-py."""

import json
import sys
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

connections: dict[str, redis.Redis] = {}


def perform(operation: dict[str, Any]) -> dict[str, Any]:
    if operation["address"] not in connections:
        seconds = operation["timeout_ms"] / 1000
        # With no retries, which would repeat a write whose outcome is not known.
        connections[operation["address"]] = redis.Redis(
            operation["host"],
            operation["port"],
            socket_timeout=seconds,
            retry=Retry(NoBackoff(), 0),
        )
    server = connections[operation["address"]]
    try:
        if operation["f"] == "write":
            server.set(operation["key"], operation["value"])
            return {"type": "ok"}
        value = server.get(operation["key"])
        return {"type": "ok", "value": value.decode() if isinstance(value, bytes) else None}
    except redis.ReadOnlyError as error:
        return {"type": "fail", "error": str(error)}
    except redis.RedisError as error:
        return {"type": "info", "error": str(error)}


for line in sys.stdin:
    print(json.dumps(perform(json.loads(line))), flush=True)
