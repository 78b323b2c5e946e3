"""examples/redis-sentinel, on Debian's redis-server."""

import pytest
from adder import send, write_trace
from explored import SAVING, assert_reproduces, kinds_in, saved_failure
from places import ROOT

EXAMPLE = ROOT / "examples" / "redis-sentinel"
SYSTEM = EXAMPLE / "sentinel.json"
FAILOVER = EXAMPLE / "failover.trace.json"


def test_the_sentinels_fail_over(met):
    assert "Passed: 1 trace" in met("run", SYSTEM, FAILOVER).stdout


@pytest.mark.parametrize(("kind", "accepted"), [("advance", False), ("run", True)])
def test_there_is_no_failover_while_messages_are_held(met, tmp_path, kind, accepted):
    crash, wait = {"event": "crash", "node": 1}, {"event": kind, "for": "10s"}
    trace = write_trace(tmp_path, crash, wait, send(2, "RPUSH log a", accepted=accepted))
    assert "Passed: 1 trace" in met("run", SYSTEM, trace).stdout


def test_exploration_finds_that_a_partition_loses_an_acknowledged_write(met, tmp_path):
    options = ("--strategy", "random", "--samples", 200, "--jobs", 1)
    met("explore", SYSTEM, *options, *SAVING, status=1)
    document = saved_failure(tmp_path)[1]
    assert "and it is lost" in document["failure"]["summary"]
    assert [kind for kind in sorted(kinds_in(document)) if kind != "run"] == [
        "heal",
        "partition",
        "request",
    ]
    assert_reproduces(met, tmp_path, SYSTEM)


def test_a_set_workload_finds_the_lost_write_with_no_checker(met, tmp_path):
    system = EXAMPLE / "workload.json"
    met("explore", system, "--samples", 50, "--jobs", 1, *SAVING, status=1)
    assert "a read lacks" in saved_failure(tmp_path)[1]["failure"]["summary"]
    assert_reproduces(met, tmp_path, system)
