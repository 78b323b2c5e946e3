"""Sharing never passes on a false assumption."""

import json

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


@pytest.mark.parametrize("flags", [[], ["--every-trace"], ["--stepwise"]])
def test_a_crash_that_happens_only_once_is_no_pass(run, tmp_path, flags):
    counter = tmp_path / "outside"
    run("frail-at-never", *flags, status=0)
    additions = counter.stat().st_size
    # Early ones fall into batches, and late ones into audits.
    for addition in (3, additions // 3, additions * 2 // 3, additions):
        counter.unlink()
        output = run(f"frail-at-{addition}", *flags, status=3)
        assert "the run did not repeat" in output
        assert "was killed by SIGABRT" in output


def test_a_failure_that_does_not_come_again_is_no_verdict(met, tmp_path):
    trace = write_trace(tmp_path, send(1, "add 1"), check(1, 0))
    done = met("run", write_system(tmp_path, "flaky"), trace, "--json", "result.json", status=3)
    assert "the run did not repeat" in done.stderr
    assert "From a fresh start it passed" in done.stderr
    assert json.loads((tmp_path / "result.json").read_text())["failed"] == 0
