"""What a node sees of the machine repeats, and it leaves nothing behind there."""

import json
import sys
import tempfile
from pathlib import Path

import pytest
from adder import send, write_trace
from places import BUILD
from prompt import Terminal

# Each line is Python. The answer is its value.
SERVER = """
import ctypes, os, socketserver, subprocess, sys, time
libc = ctypes.CDLL(None, use_errno=True)
def shell(text):
    return subprocess.check_output(text, shell=True, text=True).split()
class Handler(socketserver.StreamRequestHandler):
    def handle(self):
        for line in self.rfile:
            self.wfile.write(ascii(eval(line, globals())).encode() + b"\\n")
socketserver.TCPServer(("", 7000), Handler).serve_forever()
"""
CREATE_ONCE = 0o3600


@pytest.fixture
def system(tmp_path):
    settings = {
        "command": [sys.executable, "-S", "-c", SERVER, "${folder}"],
        "files": {"given": "${folder}"},
        "port": 7000,
        "client": "lines",
    }
    (tmp_path / "system.json").write_text(json.dumps(settings))
    return tmp_path / "system.json"


def ask(text, reply=None):
    return send(1, [text], **({"accepted": True} if reply is None else {"reply": ascii(reply)}))


def wait(duration):
    return {"event": "advance", "for": duration}


READINGS = [
    "shell('mkdir -p $PWD/a/b; for i in c d e f; do echo $i >a/$i; done; ln -s $PWD/a link')",
    "shell('ls -laiU --full-time . a link/; stat given /proc/self/fd/1; df -i .; df .')",
    "shell('pwd; realpath link; find $PWD; readlink /proc/self/fd/1')",
    "shell('ps -e -o pid,ppid,sid,time,comm; ip address; ip route; cat /proc/net/tcp /proc/stat')",
    "libc.shmget(0, 4096, 0o600), libc.semget(77, 1, 0o1600), time.process_time()",
    "os.fstat(os.pipe()[0]), os.getcwd(), sys.argv, open('given').read()",
]


def test_readings_of_the_machine_are_the_same_in_each_run(met, tmp_path, system):
    trace = write_trace(tmp_path, *(step for text in READINGS for step in (ask(text), wait("1s"))))
    traffic = []
    for _ in range(2):
        met("run", system, trace, "--traffic", "traffic.txt", "--strict")
        traffic.append((tmp_path / "traffic.txt").read_text())
    assert traffic[0] == traffic[1]
    assert "127.77.0.1/24" in traffic[0]


def test_the_folder_has_one_name_that_works_everywhere(met, tmp_path, system):
    steps = [
        ask("len({os.getcwd(), os.path.realpath(sys.argv[1]), open('given').read().strip()})", 1),
        ask("os.getcwd().split('/')[-2:]", ["met-000000000000", "node1"]),
        ask(r"open('script', 'w').write('#!/bin/sh\necho $0') and os.chmod('script', 0o700) or 1"),
        ask("shell('$PWD/script') == [os.getcwd() + '/script']", True),
        ask("shell('mkdir -p $PWD/a/b && ln -s $PWD/a link && ls link/')", ["b"]),
        ask("os.symlink('/dev/shm/x', 's') or os.readlink('s')", "/dev/shm/x"),
        ask("os.symlink('/proc/5010001/cwd', 'p') or os.readlink('p')", "/proc/5010001/cwd"),
        ask("os.readlink('link') == os.getcwd() + '/a'", True),
    ]
    met("run", system, write_trace(tmp_path, *steps))


@pytest.mark.parametrize("fault", ["crash", "power_loss"])
def test_a_files_number_and_times_outlast_a_crash(met, tmp_path, system, fault):
    describe = "shell('stat -c %i,%Y,%W file')"
    steps = [
        wait("7s"),
        ask(f"shell('touch file') + [open('before', 'w').write({describe}[0])]"),
        ask("shell('sync; echo unsynced >>file')"),
        wait("5s"),
        {"event": fault, "node": 1},
        {"event": "restart", "node": 1},
        ask(f"{describe} == [open('before').read()]", True),
        ask("time.time() - os.stat('file').st_mtime", 5.0),
        ask("shell('touch other') or os.stat('other').st_ino != os.stat('file').st_ino", True),
    ]
    met("run", system, write_trace(tmp_path, *steps))


@pytest.mark.parametrize(("watched", "written"), [("given", "given"), ("own", "own"), (".", "new")])
def test_a_node_sees_that_another_has_changed_a_file(met, tmp_path, system, watched, written):
    age = f"time.time() - os.stat('{watched}').st_mtime"
    # The real time must move on too, which it may do only in ticks.
    change = f"shell('echo >>../node1/{written}; touch -d tomorrow ../node1/{watched}')"
    steps = [ask("shell('echo >own')"), wait("3s"), ask(age, 3.0), send(2, [change]), ask(age, 0.0)]
    system.write_text(json.dumps(json.loads(system.read_text()) | {"nodes": 2}))
    met("run", system, write_trace(tmp_path, *steps))


