"""`debug` and `wrap`, with commands on standard input."""

import json
import sys

import pytest
from adder import SERVER, check, deliver, send, write_system, write_trace
from places import ROOT
from prompt import message_id, script

QUEUE = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"


def answers(done):
    return [line.partition(": ")[2] for line in done.stdout.splitlines() if " answers " in line]


def totals(done):
    return [json.loads(answer)["total"] for answer in answers(done) if answer.startswith("{")]


def wrapped_adders(quirk="none"):
    node = f"{sys.executable} -S adder.py {quirk}"
    nodes = ["--node", f"{node} 7001", "--node", f"{node} 7002 7001"]
    return ["wrap", "--client", "lines", "--peers", "lines", *nodes]


@pytest.fixture(autouse=True)
def local_server(tmp_path):
    (tmp_path / "adder.py").write_bytes(SERVER.read_bytes())


def test_wrap_holds_delivers_goes_back_and_saves_what_run_replays(met, tmp_path):
    commands = script(
        *("pending", "settle", "send 1 add 5", "send 2 dump", "deliver 2", "send 2 dump"),
        *("back", "back", "send 2 dump", "send 2 wait", "send 1 later 3", "run 5s", "send 2 dump"),
        *("save kept", "quit"),
    )
    done = met(*wrapped_adders(), input=commands)
    assert message_id(done.stdout, "node 2 -> node 1", "hello") == 1
    assert totals(done) == [0, 5, 0, 105]
    assert "has not answered request 4 yet" in done.stdout
    assert "Node 2 answers request 4: woken" in done.stdout
    assert "node 1 | adder starts" in done.stderr
    assert "warning" not in done.stderr

    moved = tmp_path / "moved"
    moved.mkdir()
    for name in ("adder.py", "kept.system.json", "kept.trace.json"):
        (tmp_path / name).rename(moved / name)
    met("run", moved / "kept.system.json", moved / "kept.trace.json")
    (moved / "adder.py").write_text(SERVER.read_text().replace("add(100)", "add(101)"))
    failed = met("run", moved / "kept.system.json", moved / "kept.trace.json", status=1)
    assert "is not the expected one" in failed.stdout


def test_a_save_that_is_refused_writes_neither_file(met, tmp_path):
    (tmp_path / "kept.system.json").write_text("{}")
    done = met(*wrapped_adders(), input=script("settle", "save kept"), status=2)
    assert "kept.system.json exists and holds something else" in done.stderr
    assert not (tmp_path / "kept.trace.json").exists()


def test_a_server_that_sleeps_before_it_listens_takes_the_first_request(met, tmp_path):
    (tmp_path / "adder.py").write_text("import time; time.sleep(2.5)\n" + SERVER.read_text())
    node = [sys.executable, "-S", "adder.py", "none", "7001"]
    done = met("wrap", "--client", "lines", "--", *node, input=script("send 1 add 1", "save slow"))
    assert "Waited 2.5s" in done.stdout
    assert answers(done) == ["ok"]
    met("run", "slow.system.json", "slow.trace.json")


def test_a_wrapped_node_that_ends_is_told_and_its_bytes_are_escaped(met):
    commands = script("send 1 crash", "send 2 add 1", "back 2", "send 1 add 1")
    done = met(*wrapped_adders(), input=commands)
    assert "Node 1 was killed by SIGSEGV" in done.stdout
    assert answers(done) == ["ok", "ok"]
    assert r"about to crash \x1b[2J" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr


def test_a_session_in_which_a_node_exits_replays(met):
    nodes = ["--node", "sleep 1", "--node", f"{sys.executable} -S adder.py none 7001"]
    commands = script("run 2s", "send 2 add 1", "save ends")
    done = met("wrap", "--client", "lines", *nodes, input=commands)
    assert "Node 1 exited with status 0" in done.stdout
    met("run", "ends.system.json", "ends.trace.json")


def test_back_under_wrap_names_the_files_that_it_cannot_undo(met, monkeypatch):
    monkeypatch.setenv("OUTSIDE", "counter")
    done = met(*wrapped_adders("outside"), input=script("send 1 add 1", "send 1 add 1", "back"))
    assert "does not undo changes to files" in done.stderr
    assert "\n  counter\n" in done.stderr
    assert "did not repeat" in done.stderr


def test_a_trace_is_stepped_to_its_failure_with_expected_beside_actual(met, tmp_path):
    system = write_system(tmp_path, "double")
    trace = write_trace(tmp_path, send(1, "add 5"), check(5, 0), deliver(to=2), check(5, 5))
    done = met("debug", system, trace, input=script("step 2", "continue", "diff"), status=1)
    assert 'Node 1 is as expected: {"total": 5}' in done.stdout
    assert "wrong state at step 4" in done.stdout
    expected, actual = done.stdout.split("Expected:")[1].split("Actual:")
    assert "> " in expected and '"total": 5' in expected and '"total": 10' in actual
    met("debug", system, trace, input=script("goto 3"))


def test_until_stops_at_a_message_and_at_a_divergence(met, tmp_path):
    commands = script("send 1 later 3", "until message plus 100", "send 2 dump", "until diverged")
    done = met("debug", write_system(tmp_path, "double"), input=commands)
    assert "matches: plus 100 1\nStopped after 1 step, with the clock at 3s" in done.stdout
    assert totals(done) == [0]
    assert "Nodes 1 and 2 disagree" in done.stdout


def test_a_crash_can_be_read_saved_and_undone(met, tmp_path):
    system = write_system(tmp_path)
    commands = script("send 1 crash", "send 2 add 1", "log 1", "save boom", "back", "send 1 add 1")
    done = met("debug", system, input=commands, status=2)
    assert "crash at step 1" in done.stdout
    assert "standard input:2: no step can follow, as node 1 was killed" in done.stderr
    assert answers(done) == ["ok"]
    assert "\x1b" not in done.stdout
    assert "crash at step 1" in met("run", system, "boom.trace.json", status=1).stdout


def test_every_fault_takes_effect_and_replays(met, tmp_path):
    system = write_system(tmp_path, reset=None, peers={"framing": "lines", "lossy": True})
    commands = script(
        *("send 1 add 1", "drop 2", "send 1 add 2", "duplicate 3", "settle", "send 2 dump"),
        *("partition 1", "send 1 add 10", "settle", "send 2 dump", "heal"),
        *("pause 2", "settle", "resume 2", "send 2 dump", "settle", "send 2 dump"),
        *("send 1 later 60", "skew 1 ahead 1m", "run 1ms", "send 2 dump"),
        *("crash 2", "settle", "restart 2", "send 2 dump", "save faults", "reset 1 2", "pending"),
    )
    done = met("debug", system, input=commands, status=1)
    assert totals(done) == [4, 4, 4, 14, 114, 0]
    # The server does not expect a reset.
    assert "ConnectionResetError" in done.stdout
    met("run", system, "faults.trace.json")


def test_one_trace_of_a_script_is_chosen(met, tmp_path):
    (tmp_path / "two.script").write_text("1\n1 1 Add 10\n1 10 0 n\n1 1 Add 20\n1 20 0 n\n")
    assert "--trace N" in met("debug", QUEUE, "two.script", input="", status=2).stderr
    done = met("debug", QUEUE, "two.script", "--trace", 2, input=script("continue", "diagram"))
    assert "Step 1: request 1 at node 1: Add 20" in done.stdout
