"""A replicated value in which the last write wins. It knows nothing of sockets."""

import json


class Register:
    def __init__(self, node: int) -> None:
        self.node = node
        self.stamp = (0, 0)
        self.value = ""

    def handle(self, line: str) -> tuple[str, str]:
        """Returns the reply and the message for all peers, either of which may be empty."""
        match line.split():
            case ["set", value]:
                self.stamp, self.value = (self.stamp[0] + 1, self.node), value
                return "ok\n", f"update {self.stamp[0]} {self.node} {value}\n"
            case ["update", time, node, value]:
                if (stamp := (int(time), int(node))) > self.stamp:
                    self.stamp, self.value = stamp, value
                return "", ""
            case ["get"]:
                return json.dumps(self.value) + "\n", ""
        return "ERR unknown request\n", ""
