"""A small server loop for connections that carry lines of text."""

import select
import socket
from collections.abc import Callable


class LineServer:
    def __init__(self, port: int) -> None:
        self._listener = socket.create_server(("127.0.0.1", port))
        self._unread: dict[socket.socket, bytes] = {}

    def connect(self, port: int) -> socket.socket:
        connection = socket.create_connection(("127.0.0.1", port))
        self._unread[connection] = b""
        return connection

    def serve(self, handle: Callable[[socket.socket, str], None]) -> None:
        while True:
            ready, _, _ = select.select([self._listener, *self._unread], [], [])
            for connection in ready:
                if connection is self._listener:
                    self._unread[self._listener.accept()[0]] = b""
                else:
                    self._read(connection, handle)

    def _read(
        self, connection: socket.socket, handle: Callable[[socket.socket, str], None]
    ) -> None:
        data = connection.recv(4096)
        if not data:
            del self._unread[connection]
            connection.close()
            return
        *lines, self._unread[connection] = (self._unread[connection] + data).split(b"\n")
        for line in lines:
            handle(connection, line.decode().strip())


def send(connection: socket.socket, line: str) -> None:
    connection.sendall(line.encode() + b"\n")
