"""A checker: every write that a client was told had succeeded is still in some node's log."""

import json
import sys

for line in sys.stdin:
    question = json.loads(line)
    history = question["history"]
    written = {each["number"]: each["send"][-1] for each in history if each["event"] == "request"}
    kept = {value for state in question["states"].values() for value in state["log"]}
    lost = [
        f"node {each['node']} acknowledged {written[each['number']]}, and it is lost"
        for each in history
        if each["event"] == "reply" and each["accepted"] and written[each["number"]] not in kept
    ]
    print(json.dumps({"problem": lost[0] if lost else None}), flush=True)
