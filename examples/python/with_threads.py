"""Usage: with_threads.py NODE PORT PEER_HOSTS..."""

import socket
import sys
import threading

from register import Register


def main(node: int, port: int, hosts: list[str]) -> None:
    register = Register(node)
    lock = threading.Lock()
    listener = socket.create_server((f"node{node}", port))
    peers = [socket.create_connection((host, port), timeout=5) for host in hosts]

    def serve(connection: socket.socket) -> None:
        with connection, connection.makefile() as lines:
            for line in lines:
                with lock:
                    reply, message = register.handle(line)
                    for peer in peers:
                        peer.sendall(message.encode())
                connection.sendall(reply.encode())

    while True:
        threading.Thread(target=serve, args=[listener.accept()[0]]).start()


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
