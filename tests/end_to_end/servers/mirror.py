"""Tells what it was given, as Python's own readers of lines and HTTP understand it.

Usage: mirror.py lines|http PORT WORDS...
"""

import http.server
import itertools
import json
import os
import socket
import sys

protocol, port, *words = sys.argv[1:]
numbers = itertools.count(1)


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_PUT(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        seen = json.dumps([next(numbers), self.path, self.headers.items(), body.hex()]).encode()
        self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(seen), seen))


if protocol == "http":
    http.server.HTTPServer(("127.0.0.1", int(port)), Handler).serve_forever()
client = socket.create_server(("127.0.0.1", int(port))).accept()[0]
# Like many servers, this ends a line at a CR too.
for line in client.makefile(encoding="utf-8", errors="surrogateescape"):
    seen = [words, os.environ["VALUE"]] if line == "words\n" else [next(numbers), line]
    client.sendall(json.dumps(seen).encode() + b"\n")
