"""Input beyond the limits of docs/limits.md is refused, under a cap on memory and CPU time."""

import json
import lzma
import subprocess
import sys

import pytest
from adder import write_trace
from caps import MB, capped_at, needs_caps
from queue_sets import QUEUE

pytestmark = needs_caps

TRACE_START = b'{"format": "met-trace", "version": 1, "steps": '


@pytest.fixture
def refusal(met):
    def run(*arguments, status=2):
        return met("run", *arguments, "--jobs", 1, status=status, preexec_fn=capped_at(2048)).stderr

    return run


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


def archive(start, unit, megabytes, compress=zstd):
    return compress(start) + compress(unit * (MB // len(unit))) * megabytes


BOMBS = {
    "one line": (b"2\n", b"x", 10_000, ":2: a line or document is over the limit of 256 MB"),
    "a document": (b"{", b"\n", 10_000, "a line or document is over the limit of 256 MB"),
    "blank lines": (b"2\n", b"\n", 10_000, "comments go on for over the limit of 16 MB"),
    "headers": (b"2\n", b"2\n", 10_000, ':2: expected "REQUEST'),
    "events": (b"2\n", b"1 1 effect;", 100, ":2: a script's line is over the limit of 1 MB"),
    "nesting": (TRACE_START, b"[", 100, ":1: nested over 200 deep"),
    "values": (TRACE_START + b"[", b"0,", 100, ":1: over the limit of 10,000,000 values"),
    "a string": (TRACE_START + b'"', b"x", 100, "a string or number is over the limit of 64 MB"),
    "white space": (TRACE_START, b"\n", 100, "Is it cut short?"),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_small_archive_of_a_huge_input(refusal, tmp_path, kind):
    start, unit, megabytes, message = BOMBS[kind]
    (tmp_path / "bomb").write_bytes(archive(start, unit, megabytes))
    assert message in refusal(QUEUE, "bomb")


def test_the_same_in_xz_as_a_system_file(refusal, tmp_path):
    (tmp_path / "bomb").write_bytes(archive(b"{", b" ", 10_000, lzma.compress))
    assert "bomb: over the limit of 4 MB" in refusal("bomb", "any.script")


def test_an_input_that_never_ends(refusal):
    assert "over the limit of 256 MB" in refusal(QUEUE, "/dev/zero")


def test_an_archive_that_asks_for_a_huge_window(refusal, tmp_path):
    (tmp_path / "wide").write_bytes(b"\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00")
    assert "needs over 1 GB" in refusal(QUEUE, "wide")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"2000000000\n1 1 Rmv\nn n n n\n", "from 1 to 250"),
        (TRACE_START + b'[], "nodes": 2000000000}', "from 1 to 250"),
        (TRACE_START + b'[{"event": "run", "for": "9999999999h"}]}', 'up to "100000h"'),
        (TRACE_START + b"[" + b"{}," * 1_000_001 + b"]}", "limit of 1,000,000 steps"),
    ],
    ids=["replicas", "nodes", "time", "steps"],
)
def test_huge_counts_in_a_trace(refusal, tmp_path, content, message):
    (tmp_path / "input").write_bytes(content)
    assert message in refusal(QUEUE, "input")


DOUBLING = {"v0": "x", **{f"v{i + 1}": f"${{v{i}}}${{v{i}}}" for i in range(60)}}


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ({"nodes": [{}] * 500_000}, "list from 1 to 250 nodes"),
        ({"variables": DOUBLING}, "templates are over the limit of 64 MB"),
        ({"nodes": 250, "command": [{"for": "all", "add": [""] * 10_000}]}, "limit of 64 MB"),
    ],
    ids=["nodes", "variables", "repeats"],
)
def test_a_system_file_that_stands_for_too_much(refusal, tmp_path, system, message):
    (tmp_path / "system.json").write_text(json.dumps({"command": "server", **system}))
    assert message in refusal("system.json", write_trace(tmp_path, {"event": "check"}))


SENDER = """
import socket, sys
if sys.argv[1] == "1":
    listener = socket.create_server(("127.0.0.1", 7001))
    peer, _ = listener.accept()
    peer.sendall(sys.argv[2].encode())
    piece = sys.argv[3].encode() * 250_000
    while True:
        peer.sendall(piece)
socket.create_connection(("127.0.0.1", 7001)).recv(1)
"""


@pytest.mark.parametrize(
    ("framing", "start", "unit", "message"),
    [
        ("lines", "", "xxxx", "over the limit of 256 MB"),
        ("resp", "*?\r\n", ":1\r\n", "over 10,000,000 values"),
        (
            "http",
            "HTTP/1.1 200 OK\r\nContent-Length: 9999999999\r\n\r\n",
            "xxxx",
            "over the limit of 256 MB",
        ),
    ],
    ids=["lines", "resp", "http"],
)
def test_a_message_that_never_ends(refusal, tmp_path, framing, start, unit, message):
    command = [sys.executable, "-S", "-c", SENDER, "${node}", start, unit]
    system = {"nodes": 2, "command": command, "client": "none", "peers": {"framing": framing}}
    (tmp_path / "system.json").write_text(json.dumps(system))
    assert message in refusal("system.json", write_trace(tmp_path, {"event": "check"}), status=3)
