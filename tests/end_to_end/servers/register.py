"""A replicated register whose clients have sessions. The last value to arrive wins, so nodes can
disagree after the same messages.

Usage: register.py NODE NODES
"""

import json
import os
import select
import socket
import sys
import time

node, nodes = map(int, sys.argv[1:3])
needs_login = "NEEDS_LOGIN" in os.environ
front = socket.create_server(("127.0.0.1", 7000 + node))
back = socket.create_server(("127.0.0.1", 8000 + node))
peers = [socket.create_connection(("127.0.0.1", 8000 + other)) for other in range(1, node)]
sessions = {}
store = {}
expires_at = None


def write(key, value):
    store[key] = int(value)
    if key == "asked":
        replicate("denied 1\n")
    for connection, session in sessions.items():
        if key == "denied" and session.pop("has_asked", False):
            connection.sendall(b"ERR denied\n")
        if session.get("watches"):
            connection.sendall(f"{key} is {value}\n".encode())


def replicate(data):
    for peer in peers:
        peer.sendall(data.encode())


def answer(session, command, *words):
    global expires_at
    if command == "login":
        session["user"] = words[0]
        return "ok"
    if needs_login and "user" not in session:
        return "ERR log in first"
    if command == "commit":
        return " ".join(answer(session, *each) for each in session.pop("queued"))
    if "queued" in session:
        session["queued"].append([command, *words])
        return "queued"
    match command:
        case "set":
            write(*words)
            replicate(" ".join(words) + "\n")
        case "get":
            return str(store.get(words[0]))
        case "begin":
            session["queued"] = []
        case "watch":
            session["watches"] = True
        case "nick":
            session["user"] = words[0]
            return None
        case "whoami":
            return session.get("user", "nobody")
        case "expire":
            expires_at = time.monotonic() + int(words[0])
        case "use":
            session["database"] = words[0]
        case "ask":
            replicate("asked 1\n")
            session["has_asked"] = True
            return None
        case "half":
            replicate("a 1")
        case "dump" | "announce":
            if command == "announce":
                replicate("seen 1\n")
            if session.get("database") is None and "HAS_DATABASES" in os.environ:
                return "{}"
            has_expired = expires_at is not None and time.monotonic() >= expires_at
            return json.dumps({"node": node, **({} if has_expired else store)})
        case "clear":
            store.clear()
            expires_at = None
        case _:
            return f"ERR no command {command}"
    return "ok"


while True:
    for ready in select.select([front, back, *peers, *sessions], [], [])[0]:
        if ready is back:
            peers.append(back.accept()[0])
        elif ready is front:
            sessions[front.accept()[0]] = {}
        elif not (data := ready.recv(65536)):
            peers.remove(ready) if ready in peers else sessions.pop(ready)
            ready.close()
        else:
            for line in data.decode().splitlines():
                if ready in peers:
                    write(*line.split())
                elif reply := answer(sessions[ready], *line.split()):
                    ready.sendall(reply.encode() + b"\n")
