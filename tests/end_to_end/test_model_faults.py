"""Bad specifications, and TLC or the controller ending early."""

import os
import select
import signal
import subprocess
from pathlib import Path

import pytest
from adder import write_system
from conftest import STUCK_SECONDS
from places import BUILD
from specifications import needs_tlc, write_counter, write_small

pytestmark = needs_tlc


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (("sent < Requests", "sent < < Requests"), "Counter.tla:12: TLC rejects"),
        (("sent < Requests", "sent < Request"), "Counter.tla:12: TLC rejects"),
        (("sent < Requests", "count[9] < Requests"), "Counter.tla:12: TLC cannot evaluate"),
        (("/\\ sent = 0", "/\\ sent \\in {}"), "no state satisfies"),
        (("sent < Requests", "FALSE"), "no traces"),
        (("to |-> message.to", "too |-> message.to"), 'Did you mean "to"?'),
        (("<<Convergence>>", "<<Convergense>>"), "Convergense"),
        (("Integers, Met", "Integers"), "must extend Met"),
        (("MetInvariants", "MetInvariant"), "rename MetInvariant"),
        (("MetState(node)", "State(node)"), "must define MetState"),
        ((", Requests |-> 2", ""), "Give -c Requests=VALUE"),
    ],
)
def test_a_bad_specification_is_refused_with_the_cause(met, tmp_path, change, said):
    done = met("model", write_counter(tmp_path, change), "-o", "out.graph", status=2)
    assert said in done.stderr
    assert not (tmp_path / "out.graph").exists()


def test_an_error_removes_an_earlier_result_and_names_an_earlier_graph(met, tmp_path):
    for name in ("out.graph", "result.json"):
        (tmp_path / name).write_text("earlier")
    done = met("model", "Missing.tla", "-o", "out.graph", "--json", "result.json", status=2)
    assert "out.graph is from an earlier run" in done.stderr
    assert (tmp_path / "out.graph").read_text() == "earlier"
    assert not (tmp_path / "result.json").exists()


def test_a_model_that_would_compare_nothing_is_refused(met, tmp_path):
    changes = [("[total |-> count[node]]", "MetUnchecked"), ("TRUE)", "MetUnchecked)")]
    done = met("run", write_system(tmp_path), write_counter(tmp_path, *changes), status=2)
    assert "nothing is checked" in done.stderr


def test_an_error_in_another_module_names_that_file(met, tmp_path):
    (tmp_path / "Other.tla").write_text("---- MODULE Other ----\n\nBroken == (\n====\n")
    specification = write_counter(tmp_path, ("Integers,", "Integers, Other,"))
    assert "Other.tla:4: " in met("model", specification, "--check-only", status=2).stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["-o", "g", "-c", "Replica=3"], 'Did you mean "Replicas"?'),
        (["-o", "g", "-c", "Replicas"], "NAME=VALUE"),
        (["-o", "g", "-c", "Replicas=1", "-c", "Replicas=2"], "twice"),
        (["-o", "g", "-c", "Replicas=1) MetHasEvent == (FALSE"], "one expression"),
        (["-o", "g", "--tlc", "Counter.tla"], "no jar"),
        (["-o", "missing/g"], "cannot write missing/g"),
        (["-o", "Counter.tla"], "would replace an input"),
        (["-o", "Other.tla"], "not written over"),
        (["-o", "g", "--json", "g"], "would replace"),
        ([], "-o GRAPH"),
    ],
)
def test_bad_options_are_refused(met, tmp_path, options, said):
    assert said in met("model", write_counter(tmp_path), *options, status=2).stderr


def test_missing_java_is_named(met, tmp_path):
    done = met("model", write_counter(tmp_path), "-o", "g", status=3, env={"PATH": str(tmp_path)})
    assert "needs Java" in done.stderr


def test_tlc_that_is_told_to_stop_makes_no_graph(met, tmp_path):
    specification = write_small(tmp_path, 'TLCSet("exit", x > 50) /\\ Go(x + 1)')
    done = met("model", specification, "-o", "out.graph", status=3)
    assert "TLC stopped before" in done.stderr
    assert not (tmp_path / "out.graph").exists()


@pytest.mark.parametrize(
    ("next_state", "java_options", "status", "said"),
    [
        (
            "Go(x + 1) /\\ (x = 50 => Huge[1][1] = 0)",
            "-Xmx24m -XX:GCTimeLimit=20 -XX:GCHeapFreeLimit=50",
            3,
            "memory",
        ),
        ("Go(x + 1) /\\ (x = 50 => <<1>>[x] = 1)", "", 2, "cannot evaluate"),
    ],
    ids=["out of memory", "failing"],
)
def test_tlc_that_stops_half_way_leaves_nothing_in_the_cache(
    met, tmp_path, monkeypatch, next_state, java_options, status, said
):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", java_options)
    specification = write_small(tmp_path, next_state)
    huge = "Huge == TLCEval([i \\in 1..99 |-> TLCEval([j \\in 1..999999 |-> x])])\nGo(new) =="
    specification.write_text(specification.read_text().replace("Go(new) ==", huge))
    assert said in met("run", write_system(tmp_path), specification, status=status).stderr
    assert not list(Path(os.environ["XDG_CACHE_HOME"]).glob("*/graphs/*"))


def children_of(pid):
    """By name."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return {Path(f"/proc/{child}/comm").read_text().strip(): int(child) for child in children}


@pytest.mark.parametrize(
    ("victim", "number", "status"),
    [
        ("java", signal.SIGKILL, 3),
        ("controller", signal.SIGINT, -signal.SIGINT),
        ("controller", signal.SIGKILL, -signal.SIGKILL),
    ],
)
def test_an_early_end_leaves_nothing_behind(tmp_path, victim, number, status):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    endless = write_small(tmp_path, 'Go(x + 1) /\\ (x = 0 => PrintT("under way"))')
    with subprocess.Popen(
        [BUILD / "met-intercept", "model", endless, "-o", tmp_path / "out.graph"],
        env={**os.environ, "TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
    ) as controller:
        try:
            assert controller.stdout.readline() == b'"under way"\n'
            children = children_of(controller.pid)
            endings = [os.pidfd_open(child) for child in children.values()]
            os.kill(children["java"] if victim == "java" else controller.pid, number)
            assert controller.wait(STUCK_SECONDS) == status
        finally:
            controller.kill()
    for ending in endings:
        assert select.select([ending], [], [], STUCK_SECONDS)[0]
        os.close(ending)
    assert not list(scratch.iterdir())
    assert not (tmp_path / "out.graph").exists()
