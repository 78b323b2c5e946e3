"""One node of two-phase commit. Node 1 coordinates, and must be started first.

Usage: server.py NODE NODES PORT COORDINATOR_PORT [BUG]

Clients send `begin` and `give-up` to the coordinator, `cancel` to a participant, and `status` and
`reset` to either.
"""

import json
import socket
import sys

from lines import LineServer, send


class Coordinator:
    def __init__(self, participants: int, has_bug: bool) -> None:
        self.expected = participants
        self.has_bug = has_bug
        self.participants: dict[socket.socket, int] = {}
        self.phase = "working"
        self.votes: set[int] = set()

    def handle(self, connection: socket.socket, line: str) -> None:
        if connection in self.participants:
            self.count_vote(self.participants[connection], line == "yes")
        elif line.startswith("join "):
            self.participants[connection] = int(line.split()[1])
        elif line == "begin" and self.phase == "working":
            self.enter("waiting", "prepare")
            send(connection, "OK")
        elif line == "give-up" and self.phase == "waiting":
            self.abort()
            send(connection, "OK")
        elif line == "reset":
            self.phase, self.votes = "working", set()
            send(connection, "OK")
        elif line == "status":
            send(connection, json.dumps({"phase": self.phase, "votes": sorted(self.votes)}))
        else:
            send(connection, f"ERR cannot {line} when {self.phase}")

    def count_vote(self, participant: int, is_yes: bool) -> None:
        if not is_yes:
            self.abort()
            return
        self.votes.add(participant)
        # The planted bug: it overlooks that the last vote may come after it has given up.
        if len(self.votes) == self.expected and (self.phase == "waiting" or self.has_bug):
            self.enter("committed", "committed")

    def abort(self) -> None:
        if self.phase == "waiting":
            self.enter("aborted", "aborted")

    def enter(self, phase: str, order: str) -> None:
        self.phase = phase
        for connection in self.participants:
            send(connection, order)


class Participant:
    def __init__(self, coordinator: socket.socket, node: int) -> None:
        self.coordinator = coordinator
        self.phase = "working"
        send(coordinator, f"join {node}")

    def handle(self, connection: socket.socket, line: str) -> None:
        if connection is self.coordinator:
            self.obey(line)
        elif line == "cancel" and self.phase == "working":
            self.phase = "aborted"
            send(connection, "OK")
        elif line == "reset":
            self.phase = "working"
            send(connection, "OK")
        elif line == "status":
            send(connection, json.dumps({"phase": self.phase}))
        else:
            send(connection, f"ERR cannot {line} when {self.phase}")

    def obey(self, order: str) -> None:
        if order != "prepare":
            self.phase = order
        elif self.phase == "working":
            self.phase = "prepared"
            send(self.coordinator, "yes")
        else:
            send(self.coordinator, "no")


def main() -> None:
    if len(sys.argv) not in (5, 6):
        sys.exit(__doc__)
    node, nodes, port, coordinator_port, *bug = map(int, sys.argv[1:])
    server = LineServer(port)
    if node == 1:
        server.serve(Coordinator(nodes - 1, any(bug)).handle)
    else:
        server.serve(Participant(server.connect(coordinator_port), node).handle)


if __name__ == "__main__":
    main()
