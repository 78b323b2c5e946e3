"""Each fault, as an event of a trace or a graph."""

import pytest
from adder import check, deliver, send, write_system, write_trace
from journal import write_journal_system

LOSSY = {"framing": "lines", "lossy": True}
SETTLE = {"event": "settle"}
HEAL = {"event": "heal"}


def event(kind, **fields):
    return {"event": kind, **fields}


def partition(*side, **fields):
    return {"event": "partition", "from": side, **fields}


def journals(first, second):
    return {"event": "check", "expect": {"states": {"1": first, "2": second}}}


@pytest.fixture
def on_adder(met, tmp_path):
    def run(*steps, status=0, **changes):
        system = write_system(tmp_path, **changes)
        return met("run", system, write_trace(tmp_path, *steps), status=status)

    return run


@pytest.fixture
def on_journal(met, tmp_path):
    def run(*steps):
        done = met("run", write_journal_system(tmp_path), write_trace(tmp_path, *steps))
        assert "Passed: 1 trace" in done.stdout

    return run


@pytest.mark.parametrize("fault", ["drop", "duplicate"])
def test_tcp_data_is_lost_or_repeated_only_by_opting_in(on_adder, fault):
    assert '"lossy": true' in on_adder(send(1, "add 1"), event(fault), status=2).stderr


def test_drop_and_duplicate(on_adder):
    steps = [send(1, "twice"), event("drop"), event("duplicate", cause=1), SETTLE]
    on_adder(*steps, check(11, 20, quiet=True), peers=LOSSY)


def test_a_delivery_names_one_exact_message(on_adder):
    steps = [send(1, "twice"), send(1, "add 100"), deliver(cause=1, nth=2), check(111, 10)]
    on_adder(*steps, deliver(message=3), check(111, 110), peers={**LOSSY, "order": "any"})


def test_a_partition_holds_messages_until_it_heals(on_adder):
    steps = [partition(1), send(1, "add 1"), send(2, "add 10"), SETTLE, check(1, 10, 10)]
    on_adder(*steps, HEAL, SETTLE, check(11, 11, 11, quiet=True), nodes=3)


def test_a_connection_across_a_partition_opens_when_that_heals(on_adder):
    def replies(*expected):
        return event("check", expect={"later_replies": {"1": expected}})

    on_adder(partition(1), send(2, "dial"), replies(), HEAL, replies("connected"))


def test_a_one_way_partition_lets_the_other_way_through(on_adder):
    steps = [partition(1, one_way=True), send(1, "add 1"), send(2, "add 10"), SETTLE, check(11, 10)]
    output = on_adder(*steps, deliver(to=2), status=1).stdout
    assert "missing message at step 6" in output
    assert "a partition or a pause holds message 1 up" in output


def test_a_reset_reaches_both_ends_and_loses_what_is_pending(on_adder):
    # The server does not expect a reset, so the first end to see it dies.
    output = on_adder(send(1, "add 1"), event("reset", node=1, peer=2), status=1).stdout
    assert "crash at step 2" in output
    assert "ConnectionResetError" in output


def test_what_a_node_sent_before_its_crash_arrives_and_then_the_close(on_adder):
    steps = [send(2, "add 1"), event("crash", node=2), SETTLE, check(1)]
    back = [event("restart", node=2), SETTLE, check(1, 0), send(1, "add 10"), SETTLE, check(11, 10)]
    on_adder(*steps, send(1, "peers", reply="0"), *back)


def test_a_paused_node_takes_its_requests_and_messages_afterwards(on_adder):
    steps = [event("pause", node=2), send(1, "add 1"), send(2, "add 10"), SETTLE, check(1)]
    on_adder(*steps, event("resume", node=2), check(1, 10), SETTLE, check(11, 11))


@pytest.mark.parametrize(("fault", "state"), [("crash", "down"), ("pause", "paused")])
def test_a_node_that_does_not_run_never_passes_a_check_of_its_state(on_adder, fault, state):
    output = on_adder(check(0, 0), event(fault, node=2), check(0, 0), status=1).stdout
    assert f"node 2 cannot be inspected, as it is {state}" in output


def test_a_restart_keeps_the_files_and_the_calendar_but_not_the_memory(on_journal):
    before = [send(1, "note a"), SETTLE, send(2, "heard", reply="1"), event("crash", node=2)]
    down = [send(1, "note b"), event("run", **{"for": "7s"}), event("restart", node=2)]
    after = [send(2, "heard", reply="0"), send(2, "started", reply="607"), send(2, "alarm 2")]
    on_journal(
        *before,
        *down,
        *after,
        event("run", **{"for": "1s"}),
        journals(["a", "b"], ["a"]),
        event("run", **{"for": "2s"}),
        journals(["a", "b"], ["a", "rang"]),
    )


def test_datagrams_are_dropped_duplicated_and_lost_in_a_partition(on_journal):
    lost = [send(1, "note a"), event("drop"), partition(1), send(1, "note b"), HEAL]
    twice = [send(1, "note c"), event("duplicate"), SETTLE]
    on_journal(*lost, *twice, journals(["a", "b", "c"], ["c", "c"]))


def test_a_skew_moves_one_clock_and_its_timers(on_journal):
    on_journal(
        send(1, "alarm 5"),
        send(2, "alarm 5"),
        event("skew", node=1, ahead="4s"),
        event("skew", node=2, behind="10s"),
        event("advance", **{"for": "6s"}),
        send(1, "clock", reply="610"),
        send(2, "clock", reply="600"),
        journals(["rang"], []),
        event("advance", **{"for": "10s"}),
        send(2, "clock", reply="606"),
        journals(["rang"], ["rang"]),
    )


def test_the_timers_of_a_paused_node_wait(on_journal):
    paused = [send(1, "alarm 1"), event("pause", node=1), event("run", **{"for": "5s"})]
    on_journal(*paused, event("restart", node=1), journals([], []))


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        (partition(1, to=[1, 2]), "node 1 is on both sides"),
        (partition(), "names no node"),
        (event("crash", node=3), "node 3"),
        (event("skew", node=1), '"ahead" or "behind"'),
        (event("reset", node=1, peer=1), "two different nodes"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(on_adder, step, complaint):
    assert complaint in on_adder(step, status=2).stderr


def test_a_specification_has_faults(met, tmp_path):
    (tmp_path / "Faulty.tla").write_text(r"""---- MODULE Faulty ----
EXTENDS Met, Naturals, Sequences
VARIABLE at
Events == <<MetRequest(1, 1, "Add", <<5>>, TRUE), MetDuplicate([cause |-> 1]),
            MetDuplicate([to |-> 2]), MetDrop([from |-> 1]), MetPartition({1}, {2}),
            MetPartitionOneWay({2}, {1}), MetSkewAhead(1, "1s"), MetSkewBehind(2, "1s"),
            MetSettle, MetHeal, MetPause(1), MetResume(1), MetSettle,
            MetCrash(2), MetRestart(2), MetSettle>>
Init == at = 0 /\ metEvent = MetStart
Next == at < 16 /\ at' = at + 1 /\ metEvent' = Events[at']
MetNodes == 2
MetState(node) ==
    IF <<at, node>> \in {<<11, 1>>, <<14, 2>>} THEN MetUnchecked
    ELSE [total |-> IF node = 1 /\ at > 0 THEN 5 ELSE IF at = 13 THEN 10 ELSE 0]
====
""")
    met("model", "Faulty.tla", "-o", "faulty.graph")
    assert (
        "Passed: 1 trace" in met("run", write_system(tmp_path, peers=LOSSY), "faulty.graph").stdout
    )
