"""Python's HTTP server, or a node that talks to it when it is told to.

Usage: web.py serve PORT, or web.py ask PORT SERVER_PORT. The second takes these lines:

  curl WORDS...   runs curl, and answers with what it printed
  write TEXT      writes to one connection that stays open; ~ stands for CRLF
  read            answers with what has come on that connection
"""

import contextlib
import functools
import http.server
import socket
import subprocess
import sys


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def answer(self, body, status=200):
        head = b"HTTP/1.1 %d -\r\nContent-Length: %d\r\n\r\n" % (status, len(body))
        self.wfile.write(head if self.command == "HEAD" else head + body)

    def handle_expect_100(self):
        if self.path != "/unexpected":
            return super().handle_expect_100()
        self.answer(b"", 417)
        return False

    def do_PUT(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).upper())

    def do_GET(self):
        if self.path == "/switch":
            self.wfile.write(b"HTTP/1.1 101 -\r\nConnection: upgrade\r\nUpgrade: shout\r\n\r\n")
        elif self.path == "/stream":
            self.wfile.write(b"HTTP/1.0 200 -\r\n\r\nfirst")
        else:
            return self.answer(self.path.encode())
        while heard := self.rfile.read1():
            self.wfile.write(heard.upper())

    def do_HEAD(self):
        self.answer(self.path.encode())

    def do_CONNECT(self):
        """The tunnel leads back to this server."""
        self.wfile.write(b"HTTP/1.1 200 -\r\n\r\n")


@functools.cache
def connection():
    return socket.create_connection(("127.0.0.1", int(sys.argv[3])))


def obey(command, text):
    if command == "curl":
        words = ["curl", "--disable", "--silent", "--show-error", *text.split()]
        done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return done.stdout
    if command == "write":
        connection().sendall(text.replace("~", "\r\n").encode())
        return b"written"
    with contextlib.suppress(BlockingIOError):
        return connection().recv(65536, socket.MSG_DONTWAIT)
    return b""


address = ("127.0.0.1", int(sys.argv[2]))
if sys.argv[1] == "serve":
    http.server.ThreadingHTTPServer(address, Handler).serve_forever()
client = socket.create_server(address).accept()[0]
for line in client.makefile():
    command, _, text = line.rstrip("\n").partition(" ")
    client.sendall(obey(command, text).replace(b"\r\n", b"~") + b"\n")
