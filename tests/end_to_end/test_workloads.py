"""A workload's operations in traces: how replies become outcomes, and what the history allows."""

import sys

import pytest
from adder import write_trace
from results import result_in
from workloads import (
    GROWING_SET,
    HISTORY,
    RECOVER,
    REGISTER,
    SERVERS,
    fault,
    operation,
    run_for,
    write_gossip,
    write_redis,
    written,
)


def outcomes(folder):
    counts = result_in(folder)["checked"]["operations"]
    return {name: (each["ok"], each["fail"], each["info"]) for name, each in counts.items()}


@pytest.fixture
def run(met, tmp_path):
    def take(system, *steps, status=0):
        trace = write_trace(tmp_path, *steps)
        return met("run", system, trace, "--json", "result.json", status=status)

    return take


@pytest.mark.parametrize(("flags", "status"), [("--appendonly yes", 0), ("", 1)])
def test_a_write_must_outlive_a_crash(run, tmp_path, flags, status):
    steps = [operation("write", 7), fault("restart"), operation("read"), HISTORY]
    done = run(write_redis(tmp_path, flags=flags), *steps, status=status)
    assert ("ann at node 1: read k1, gives null" in done.stdout) == (status == 1)


def test_a_node_that_is_down_has_applied_nothing(run, tmp_path):
    steps = [fault("crash"), operation("write", 7), fault("restart"), operation("read"), HISTORY]
    run(write_redis(tmp_path), *steps)
    assert outcomes(tmp_path) == {"write": (0, 1, 0), "read": (1, 0, 0)}


@pytest.mark.parametrize(("pause", "expected"), [("1s", (1, 0, 0)), ("1001ms", (0, 0, 1))])
def test_a_reply_after_the_timeout_leaves_the_outcome_unknown(run, tmp_path, pause, expected):
    steps = [fault("pause"), operation("write", 7), run_for(pause), fault("resume")]
    run(write_redis(tmp_path), *steps, operation("read", client="bob"), HISTORY)
    assert outcomes(tmp_path)["write"] == expected


def test_a_late_reply_is_not_taken_for_that_of_the_clients_next_operation(run, tmp_path):
    steps = [fault("pause"), operation("write", 7), operation("read"), fault("resume"), HISTORY]
    run(write_redis(tmp_path), *steps)
    assert outcomes(tmp_path) == {"write": (0, 0, 1), "read": (1, 0, 0)}


def test_a_reply_that_falsely_says_not_applied_is_shown(run, tmp_path):
    system = write_redis(tmp_path, {**REGISTER, "not_applied": {"equals": "OK"}})
    done = run(system, operation("write", 7), operation("read"), HISTORY, status=1)
    assert 'write k1 7, not applied: "OK"' in done.stdout


def test_a_cas_can_have_its_own_sign_of_failure(run, tmp_path):
    script = "if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end "
    script += "redis.call('SET', KEYS[1], ARGV[2]) return 1"
    words = ["EVAL", script, 1, "${key}", "${old}", "${value}"]
    workload = {**REGISTER, "cas": {"send": words, "not_applied": {"equals": 0}}}
    steps = [operation("write", 1), operation("cas", [1, 2]), operation("cas", [1, 3])]
    run(write_redis(tmp_path, workload), *steps, operation("read"), HISTORY)
    assert outcomes(tmp_path)["cas"] == (1, 1, 0)


def test_each_connection_logs_in_first(run, tmp_path):
    steps = [operation("write", 7), fault("restart"), operation("read"), HISTORY]
    flags = "--appendonly yes --requirepass secret"
    run(write_redis(tmp_path, {**REGISTER, "setup": ["AUTH secret"]}, flags), *steps)
    assert outcomes(tmp_path) == {"write": (1, 0, 0), "read": (1, 0, 0)}
    done = run(write_redis(tmp_path, flags=flags), *steps, status=3)
    assert "NOAUTH" in done.stderr


def test_a_history_with_no_read_is_no_pass(run, tmp_path):
    done = run(write_redis(tmp_path), operation("write", 7), HISTORY, status=3)
    assert '"history" at step 2' in done.stdout


def write_canned(folder, status, body, **read):
    """An HTTP server that acknowledges each write, and gives each read the same reply."""
    command = [sys.executable, "-S", str(SERVERS / "canned.py"), "${port}", str(status), body]
    workload = {"kind": "register", "write": "PUT /${key} ${value}"}
    workload["read"] = {"send": "GET /${key}", **read}
    return written(folder, {"command": command, "client": "http", "workload": workload})


NOT_FOUND = {"at": "/status", "equals": 404}


@pytest.mark.parametrize(
    ("status", "body", "read", "verdict"),
    [
        (200, "7", {}, 0),
        (200, "7\r\n", {}, 0),
        (200, "07", {}, 1),
        (200, '{"node": {"value": "7"}}', {"value": "/body/node/value"}, 0),
        (200, '{"node": {}}', {"value": "/body/node/value"}, 2),
        (200, '{"found": 0}', {"absent": {"at": "/body/found", "equals": 0}}, 1),
        (200, "", {"absent": ""}, 1),
        (404, "", {"absent": NOT_FOUND}, 1),
        (404, "7", {}, 3),
        (307, "7", {}, 3),
    ],
)
def test_how_a_read_after_a_write_of_seven_is_taken(run, tmp_path, status, body, read, verdict):
    system = write_canned(tmp_path, status, body, **read)
    steps = [operation("write", 7), run_for("1s"), operation("read"), run_for("1s"), HISTORY]
    done = run(system, *steps, status=verdict)
    assert ("gives null" in done.stdout) == ("absent" in read)


