"""`doctor`, on programs that are fit to be tested and on those that are not."""

import sys

from adder import SERVER
from places import BUILD

PYTHON = [sys.executable, "-Sc"]


def test_redis_is_fit_and_gets_a_system_file_that_works(met, tmp_path, monkeypatch):
    packages = BUILD / "packages" / "usr"
    monkeypatch.setenv("PATH", f"{packages}/bin", prepend=":")
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{packages}/lib/x86_64-linux-gnu")
    redis = ["redis-server", "--bind", "127.0.0.1", "--port", "7001", "--appendonly", "yes"]
    report = met("doctor", "--write", "redis.json", "--", *redis).stdout
    assert "Controlled:   yes" in report
    assert "Listens on:   127.0.0.1:7001 (TCP)" in report
    assert "protocol resp" in report
    assert "Repeats:      yes" in report
    assert [file.name for file in tmp_path.iterdir()] == ["redis.json"]
    assert "answers request 1: PONG" in met("debug", "redis.json", input="send 1 PING\n").stdout
    assert "exists already" in met("doctor", "--write", "redis.json", "true", status=2).stderr


def test_a_reply_that_depends_on_the_outside_does_not_repeat(met, tmp_path, monkeypatch):
    monkeypatch.setenv("OUTSIDE", str(tmp_path / "counter"))
    server = [sys.executable, "-S", SERVER, "outside", "7001"]
    report = met("doctor", "--client", "lines", "--send", "add 1", "--", *server, status=3).stdout
    assert "Repeats:      no" in report
    assert '"ok 1\\n"' in report
    assert '"ok 2\\n"' in report


def test_a_program_that_never_idles_cannot_be_controlled(met):
    report = met("doctor", "--timeout", "1s", "--", *PYTHON, "while True: pass", status=3).stdout
    assert "Controlled:   no" in report


def test_a_program_that_fails_is_shown_with_its_output(met):
    client = "import socket; socket.create_connection(('127.0.0.1', 7009))"
    report = met("doctor", "--", *PYTHON, client, status=3).stdout
    assert "exited with status 1" in report
    assert "ConnectionRefusedError" in report


def test_a_program_that_needs_the_current_folder_is_run_there(met, tmp_path):
    (tmp_path / "settings").touch()
    report = met("doctor", "--", *PYTHON, "open('settings')").stdout
    assert "run in the current one" in report
    assert "Listens on:   nothing" in report


def test_a_call_that_cannot_be_emulated_is_listed(met):
    report = met("doctor", "--", BUILD / "programs" / "special" / "io_uring").stdout
    assert "Controlled:   yes, apart from the calls below" in report
    assert "io_uring" in report.partition("Not emulated: node 1: ")[2]


def test_a_request_is_sent_as_the_prompt_would_send_it(met):
    server = [sys.executable, "-S", SERVER, "none", "7001"]
    report = met("doctor", "--client", "lines", "--send", 'say {"a":  1}', "--", *server).stdout
    assert 'the request got "{"a":  1}\\n"' in report


def test_each_port_is_tried_for_the_clients(met):
    server = (
        "import http.server as h, socket; peers = socket.create_server(('', 7000)); "
        "h.HTTPServer(('', 8000), h.BaseHTTPRequestHandler).serve_forever()"
    )
    assert (
        "port 8000, from 0s of virtual time on; protocol http"
        in met("doctor", "--", *PYTHON, server).stdout
    )
    assert "port 7000," in met("doctor", "--port", 7000, "--", *PYTHON, server).stdout
