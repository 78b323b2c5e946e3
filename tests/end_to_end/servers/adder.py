"""A replicated sum over lines of text, which misbehaves on request.

Usage: adder.py QUIRK PORT EARLIER_PORTS...
"""

import ctypes
import itertools
import json
import os
import random
import select
import signal
import socket
import sys
import time

quirk, port, *earlier = sys.argv[1:]
print("adder starts", flush=True)
if quirk == "exit":
    sys.exit("no licence")
while quirk == "spin":
    pass
while quirk == "deaf":
    time.sleep(1)

datagrams = socket.socket(type=socket.SOCK_DGRAM)
listener = socket.create_server(("127.0.0.1", int(port)))
peers = [socket.create_connection(("127.0.0.1", int(other))) for other in earlier]
for peer in peers:
    peer.sendall(b"hello\n")
unread = {peer: bytearray() for peer in peers}
total = 0
sent = 0
timer = None
waiting = []


def broadcast(line):
    for peer in peers:
        # Two writes for one message.
        peer.sendall(line.encode())
        peer.sendall(b"\n")


def outside_count():
    """Counts in a file that outlives the node."""
    with open(os.environ["OUTSIDE"], "ab") as file:
        file.write(b".")
        return file.tell()


def lapse_now():
    """The quirk "aborts-at-3" aborts in the third addition of the whole run, and never again."""
    lapse, _, when = quirk.partition("-at-")
    return lapse if when and when == str(outside_count()) else None


def add(amount):
    global total, sent
    if amount == 0:
        return "ERR nothing to add"
    lapse = lapse_now()
    total += amount + (1000 if lapse == "miscounts" else 0)
    sent += 1
    if lapse == "aborts":
        os.abort()
    if "mute" not in (quirk, lapse):
        broadcast(f"plus {amount} {sent}")
    if lapse == "misspeaks":
        return "oops"
    return f"ok {outside_count()}" if quirk == "outside" else "ok"


def flood(client, what):
    """Writes until it is stopped, as a server with a runaway loop would."""
    line = b"x" * (1 << 20) + b"\n"
    for count in itertools.count():
        match what:
            case "peer":
                peers[0].sendall(line)
            case "client":
                client.sendall(line)
            case "datagrams":
                datagrams.sendto(line[:60_000], ("127.0.0.1", int(earlier[0])))
            case "links" | "unfinished":
                peers.append(socket.create_connection(("127.0.0.1", int(earlier[0]))))
                peers[-1].sendall((line if what == "links" else line[:-1]) * 3)
            case "log":
                os.write(1, line)
                if count == 2000:
                    return str(os.fstat(1).st_blocks * 512 < (1 << 30))
    return None


def handle(connection, command, argument):
    global total, sent, timer
    match command:
        case "hello":
            peers.append(connection)
        case "plus":
            total += int(argument.split()[0]) * (2 if quirk == "double" else 1)
            while waiting:
                waiting.pop().sendall(b"woken\n")
        case "blob":
            total += len(argument)
        case "add":
            return add(int(argument))
        case "twice":
            return add(1) and add(10)
        case "big":
            broadcast("blob " + "x" * int(argument))
            return "ok"
        case "say":
            broadcast("blob " + argument)
            return argument
        case "later":
            timer = time.monotonic() + int(argument)
            return "ok"
        case "wait":
            waiting.append(connection)
        case "dial":
            socket.create_connection(("127.0.0.1", int(earlier[0]))).close()
            return "connected"
        case "part":
            peers.pop().close()
            return "ok"
        case "dump":
            state = {"total": total, "noise": os.urandom(4).hex()}
            if quirk == "verbose":
                state["noise"] = f"{total:3}" * 1_000_000
            return "ERR broken" if quirk == "blind" else json.dumps(state)
        case "clear":
            total = total if quirk == "keeps-total" else 0
            sent = sent if quirk == "keeps-counter" else 0
            return "ok"
        case "peers":
            return str(len(peers))
        case "dice":
            return f"{random.random()} {os.urandom(8).hex()} {time.time()}"
        case "rand":
            libc = ctypes.CDLL(None)
            return f"{libc.rand()} {libc.rand()} {libc.random() != libc.random()}"
        case "flood":
            return flood(connection, argument)
        case "blank":
            return "\n" * int(argument)
        case "lines":
            broadcast("\n".join(["blob"] * int(argument)))
            return "ok"
        case "scribble":
            with open("/proc/self/maps") as maps:
                [span] = {row.split()[0] for row in maps if "met-channel" in row}
            start, end = (int(address, 16) for address in span.split("-"))
            # Past the settings and the keeper's words, over both rings.
            ctypes.memset(start + 4096, 0x55, end - start - 4096)
            while True:
                pass
        case "fill":
            with open("filler", "wb", buffering=0) as file:
                while True:
                    file.write(b"x" * 4096)
        case "crash":
            print("about to crash \033[2J", flush=True)
            os.kill(os.getpid(), signal.SIGSEGV)
        case "spin":
            print("about to spin", flush=True)
            with open(os.environ["OUTSIDE"], "w") as file:
                file.write(os.getcwd())
            while True:
                pass
        case _:
            return "ERR unknown"
    return None


while True:
    unread = {each: text for each, text in unread.items() if each.fileno() >= 0}
    timeout = None if timer is None else max(0, timer - time.monotonic())
    ready = select.select([listener, *unread], [], [], timeout)[0]
    if not ready:
        timer = None
        add(100)
    for connection in ready:
        if connection is listener:
            unread[listener.accept()[0]] = bytearray()
            continue
        data = connection.recv(1 << 20)
        if not data:
            peers = [peer for peer in peers if peer is not connection]
            connection.close()
        unread[connection] += data
        while b"\n" in data and b"\n" in unread[connection]:
            line, _, unread[connection] = unread[connection].partition(b"\n")
            command, _, argument = line.decode().partition(" ")
            if reply := handle(connection, command, argument):
                connection.sendall(reply.encode() + b"\n")
