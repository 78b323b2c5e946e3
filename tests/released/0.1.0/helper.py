#!/usr/bin/env -S python3 -IS
"""An adapter and a checker for server.py, which answer a line with a line."""

import json
import sys

for line in sys.stdin:
    asked = json.loads(line)
    if asked.get("ask") == "request":
        answer = {"request": ["add", str(2 * asked["arguments"][0])]}
    elif asked.get("ask") == "state":
        answer = {"state": {"total": int(asked["answer"]["sum"])}}
    else:
        added = sum(int(each["send"][1]) for each in asked["history"] if "send" in each)
        is_right = all(state["total"] == added for state in asked["states"].values())
        answer = {"problem": None if is_right else "an addition is lost"}
    print(json.dumps(answer), flush=True)
