"""The examples of real consensus systems under simulation. bench/simulation times them."""

import json

import pytest
from explored import SAVING, assert_reproduces, saved_failure
from go_examples import require_go_example
from places import ROOT
from results import result_in

RAFT = ROOT / "examples" / "raft-kv" / "system.json"
DISK = RAFT.with_name("disk.json")
ETCD = ROOT / "examples" / "etcd" / "workload.json"
BUGS = [
    "local-read",
    "no-barrier",
    "snapshot-omits-key",
    "early-ack",
    "false-refusal",
    "blind-retry",
]
# One job takes the runs in one order, and so finds the same failure each time.
UNTIL_FOUND = ("--samples", 200, "--jobs", 1, *SAVING)


@pytest.mark.parametrize("bug", BUGS)
def test_each_planted_bug_is_found_shrunk_and_replayed(met, tmp_path, bug):
    require_go_example("raft-kv")
    met("explore", RAFT, "--set", f"bug={bug}", *UNTIL_FOUND, status=1)
    path, document = saved_failure(tmp_path)
    assert "not linearizable" in document["failure"]["summary"] and len(document["steps"]) <= 20
    assert_reproduces(met, tmp_path, RAFT, "--set", f"bug={bug}")
    # The correct server may not have answered the last read yet, so it is given time.
    document["steps"][-1].pop("expect", None)
    document["steps"].append({"event": "run", "for": "1s"})
    document["steps"].append({"event": "heal"})
    document["steps"] += [{"event": "restart", "node": node} for node in (1, 2, 3)]
    document["steps"].append({"event": "recover", "within": "1m", "expect": {"history": True}})
    path.write_text(json.dumps(document))
    met("run", RAFT, path)


@pytest.mark.parametrize(
    ("system", "program"),
    [
        (RAFT, "raft-kv"),
        (RAFT.with_name("full.json"), "raft-kv"),
        (DISK, "raft-kv"),
        (ETCD, "etcd-client"),
    ],
    ids=["raft-kv", "raft-kv in full", "raft-kv and its disk", "etcd"],
)
def test_a_correct_system_raises_no_alarm(met, tmp_path, system, program):
    require_go_example(program)
    met("explore", system, "--samples", 16, "--json", "result.json")
    assert result_in(tmp_path)["warnings"] == []


def test_etcd_bears_faults_inside_its_nodes_and_repeats(met, tmp_path):
    require_go_example("etcd-client")
    faults = "power_loss,crash_in_step,slow_disk,thread_order"
    for name in ("one.json", "other.json"):
        met("explore", ETCD, "--faults", faults, "--samples", 8, "--json", name)
    one, other = result_in(tmp_path, "one.json"), result_in(tmp_path, "other.json")
    assert one["warnings"] == [] and one["steps_executed"] == other["steps_executed"]


def test_raft_with_no_syncs_loses_an_acknowledged_write(met, tmp_path):
    require_go_example("raft-kv")
    flags = ("--set", "bug=no-sync", "--set", "keeps_part=false")
    met("explore", DISK, *flags, *UNTIL_FOUND, status=1)
    failure = saved_failure(tmp_path)[1]["failure"]
    assert "not linearizable" in failure["summary"] and "raft.db" in failure["story"]
    assert_reproduces(met, tmp_path, DISK, *flags)


def test_the_serializable_reads_of_etcd_are_stale(met, tmp_path):
    require_go_example("etcd-client")
    met("explore", ETCD, "--set", "serializable=true", *UNTIL_FOUND, status=1)
    assert_reproduces(met, tmp_path, ETCD, "--set", "serializable=true")
