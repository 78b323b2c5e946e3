"""Each verdict, each way of not starting, and what events do."""

import json
import shlex
import shutil
import subprocess
import sys

import pytest
from adder import check, deliver, send, write_system, write_trace
from places import BUILD
from results import result_in

SETTLE = {"event": "settle"}
NO_REQUESTS = {"actions": None, "inspect": None, "reset": None}


@pytest.fixture
def run(met, tmp_path):
    def run_steps(*steps, status=0, **system):
        files = write_system(tmp_path, **system), write_trace(tmp_path, *steps)
        done = met("run", *files, "--json", "result.json", "--out", "out", status=status)
        return done.stdout + done.stderr

    return run_steps


@pytest.mark.parametrize(
    ("verdict", "step", "quirk", "steps", "evidence"),
    [
        ("wrong state", 3, "double", [send(1, "add 5"), deliver(), check(5, 5)], '>   "total": 10'),
        ("missing message", 2, "mute", [send(1, "add 5"), deliver(cause=1)], "Nothing is pending"),
        ("unexpected message", 2, "none", [send(1, "add 5"), check(quiet=True)], "plus 5"),
        ("divergence", 3, "double", [send(1, "add 5"), SETTLE, check(converged=True)], "Node 2:"),
        ("failed check", 1, "none", [send(1, "add 0", accepted=True)], "ERR nothing to add"),
        ("failed check", 1, "none", [send(1, "add 1", accepted=False)], "should be refused"),
        ("failed check", 1, "none", [send(1, "add 1", reply="fine")], '> "ok"'),
        ("failed check", 1, "none", [send(1, "wait", reply="ok")], "without answering"),
        ("failed check", 1, "blind", [check(0, 0)], "answered with an error: ERR broken"),
        ("crash", 1, "none", [send(2, "crash")], "SIGSEGV"),
        ("crash", 1, "none", [send(2, "crash")], r"about to crash \x1b[2J"),
    ],
)
def test_verdict(run, tmp_path, verdict, step, quirk, steps, evidence):
    assert evidence in run(*steps, quirk=quirk, status=1)
    [failure] = result_in(tmp_path)["failures"]
    assert (failure["verdict"], failure["step"]) == (verdict, step)


def test_a_node_that_spins_is_a_hang(run):
    output = run(send(1, "spin"), timeout="2s", status=1)
    assert "hang at step 1: node 1 did not become idle within 2s" in output
    assert "about to spin" in output


def test_the_printed_command_replays_the_failure(run, tmp_path):
    output = run(
        send(1, "add 5"), deliver(), check(5, 5), send(1, "add 1"), quirk="double", status=1
    )
    command = shlex.split(output.split("Replay it with:\n")[1].splitlines()[0])
    again = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert again.returncode == 1
    assert "wrong state at step 3: node 2 differs from the expected state at /total" in again.stdout


@pytest.mark.parametrize(
    ("system", "evidence"),
    [
        ({"quirk": "exit"}, ["node 1 exited with status 1", "no licence"]),
        ({"quirk": "spin", "timeout": "2s"}, ["hang at the start", "adder starts"]),
        ({"quirk": "deaf"}, ["did not listen on port 7001 within 1m", "adder starts"]),
        ({"command": "no-such-server"}, ["no-such-server does not exist on PATH"]),
        ({"command": "./system.json"}, ["cannot start", "Permission denied"]),
        ({"setup": ["nonsense"]}, ['refused the set-up request "nonsense": ERR unknown']),
        ({"setup": ["wait"]}, ['did not answer the set-up request "wait"']),
        ({"setup": [{"request": "peers", "until": "7"}]}, ['did not answer "peers" with "7"']),
        ({"peers": {"framing": {"width": 4}}}, ["does not fit the link's framing", "hello"]),
    ],
)
def test_a_system_that_cannot_start(run, tmp_path, system, evidence):
    output = run(check(0, 0), status=3, **system)
    assert all(part in output for part in evidence), output
    assert result_in(tmp_path)["ending"] == "error"


def test_a_server_stays_under_control_when_its_script_clears_the_environment(run, tmp_path):
    command = json.loads(write_system(tmp_path).read_text())["command"]
    run(send(1, "add 1"), check(1, 0), SETTLE, check(1, 1), command=["env", "-i", *command])


def test_a_server_that_ran_without_the_library_is_no_pass(tmp_path):
    # The loader only complains of a library that it cannot load, and runs the program without.
    for program in ("met-intercept", "met-keeper", "met-loader"):
        shutil.copy(BUILD / program, tmp_path)
    (tmp_path / "libmet-preload.so").write_text("damaged")
    system = write_system(tmp_path, command=["true"], client="none", may_exit=True, **NO_REQUESTS)
    for arguments in (["run", system, write_trace(tmp_path, SETTLE)], ["wrap", "--auto", "true"]):
        done = subprocess.run([tmp_path / "met-intercept", *arguments], capture_output=True)
        assert done.returncode == 3
        assert b"before the library was loaded into it" in done.stderr


