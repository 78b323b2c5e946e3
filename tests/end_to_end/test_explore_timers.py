"""Short schedules on systems that have timers, and requests that depend on a node's state."""

import json

import pytest
from explored import SAVING, kinds_in, saved_failure
from results import result_in
from workloads import write_gossip, write_redis

ADD = {"requests": ["add ${request}"], "bounds": {"requests": 2}}


def gossip(folder, quirk="none", **explore):
    settings = {"workload": None, "inspect": "read", "environment": {"PERIOD": 8}}
    return write_gossip(folder, quirk, explore={**ADD, **explore}, **settings)


@pytest.mark.parametrize("explore", [{}, {"recovery": "5s"}], ids=str)
def test_nodes_that_converge_by_their_timers_raise_no_alarm(met, tmp_path, explore):
    done = met("explore", gossip(tmp_path, **explore), "--json", "result.json")
    assert "became the same by their timers" in done.stderr
    assert result_in(tmp_path)["checked"]["comparisons"]["converged"]


def test_the_time_to_recover_can_be_given(met, tmp_path):
    assert met("explore", gossip(tmp_path, recover_within="10s"), "--strict").stderr == ""
    met("explore", gossip(tmp_path, recover_within="5s"), *SAVING, status=1)
    assert saved_failure(tmp_path)[1]["failure"]["verdict"] == "no recovery"


def test_nodes_that_never_converge_are_still_found(met, tmp_path):
    met("explore", gossip(tmp_path, "sulks", faults=["crash"]), *SAVING, status=1)
    assert "crash" in kinds_in(saved_failure(tmp_path)[1])


def test_no_partition_is_applied_twice(met, tmp_path):
    (tmp_path / "checker.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    kinds = [each['event'] for each in json.loads(line)['history']]\n"
        "    cuts = ' '.join(kind for kind in kinds if kind in ('partition', 'heal'))\n"
        "    problem = 'twice' if 'partition partition' in cuts else None\n"
        "    print(json.dumps({'problem': problem}), flush=True)\n"
    )
    explore = {"faults": ["partition"], "bounds": {"faults": 2}}
    system = write_gossip(tmp_path, workload=None, explore=explore, checker="python3 checker.py")
    assert "Covered fully: every schedule" in met("explore", system).stdout


@pytest.mark.parametrize(("seed", "status"), [(None, 1), (1, 0)])
def test_the_nodes_seed_varies_unless_the_file_names_one(met, tmp_path, seed, status):
    def system(**expected):
        request = {"send": "CONFIG GET port", **expected}
        explore = {"requests": [request], "run": "1ms", "bounds": {"requests": 1}}
        return write_redis(tmp_path, workload=None, explore=explore, seed=seed)

    # Redis draws its run id at its start.
    trace = {"format": "met-trace", "version": 1}
    step = {"event": "request", "node": 1, "send": "INFO server", "reply": ""}
    (tmp_path / "id.json").write_text(json.dumps({**trace, "steps": [step]}))
    met("run", system(), "id.json", *SAVING, status=1)
    run_id = saved_failure(tmp_path)[1]["failure"]["actual"].partition("run_id:")[2][:40]
    same_id = system(send="INFO server", reply_must={"contains": run_id})
    met("explore", same_id, "--strategy", "random", "--samples", 5, *SAVING, status=status)
    assert status == 0 or kinds_in(saved_failure(tmp_path)[1]) == ["start", "request"]


def requests_counted(met, folder, requests, *flags, **changes):
    system = write_redis(folder, workload=None, explore={"requests": requests}, **changes)
    met("explore", system, "--json", "result.json", *flags)
    return list(result_in(folder)["checked"]["requests"].values())


def test_a_weight_makes_a_request_more_frequent(met, tmp_path):
    requests = ["GET a", {"send": "GET b", "weight": 9}]
    flags = ("--strategy", "random", "--samples", 10, "--requests", 100)
    rare, frequent = requests_counted(met, tmp_path, requests, *flags)
    assert 60 < rare["accepted"] < 140 and rare["accepted"] + frequent["accepted"] == 1000


def test_an_index_can_follow_the_length_of_a_list(met, tmp_path):
    index = {"from": 0, "to": "${length - 1}"}
    requests = ["RPUSH list a", {"send": ["LSET", "list", index, "b"], "length": "/list"}]
    inspect = {"requests": {"list": "LRANGE list 0 -1"}, "format": "reply"}
    changes, _ = requests_counted(met, tmp_path, requests, "--requests", 3, inspect=inspect)
    assert changes["accepted"] >= 3 and changes["refused"] == 0


def test_a_file_that_demands_convergence_at_once_is_held_to_it(met, tmp_path):
    assert (
        "divergence" in met("explore", gossip(tmp_path, checks={"converge": True}), status=1).stdout
    )


def test_the_calendars_of_short_schedules_are_the_same(met, tmp_path):
    explore = {"requests": ["PING"], "run": "1s"}
    inspect = {"request": "TIME", "format": "reply"}
    system = write_redis(tmp_path, workload=None, nodes=2, inspect=inspect, explore=explore)
    assert "differed" not in met("explore", system, "--strategy", "random", "--samples", 3).stderr
