"""Links with `http` framing, between Python's server (node 1) and curl or a socket (node 2).

No virtual time passes in these traces, so no timeout can get a stuck exchange going again.
"""

import json
import sys
from pathlib import Path

import pytest
from adder import deliver, send, write_trace

WEB = [sys.executable, "-S", str(Path(__file__).parent / "servers" / "web.py")]
URL = "http://127.0.0.1:7001"
PUT = "--request PUT --header Expect:100-continue --data blue"
OFFER = "HTTP/1.1~Connection: upgrade~Upgrade: shout~~"
SWITCHED = "HTTP/1.1 101 -~Connection: upgrade~Upgrade: shout~~"
SETTLE = {"event": "settle", "expect": {"quiet": True}}


@pytest.fixture
def run(met, tmp_path):
    nodes = [
        {"command": [*WEB, "serve", "7001"], "client": "http"},
        {"command": [*WEB, "ask", "7002", "7001"], "client": "lines"},
    ]
    system = {"nodes": nodes, "peers": {"framing": "http"}}
    (tmp_path / "system.json").write_text(json.dumps(system))
    return lambda *steps: met("run", "system.json", write_trace(tmp_path, *steps))


def curl(words):
    return send(2, [f"curl {words}"])


def printed(text):
    return {"event": "settle", "expect": {"later_replies": {"1": [text]}, "quiet": True}}


def write(text):
    return send(2, [f"write {text}"], reply="written")


def read(text):
    return send(2, "read", reply=text)


def answer(body):
    return f"HTTP/1.1 200 -~Content-Length: {len(body)}~~{body}"


def test_curl_is_told_to_continue_before_it_sends_its_body(run):
    run(
        curl(f"{PUT} {URL}/"),
        deliver(to=1, containing="100-continue"),
        deliver(to=2, containing="100 Continue"),
        deliver(to=1, containing="blue"),
        printed("BLUE"),
    )


def test_curl_asks_again_when_its_expectation_is_refused(run, tmp_path):
    # It does so only when the expectation was its own idea, as for a large upload.
    (tmp_path / "large").write_text("x" * 2_000_000)
    run(
        curl(
            f"-T {tmp_path}/large -o /dev/null -w %{{http_code}},%{{num_connects}} {URL}/unexpected"
        ),
        deliver(to=1, containing="100-continue"),
        deliver(to=2, containing="417"),
        printed("200,1"),
    )


def test_curl_asks_for_heads_alone(run):
    heads = "HTTP/1.1 200 -~Content-Length: 2~~HTTP/1.1 200 -~Content-Length: 3~~"
    run(curl(f"--head {URL}/a {URL}/bc"), printed(heads))


def test_curl_goes_through_a_tunnel(run):
    run(curl(f"--proxytunnel --proxy {URL} {URL}/inside"), printed("/inside"))


def test_requests_are_still_framed_after_a_declined_upgrade_until_one_is_accepted(run):
    run(
        write(f"GET /declined {OFFER}"),
        SETTLE,
        read(answer("/declined")),
        write("GET /a HTTP/1.1~~GET /b HTTP/1.1~~"),
        deliver(to=1),
        deliver(to=2),
        read(answer("/a")),
        deliver(to=1, containing="GET /b"),
        SETTLE,
        read(answer("/b")),
        write(f"GET /switch {OFFER}"),
        SETTLE,
        write("no http"),
        SETTLE,
        read(f"{SWITCHED}NO HTTP"),
    )


def test_bytes_sent_before_the_answer_to_an_upgrade_arrive(run):
    run(
        write(f"GET /switch {OFFER}early"),
        SETTLE,
        read(f"{SWITCHED}EARLY"),
        write("late"),
        SETTLE,
        read("LATE"),
    )


def test_a_body_with_no_length_arrives_while_the_connection_is_open(run):
    run(write("GET /stream HTTP/1.1~~"), SETTLE, read("HTTP/1.0 200 -~~first"))


def test_a_line_end_after_a_body_leaves_the_link_quiet(run):
    run(
        write("PUT / HTTP/1.1~Content-Length: 2~~ab~"),
        deliver(to=1),
        deliver(to=2, expect={"quiet": True}),
        read(answer("AB")),
    )
