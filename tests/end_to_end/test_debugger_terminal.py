"""The debugger at a terminal."""

import os
import re
import signal
import subprocess

from adder import write_system
from places import BUILD, ROOT
from prompt import PROMPT, STUCK_SECONDS, Terminal, message_id
from signal_pipe import signal_pipe

QUEUE = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
REDIS = ROOT / "examples" / "redis-replication" / "redis.json"


def test_bug_4_is_caused_by_hand_then_avoided_and_both_orders_replay(met, tmp_path):
    with Terminal("debug", QUEUE, "--set", "bug=4", cwd=tmp_path) as terminal:
        terminal.command("do 1 Add 10")
        terminal.command("send 1 increase e -3")
        held = terminal.command("pending")
        add = message_id(held, "-> node 2", "request 1")
        increase = message_id(held, "-> node 2", "request 2")

        # The increase overtakes the add and leaves a placeholder, which should count as present.
        terminal.command(f"deliver {increase}")
        assert "(error)" in terminal.command("do 2 Inc 4")
        assert "node 2 refused request 3" in terminal.command("expect accepted")
        assert "fails too" in terminal.command("save bug.trace.json")

        assert "Back after step 2" in terminal.command("back 2")
        assert terminal.command("pending") == held
        terminal.command(f"deliver {add}")
        assert "(error)" not in terminal.command("do 2 Inc 4")
        terminal.command("settle")
        assert terminal.command("expect converged") == "That holds."
        assert "3 replies and 3 last states" in terminal.command("save fine.trace.json")
        assert terminal.leave() == 0

    met("run", QUEUE, "fine.trace.json", "--set", "bug=4")
    failed = met("run", QUEUE, "bug.trace.json", "--set", "bug=4", status=1)
    assert "node 2 refused request 3" in failed.stdout
    met("run", QUEUE, "bug.trace.json", "--set", "bug=0")


def test_completion_history_and_mistakes_lose_nothing(tmp_path):
    with Terminal("debug", QUEUE, cwd=tmp_path) as terminal:
        assert "answers request 1" in terminal.command("do 1 A\t10")
        held = terminal.command("pen\t")
        assert len(held.splitlines()) == 2
        assert 'Did you mean "deliver"?' in terminal.command("delivr 1")
        assert terminal.command("\x1b[A\x1b[A") == held

        terminal.press("settle")
        terminal.read_until("settle")
        terminal.press("\x03")
        terminal.read_until(PROMPT)
        assert terminal.command("pending") == held
        assert terminal.leave("\x04") == 0

    with Terminal("debug", QUEUE, cwd=tmp_path) as terminal:
        assert terminal.command("\x1b[A") == "Nothing is pending."


def test_ctrl_c_cuts_a_long_run_short_and_keeps_the_session(tmp_path):
    ticker = (
        "import os, time\n"
        "time.sleep(1)\n"
        "os.write(os.open('running', os.O_WRONLY), b'.')\n"
        "while True: time.sleep(0.001)"
    )
    wrap = "wrap", "--timeout", "10m", "--", "python3", "-Sc", ticker
    with signal_pipe(tmp_path / "running") as await_node, Terminal(*wrap, cwd=tmp_path) as terminal:
        terminal.press("run 10000h\n")
        await_node()
        terminal.press("\x03")
        assert "Stopped." in terminal.read_until(PROMPT)
        history = terminal.command("history")
        assert history.startswith("1. let ")
        assert "10000h" not in history


def start_redis_cli(port, *words):
    packages = BUILD / "packages" / "usr"
    environment = {
        "PATH": f"{packages}/bin:{os.environ['PATH']}",
        "LD_LIBRARY_PATH": f"{packages}/lib/x86_64-linux-gnu",
    }
    command = ["redis-cli", "-h", "127.0.0.1", "-p", port, *words]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def answer_of(client):
    return client.communicate(timeout=STUCK_SECONDS)[0].strip()


def test_redis_cli_talks_to_exposed_nodes_while_messages_are_held(met, tmp_path):
    with Terminal("debug", REDIS, cwd=tmp_path) as terminal:
        primary, replica = (
            re.search(r"127\.0\.0\.1:(\d+)", terminal.command(f"expose {node}"))[1]
            for node in (1, 2)
        )
        # The kernel's table shows 127.0.0.1 as 0100007F, and a listener's state as 0A.
        with open("/proc/net/tcp") as table:
            assert f"0100007F:{int(primary):04X} 00000000:0000 0A" in table.read()

        assert answer_of(start_redis_cli(primary, "SET", "colour", "deep blue")) == "OK"
        assert answer_of(start_redis_cli(replica, "GET", "colour")) == ""
        terminal.read_until(r"answers request 2: \(nil\)[\s\S]*\(met \d\) ")
        terminal.command("settle")
        assert answer_of(start_redis_cli(replica, "GET", "colour")) == "deep blue"

        waiting = start_redis_cli(primary, "BLPOP", "jobs", "0")
        terminal.read_until(r"has not answered request 4 yet[\s\S]*\(met \d\) ")
        terminal.command("send 1 RPUSH jobs wash")
        assert answer_of(waiting) == "jobs\nwash"
        terminal.command("save outside.trace.json")

    saved = (tmp_path / "outside.trace.json").read_text()
    assert '["SET", "colour", "deep blue"]' in saved
    assert '"reply": "deep blue"' in saved
    met("run", REDIS, "outside.trace.json")


def test_curl_talks_to_an_exposed_http_server(tmp_path):
    (tmp_path / "page.txt").write_text("served")
    server = ["python3", "-m", "http.server", "--bind", "127.0.0.1", "8000"]
    with Terminal("wrap", "--client", "http", "--", *server, cwd=tmp_path) as terminal:
        address = re.search(r"http://\S+", terminal.command("expose 1"))[0]
        curl = ["curl", "-sS", "--noproxy", "*", address + "page.txt"]
        assert subprocess.check_output(curl, timeout=STUCK_SECONDS) == b"served"
        terminal.read_until(r"answers request 1: 200 served")


def test_a_held_node_may_be_stopped_for_longer_than_the_timeout(met, tmp_path):
    (tmp_path / "unheld").mkdir()
    settings = {"nodes": 1, "timeout": "3s"}
    with (
        signal_pipe(tmp_path / "outside") as await_node,
        Terminal("debug", write_system(tmp_path, **settings), cwd=tmp_path) as terminal,
    ):
        node = int(re.search(r"gdb -p (\d+)", terminal.command("hold 1"))[1])
        os.kill(node, signal.SIGSTOP)
        os.kill(node, signal.SIGCONT)
        assert "answers request 1: ok" in terminal.command("send 1 add 5")

        terminal.press("send 1 spin\n")
        await_node()
        os.kill(node, signal.SIGSTOP)
        # The same step, begun later on a node that is not held, outlasts the timeout.
        unheld = write_system(tmp_path / "unheld", **settings)
        assert "hang at step 1" in met("debug", unheld, input="send 1 spin\n", status=1).stdout
        os.kill(node, signal.SIGKILL)
        assert "crash at step 2: node 1 was killed by SIGKILL" in terminal.read_until(PROMPT)
