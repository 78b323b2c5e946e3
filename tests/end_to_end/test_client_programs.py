"""Workloads whose operations go through a program that uses a real client library."""

import sys

import pytest
from adder import write_trace
from explored import SAVING, assert_reproduces
from places import ROOT
from results import result_in
from workloads import HISTORY, fault, operation, run_for, write_redis

CLIENT = ROOT / "examples" / "redis-replication" / "client.py"
WITH_LIBRARY = {"kind": "register", "program": [sys.executable, str(CLIENT)], "clients": 2}


def with_script(folder, script, **settings):
    (folder / "client.py").write_text("import json, sys, time\n" + script)
    program = [sys.executable, "-S", "${here}/client.py"]
    return write_redis(folder, {"kind": "register", "program": program, **settings})


def test_one_redis_passes_through_its_library(met, tmp_path):
    met("explore", write_redis(tmp_path, WITH_LIBRARY), "--samples", 3, "--json", "result.json")
    checked = result_in(tmp_path)["checked"]
    assert checked["operations"]["read"]["ok"] and checked["operations"]["write"]["info"]
    assert checked["faults"]["crash"]


def test_a_lost_write_is_found_through_the_library_and_replays(met, tmp_path):
    system = write_redis(tmp_path, WITH_LIBRARY, flags="")
    met("explore", system, "--budget", "5m", *SAVING, status=1)
    assert_reproduces(met, tmp_path, system)


def test_it_reaches_both_sides_of_a_partition(met, tmp_path):
    system = write_redis(tmp_path, WITH_LIBRARY, nodes=2)
    steps = [{"event": "partition", "from": [1]}, operation("write", 7), operation("read", node=2)]
    done = met("run", system, write_trace(tmp_path, *steps, HISTORY), status=1)
    assert "ann at node 1: write k1 7, ok" in done.stdout
    assert "ann at node 2: read k1, gives null" in done.stdout


def test_its_own_timeout_runs_on_the_virtual_clock(met, tmp_path):
    system = write_redis(tmp_path, {**WITH_LIBRARY, "timeout": "1h"})
    steps = [operation("write", 1), fault("pause"), operation("read"), run_for("2h")]
    met("run", system, write_trace(tmp_path, *steps), "--json", "result.json")
    assert "Timeout" in result_in(tmp_path)["checked"]["operations"]["read"]["error"]


def test_it_is_told_all_that_it_needs(met, tmp_path):
    script = "for line in sys.stdin: print(json.dumps({'type': 'fail', 'error': line}), flush=True)"
    system = with_script(tmp_path, script, admin=["compact"])
    step = {"event": "request", "node": 1, "client": "ann", "operation": "compact", "value": 1}
    done = met("run", system, write_trace(tmp_path, step), status=3)
    assert (
        '{"f":"compact","value":1,"node":1,"host":"127.77.0.1","port":7001,'
        '"address":"127.77.0.1:7001","timeout_ms":1000}'
    ) in done.stdout


def test_one_that_is_stuck_is_started_again(met, tmp_path):
    script = """
for line in sys.stdin:
    if json.loads(line)['f'] == 'write':
        time.sleep(1000)
    print(json.dumps({'type': 'ok', 'value': 7}), flush=True)
"""
    steps = [operation("write", 7), run_for("2s"), operation("read"), HISTORY]
    met("run", with_script(tmp_path, script), write_trace(tmp_path, *steps))


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("input(); 1 / 0", "ZeroDivisionError"),
        ("import no_such_library", "no_such_library"),
        ("for line in sys.stdin: print('connecting', flush=True)", "is no JSON object"),
        ("""for line in sys.stdin: print('{"type": "ok"}', flush=True)""", 'has no "value"'),
        ("for line in sys.stdin: pass", "flushes each line"),
    ],
)
def test_a_broken_program_is_no_failure_of_the_system(met, tmp_path, script, message):
    done = met("explore", with_script(tmp_path, script), "--samples", 1, status=3)
    assert message in done.stderr and "program" in done.stderr