def test_a_read_that_is_no_value_at_all_blames_the_file(run, tmp_path):
    done = run(write_canned(tmp_path, 200, "not found"), operation("read"), HISTORY, status=2)
    assert '"not found"' in done.stderr and '"absent"' in done.stderr


@pytest.mark.parametrize(("consistency", "status"), [("eventual", 0), ("strong", 1)])
def test_a_stale_read_is_allowed_only_under_eventual_consistency(
    run, tmp_path, consistency, status
):
    system = write_gossip(tmp_path, workload={**GROWING_SET, "consistency": consistency})
    run(system, operation("add", 1), operation("read", node=2), HISTORY, RECOVER, status=status)


def test_recovery_ends_as_soon_as_the_nodes_agree(run, tmp_path):
    run(write_gossip(tmp_path), operation("add", 1), {**RECOVER, "within": "100h"})
    assert result_in(tmp_path)["checked"]["delivered"] <= 4


def test_nodes_that_do_not_agree_in_time_have_a_verdict_of_their_own(run, tmp_path):
    system = write_gossip(tmp_path, environment={"PERIOD": 30})
    done = run(system, operation("add", 1), RECOVER, status=1)
    assert "no recovery at step 2: after 20s to recover, nodes 1 and 2 differ in k1" in done.stdout
    run(system, operation("add", 1), {**RECOVER, "within": "31s"})


def test_nodes_that_agree_on_a_loss_fail_the_history(run, tmp_path):
    steps = [operation("add", 1), fault("restart"), RECOVER]
    done = run(write_gossip(tmp_path, "forgets"), *steps, status=1)
    assert "failed check at step 3: in the history of k1, a read lacks 1" in done.stdout


@pytest.mark.parametrize(("when", "status"), [("some node serves", 0), ("all nodes answer", 1)])
def test_recovery_can_require_every_node(run, tmp_path, when, status):
    system = write_gossip(tmp_path, "deaf", workload={**GROWING_SET, "recovered_when": when})
    done = run(system, fault("restart", 2), RECOVER, status=status)
    assert ("node 2 does not answer a read" in done.stdout) == (status == 1)


@pytest.mark.parametrize(("wait", "seen"), [("1249ms", []), ("1251ms", [1])])
def test_a_message_arrives_after_its_latency(run, tmp_path, wait, seen):
    system = write_gossip(tmp_path, inspect="read")
    last = {**run_for(wait), "expect": {"states": {"2": seen}}}
    run(system, {"event": "latency", "most": "250ms"}, operation("add", 1), last)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kind": "regster"}, 'Did you mean "register"'),
        ({"write": "SET ${key} 1"}, "must have ${value}"),
        ({"read": "GET k"}, "must have ${key}"),
        ({"cas": "CAS ${key} ${value}"}, "must have ${old}"),
        ({"write": "SET ${key} ${value} ${vlaue}"}, "vlaue"),
        ({"add": "SADD ${key} ${value}"}, 'a register has no "add"'),
        ({"consistency": "eventual"}, "not a register"),
        ({"write": "SET k ${value}", "read": "GET k", "keys": 2}, "several keys need ${key}"),
        ({"program": "client"}, 'no effect beside a "program"'),
        ({"admin": {"read": "SAVE"}}, 'cannot be called "read"'),
        ({"not_applied": {"never_falls": True}}, "cannot stand here"),
        ({"nodes": [2]}, "from 1 to 1"),
        ({"timeout": "0s"}, "1ms or more"),
        ({"role": "leader"}, 'under "roles"'),
        ({"client": 3}, 'Did you mean "clients"'),
    ],
    ids=str,
)
def test_a_mistake_in_the_workload_is_named(met, tmp_path, changes, message):
    done = met("explore", write_redis(tmp_path, {**REGISTER, **changes}), status=2)
    assert message in done.stderr and "system.json:1" in done.stderr


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (operation("add", 1), "no such operation"),
        (operation("write"), "an integer"),
        (operation("read", 1), 'no "value"'),
        (operation("read", key="colour"), "must be k1 to k3"),
        ({"event": "request", "node": 1, "operation": "read"}, '"client"'),
        ({"event": "start", "seed": 1}, "only be the first step"),
        ({"event": "latency", "least": "2s", "most": "1s"}, "is above"),
    ],
    ids=str,
)
def test_a_mistake_in_a_step_is_named(run, tmp_path, step, message):
    assert message in run(write_redis(tmp_path), run_for("1s"), step, status=2).stderr


def test_a_recovery_that_has_nothing_to_wait_for_is_no_pass(run, tmp_path):
    system = write_gossip(tmp_path, workload=None, inspect="read")
    assert 'needs "converged"' in run(system, RECOVER, status=2).stderr
    done = run(system, fault("crash", 2), {**RECOVER, "converged": True}, status=3)
    assert "fewer than two" in done.stdout


def test_a_wildcard_over_nothing_does_not_say_not_applied(run, tmp_path):
    workload = {"kind": "set", "add": "SADD ${key} ${value}", "read": "SMEMBERS ${key}"}
    system = write_redis(tmp_path, {**workload, "not_applied": {"at": "/*", "equals": "no"}})
    run(system, operation("read"), HISTORY)
    assert outcomes(tmp_path) == {"read": (1, 0, 0)}
