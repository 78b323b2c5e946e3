"""Named clients, and the inspection's own connection."""

import json
import sys

import pytest
from adder import send, write_trace
from places import BUILD
from register import SETTLE, expect, write_system

ONE_AT_A_TIME = """
import http.server

class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        Handler.count = getattr(Handler, "count", 0) + (self.path == "/add")
        self.send_response(200)
        self.end_headers()
        self.wfile.write(str(Handler.count).encode())

http.server.HTTPServer(("127.0.0.1", 7001), Handler).serve_forever()
"""


@pytest.fixture
def run(met, tmp_path):
    def run_steps(*steps, status=0, strict=True, **system):
        files = write_system(tmp_path, **system), write_trace(tmp_path, *steps)
        return met("run", *files, *["--strict"] * strict, status=status)

    return run_steps


@pytest.fixture
def redis():
    root = BUILD / "packages/usr"
    if not (root / "bin/redis-server").exists():
        pytest.skip("Redis is not unpacked: run scripts/test")
    return {
        "nodes": 1,
        "command": [str(root / "bin/redis-server"), "--port", "${port}", "--save", ""],
        "environment": {"LD_LIBRARY_PATH": str(root / "lib/x86_64-linux-gnu")},
        "client": "resp",
        "inspect": {"request": "GET k", "format": "reply"},
        "reset": None,
    }


def test_each_named_client_keeps_its_own_session(run):
    run(
        send(1, "login ann", client="a"),
        send(1, "login bob", client="b"),
        send(1, "whoami", client="a", reply="ann"),
        send(1, "whoami", client="b", reply="bob"),
        send(1, "whoami", reply="nobody"),
        send(2, "whoami", client="a", reply="nobody"),
    )


def test_a_named_client_goes_on_after_a_request_that_needs_no_reply(run):
    run(
        send(1, "nick ann", client="a"),
        send(1, "whoami", client="a", reply="ann"),
        send(1, "watch", client="a"),
        send(1, "set k 1"),
        expect(later_replies={"1": [], "3": ["k is 1"]}),
    )


def test_requests_that_wait_for_a_paused_node_get_their_own_replies(run):
    run(
        {"event": "pause", "node": 1},
        send(1, "login ann", client="a"),
        send(1, "whoami", client="a"),
        {"event": "resume", "node": 1},
        expect(later_replies={"1": ["ok"], "2": ["ann"]}),
    )


def test_a_named_client_connects_again_after_a_restart(run):
    restart = {"event": "restart", "node": 2}
    run(send(2, "login ann", client="a"), restart, send(2, "whoami", client="a", reply="nobody"))


def test_no_session_outlives_its_trace(met, tmp_path):
    steps = send(1, "whoami", client="a", reply="nobody"), send(1, "login ann", client="a")
    trace = write_trace(tmp_path, *steps)
    met("run", write_system(tmp_path), trace, trace, "--jobs", 1)


def test_an_exploration_can_name_clients(met, tmp_path):
    requests = [
        {"send": "login ann", "client": "a"},
        {"send": "whoami", "client": "a", "reply": "nobody"},
    ]
    system = write_system(tmp_path, nodes=1, explore={"requests": requests})
    done = met("explore", system, "--strategy", "exhaustive", status=1)
    assert "shrunk to 2 events" in done.stdout and "from a at node 1: whoami" in done.stdout


def test_the_debugger_names_clients_and_saves_them(met, tmp_path):
    system = write_system(tmp_path)
    script = "send as a 1 login ann\nsend 1 whoami\nsend as a 1 whoami\nsave kept\n"
    done = met("debug", system, input=script)
    assert "request 2: nobody" in done.stdout and "request 3: ann" in done.stdout
    steps = json.loads((tmp_path / "kept.trace.json").read_text())["steps"]
    assert [step.get("client") for step in steps[:3]] == ["a", None, "a"]
    met("run", system, "kept.trace.json")


def test_the_debugger_keeps_late_replies_for_later_steps(met, tmp_path):
    pause, resume = ({"event": each, "node": 1} for each in ("pause", "resume"))
    steps = pause, send(1, "whoami"), resume, expect(later_replies={"1": []})
    met(
        "debug", write_system(tmp_path), write_trace(tmp_path, *steps), input="continue\n", status=1
    )


def test_an_inspection_takes_no_part_in_a_transaction_or_a_subscription(run):
    run(
        send(2, "watch", expect={"states": {"2": {}}}),
        send(1, "begin"),
        send(1, "set k 1", expect={"states": {"1": {}}}),
        send(1, "commit", reply="ok"),
        SETTLE,
        expect(later_replies={"1": ["k is 1"]}, converged=True),
    )


