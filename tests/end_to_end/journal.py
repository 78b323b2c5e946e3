"""A system file for servers/journal.py."""

import json
import sys
from pathlib import Path

SERVER = Path(__file__).parent / "servers" / "journal.py"


def write_journal_system(folder, **changes):
    system = {
        "nodes": 2,
        "command": [sys.executable, "-S", str(SERVER), "${port}", "${7003 - node}"],
        "client": "lines",
        "inspect": {"request": "dump"},
        **changes,
    }
    path = folder / "system.json"
    path.write_text(json.dumps(system))
    return path
