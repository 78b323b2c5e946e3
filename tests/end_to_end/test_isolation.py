"""Nodes bind no real port, and nothing of a run outlives it."""

import os
import select
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from adder import check, send, write_system, write_trace
from places import BUILD, STUCK_SECONDS
from processes import await_end_of_all, processes_marked
from results import result_in
from signal_pipe import signal_pipe


def sockets_of(process):
    with os.scandir(f"/proc/{process}/fd") as entries:
        links = [os.readlink(entry) for entry in entries]
    return {link[8:-1] for link in links if link.startswith("socket:[")}


def internet_sockets():
    tables = (Path("/proc/net", name) for name in ("tcp", "tcp6", "udp", "udp6"))
    rows = (row for table in tables if table.exists() for row in table.read_text().splitlines()[1:])
    return {row.split()[9] for row in rows}


@pytest.fixture
def stuck_run(tmp_path):
    """A run whose node 1 is in a step that never ends, with all of its processes."""
    (tmp_path / "tmp").mkdir()
    system = write_system(tmp_path, timeout="10m")
    command = [BUILD / "met-intercept", "run", system, write_trace(tmp_path, send(1, "spin"))]
    (tmp_path / "result.json").write_text('{"from": "an earlier run"}')
    command += ["--json", tmp_path / "result.json"]
    environment = {**os.environ, "TMPDIR": str(tmp_path / "tmp")}
    with (
        signal_pipe(tmp_path / "outside") as await_spin,
        subprocess.Popen(command, env=environment) as controller,
    ):
        await_spin()
        assert any((tmp_path / "tmp").iterdir())
        processes = processes_marked(f"TMPDIR={tmp_path}/tmp")
        yield controller, processes
        controller.kill()


def test_no_process_of_a_run_holds_a_real_port(stuck_run):
    _, processes = stuck_run
    assert len(processes) >= 5
    with socket.create_server(("127.0.0.1", 0)):
        real = internet_sockets()
        assert sockets_of(os.getpid()) & real
    assert not any(sockets_of(process) & real for process in processes)


def test_a_port_in_real_use_is_neither_in_the_way_nor_reached(met, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as real:
        port = real.getsockname()[1]
        system = write_system(tmp_path, port=f"${{{port} - node + 1}}")
        met(
            "run", system, write_trace(tmp_path, send(1, "add 1"), {"event": "settle"}, check(1, 1))
        )
        assert select.select([real], [], [], 0)[0] == []


def test_nothing_is_left_after_the_controller_is_killed(stuck_run, tmp_path):
    controller, _ = stuck_run
    maps = Path(f"/proc/{controller.pid}/maps").read_text().splitlines()
    shared = [row for row in maps if row.split()[1] == "rw-s"]
    # Memory with no name cannot outlive the processes that map it.
    assert len(shared) == 2
    assert all("/memfd:" in row for row in shared)

    controller.send_signal(signal.SIGKILL)
    await_end_of_all(f"TMPDIR={tmp_path}/tmp")
    assert list((tmp_path / "tmp").iterdir()) == []
    assert result_in(tmp_path)["error"] == "the run did not finish"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_one_interrupt_ends_a_step_that_would_never_end(stuck_run, tmp_path, how):
    controller, _ = stuck_run
    controller.send_signal(how)
    assert controller.wait(STUCK_SECONDS / 2) == -how
    assert processes_marked(f"TMPDIR={tmp_path}/tmp") == []
    assert list((tmp_path / "tmp").iterdir()) == []
    assert (result_in(tmp_path)["ending"], result_in(tmp_path)["traces"]) == ("interrupt", 0)


def test_the_loss_of_the_keepers_is_reported_and_leaves_nothing(stuck_run, tmp_path):
    controller, processes = stuck_run
    for process in processes:
        if Path(f"/proc/{process}/comm").read_text() == "met-keeper\n":
            os.kill(process, signal.SIGKILL)
    assert controller.wait(STUCK_SECONDS / 2) == 3
    assert "its met-keeper process was killed" in result_in(tmp_path)["error"]
    await_end_of_all(f"TMPDIR={tmp_path}/tmp")
    assert list((tmp_path / "tmp").iterdir()) == []


def test_an_adapter_that_is_stuck_ends_with_a_killed_controller(tmp_path):
    os.mkfifo(tmp_path / "ready")
    stuck = "import os, signal; os.fork() or open('ready', 'w').close(); signal.pause()"
    system = write_system(tmp_path, timeout="10m", adapter=[sys.executable, "-c", stuck])
    command = [BUILD / "met-intercept", "run", system, write_trace(tmp_path, check(0, 0))]
    with subprocess.Popen(command, env={**os.environ, "MARK": str(tmp_path)}) as controller:
        (tmp_path / "ready").read_text()
        controller.kill()
    await_end_of_all(f"MARK={tmp_path}")


def test_a_daemon_that_a_node_leaves_is_ended_with_it(met, tmp_path):
    mark = f"MARK={tmp_path}"
    script = "setsid sleep 1000000 & exit 7"
    met("wrap", "--auto", "--", "env", mark, "sh", "-c", script, status=7)
    assert processes_marked(mark) == []
