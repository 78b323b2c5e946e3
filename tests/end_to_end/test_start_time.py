"""The date at which the nodes' calendars start."""

import subprocess
import sys

import pytest
from file_calls import event, write_trace
from prompt import script
from results import result_in
from workloads import written

DATE = ["date", "-u", "+%FT%T"]
# Answers each line with the day.
SERVER = """
import socket, sys, time
listener = socket.create_server(("", int(sys.argv[1])))
while True:
    client = listener.accept()[0]
    for _ in client.makefile():
        client.sendall(time.strftime("%F\\n", time.gmtime()).encode())
"""
# Shakes hands with itself, and verifies the certificate.
HANDSHAKE = """
import socket, ssl, sys, threading
server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
server.load_cert_chain(sys.argv[1])
near, far = socket.socketpair()
serve = lambda: server.wrap_socket(far, server_side=True).recv(1)
threading.Thread(target=serve, daemon=True).start()
ssl.create_default_context(cafile=sys.argv[1]).wrap_socket(near, server_hostname="node1")
"""


def write_system(folder, **changes):
    command = [sys.executable, "-S", "-c", SERVER, "${port}"]
    return written(folder, {"command": command, "client": "lines", **changes})


def day_is(day):
    return event("request", send=["day"], reply=day)


@pytest.mark.parametrize(
    ("given", "seen"),
    [
        (None, "2025-01-01T00:00:00"),
        ("1970-01-01", "1970-01-01T00:00:00"),
        ("2028-02-29T12:30:05Z", "2028-02-29T12:30:05"),
        ("2028-03-01 00:30:00+01:00", "2028-02-29T23:30:00"),
        ("2199-12-31T23:59:59", "2199-12-31T23:59:59"),
    ],
)
def test_a_node_sees_the_date(met, given, seen):
    flags = ["--start-time", given] if given else []
    assert met("wrap", "--auto", *flags, "--", *DATE).stdout == seen + "\n"


@pytest.mark.parametrize(
    "text", ["", "today", "2027-02-29", "26-01-01", "1969-12-31", "2200-01-01", "2026-01-01T12"]
)
def test_a_bad_date_is_refused_wherever_it_stands(met, tmp_path, text):
    good = write_trace(tmp_path / "good.json", day_is("2025-01-01"))
    bad = write_trace(tmp_path / "bad.json", day_is("2025-01-01"), start_time=text)
    said = "a date from 1970 to 2199"
    assert said in met("run", write_system(tmp_path), good, "--start-time", text, status=2).stderr
    assert said in met("run", write_system(tmp_path), bad, status=2).stderr
    assert said in met("run", write_system(tmp_path, start_time=text), good, status=2).stderr


def test_a_file_cannot_say_now(met, tmp_path):
    done = met("debug", write_system(tmp_path, start_time="now"), status=2)
    assert "Only --start-time can be now" in done.stderr


def test_the_flag_comes_before_the_trace_and_that_before_the_system_file(met, tmp_path):
    system = write_system(tmp_path, start_time="2030-01-01", reset={"requests": ["day"]})
    plain = write_trace(tmp_path / "plain.json", day_is("2030-01-01"))
    dated = write_trace(tmp_path / "dated.json", day_is("2031-01-01"), start_time="2031-01-01")
    met("run", system, plain, dated, plain, dated, "--jobs", 1)
    met("run", system, dated, "--start-time", "2030-01-01", status=1)
    met("run", system, plain, "--start-time", "2031-01-01", status=1)


@pytest.mark.parametrize("command", ["run", "explore"])
def test_a_saved_failure_has_its_time(met, tmp_path, command):
    request = {"send": ["day"], "reply": "2025-01-01"}
    system = write_system(tmp_path, explore={"requests": [request]})
    trace = write_trace(tmp_path / "a.json", event("request", **request))
    inputs = [trace] if command == "run" else []
    met(command, system, *inputs)
    met(command, system, *inputs, "--start-time", "2040-05-06", "--json", "result.json", status=1)
    [failure] = result_in(tmp_path)["failures"]
    assert "2040-05-06" in met("run", system, failure["file"], status=1).stdout
    assert "2040-05-06" in met("report", failure["file"], "--system", system).stdout


def test_the_debugger_saves_its_time_and_loads_it(met, tmp_path):
    system = write_system(tmp_path)
    met("debug", system, "--start-time", "2040-05-06", input=script("send 1 day", "save a"))
    met("run", system, "a.trace.json")
    assert "2040-05-06" in met("debug", system, "a.trace.json", input=script("send 1 day")).stdout


def test_shards_of_different_times_do_not_merge(met, tmp_path):
    trace = write_trace(tmp_path / "a.json", day_is("2030-01-01"))
    for shard in (1, 2):
        flags = ["--shard", f"{shard}/2", "--start-time", f"2030-01-01T00:00:0{shard}"]
        met("run", write_system(tmp_path), trace, trace, *flags, "--json", f"{shard}.json")
    assert "--start-time" in met("merge", "1.json", "2.json", status=2).stderr


def test_a_certificate_of_today_is_valid_now_and_under_what_doctor_writes(met, tmp_path):
    pem = tmp_path / "node.pem"
    pem.write_bytes(
        subprocess.check_output(
            ["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=node1"]
            + ["-days", "2", "-keyout", "-"]
        )
    )
    handshake = ["--", sys.executable, "-c", HANDSHAKE, pem]
    assert "not yet valid" in met("wrap", "--auto", *handshake, status=1).stderr
    met("wrap", "--auto", "--start-time", "now", *handshake)
    assert "works at today's date" in met("doctor", *handshake, status=3).stdout
    met("doctor", "--write", "system.json", *handshake)
    [line] = [each for each in (tmp_path / "system.json").open() if '"start_time"' in each]
    met("wrap", "--auto", "--start-time", line.split('"')[3], *handshake)
