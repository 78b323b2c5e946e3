"""System files for servers/register.py."""

import json
import sys
from pathlib import Path

SERVER = Path(__file__).parent / "servers" / "register.py"
SETTLE = {"event": "settle"}


def write_system(folder, **changes):
    system = {
        "nodes": 2,
        "command": [sys.executable, "-S", str(SERVER), "${node}", "${nodes}"],
        "client": {"protocol": "lines", "refusal": "ERR"},
        "peers": {"framing": "lines"},
        "inspect": {"request": "dump", "ignore": ["/node"]},
        "reset": {"requests": ["clear"]},
        **changes,
    }
    path = folder / "system.json"
    path.write_text(json.dumps({key: value for key, value in system.items() if value is not None}))
    return path


def expect(**expectation):
    return {"event": "check", "expect": expectation}
