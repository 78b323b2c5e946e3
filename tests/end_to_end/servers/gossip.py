"""A set that only grows. Each node sends the others all that it has, once every PERIOD seconds.

Usage: gossip.py QUIRK NODE NODES. The quirks are "none", "forgets" (it keeps nothing on disk),
"sulks" (it is silent after a restart), "deaf" (it then leaves clients waiting too), "garbles" (it
then gives no count), "grumbles" (it logs a failed assertion when it restarts with data) and "hides"
(node 2 gives no dump).
"""

import json
import os
import select
import socket
import sys
import time
from pathlib import Path

quirk = sys.argv[1]
node, nodes = map(int, sys.argv[2:4])
period = float(os.environ.get("PERIOD", "1"))
disk = Path("items.json")
has_restarted = disk.exists()
items = set(json.loads(disk.read_text())) if has_restarted and quirk != "forgets" else set()
disk.write_text(json.dumps(sorted(items)))
print("starting", flush=True)
if quirk == "grumbles" and items:
    print(f"ASSERT failed: {len(items)} items before the first client", flush=True)
is_silent = has_restarted and quirk in ("sulks", "deaf")
front = socket.create_server(("127.0.0.1", 7000 + node))
back = socket.socket(type=socket.SOCK_DGRAM)
back.bind(("127.0.0.1", 8000 + node))
clients = []
next_round = time.monotonic() + period


def learn(more):
    items.update(more)
    disk.write_text(json.dumps(sorted(items)))


def answer(command, *words):
    if command == "add":
        learn([int(words[0])])
        return "ok"
    if command == "count":
        return "???" if has_restarted and quirk == "garbles" else str(len(items))
    if command == "dump":
        return "ERR busy" if node == 2 and quirk == "hides" else "[]"
    return json.dumps(sorted(items)) if command == "read" else f"ERR no command {command}"


while True:
    wait = max(0, next_round - time.monotonic())
    for ready in select.select([front, back, *clients], [], [], wait)[0]:
        if ready is front:
            clients.append(front.accept()[0])
        elif ready is back:
            data = back.recv(65536)
            if not is_silent:
                learn(json.loads(data))
        elif not (data := ready.recv(65536)):
            clients.remove(ready)
            ready.close()
        elif not (is_silent and quirk == "deaf"):
            for line in data.decode().splitlines():
                ready.sendall(answer(*line.split()).encode() + b"\n")
    if time.monotonic() >= next_round:
        next_round = time.monotonic() + period
        for other in range(1, nodes + 1):
            if other != node and not is_silent:
                back.sendto(json.dumps(sorted(items)).encode(), ("127.0.0.1", 8000 + other))
