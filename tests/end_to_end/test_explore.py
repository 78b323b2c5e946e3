"""The checks, faults and input of `explore`, on small servers."""

import json
import sys

import pytest
from adder import deliver, send, write_system, write_trace
from explored import SAVING, assert_reproduces, kinds_in, saved_failure
from journal import write_journal_system
from results import result_in

LOSSY = {"framing": "lines", "lossy": True}
EXHAUSTIVE = ("--strategy", "exhaustive", "--jobs", 1)
RANDOM = ("--strategy", "random", "--samples", 200, "--jobs", 1)
TWO = {"bounds": {"requests": 2}}


@pytest.fixture
def failure_of(met, tmp_path):
    """Explores the adder, requires a failure that `run` reproduces, and returns its document."""

    def run(explore, *options, **changes):
        system = write_system(tmp_path, explore=explore, **changes)
        met("explore", system, *(options or EXHAUSTIVE), *SAVING, status=1)
        assert_reproduces(met, tmp_path, system)
        return saved_failure(tmp_path)[1]

    return run


def test_nodes_with_the_same_messages_must_agree(failure_of):
    explore = {"requests": ["add 1"], "checks": {"converge": False}, **TWO}
    document = failure_of(explore, quirk="double")
    assert document["failure"]["verdict"] == "divergence"
    assert document["steps"][-1]["expect"] == {"agree": True, "quiet": True}


def test_agreement_is_checked_while_others_still_wait(met, tmp_path):
    agree = {"expect": {"agree": True}}
    trace = write_trace(tmp_path, send(2, "add 1", **agree), deliver(to=3, **agree))
    output = met("run", write_system(tmp_path, quirk="double", nodes=3), trace, status=1).stdout
    assert "divergence at step 2: node 3 differs from node 2" in output


def test_all_must_agree_once_quiet(failure_of):
    document = failure_of({"requests": ["add 1"], **TWO}, quirk="mute")
    assert kinds_in(document) == ["request"]
    assert document["failure"]["verdict"] == "divergence"


@pytest.mark.parametrize("strategy", [EXHAUSTIVE, RANDOM], ids=["exhaustive", "random"])
def test_a_crash_is_shrunk_to_its_request(failure_of, strategy):
    document = failure_of({"requests": ["add 1", "add 2", "crash"]}, *strategy)
    assert [step["send"] for step in document["steps"]] == [["crash"]]
    assert document["failure"]["verdict"] == "crash"


@pytest.mark.parametrize("when", ["always", "when_quiet"])
def test_conditions_on_states(failure_of, when):
    checks = {when: {"at": "/total", "at_most": 3}}
    document = failure_of({"requests": [["add", [1, 2]]], "checks": checks, **TWO})
    assert "has 4 at /total, where it must be at most 3" in document["failure"]["summary"]
    assert document["steps"][-1]["expect"].get("quiet", False) == (when == "when_quiet")


def test_a_condition_holds_for_a_reply_that_comes_late(failure_of):
    requests = ["add 1", {"send": "wait", "reply_must": {"differs": "woken"}}]
    document = failure_of({"requests": requests, **TWO})
    assert kinds_in(document)[:2] == ["request", "request"]
    assert document["failure"]["step"] == 3
    assert 'is "woken", where it must differ' in document["failure"]["summary"]


def test_the_checker_gets_the_history_and_the_states(failure_of, tmp_path):
    (tmp_path / "checker.py").write_text("""import json, pathlib, sys
for line in sys.stdin:
    pathlib.Path("asked").write_text(line)
    total = json.loads(line)["states"]["2"]["total"]
    print(json.dumps({"problem": "not zero" if total else None}), flush=True)
""")
    explore = {"requests": [{"action": "Add", "arguments": [7], "nodes": 1}], **TWO}
    document = failure_of(explore, checker=[sys.executable, "checker.py"])
    assert document["failure"]["summary"] == "the checker says: not zero"
    asked = json.loads((tmp_path / "asked").read_text())
    request, reply, _delivery = asked["history"]
    assert request["send"] == ["add", "7"]
    assert (reply["number"], reply["accepted"], reply["reply"]) == (1, True, "ok")
    assert asked["states"] == {"1": {"total": 7}, "2": {"total": 7}}


def test_a_checker_that_does_not_answer_is_no_pass(met, tmp_path):
    system = write_system(tmp_path, explore={"requests": ["add 1"]}, checker=["true"])
    assert "the checker" in met("explore", system, *EXHAUSTIVE, status=3).stderr


