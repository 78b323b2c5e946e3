"""Serves "get KEY" and "set KEY VALUE", one a line, for the stores beside it."""

import selectors
import socket
from collections.abc import Callable

Reply = Callable[[str], None]


def serve(port: int, get: Callable[[str], str], put: Callable[[str, str, Reply], None]) -> None:
    """`put` gets the function that answers the client, so it decides when that happens."""
    selector = selectors.DefaultSelector()
    listener = socket.create_server(("127.0.0.1", port))
    selector.register(listener, selectors.EVENT_READ)

    def answer(client: socket.socket, line: str) -> None:
        def reply(text: str) -> None:
            client.sendall(f"{text}\n".encode())

        match line.split():
            case ["get", key]:
                reply(get(key))
            case ["set", key, value]:
                put(key, value, reply)
            case _:
                reply("ERR")

    while True:
        for ready, _ in selector.select():
            if ready.fileobj is listener:
                client = listener.accept()[0]
                selector.register(client, selectors.EVENT_READ, client)
            elif received := ready.data.recv(4096):
                for line in received.decode().splitlines():
                    answer(ready.data, line)
            else:
                selector.unregister(ready.data)
                ready.data.close()
