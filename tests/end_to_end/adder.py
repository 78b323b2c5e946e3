"""System files and traces for servers/adder.py."""

import json
import sys
from pathlib import Path

SERVER = Path(__file__).parent / "servers" / "adder.py"


def write_system(folder, quirk="none", **changes):
    peers = {"for": "earlier", "add": ["${peer.port}"]}
    system = {
        "nodes": 2,
        "command": [sys.executable, "-S", str(SERVER), quirk, "${port}", peers],
        "environment": {"OUTSIDE": str(folder / "outside")},
        "client": {"protocol": "lines", "refusal": "ERR"},
        "peers": {"framing": "lines"},
        "actions": {"Add": {"parameters": ["amount"], "request": "add ${amount}"}},
        "inspect": {"request": "dump", "ignore": ["/noise"]},
        "reset": {"requests": ["clear"]},
        **changes,
    }
    path = folder / "system.json"
    path.write_text(json.dumps({key: value for key, value in system.items() if value is not None}))
    return path


def queue_adapter(folder, nodes=2):
    """The command of an adapter that gives the sum the form of a queue's state, for `.script`."""
    entry = {"id": "e", "present": True, "adder": 1, "increments": 0, "removes": [0] * nodes}
    (folder / "adapter.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        f"    entry = {{**{entry!r}, 'initial': json.loads(line)['answer']['total']}}\n"
        "    print(json.dumps({'state': {'elements': [entry]}}), flush=True)\n"
    )
    return [sys.executable, "adapter.py"]


def write_trace(folder, *steps):
    path = folder / "one.trace.json"
    path.write_text(json.dumps({"format": "met-trace", "version": 1, "steps": steps}))
    return path


def send(node, text, **more):
    return {"event": "request", "node": node, "send": text, **more}


def deliver(**selection):
    return {"event": "deliver", **selection}


def check(*totals, **more):
    states = {str(node): {"total": total} for node, total in enumerate(totals, 1)}
    return {"event": "check", "expect": {"states": states, **more}}
