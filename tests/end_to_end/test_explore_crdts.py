"""`explore` on the example server and on CRDT-Redis."""

import json
import os

import pytest
from crdt_systems import crdt_redis, example_server
from explored import SAVING, assert_reproduces, saved_failure
from graph_states import final_states
from places import ROOT
from results import result_in

TYPES = ["rwf-rpq", "rwf-list", "rw-rpq", "rw-list"]
DIVERGING = [("rwf-list", 1), ("rw-list", 1), ("rw-rpq", 2), ("rw-list", 2), ("rwf-list", 6)]
EXHAUSTIVE = ("--strategy", "exhaustive", "--requests", 3)
RANDOM = ("--strategy", "random", "--samples", 20_000)


def system_of(name):
    return ROOT / "examples" / "crdt-server" / f"{name}.json"


def states_in(path):
    return {json.dumps(json.loads(line), sort_keys=True) for line in path.read_text().splitlines()}


@pytest.mark.parametrize("strategy", [EXHAUSTIVE, RANDOM], ids=["exhaustive", "random"])
@pytest.mark.parametrize(("name", "bug"), DIVERGING)
def test_a_planted_bug_is_found_and_shrunk(met, tmp_path, name, bug, strategy):
    system, with_bug = system_of(name), ("--set", f"bug={bug}")
    met("explore", system, *with_bug, *strategy, *SAVING, status=1)
    path, document = saved_failure(tmp_path)
    steps = document["steps"]
    assert document["failure"]["verdict"] == "divergence"
    assert len(steps) <= 10
    assert_reproduces(met, tmp_path, system, *with_bug)

    # No one event can go, even if the check is moved to what is then the last.
    (tmp_path / "shorter").mkdir()
    for gone in range(len(steps)):
        rest = steps[:gone] + steps[gone + 1 :]
        rest[-1] = {**rest[-1], "expect": steps[-1]["expect"]}
        shorter = tmp_path / "shorter" / f"{gone}.trace.json"
        shorter.write_text(json.dumps({**document, "steps": rest}))
    options = ("--keep-going", "--json", "rest.json")
    met("run", system, "shorter", path, *with_bug, *options, status=1)
    failures = result_in(tmp_path, "rest.json")["failures"]
    assert [each["verdict"] for each in failures].count("divergence") == 1


@pytest.mark.parametrize("name", TYPES)
def test_nothing_is_reported_without_a_bug(met, name):
    output = met("explore", system_of(name), *EXHAUSTIVE).stdout
    assert "Covered fully: every schedule on 3 nodes with up to 3 requests." in output
    output = met("explore", system_of(name), "--strategy", "random", "--samples", 500).stdout
    assert "Covered fully: nothing." in output
    assert "Only sampled: 500 random schedules on 3 nodes with up to 5 requests." in output


def test_the_exhaustive_search_reaches_the_final_states_of_the_graph(met, tmp_path):
    constants = ("-c", "Replicas=3", "-c", "Requests=3")
    met("model", ROOT / "tla" / "RwfRpq.tla", *constants, "-o", "queue.graph")
    met("explore", system_of("rwf-rpq"), *EXHAUSTIVE, "--final-states", "states")
    expected = final_states(tmp_path / "queue.graph")
    assert len(expected) == 61
    assert states_in(tmp_path / "states") == expected


def test_sharing_jobs_and_shards_change_nothing_that_is_covered(met, tmp_path):
    def explore(name, *options):
        bounds = ("--strategy", "exhaustive", "--requests", 2, "--final-states", name)
        met("explore", system_of("rw-list"), *bounds, "--json", f"{name}.json", *options)
        return result_in(tmp_path, f"{name}.json")["traces"], states_in(tmp_path / name)

    whole = explore("whole", "--jobs", 1)
    assert explore("jobs", "--jobs", 3) == whole
    assert explore("executed", "--every-trace") == whole
    one, two = explore("one", "--shard", "1/2"), explore("two", "--shard", "2/2", "--jobs", 3)
    assert (one[0] + two[0], one[1] | two[1]) == whole
    assert "with up to 2 requests" in met("merge", "one.json", "two.json").stdout
    explore("other", "--shard", "2/2", "--nodes", 2)
    assert "differ in their bounds" in met("merge", "one.json", "other.json", status=2).stderr


def test_a_seed_picks_the_schedules(met, tmp_path):
    def states(seed, jobs):
        options = ("--strategy", "random", "--samples", 50, "--seed", seed, "--jobs", jobs)
        met("explore", system_of("rwf-list"), *options, "--final-states", "states")
        return states_in(tmp_path / "states")

    assert states(1, 1) == states(1, 2) != states(2, 1)


def test_failures_of_one_cause_are_grouped(met, tmp_path):
    options = ("--set", "bug=6", "--strategy", "exhaustive", "--requests", 2, "--keep-going")
    output = met("explore", system_of("rwf-list"), *options, *SAVING, status=1).stdout
    result = result_in(tmp_path)
    assert result["failed"] > 10
    assert len(result["failures"]) == 1
    assert f"{result['failed']} schedules fail alike. The shortest" in output


@pytest.mark.parametrize("name", TYPES)
def test_crdt_redis_agrees_with_itself_for_two_requests(met, name):
    server = os.environ.get("MET_CRDT_REDIS")
    if not server:
        pytest.skip("no CRDT-Redis: set MET_CRDT_REDIS to the patched binary")
    system = ROOT / "crdt-redis-patch" / f"{name}.json"
    options = ("--set", f"server={server}", "--strategy", "exhaustive", "--requests", 2)
    assert "Passed" in met("explore", system, *options).stdout


def test_the_stamps_of_crdt_redis_differ_where_the_example_server_agrees(met):
    trace = ROOT / "crdt-redis-patch" / "findings" / "rw-list-stamps.trace.json"
    met("run", *example_server("rw-list-3-3"), trace)
    assert "/stamp/clock/0" in met("run", *crdt_redis("rw-list-3-3"), trace, status=1).stdout
