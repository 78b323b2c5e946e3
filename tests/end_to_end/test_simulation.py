"""`explore --strategy simulate`, on Redis and on a small CRDT."""

import json

import pytest
from explored import SAVING, assert_reproduces, kinds_in, saved_failure
from results import result_in
from workloads import REGISTER, write_gossip, write_redis

SET = {"kind": "set", "add": "SADD ${key} ${value}", "read": "SMEMBERS ${key}"}
COUNTER = {"kind": "counter", "add": "INCRBY ${key} ${value}", "read": "GET ${key}"}
each_kind = pytest.mark.parametrize("workload", [REGISTER, SET, COUNTER], ids=lambda w: w["kind"])
UNTIL_FOUND = ("--budget", "5m", *SAVING)


@each_kind
def test_redis_with_its_log_passes_and_check_agrees(met, tmp_path, workload):
    flags = ("--samples", 6, "--json", "result.json", "--history", "history.jsonl")
    done = met("explore", write_redis(tmp_path, workload), *flags)
    result = result_in(tmp_path)
    assert result["warnings"] == [] and "6 simulated runs on 1 node" in done.stdout
    assert result["checked"]["comparisons"]["history"] and result["checked"]["virtual_ms"] >= 30_000
    assert "Passed" in met("check", "history.jsonl", "--kind", workload["kind"]).stdout


@each_kind
def test_redis_without_its_log_loses_a_change(met, tmp_path, workload):
    system = write_redis(tmp_path, workload, flags="")
    met("explore", system, *UNTIL_FOUND, "--history", "history.jsonl", status=1)
    kinds = kinds_in(saved_failure(tmp_path)[1])
    assert kinds[:3] == ["request", "crash", "restart"] and len(kinds) == 4
    assert_reproduces(met, tmp_path, system)
    met("check", "history.jsonl", "--kind", workload["kind"], status=1)


def test_a_seed_gives_the_same_runs_for_any_jobs_and_shards(met, tmp_path):
    system = write_gossip(tmp_path)

    def checked(name, *flags):
        met("explore", system, "--samples", 4, "--json", name, *flags)
        return result_in(tmp_path, name)["checked"]

    def numbers(counts):
        return counts["delivered"], counts["faults"], counts["operations"]["add"]["ok"]

    whole = numbers(checked("one.json", "--jobs", 1))
    assert numbers(checked("two.json", "--jobs", 2)) == whole
    assert numbers(checked("other.json", "--seed", 2)) != whole
    for shard in (1, 2):
        checked(f"{shard}.json", "--shard", f"{shard}/2")
    assert "4 simulated runs" in met("merge", "1.json", "2.json", "--json", "result.json").stdout
    assert numbers(result_in(tmp_path)["checked"]) == whole


def test_a_crdt_passes_under_every_kind_of_fault(met, tmp_path):
    skew = {"kind": "skew", "by": "2m"}
    kinds = ["crash", "pause", "partition", "one_way_partition", "drop", "duplicate", skew]
    system = write_gossip(
        tmp_path, explore={"faults": kinds, "duration": "10s"}, peers={"lossy": True}
    )
    met("explore", system, "--samples", 20, "--json", "result.json")
    assert result_in(tmp_path)["warnings"] == []


def test_a_node_that_never_catches_up_is_no_recovery(met, tmp_path):
    system = write_gossip(tmp_path, "sulks")
    met("explore", system, *UNTIL_FOUND, status=1)
    document = saved_failure(tmp_path)[1]
    assert document["failure"]["verdict"] == "no recovery"
    assert kinds_in(document) == ["crash", "restart", "recover"]
    assert_reproduces(met, tmp_path, system)
    assert "no recovery: after 1m to recover" in met("report", saved_failure(tmp_path)[0]).stdout


def test_a_line_in_a_log_fails_a_run(met, tmp_path):
    explore = {"faults": ["crash"], "checks": {"log_lacks": "ASSERT(ION)? failed"}}
    met("explore", write_gossip(tmp_path, explore=explore), "--samples", 2)
    system = write_gossip(tmp_path, "grumbles", explore=explore)
    assert "items before the first client" in met("explore", system, *UNTIL_FOUND, status=1).stdout
    assert_reproduces(met, tmp_path, system)


def test_requests_can_be_simulated_with_no_workload(met, tmp_path):
    explore = {"requests": ["add ${request}"], "faults": ["crash"], "duration": "10s"}
    for quirk, flags, status in [("none", ("--samples", 3), 0), ("sulks", UNTIL_FOUND, 1)]:
        system = write_gossip(tmp_path, quirk, workload=None, inspect="read", explore=explore)
        met("explore", system, "--strategy", "simulate", *flags, status=status)
    assert saved_failure(tmp_path)[1]["failure"]["verdict"] == "no recovery"


def test_administrative_operations_are_mixed_in(met, tmp_path):
    system = write_redis(tmp_path, {**REGISTER, "admin": {"wipe": "FLUSHALL"}})
    met("explore", system, "--faults", "none", *UNTIL_FOUND, status=1)
    steps = saved_failure(tmp_path)[1]["steps"]
    assert [step.get("operation") for step in steps[:2]] == ["write", "wipe"]


