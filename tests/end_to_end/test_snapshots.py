"""A copy of a snapshot is the node all over again, or else the nodes are restarted."""

import json
import os
import random
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from adder import write_trace
from go_examples import require_go_example
from jsonc import without_comments
from places import ROOT
from test_machine import SERVER, ask, wait

EXAMPLES = ROOT / "examples"
NOTE = "restarted for each trace"
TRACES = 4


def traffic_of(met, folder, system, *traces):
    arguments = ["--every-trace", "--traffic", "traffic.txt"]
    done = met("run", system, *traces, *arguments)
    return (folder / "traffic.txt").read_text(), done.stderr


def with_reset(folder, system, reset):
    settings = json.loads(
        without_comments(system.read_text().replace("${here}", str(system.parent)))
    )
    path = folder / f"{reset}.json"
    path.write_text(json.dumps(settings | {"reset": reset}))
    return path


def assert_as_from_fresh_starts(met, folder, system, *traces):
    copied, notes = traffic_of(met, folder, with_reset(folder, system, "snapshot"), *traces)
    assert NOTE not in notes
    fresh, _ = traffic_of(met, folder, with_reset(folder, system, "restart"), *traces)
    assert copied.splitlines() == fresh.splitlines()


@pytest.mark.parametrize(
    ("system", "trace"),
    [
        ("redis-cluster/system", "meet-and-cut-off"),
        ("redis-sentinel/sentinel", "failover"),
        ("mosquitto/system", "bridge"),
        ("nats/system", "route"),
        ("nats/jetstream", "jetstream"),
        ("python/system", "concurrent-writes"),
        ("etcd/system", "majority"),
        ("zookeeper/system", "election-and-write"),
        ("yjs/yjs", "concurrent-edits"),
    ],
)
def test_an_example_has_the_traffic_of_fresh_starts(met, tmp_path, system, trace):
    if "mosquitto" in system and os.getuid() == 0:
        pytest.skip("as root it changes its user, which rules a snapshot out")
    system = EXAMPLES / f"{system}.json"
    traces = [system.with_name(f"{trace}.trace.json")] * 3
    assert_as_from_fresh_starts(met, tmp_path, system, *traces)


def test_random_traces_of_raft_have_the_traffic_of_fresh_starts(met, tmp_path):
    require_go_example("raft-kv")
    draw = random.Random(1)
    traces = []
    for number in range(6):
        steps = []
        for _ in range(12):
            node = draw.randint(1, 3)
            steps.append(
                draw.choice(
                    [
                        {"event": "request", "node": node, "send": ["PUT", "/kv/a", str(number)]},
                        {"event": "restart", "node": node},
                        {"event": "partition", "from": [node]},
                        {"event": "heal"},
                    ]
                )
            )
            steps.append({"event": "run", "for": f"{draw.randint(1, 3000)}ms"})
        traces.append(write_trace(tmp_path, *steps).rename(tmp_path / f"{number}.trace.json"))
    assert_as_from_fresh_starts(met, tmp_path, EXAMPLES / "raft-kv/system.json", *traces)


def write_system(folder, start, **settings):
    """The server runs `start` before it listens."""
    program = SERVER.replace("class Handler", start + "\nclass Handler")
    settings |= {
        "command": [sys.executable, "-S", "-B", "-c", program],
        "port": 7000,
        "client": "lines",
    }
    (folder / "system.json").write_text(json.dumps(settings))
    return folder / "system.json"


# Each is a start, and then questions with their answers. A trace changes what it asks about, so
# that the next one fails if it does not get the start again.
HOLDINGS = {
    "files": (
        "f = os.open('f', os.O_RDWR | os.O_CREAT); os.write(f, b'abc'); g = os.dup(f)\n"
        "os.link('f', 'hard'); os.symlink('f', 'soft'); os.mkdir('d'); os.chdir('d')\n"
        "was = os.fstat(f)",
        [
            ("os.stat('../soft') == was", True),
            ("os.write(f, b'de'), os.write(g, b'f')", (2, 1)),
            ("open('../hard').read(), os.listdir(), os.mkdir('new')", ("abcdef", [], None)),
        ],
    ),
    "mappings": (
        "import mmap; f = open('f', 'w+b'); f.write(b'old'); f.flush()\n"
        "m = mmap.mmap(f.fileno(), 3)\n"
        "p = mmap.mmap(-1, 4096, mmap.MAP_PRIVATE); p[0] = 7; p.madvise(mmap.MADV_DONTFORK)",
        [
            (
                "m[:], m.write(b'new'), open('f').read(), p[0], p.write(b'x')",
                (b"old", 3, "new", 7, 1),
            )
        ],
    ),
    "locks": (
        "import fcntl; f = open('f', 'w'); fcntl.flock(f, fcntl.LOCK_EX)",
        [
            (
                "os.system('flock -n f true') != 0, f.close(), os.system('flock -n f true')",
                (True, None, 0),
            )
        ],
    ),
    "pipes": (
        "import select, socket; r, w = os.pipe(); a, b = socket.socketpair(); e = select.epoll()\n"
        "e.register(r, select.EPOLLIN); was = os.fstat(r)",
        [
            ("e.poll(0), os.fstat(r) == was", ([], True)),
            (
                "a.send(b'xy'), b.recv(1), os.close(w), os.read(r, 1), len(e.poll(0))",
                (2, b"x", None, b"", 1),
            ),
        ],
    ),
    "unread": (
        "import select; r, w = os.pipe(); os.write(w, b'left'); e = select.epoll(); e.register(r)",
        [("len(e.poll(0)), os.read(r, 9), e.poll(0)", (1, b"left", []))],
    ),
    "sockets": (
        "import socket; s = socket.socket(); s.setsockopt(6, socket.TCP_NODELAY, 1)\n"
        "u = socket.socket(socket.AF_UNIX); u.bind('u'); u.listen()",
        [
            (
                "s.getsockopt(6, 1), os.get_blocking(s.fileno()), "
                "s.setsockopt(6, 1, 0), s.setblocking(0)",
                (1, True, None, None),
            ),
            ("os.rename('u', 'v'), socket.socket(socket.AF_UNIX).connect('v')", (None, None)),
        ],
    ),
    "threads": (
        "import threading; go = threading.Event(); seen = []\n"
        "def work(): libc.prctl(15, b'worker'); go.wait(); "
        "seen.append(open('/proc/thread-self/comm').read())\n"
        "t = threading.Thread(target=work); t.start()",
        [
            (
                "len(os.listdir('/proc/self/task')), go.set(), t.join(), seen",
                (2, None, None, ["worker\n"]),
            )
        ],
    ),
}


