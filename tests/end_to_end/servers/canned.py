"""An HTTP server that takes each PUT, and answers each GET with STATUS and BODY.

Usage: canned.py PORT STATUS BODY
"""

import socket
import sys

port, status, body = sys.argv[1:4]
server = socket.create_server(("127.0.0.1", int(port)))
while True:
    with server.accept()[0] as client:
        is_read = client.recv(65536).startswith(b"GET")
        code, text = (status, body) if is_read else (200, "")
        client.sendall(f"HTTP/1.1 {code} X\r\nContent-Length: {len(text)}\r\n\r\n{text}".encode())
