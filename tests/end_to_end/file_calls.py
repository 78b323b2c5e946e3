"""Traces for servers/file_calls.py, which makes the file calls that it is told to."""

import json
import sys

from workloads import SERVERS, written


def write_system(folder, **changes):
    command = [sys.executable, "-S", "-B", str(SERVERS / "file_calls.py"), "${port}"]
    return written(folder, {"command": command, "client": "lines", **changes})


def call(*words, gives="ok", node=1):
    """With `gives` of None, the reply is not checked."""
    step = {"event": "request", "node": node, "send": [json.dumps(words)]}
    if gives is None:
        return step
    return {**step, "reply": gives if isinstance(gives, str) else json.dumps(gives, sort_keys=True)}


def event(kind, node=1, **keys):
    return {"event": kind, "node": node, **keys}


def reboot(node=1, **keys):
    return [event("power_loss", node, **keys), event("restart", node)]


def write_trace(path, *steps, **keys):
    flat = [each for step in steps for each in (step if isinstance(step, list) else [step])]
    path.write_text(json.dumps({"format": "met-trace", "version": 1, "steps": flat, **keys}))
    return path