@pytest.mark.parametrize("holding", HOLDINGS)
def test_each_copy_has_its_own(met, tmp_path, holding):
    start, questions = HOLDINGS[holding]
    trace = write_trace(tmp_path, *(ask(*question) for question in questions), wait("1s"))
    assert_as_from_fresh_starts(met, tmp_path, write_system(tmp_path, start), *[trace] * TRACES)


@pytest.mark.parametrize(("reset", "is_copied"), [({}, True), ({"reset": "restart"}, False)])
def test_a_snapshot_is_the_default_and_can_be_switched_off(met, tmp_path, reset, is_copied):
    # A path from a current folder in /proc is not translated, so this is the real process id.
    real_id = "os.readlink('self')"
    system = write_system(tmp_path, f"os.chdir('/proc'); first = {real_id}", **reset)
    trace = write_trace(tmp_path, ask(f"'copied' if first != {real_id} else 'started'"), wait("1s"))
    traffic, _ = traffic_of(met, tmp_path, system, trace, trace)
    assert traffic.count("\"'copied'\\n\"\n") == int(is_copied)


@pytest.mark.parametrize(
    ("start", "reason"),
    [
        ("os.fork() or time.sleep(999)", "has several processes"),
        ("open('OUTSIDE', 'a').close()", "changes a file outside its folder"),
        ("open('../beside', 'w').close()", "changes a file outside its folder"),
        ("os.truncate('OUTSIDE', 0)", "changes a file outside its folder"),
        ("libc.prctl(38, 1, 0, 0, 0)", "has changed its rights"),
        (
            "f = open('f', 'w+'); f.truncate(9); libc.mmap(0, 9, 1, 2, f.fileno(), 0)",
            "private mapping",
        ),
        (
            "import select; e = select.epoll(); [e.register(os.pipe()[1]) for _ in 'ab']",
            "has an epoll",
        ),
        ("import mmap; m = mmap.mmap(-1, 4096)", "has shared memory"),
        ("import socket; a, b = socket.socketpair(); a.send(b'x')", "unread bytes"),
        ("f = open('f', 'w'); os.remove('f')", "keeps open"),
        ("m, s = os.openpty()", "pseudo-terminal"),
        ("libc.inotify_init()", "keeps open anon_inode:inotify"),
    ],
)
def test_a_node_that_cannot_be_copied_is_restarted_and_that_is_said_once(
    met, tmp_path, start, reason
):
    (tmp_path / "outside").touch()
    system = write_system(tmp_path, start.replace("OUTSIDE", str(tmp_path / "outside")))
    trace = write_trace(tmp_path, ask("1", 1), wait("1s"))
    notes = met("run", system, *[trace] * TRACES, "--every-trace", "--strict", "--jobs", 1).stderr
    assert notes.count(NOTE) == 1
    assert reason in notes


def test_the_audit_sees_a_copy_that_differs_from_a_fresh_start(met, tmp_path):
    system = write_system(tmp_path, "os.chdir('/proc'); first = os.readlink('self')")
    trace = write_trace(tmp_path, ask("first == os.readlink('self')"), wait("1s"))
    notes = met("run", system, *[trace] * TRACES, "--every-trace", "--jobs", 1).stderr
    assert "node 1 does not do after a fresh start what its copy did" in notes
    assert "earlier passes are in doubt" in notes


def test_a_copy_that_crashes_is_a_crash_and_leaves_no_child(met, tmp_path):
    system = write_system(tmp_path, "print('has started', flush=True)")
    passes = write_trace(tmp_path, ask("1", 1), wait("1s")).rename(tmp_path / "passes.trace.json")
    crashes = write_trace(
        tmp_path, ask("subprocess.Popen(['setsid', 'sleep', '987654']), libc.abort()")
    )
    report = met(
        "run", system, passes, passes, crashes, "--every-trace", "--jobs", 1, status=1
    ).stdout
    assert "SIGABRT" in report and report.count("has started") == 1
    for command in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            assert b"sleep\x00987654" not in command.read_bytes()
