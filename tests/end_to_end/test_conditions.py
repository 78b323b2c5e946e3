"""Conditions over all nodes and over time, and what else holds from one step on."""

import sys

import pytest
from adder import deliver, send, write_trace
from explored import SAVING, assert_reproduces, saved_failure
from register import SETTLE, expect, write_system
from results import result_in
from workloads import fault, write_gossip

NEVER_FALLS = {"at": "/a", "never_falls": True}
ONE_LEADER = {"at": "/term", "unique": True, "where": {"at": "/leads", "equals": 1}}


def from_now_on(*conditions, **more):
    return expect(state_must=list(conditions), from_now_on=True, **more)


@pytest.fixture
def run(met, tmp_path):
    def take(*steps, status=0, **changes):
        system = write_system(tmp_path, **changes)
        return met("run", system, write_trace(tmp_path, *steps), status=status)

    return take


def test_a_value_that_falls_inside_one_event_is_seen(run):
    start = [send(2, "set a 0"), from_now_on(NEVER_FALLS, among=[2])]
    run(*start, *(send(1, f"set a {value}") for value in (3, 5, 9)), SETTLE)
    done = run(*start, *(send(1, f"set a {value}") for value in (5, 3, 9)), SETTLE, status=1)
    assert "node 2's state has 3 at /a, which has fallen from 5" in done.stdout


@pytest.mark.parametrize(("across", "status"), [(False, 0), (True, 1)])
def test_a_value_may_fall_in_a_restart_unless_that_is_ruled_out(met, tmp_path, across, status):
    system = write_gossip(tmp_path, "forgets", inspect="read", nodes=1)
    watch = from_now_on({"at": "/*", "never_falls": True, "across_restarts": across})
    steps = [watch, send(1, "add 5"), fault("restart"), send(1, "add 3")]
    met("run", system, write_trace(tmp_path, *steps), status=status)


@pytest.mark.parametrize(("term", "status"), [(2, 0), (1, 1)])
def test_two_leaders_of_one_term_are_seen_though_they_lead_at_other_times(run, term, status):
    first = [send(1, "set term 1"), send(1, "set leads 1"), send(1, "set leads 0")]
    second = [send(2, f"set term {term}"), send(2, "set leads 1")]
    done = run(from_now_on(ONE_LEADER), *first, *second, status=status)
    assert ("node 2's state has 1 at /term, as node 1 has had" in done.stdout) == (status == 1)


@pytest.mark.parametrize(("value", "status"), [(7, 0), (8, 1)])
def test_states_at_the_same_index_must_be_the_same(run, value, status):
    same = {"at": "/a", "same_for": "/index", "where": {"at": "/index", "at_least": 1}}
    first = [send(1, "set a 7"), send(1, "set index 1"), send(1, "set index 0"), send(1, "set a 9")]
    run(from_now_on(same), *first, send(2, f"set a {value}"), send(2, "set index 1"), status=status)


def test_a_part_of_the_state_can_be_the_same_on_all_nodes(run):
    same = expect(state_must={"at": "/a", "same": True})
    run(send(1, "set a 1"), SETTLE, send(1, "set b 1"), same)
    done = run(send(1, "set a 1"), SETTLE, send(1, "set a 2"), same, status=1)
    assert "node 2's state has 1 at /a, where node 1 has 2" in done.stdout


def test_a_condition_whose_filter_is_never_met_is_named(run):
    assert 'Its "where" was never met' in run(from_now_on(ONE_LEADER), send(1, "set a 1")).stderr


def test_a_log_that_stays_empty_is_named(run):
    done = run(send(1, "set a 1"), expect(log_lacks="panic"))
    assert "No node wrote a line" in done.stderr


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (expect(log_lacks="a(b"), "no regular expression"),
        (expect(log_lacks="a|"), "is found in every line"),
        (expect(converged=True, from_now_on=True), 'cannot hold "from_now_on"'),
        (from_now_on({"at": "/a", "never_falls": False}), "can only be true"),
        (from_now_on({"at": "/a", "same_for": "/*"}), "can have no *"),
        (send(1, "get a", reply_must=NEVER_FALLS), "cannot stand here"),
    ],
    ids=str,
)
def test_a_mistake_is_named(run, step, message):
    assert message in run(step, status=2).stderr


def test_exploration_finds_a_value_that_falls(met, tmp_path):
    falls = {**NEVER_FALLS, "where": {"contains": "a"}}
    checks = {"agree": False, "converge": False, "always": falls}
    system = write_system(tmp_path, explore={"requests": ["set a ${request}"], "checks": checks})
    met("explore", system, *SAVING, status=1)
    assert "has fallen" in saved_failure(tmp_path)[1]["failure"]["summary"]
    assert_reproduces(met, tmp_path, system)


@pytest.mark.parametrize(("when", "status"), [("when quiet", 0), ("always", 1)])
def test_a_checker_can_be_asked_after_every_step(met, tmp_path, when, status):
    (tmp_path / "checker.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    one, other = json.loads(line)['states'].values()\n"
        "    print(json.dumps({'problem': None if one == other else 'apart'}), flush=True)\n"
    )
    explore = {"requests": [{"send": "set a 1", "nodes": 1}], "checks": {"checker": when}}
    system = write_system(tmp_path, checker=[sys.executable, "checker.py"], explore=explore)
    met("explore", system, "--requests", 2, "--json", "result.json", status=status)
    assert result_in(tmp_path)["checked"]["comparisons"]["checker"]


@pytest.mark.parametrize(("order", "status"), [("fifo", 0), ("causal", 1)])
def test_a_causal_message_waits_for_the_one_that_led_to_it(run, order, status):
    settings = {"nodes": 3, "peers": {"framing": "lines", "order": order}}
    # Node 2 reacts to this message from node 1, and node 3 gets the reaction first.
    steps = [send(1, "set asked 1"), deliver(to=2, containing="denied"), deliver(to=2)]
    reaction = deliver(to=3, **{"from": 2})
    done = run(*steps, reaction, status=status, **settings)
    assert ("which led to it" in done.stdout) == (status == 1)
    run(*steps, deliver(to=3), deliver(to=3), reaction, **settings)


def test_concurrent_messages_on_causal_links_go_in_any_order(run):
    settings = {"nodes": 3, "peers": {"framing": "lines", "order": "causal"}}
    run(send(1, "set a 1"), send(2, "set b 1"), deliver(cause=2, to=3), **settings)


def test_a_node_that_never_gives_a_state_leaves_no_verdict(met, tmp_path):
    trace = write_trace(tmp_path, from_now_on({"differs": 1}), send(1, "add 1"))
    met("run", write_gossip(tmp_path, inspect="dump"), trace)
    done = met("run", write_gossip(tmp_path, "hides", inspect="dump"), trace, status=3)
    assert "never gave a state" in done.stdout