def test_a_node_that_writes_over_the_channel_is_out_of_control(run):
    assert "wrote over the memory" in run(send(1, "scribble"), status=3)


def test_a_trace_that_expects_nothing_says_so(run, tmp_path):
    assert "See the 1 warning above" in run(send(1, "add 1"))
    assert "a trace expects nothing" in result_in(tmp_path)["warnings"][0]


def test_fifo_links_keep_their_order_and_others_need_not(run):
    steps = [send(1, "add 1"), send(1, "add 10"), deliver(cause=2), check(11, 10)]
    assert "is behind message 1 on its link" in run(*steps, status=1)
    run(*steps, deliver(cause=1), check(11, 11), peers={"framing": "lines", "order": "any"})


def test_a_burst_is_one_message_and_lines_are_several(run):
    run(send(1, "twice"), deliver(), check(11, 11, quiet=True), peers={"framing": "burst"})
    any_order = {"framing": "lines", "order": "any"}
    run(send(1, "twice"), deliver(containing="plus 10"), check(11, 10), peers=any_order)


def test_messages_are_selected_by_link(run):
    steps = [send(1, "add 1"), send(2, "add 10"), deliver(**{"from": 2, "to": 3}), check(1, 10, 10)]
    run(*steps, nodes=3)


def test_a_message_may_be_larger_than_the_ring_and_the_window(run):
    size = 20_000_000
    run(send(1, f"big {size}", reply="ok"), check(0, 0), deliver(), check(0, size, quiet=True))


def test_a_close_is_held_like_any_message(run):
    run(send(1, "part"), send(2, "peers", reply="1"), deliver(), send(2, "peers", reply="0"))


def test_a_waiting_request_does_not_block_others(run):
    run(send(2, "wait"), send(2, "add 1", reply="ok"), send(1, "add 2"), SETTLE, check(3, 3))


def test_time_passes_only_when_the_trace_says(run):
    run(
        send(1, "later 3600"),
        {"event": "run", "for": "59m"},
        check(0, 0),
        {"event": "advance", "for": "2m"},
        check(100, 0),
        SETTLE,
        check(100, 100),
    )


def test_rand_alone_is_pinned(run):
    run(send(1, "rand", reply="7 7 True"), pin_rand=7)


def test_leftovers_can_be_ignored(run):
    run(send(1, "add 1"), check(1, 0, quiet=True), peers={"leftovers": "ignore"})


@pytest.mark.parametrize(
    ("system", "evidence"),
    [
        ({"actions": {"Ad": "add 1"}}, 'does not map the action "Add". Did you mean "Ad"?'),
        ({"inspect": None}, 'needs "inspect"'),
        ({"inspect": {"request": "dump", "ignore": ["/noise", "/total"]}}, "leave nothing"),
    ],
)
def test_what_cannot_be_checked_is_an_error(run, system, evidence):
    action = {"event": "request", "node": 1, "action": "Add", "arguments": [1]}
    assert evidence in run(action, check(1, 0), status=2, **system)


def test_an_adapter_maps_actions_and_states(run, tmp_path):
    (tmp_path / "adapter.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    asked = json.loads(line)\n"
        "    if asked['ask'] == 'state':\n"
        "        answer = {'state': {'total': -asked['answer']['total']}}\n"
        "    elif asked['action'] == 'Sum':\n"
        "        answer = {'request': ['add', sum(asked['arguments'])]}\n"
        "    else:\n"
        "        answer = {'error': 'no such action'}\n"
        "    print(json.dumps(answer), flush=True)\n"
    )
    adapter = [sys.executable, "adapter.py"]
    request = {"event": "request", "node": 1, "action": "Sum", "arguments": [2, 3]}
    run(request, check(-5, 0), adapter=adapter)
    assert "no such action" in run({**request, "action": "Other"}, adapter=adapter, status=2)


def test_two_runs_give_the_same_bytes_and_another_seed_does_not(met, tmp_path):
    trace = write_trace(
        tmp_path, send(1, "dice"), send(2, "dice"), send(1, "add 1"), SETTLE, check(1, 1)
    )

    def traffic(seed):
        met("run", write_system(tmp_path, seed=seed), trace, "--traffic", "traffic.txt")
        return (tmp_path / "traffic.txt").read_bytes()

    first = traffic(1)
    assert b"plus 1 1" in first
    assert traffic(1) == first
    assert traffic(2) != first