@pytest.mark.parametrize("fault", ["drop", "duplicate", "reset", "crash"])
def test_a_fault_is_off_until_it_is_asked_for(met, failure_of, tmp_path, fault):
    explore = {"requests": ["add 1"], "bounds": {"requests": 1}}
    met("explore", write_system(tmp_path, explore=explore, peers=LOSSY), *EXHAUSTIVE)
    assert fault in kinds_in(failure_of(explore, *RANDOM, "--faults", fault, peers=LOSSY))


def test_a_one_way_partition_is_tried_in_each_direction(met, tmp_path):
    for sender in (1, 2):
        requests = [{"send": "note a", "nodes": [sender]}]
        explore = {"requests": requests, "faults": ["one_way_partition"], "bounds": {"requests": 1}}
        system = write_journal_system(tmp_path, explore=explore)
        met("explore", system, *EXHAUSTIVE, *SAVING, status=1)
        fault = saved_failure(tmp_path)[1]["steps"][0]
        assert (fault["event"], fault["from"], fault["one_way"]) == ("partition", [sender], True)


def test_a_skew_is_tried(met, tmp_path):
    requests = [{"send": "clock", "nodes": [1], "reply_must": {"at_most": 604}}]
    explore = {"requests": requests, "faults": [{"kind": "skew", "by": "5s"}]}
    system = write_journal_system(tmp_path, explore={**explore, "bounds": {"requests": 1}})
    met("explore", system, *EXHAUSTIVE, "--faults", "none")
    met("explore", system, *EXHAUSTIVE, *SAVING, status=1)
    assert saved_failure(tmp_path)[1]["steps"][0]["ahead"] == "5s"


def test_faults_that_lose_nothing_raise_no_alarm(met, tmp_path):
    faults = ["partition", {"kind": "pause", "nodes": 2}, "drop"]
    explore = {"requests": [{"send": "add 1", "nodes": 1}], "faults": faults}
    done = met("explore", write_system(tmp_path, explore=explore), *EXHAUSTIVE, "--requests", 1)
    assert "every schedule on 2 nodes with up to 1 request, 1 fault." in done.stdout
    assert "only datagrams are dropped" in done.stderr


def test_time_passes_where_the_system_file_allows(met, tmp_path):
    checks = {"converge": False, "always": {"at": "/*", "differs": "rang"}}
    explore = {"requests": ["alarm 5"], "advance": ["1s", "6s"], "checks": checks}
    system = write_journal_system(tmp_path, explore=explore)
    met("explore", system, *RANDOM, *SAVING, status=1)
    assert kinds_in(saved_failure(tmp_path)[1]) == ["request", "advance"]


def test_refused_requests_are_extended_only_if_asked(met, tmp_path):
    def schedules(**more):
        explore = {"requests": [{"send": "add 0", "nodes": 1, "accepted": False}], **TWO, **more}
        met("explore", write_system(tmp_path, explore=explore), *EXHAUSTIVE, *SAVING)
        return result_in(tmp_path)["traces"]

    assert (schedules(), schedules(refusals="extend")) == (2, 3)


def test_a_search_that_is_cut_short_says_so(met, tmp_path):
    system = write_system(tmp_path, explore={"requests": ["add 1"], **TWO})
    assert "2 requests, 3 events." in met("explore", system, *EXHAUSTIVE, "--events", 3).stdout


def test_a_reset_that_leaves_state_behind_is_no_finding(met, tmp_path):
    system = write_system(tmp_path, quirk="keeps-counter", explore={"requests": ["add 1"], **TWO})
    assert "the reset leaves state behind" in met("explore", system, *EXHAUSTIVE, status=3).stderr


@pytest.mark.parametrize(
    ("explore", "complaint"),
    [
        (None, 'there is no "explore" section'),
        ({}, "nothing to explore"),
        ({"requests": [{"action": "Ad", "arguments": [1]}]}, 'Did you mean "Add"?'),
        ({"requests": [{"action": "Add"}]}, "takes 1 argument, not 0"),
        ({"requests": ["add ${amount}"]}, "${amount} is none of"),
        ({"requests": [["add", []]]}, "a list of choices is empty"),
        ({"faults": ["partitoin"]}, 'Did you mean "partition"?'),
        ({"faults": ["skew"]}, "a skew needs its size"),
        ({"faults": ["pause"], "checks": {"always": {"at": "/total"}}}, "exactly one of"),
    ],
)
def test_a_mistake_in_the_section_is_named(met, tmp_path, explore, complaint):
    assert complaint in met("explore", write_system(tmp_path, explore=explore), status=2).stderr