def test_a_full_disk_has_no_free_space(met, tmp_path, system):
    free = "os.statvfs('.').f_bavail * os.statvfs('.').f_frsize"
    steps = [ask(free, 2**40), {"event": "full_disk", "node": 1}, ask(free, 0)]
    met("run", system, write_trace(tmp_path, *steps))


# Each fails if the object is there already. The odd sizes find them among the machine's.
MAKES_OBJECTS = ask(
    f"min(libc.shmget(77, 123457, {CREATE_ONCE}), libc.shmget(0, 123457, 0o600), "
    f"libc.semget(77, 137, {CREATE_ONCE}), libc.msgget(77, {CREATE_ONCE | 0o046}), "
    "libc.mq_open(b'/queue', os.O_CREAT | os.O_EXCL, 0o600, None), "
    "-os.system('mkdir -p /dev/shm/left-behind-too/inner'), "
    "libc.shm_open(b'/left-behind', os.O_CREAT | os.O_EXCL, 0o600)) >= 0",
    True,
)


def objects_on_machine():
    marks = {"shm": " 123457 ", "sem": " 137 ", "msg": " 646 "}
    tables = {name: Path("/proc/sysvipc", name).read_text() for name in marks}
    files = [*Path("/dev/shm").glob("left-behind*"), *Path("/dev/shm").glob("met-*/left-behind")]
    return sum(tables[name].count(mark) for name, mark in marks.items()) + len(files)


def test_no_trace_or_job_meets_the_shared_objects_of_another(met, tmp_path, system):
    trace = write_trace(tmp_path, MAKES_OBJECTS, wait("1s"))
    met("run", system, *[trace] * 8, "--every-trace", "--jobs", 2)
    assert objects_on_machine() == 0


def test_shared_objects_outlast_a_crash(met, tmp_path, system):
    finds = "min(libc.shmget(77, 0, 0), libc.shm_open(b'/left-behind', 0, 0)) >= 0"
    restart = {"event": "restart", "node": 1}
    met("run", system, write_trace(tmp_path, MAKES_OBJECTS, restart, ask(finds, True)))
    assert objects_on_machine() == 0


def test_shared_objects_go_when_the_controller_is_killed(tmp_path, system):
    with Terminal("debug", system, cwd=tmp_path) as terminal:
        assert ": True" in terminal.command("send 1 " + MAKES_OBJECTS["send"][0])
        assert objects_on_machine() == 5
        terminal.process.kill()
        # The sweeper holds the terminal open until it has finished.
        with pytest.raises(AssertionError, match="it ended"):
            terminal.read_until("never")
    assert objects_on_machine() == 0


def test_a_run_that_does_not_repeat_shows_where_and_keeps_the_trace(met, tmp_path, system):
    counter = tmp_path / "counter"
    counter.write_text("")
    count = f"open('{counter}', 'a').write('x') and len(open('{counter}').read())"
    trace = write_trace(tmp_path, wait("2s"), ask(f"'count', {count}"), ask(f"{count} > 2", True))
    report = met("run", system, trace, "--out", "out", status=3).stderr
    assert "first differ at 2s, in what node 1 does" in report
    assert "('count', 5)" in report and "('count', 7)" in report
    assert f"open {counter}" in report
    assert len(json.loads((tmp_path / "out/run-unrepeated.trace.json").read_text())["steps"]) == 3


@pytest.mark.parametrize("instruction", ["rdtsc", "rdrand"])
def test_doctor_names_an_instruction_that_it_cannot_control(met, instruction):
    program = BUILD / "programs/special/late_instruction"
    report = met("doctor", "--", program, instruction, status=3).stdout
    assert f"{instruction} in {program}" in report


def test_rdtsc_can_be_trapped_throughout(met):
    program = BUILD / "programs/special/late_instruction"
    report = met("doctor", "--", "env", "MET_TRAP_RDTSC=1", program, "rdtsc").stdout
    assert "Repeats:      yes" in report


def test_a_program_is_told_that_there_is_no_rdrand(met):
    if "cpuid_fault" not in Path("/proc/cpuinfo").read_text():
        pytest.skip("this processor cannot trap cpuid")
    assert (
        "Repeats:      yes"
        in met("doctor", "--", BUILD / "programs/special/random_device.static").stdout
    )


def test_a_start_that_keeps_opening_new_files_is_no_hang(met, tmp_path):
    # It works for two seconds of real time, which it reads past the library.
    program = """
import os, sys
os.chdir("/proc")
def real_time(): return float(open("uptime").read().split()[0])
start, count = real_time(), 0
while real_time() < start + 2:
    count += int(sys.argv[1])
    open(f"{sys.argv[2]}/{count}", "w"), sum(range(300_000))
"""
    command = ["wrap", "--auto", "--timeout", "500ms", "--", sys.executable, "-S", "-c"]
    met(*command, program, 1, tmp_path)
    stuck = met(*command, program.replace("start + 2", "1e99"), 0, tmp_path, status=3)
    assert "did not become idle" in stuck.stderr and "--timeout" in stuck.stderr


def test_a_folder_that_the_machine_has_in_dev_shm_stays_the_machines(met):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        met("wrap", "--auto", "--", "mkdir", "-p", f"{folder}/a/b")
        assert Path(folder, "a/b").is_dir()
