"""Sharing never passes on a false assumption."""

import json
import re

import pytest
from adder import check, queue_adapter, send, write_system, write_trace


@pytest.fixture
def run(met, tmp_path):
    """Runs 27 traces of three additions."""
    lines = ["2"]
    for a, b, c in ((a, b, c) for a in (1, 2, 3) for b in (1, 2, 3) for c in (1, 2, 3)):
        events = f"1 1 Add {a} ; 2 2 Add {b} ; 1 2 effect ; 3 1 Add {c} ; 2 1 effect ; 3 2 effect"
        lines += [events, f"1 {a + b + c} 0 n"]
    (tmp_path / "sums.script").write_text("\n".join(lines))

    def run_quirk(quirk, *flags, status, **changes):
        system = write_system(tmp_path, quirk, adapter=queue_adapter(tmp_path), **changes)
        done = met("run", system, "sums.script", "--jobs", 1, *flags, status=status)
        return done.stdout + done.stderr

    return run_quirk


def test_an_honest_server_passes(run):
    assert "Passed: 27 traces" in run("none", status=0)


def test_a_reply_that_depends_on_the_outside_is_named(run):
    output = run("outside", status=3)
    assert "does not repeat itself" in output
    assert "write #" in output
    assert output.count('"ok ') == 2
    output = run("outside", "--every-trace", status=0)
    assert "does not repeat itself, so each step is awaited" in output
    assert "Passed: 27 traces" in output


def test_a_reset_that_keeps_visible_state_is_named(run):
    assert "the reset leaves state behind in node" in run("keeps-total", status=3)
    assert "The reset may leave state behind" in run("keeps-total", "--every-trace", status=3)
    assert "The reset may leave state behind" in run("keeps-total", "--stepwise", status=3)


def test_a_reset_that_keeps_a_hidden_counter_is_named(run):
    output = run("keeps-counter", status=3)
    assert "the reset leaves state behind in node" in output
    assert output.count('"plus ') >= 2


def test_a_refused_reset_stops_the_run(run):
    for flags in ([], ["--every-trace"]):
        output = run("none", *flags, reset={"requests": ["wipe"]}, status=3)
        assert 'refused the reset request "wipe"' in output


def test_a_crash_in_a_batch_gets_its_verdict(run):
    actions = {
        "Add": {
            "parameters": ["n"],
            "request": "${n} 2",
            "replace": {"n": {"2": "add", "1": "add", "3": "crash"}},
        }
    }
    assert "crash at step 4: node 1 was killed by SIGSEGV" in run(
        "none", "--keep-going", "--max-kept", 3, actions=actions, status=1
    )


TWO_TRACES = """strict digraph G {
1 [label="totals = <<0, 0>>",style = filled]
1 -> 2 [label="Add"];
2 [label="totals = <<1, 0>>"];
2 -> 3 [label="Receive"];
3 [label="totals = <<1, 1>>"];
1 -> 4 [label="Add"];
4 [label="totals = <<2, 0>>"];
4 -> 5 [label="Receive"];
5 [label="totals = <<2, 2>>"];
}
"""
ADD = {"event": "request", "node": 1, "action": "Add", "arguments": ["${totals[1]}"], "reply": "ok"}
MODEL = {
    "nodes": 2,
    "events": {"Add": ADD, "Receive": {"event": "deliver"}},
    "state": {"total": "${totals[node]}"},
}


@pytest.mark.parametrize(
    ("lapse", "flags", "evidence"),
    [
        ("aborts", [], "was killed by SIGABRT"),
        ("aborts", ["--every-trace"], "was killed by SIGABRT"),
        ("aborts", ["--stepwise"], "was killed by SIGABRT"),
        ("miscounts", ["--every-trace"], r"total\W+100[12]"),
        ("mute", ["--every-trace"], "plus|missing message"),
        ("misspeaks", ["--every-trace"], "oops"),
    ],
)
def test_a_lapse_that_happens_only_once_is_no_pass(met, tmp_path, lapse, flags, evidence):
    (tmp_path / "two.dot").write_text(TWO_TRACES)

    def run_with(quirk, status):
        (tmp_path / "outside").write_text("")
        system = write_system(tmp_path, quirk, model=MODEL)
        return met("run", system, "two.dot", "--jobs", 1, *flags, status=status).stderr

    run_with(f"{lapse}-at-never", 0)
    additions = (tmp_path / "outside").stat().st_size
    assert additions >= 2
    # In each batch and each audit.
    for addition in range(1, additions + 1):
        output = run_with(f"{lapse}-at-{addition}", 3)
        assert re.search(evidence, output)
        assert lapse != "aborts" or "the run did not repeat" in output


def test_a_failure_that_does_not_come_again_is_no_verdict(met, tmp_path):
    trace = write_trace(tmp_path, send(1, "add 1"), check(1, 0))
    done = met(
        "run", write_system(tmp_path, "miscounts-at-1"), trace, "--json", "result.json", status=3
    )
    assert "the run did not repeat" in done.stderr
    assert "From a fresh start it passed" in done.stderr
    assert json.loads((tmp_path / "result.json").read_text())["failed"] == 0
