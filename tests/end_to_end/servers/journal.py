"""Keeps words in a file, and tells its peer of each by datagram.

Usage: journal.py PORT PEER_PORT
"""

import json
import select
import socket
import sys
import time
from pathlib import Path

port, peer_port = map(int, sys.argv[1:])
journal = Path("journal")
journal.touch()
listener = socket.create_server(("127.0.0.1", port))
datagrams = socket.socket(type=socket.SOCK_DGRAM)
datagrams.bind(("127.0.0.1", port))
clients: list[socket.socket] = []
started = time.time()
alarm = None
heard = 0


def note(word):
    with journal.open("a") as file:
        print(word, file=file)


def answer(command, argument=""):
    global alarm
    match command:
        case "note":
            note(argument)
            datagrams.sendto(argument.encode(), ("127.0.0.1", peer_port))
        case "alarm":
            alarm = time.monotonic() + int(argument)
        case "clock":
            return str(round(time.time()) % 1000)
        case "started":
            return str(round(started) % 1000)
        case "heard":
            return str(heard)
        case "dump":
            return json.dumps(sorted(journal.read_text().split()))
    return "ok"


while True:
    timeout = None if alarm is None else max(0, alarm - time.monotonic())
    ready = select.select([listener, datagrams, *clients], [], [], timeout)[0]
    if alarm is not None and time.monotonic() >= alarm:
        alarm = None
        note("rang")
    for each in ready:
        if each is listener:
            clients.append(listener.accept()[0])
        elif each is datagrams:
            heard += 1
            note(datagrams.recv(100).decode())
        else:
            each.sendall(f"{answer(*each.recv(100).decode().split())}\n".encode())
