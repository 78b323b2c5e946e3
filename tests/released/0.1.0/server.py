#!/usr/bin/env -S python3 -IS
"""server.py NODE NODES PORT [FLAG...]: a replicated sum that speaks lines.

lossy    forgets a remote 2, so that replicas diverge
login    refuses all but `login secret` on a connection that has not sent it
single   accepts no client while another is connected
durable  keeps its sum in a file
"""

import ctypes
import json
import os
import select
import socket
import sys
import time

node, nodes, port = map(int, sys.argv[1:4])
flags = sys.argv[4:]
clients = socket.create_server(("", port))
replicas = socket.create_server(("", 9000))
unread, from_peers, to_peers, logged_in, timers = {}, set(), {}, set(), []
total = 0
if os.path.exists("total"):
    with open("total") as file:
        total = int(file.read())


def store(value):
    global total
    total = value
    if "durable" in flags:
        with open("total", "w") as file:
            file.write(str(total))


def dial():
    for peer in range(1, nodes + 1):
        # A peer sends nothing back, so a link that can be read has closed.
        if peer in to_peers and select.select([to_peers[peer]], [], [], 0)[0]:
            to_peers.pop(peer).close()
        if peer != node and peer not in to_peers:
            link = socket.socket()
            if link.connect_ex((f"127.77.0.{peer}", 9000)) == 0:
                to_peers[peer] = link


def add(amount):
    store(total + amount)
    dial()
    for link in to_peers.values():
        link.sendall(b"%d\n" % amount)


def answer(client, words):
    if words == ["login", "secret"]:
        logged_in.add(client)
        return "ok"
    if "login" in flags and client not in logged_in:
        return "ERR log in first"
    if words[0] == "add" and words[1].isdigit():
        add(int(words[1]))
    elif words[0] == "later":
        timers.append((time.monotonic() + 1, client, int(words[1])))
        return None
    elif words[0] == "dial":
        dial()
    elif words[0] == "clear":
        store(0)
    elif words[0] == "dump":
        return json.dumps({"total": total})
    elif words[0] == "status":
        return json.dumps({"data": {"total": total, "parts": [{"node": node}]}})
    elif words[0] == "total":
        return str(total)
    elif words[0] == "echo":
        return " ".join(words[1:])
    elif words[0] == "variable":
        return os.environ[words[1]]
    elif words[0] == "file":
        with open(words[1]) as file:
            return "|".join(file.read().splitlines())
    elif words[0] == "rand":
        return str(ctypes.CDLL(None).rand())
    elif words[0] == "entropy":
        return os.urandom(4).hex()
    elif words[0] == "exit":
        os._exit(0)
    elif words[0] == "GET":
        return "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nup"
    elif words[0].endswith(":"):
        return None
    else:
        return "ERR unknown"
    return "ok"


def read(connection):
    try:
        data = connection.recv(4096)
    except ConnectionError:
        data = b""
    if not data:
        del unread[connection]
        connection.close()
        return
    *lines, unread[connection] = (unread[connection] + data).split(b"\n")
    for words in filter(None, (line.decode().split() for line in lines)):
        if connection in from_peers:
            if words != ["2"] or "lossy" not in flags:
                store(total + int(words[0]))
        elif (reply := answer(connection, words)) is not None:
            connection.sendall(reply.encode() + b"\n")


while True:
    is_busy = "single" in flags and set(unread) - from_peers
    wait = max(timers[0][0] - time.monotonic(), 0) if timers else None
    watched = [replicas, *([] if is_busy else [clients]), *unread]
    for ready in select.select(watched, [], [], wait)[0]:
        if ready in unread:
            read(ready)
            continue
        accepted = ready.accept()[0]
        unread[accepted] = b""
        if ready is replicas:
            from_peers.add(accepted)
    while timers and timers[0][0] <= time.monotonic():
        _, waiting, amount = timers.pop(0)
        add(amount)
        waiting.sendall(b"done\n")
