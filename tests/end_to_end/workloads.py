"""System files and operations for the tests of workloads."""

import json
import sys
from pathlib import Path

from places import BUILD

SERVERS = Path(__file__).parent / "servers"
PACKAGES = BUILD / "packages" / "usr"
REGISTER = {"kind": "register", "write": "SET ${key} ${value}", "read": "GET ${key}"}
GROWING_SET = {"kind": "set", "consistency": "eventual", "add": "add ${value}", "read": "read"}
HISTORY = {"event": "check", "expect": {"history": True}}
RECOVER = {"event": "recover", "within": "20s"}


def written(folder, system):
    path = folder / "system.json"
    path.write_text(json.dumps({key: value for key, value in system.items() if value is not None}))
    return path


def write_redis(folder, workload=REGISTER, flags="--appendonly yes", **changes):
    """One Redis, which is linearizable."""
    environment = {
        "PATH": f"{PACKAGES}/bin:${{env.PATH}}",
        "LD_LIBRARY_PATH": f"{PACKAGES}/lib/x86_64-linux-gnu",
    }
    command = f"redis-server --port ${{port}} --save '' {flags}"
    explore = {"faults": ["crash", "pause"], "duration": "10s"}
    system = {"command": command, "environment": environment, "explore": explore}
    return written(folder, {**system, "workload": workload, **changes})


def write_gossip(folder, quirk="none", **changes):
    system = {
        "nodes": 2,
        "command": [sys.executable, "-S", str(SERVERS / "gossip.py"), quirk, "${node}", "${nodes}"],
        "client": {"protocol": "lines", "refusal": "ERR"},
        "workload": GROWING_SET,
        "explore": {"faults": ["crash", "partition", "drop"], "duration": "10s"},
    }
    return written(folder, {**system, **changes})


def operation(name, value=None, node=1, client="ann", key="k1"):
    step = {"event": "request", "node": node, "client": client, "operation": name, "key": key}
    return step if value is None else {**step, "value": value}


def run_for(duration):
    return {"event": "run", "for": duration}


def fault(kind, node=1):
    return {"event": kind, "node": node}