@pytest.mark.parametrize(
    "passing", [{"event": "advance", "for": "6s"}, {"event": "skew", "node": 1, "ahead": "6s"}]
)
def test_an_inspection_is_never_answered_from_before_time_passed(run, passing):
    steps = send(1, "set k 1"), send(1, "expire 5", expect={"states": {"1": {"k": 1}}}), passing
    run(*steps, expect(states={"1": {}}))
    run(*steps, expect(states={"1": {"k": 1}}), status=1)


def test_an_inspection_that_sends_messages_is_reported(met, run, tmp_path):
    noisy = {"request": "announce", "ignore": ["/node", "/seen"]}
    done = run(send(1, "set k 1", expect={"states": {"1": {"k": 1}}}), inspect=noisy, strict=False)
    assert "node 1's inspection sends messages" in done.stderr
    # No batch of steps can record such an inspection, and the search must still come to its end.
    section = {"requests": ["set k 1"], "bounds": {"requests": 1, "events": 2}}
    peers = {"framing": "lines", "leftovers": "ignore"}
    system = write_system(tmp_path, inspect=noisy, explore=section, peers=peers)
    assert "sends messages" in met("explore", system, "--strategy", "exhaustive").stderr


def test_an_inspection_can_log_in(run):
    system = {"environment": {"NEEDS_LOGIN": "1"}, "setup": ["login ann"]}
    steps = send(1, "set k 1"), SETTLE, expect(converged=True)
    inspect = {"request": "dump", "ignore": ["/node"]}
    run(*steps, **system, inspect={**inspect, "setup": ["login eve"]})
    run(*steps, **system)
    assert (
        "refuses an inspection"
        in run(*steps, **system, inspect={**inspect, "setup": []}, strict=False).stderr
    )
    done = run(*steps, **system, inspect={**inspect, "setup": ["logon eve"]}, status=3)
    assert 'set-up request "logon eve": ERR log in first' in done.stderr


def test_an_inspection_sees_the_database_that_a_set_up_of_lines_chose(run):
    system = {"environment": {"HAS_DATABASES": "1"}, "setup": ["use 1"]}
    watch = send(2, "watch", expect={"states": {"2": {}}})
    steps = watch, send(1, "set k 1"), SETTLE
    run(*steps, expect(states={"2": {"k": 1}}, later_replies={"1": ["k is 1"]}), **system)
    run(*steps[:2], expect(converged=True), **system, status=1)


@pytest.mark.parametrize("reset", [None, {"requests": ["GET /"]}])
def test_a_server_that_takes_one_connection_at_a_time(run, reset):
    run(
        send(1, "GET /add", accepted=True),
        send(1, "GET /add", accepted=True, expect={"states": {"1": 2}}),
        send(1, "GET /add", accepted=True, expect={"states": {"1": 3}}),
        nodes=1,
        command=[sys.executable, "-S", "-c", ONE_AT_A_TIME],
        client="http",
        inspect="GET /",
        reset=reset,
        strict=False,
    )


def test_a_transaction_and_a_subscription_on_redis(run, redis):
    run(
        send(1, "SUBSCRIBE news", client="reader"),
        send(1, "MULTI", client="writer"),
        send(1, "SET k 1", client="writer", reply="QUEUED"),
        send(1, "PUBLISH news hello", client="writer", expect={"states": {"1": None}}),
        send(1, "EXEC", client="writer", reply=["OK", 1]),
        expect(states={"1": "1"}, later_replies={"1": [["message", "news", "hello"]]}),
        **redis,
    )


def test_requests_queue_up_behind_one_that_blocks_on_redis(run, redis):
    run(
        send(1, "BLPOP jobs 0", client="a"),
        send(1, "PING", client="a"),
        send(1, "RPUSH jobs x"),
        expect(later_replies={"1": [["jobs", "x"]], "2": ["PONG"]}),
        **redis,
    )


def test_a_push_is_no_reply_unless_it_confirms_the_request(run, redis):
    run(
        send(1, "HELLO 3"),
        send(1, "SUBSCRIBE news", reply=["subscribe", "news", 1]),
        send(1, "PUBLISH news hello", reply=1),
        expect(later_replies={"3": [["message", "news", "hello"]]}),
        **redis,
    )


def test_the_inspection_sees_the_database_that_the_setup_chose(run, redis):
    run(send(1, "SET k 1", expect={"states": {"1": "1"}}), setup=["SELECT 3"], **redis)
    run(send(1, "SELECT 3"), send(1, "SET k 1", expect={"states": {"1": "1"}}), **redis)