def write_pair(folder, **changes):
    """A primary and its replica, whose states tell them apart."""
    nodes = [{}, {"setup": ["REPLICAOF 127.0.0.1 ${node1.port}"]}]
    inspect = {"request": "CONFIG GET replicaof", "format": "reply"}
    roles = {"primary": {"at": "/1", "equals": ""}}
    explore = {"roles": roles, "faults": [{"kind": "pause", "role": "primary"}], "duration": "10s"}
    return write_redis(folder, nodes=nodes, inspect=inspect, explore=explore, **changes)


def test_operations_and_faults_go_to_a_role(met, tmp_path):
    # Reads from the replica are stale, and only a paused node makes an outcome unknown.
    met("explore", write_pair(tmp_path), *UNTIL_FOUND, status=1)
    assert_reproduces(met, tmp_path, tmp_path / "system.json")
    system = write_pair(tmp_path, workload={**REGISTER, "role": "primary"})
    met("explore", system, "--samples", 4, "--json", "result.json", "--history", "history.jsonl")
    entries = map(json.loads, (tmp_path / "history.jsonl").read_text().splitlines())
    assert {each["node"] for each in entries} == {1}
    checked = result_in(tmp_path)["checked"]
    assert checked["roles"]["primary"] and checked["faults"]["pause"]


def test_a_role_that_no_node_has_is_named(met, tmp_path):
    explore = {"roles": {"boss": {"equals": "boss"}}, "faults": [{"kind": "crash", "role": "boss"}]}
    done = met("explore", write_gossip(tmp_path, inspect="read", explore=explore), "--samples", 1)
    assert 'no node ever had the role "boss"' in done.stderr
    assert 'the fault "crash" never took effect' in done.stderr


def test_a_workload_that_the_server_does_not_understand_is_no_alarm(met, tmp_path):
    system = write_redis(tmp_path, {**REGISTER, "write": "PUT ${key} ${value}"})
    done = met("explore", system, "--samples", 1, status=3)
    assert '"write" has never succeeded' in done.stderr and "unknown command" in done.stderr


@pytest.mark.parametrize(
    ("explore", "flags", "warning"),
    [
        (None, (), "no fault is injected"),
        ({"faults": ["crash"], "run": "1s"}, (), '"run" has no effect in a simulation'),
        ({"faults": ["crash"]}, ("--events", 5), "--events has no effect in a simulation"),
        ({"requests": ["PING"]}, ("--strategy", "random"), '"workload" has no effect'),
    ],
)
def test_what_has_no_effect_is_named(met, tmp_path, explore, flags, warning):
    system = write_redis(tmp_path, explore=explore)
    assert warning in met("explore", system, "--samples", 1, *flags).stderr


def test_only_a_simulation_runs_the_workload(met, tmp_path):
    done = met("explore", write_redis(tmp_path), "--strategy", "exhaustive", status=2)
    assert "Only --strategy simulate" in done.stderr


def test_the_change_that_recovery_makes_has_time_to_spread(met, tmp_path):
    explore = {"faults": ["crash"], "duration": "5s", "checks": {"converge": True}}
    met("explore", write_gossip(tmp_path, inspect="read", explore=explore), "--samples", 3)


def test_a_node_that_never_gives_a_state_does_not_escape_the_conditions(met, tmp_path):
    explore = {"duration": "5s", "checks": {"always": {"differs": 1}}}
    system = write_gossip(tmp_path, "hides", inspect="dump", explore=explore)
    done = met("explore", system, "--faults", "none", "--samples", 1, status=1)
    assert "node 2 gives no state" in done.stdout


def test_garbage_after_a_crash_is_a_failure_of_the_system(met, tmp_path):
    workload = {"kind": "counter", "consistency": "eventual", "add": "add ${request}"}
    explore = {"faults": ["crash"], "duration": "5s"}
    system = write_gossip(
        tmp_path, "garbles", nodes=1, workload={**workload, "read": "count"}, explore=explore
    )
    assert "reply to a read is no value" in met("explore", system, *UNTIL_FOUND, status=1).stdout


def test_a_role_is_seen_on_a_node_that_is_not_checked(met, tmp_path):
    system = json.loads(write_pair(tmp_path, workload={**REGISTER, "role": "primary"}).read_text())
    system["explore"]["checks"] = {"nodes": [2], "always": {"differs": 1}}
    (tmp_path / "system.json").write_text(json.dumps(system))
    assert met("explore", "system.json", "--samples", 2).stderr == ""


def test_a_run_shrinks_to_the_same_trace_for_any_jobs(met, tmp_path):
    system = write_redis(tmp_path, flags="", explore={"faults": ["crash"]})
    shrunk = []
    for jobs in (1, 3):
        met("explore", system, "--samples", 1, "--jobs", jobs, *SAVING, status=1)
        shrunk.append(saved_failure(tmp_path)[1]["steps"])
    assert shrunk[0] == shrunk[1]
