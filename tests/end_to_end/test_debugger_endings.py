"""A closed pipe, a full disk and Ctrl-C end `debug`, `wrap`, `doctor` and `report` cleanly."""

import contextlib
import os
import resource
import signal
import subprocess
import sys

import pytest
from adder import SERVER, send, write_system, write_trace
from places import BUILD, STUCK_SECONDS
from processes import await_end_of_all, processes_marked
from signal_pipe import signal_pipe

ADDER = [sys.executable, "-S", SERVER, "none", "7001"]
COMMANDS = {
    "debug": ["debug", "system.json"],
    "wrap": ["wrap", "--client", "lines", "--", *ADDER],
    "doctor": ["doctor", "--write", "new.json", "--timeout", "10m", "--client", "lines"],
    "report": ["report", "one.trace.json", "--system", "system.json"],
}


@pytest.fixture
def await_node(tmp_path):
    with signal_pipe(tmp_path / "outside") as wait:
        yield wait


@pytest.fixture
def start(tmp_path, await_node):
    """Starts a command. After the test, it must have left no process and changed no file."""
    (tmp_path / "tmp").mkdir()
    write_system(tmp_path, nodes=1, timeout="10m")
    (tmp_path / "old.svg").write_text("an earlier picture")
    environment = {"TMPDIR": str(tmp_path / "tmp"), "OUTSIDE": str(tmp_path / "outside")}
    before = {}

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    with contextlib.ExitStack() as running:

        def run(*arguments, request="add 1", **options):
            write_trace(tmp_path, send(1, request))
            before.update(contents())
            pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
            process = subprocess.Popen(
                [BUILD / "met-intercept", *arguments],
                cwd=tmp_path,
                env={**os.environ, **environment},
                bufsize=0,
                start_new_session=True,
                **{**pipes, **options},
            )
            running.enter_context(process)
            running.callback(process.kill)
            return process

        yield run
    await_end_of_all(f"TMPDIR={tmp_path}/tmp")
    assert contents() == before


def asking(name, request):
    more = ["--send", request, "--", *ADDER] if name == "doctor" else []
    return [*COMMANDS[name], *more]


def type_for_ever(process, line):
    with contextlib.suppress(BrokenPipeError):
        while True:
            process.stdin.write(line * 1000)


def limit_files(process, size):
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_closed_pipe(start, name):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*asking(name, "add 1"), stdout=writing)
    os.close(writing)
    assert process.wait(STUCK_SECONDS) == -signal.SIGPIPE


@pytest.mark.parametrize("name", COMMANDS)
def test_no_room_for_the_output(start, name):
    with open("/dev/full", "w") as full:
        process = start(*asking(name, "add 1"), stdout=full)
    assert process.wait(STUCK_SECONDS) == 2
    assert b"cannot write the output: No space left on device" in process.stderr.read()


def test_an_endless_script_ends_when_its_output_has_no_more_room(start, tmp_path_factory):
    with open(tmp_path_factory.mktemp("output") / "log", "w") as log:
        process = start(*COMMANDS["debug"], stdout=log)
    process.stdin.write(b"nonsense\n")
    process.stderr.readline()
    limit_files(process, 1000)
    type_for_ever(process, b"nodes\n")
    assert process.wait(STUCK_SECONDS) == 2
    [complaint] = process.stderr.readlines()
    assert b"cannot write the output: File too large" in complaint


@pytest.mark.parametrize("name", ["debug", "wrap"])
@pytest.mark.parametrize("command", [b"save one", b"diagram old.svg"])
def test_no_room_for_a_file_of_the_prompt(start, name, command):
    process = start(*COMMANDS[name])
    process.stdin.write(b"send 1 add 2\n")
    assert process.stdout.readline() and b"answers" in process.stdout.readline()
    limit_files(process, 20)
    complaints = process.communicate(command, timeout=STUCK_SECONDS)[1]
    assert process.returncode == 2
    assert b"standard input:2: cannot write " in complaints


def test_no_room_for_a_report(start, tmp_path):
    process = start("report", "-", "-o", "old.svg")
    limit_files(process, 100)
    complaint = process.communicate((tmp_path / "one.trace.json").read_bytes())[1]
    assert process.returncode == 2
    assert b"old.svg: File too large" in complaint


@pytest.mark.parametrize(
    ("arguments", "runs"), [(["doctor", "--write"], 2), (["wrap", "--auto", "--traffic"], 1)]
)
def test_no_room_for_the_file_that_is_written_last(start, await_node, tmp_path, arguments, runs):
    program = (
        "import os, socket, sys; socket.create_server(('127.0.0.1', 7001))\n"
        "os.write(os.open(os.environ['OUTSIDE'], os.O_WRONLY), b'.')\n"
        "while not os.path.exists(sys.argv[1]): pass\n"
        "os.remove(sys.argv[1])"
    )
    process = start(
        *arguments, "new", "--timeout", "10m", "--", sys.executable, "-Sc", program, tmp_path / "go"
    )
    for run in range(1, runs + 1):
        await_node()
        if run == runs:
            limit_files(process, 10)
        (tmp_path / "go").touch()
    assert process.wait(STUCK_SECONDS) == 2
    assert b"cannot write new: File too large" in process.stderr.read()


def interrupt(process, folder):
    assert len(processes_marked(f"TMPDIR={folder}/tmp")) >= 4
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(STUCK_SECONDS) == -signal.SIGINT


@pytest.mark.parametrize("name", COMMANDS)
def test_ctrl_c_in_a_step_that_never_ends(start, await_node, tmp_path, name):
    output = ["-o", "old.svg"] if name == "report" else []
    process = start(*asking(name, "spin"), *output, request="spin")
    process.stdin.write(b"send 1 spin\n")
    await_node()
    interrupt(process, tmp_path)


def test_ctrl_c_while_a_script_is_awaited(start, tmp_path):
    process = start(*COMMANDS["debug"])
    process.stdin.write(b"help\n")
    assert process.stdout.readline() and process.stdout.readline()
    interrupt(process, tmp_path)


def test_ctrl_c_in_an_unattended_run(start, tmp_path):
    ticker = "import time; print(flush=True)\nwhile True: time.sleep(1)"
    process = start("wrap", "--auto", "--traffic", "new", "--", sys.executable, "-Sc", ticker)
    process.stdout.readline()
    interrupt(process, tmp_path)
