"""The preload library, judged by what Linux does with the programs in tests/programs."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from adder import send, write_trace
from places import BUILD, ROOT
from repetition import WAYS_IN

PROGRAMS = BUILD / "programs"
# Only ends a program that is stuck.
STUCK_SECONDS = 120
SIDES = ("near", "far")
NEEDS_SHARED_LIBC = {"own_allocator", "fast_path_stays_in_process"}


def programs_in(folder):
    """Each as it is usually linked, and statically where it can be."""
    sources = sorted((ROOT / "tests" / "programs" / folder).glob("*.c"))
    assert sources
    names = [source.stem for source in sources]
    names += [f"{name}.static" for name in names if name not in NEEDS_SHARED_LIBC]
    return [pytest.param(PROGRAMS / folder / name, id=name) for name in names]


def on_linux(folder, *command):
    folder.mkdir()
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=STUCK_SECONDS,
    )
    assert done.returncode == 0 and done.stdout, done.stdout + done.stderr
    return done.stdout


def assert_same_both_ways_in(met, tmp_path, expected, *arguments):
    for way, variables in WAYS_IN.items():
        folder = tmp_path / way
        folder.mkdir()
        done = met("wrap", "--auto", *arguments, cwd=folder, env=os.environ | variables)
        assert done.stdout.splitlines() == expected.splitlines(), f"through {way}"


@pytest.mark.parametrize("program", programs_in("as_linux"))
def test_one_node_behaves_as_linux(met, tmp_path, program):
    expected = on_linux(tmp_path / "linux", program)
    assert_same_both_ways_in(met, tmp_path, expected, "--", program)


@pytest.mark.parametrize("program", programs_in("between_nodes"))
def test_two_nodes_behave_as_two_processes(met, tmp_path, program):
    expected = on_linux(tmp_path / "linux", program)
    near, far = (shlex.join([str(program), side]) for side in SIDES)
    assert_same_both_ways_in(met, tmp_path, expected, "--node", near, "--node", far)


@pytest.mark.parametrize("program", programs_in("wrapped"))
def test_checks_that_hold_only_under_control(met, tmp_path, program):
    for way in ["fast"] if "fast_path" in program.name else WAYS_IN:
        (tmp_path / way).mkdir()
        met("wrap", "--auto", "--", program, cwd=tmp_path / way, env=os.environ | WAYS_IN[way])


@pytest.mark.parametrize("address", ["127.0.0.1", "::1", "unix"])
def test_random_calls_give_the_results_of_linux(met, tmp_path, address):
    command = [PROGRAMS / "special" / "random_calls", address, "0", "60"]
    wrapped = met("wrap", "--auto", "--", *command).stdout.splitlines()
    # A loaded kernel may put off a loopback packet until after the next call, so Linux gets
    # several tries at giving its usual answer.
    for attempt in range(3):
        expected = on_linux(tmp_path / f"linux{attempt}", *command).splitlines()
        if wrapped == expected:
            return
    first = next(pair for pair in zip(wrapped, expected, strict=True) if pair[0] != pair[1])
    pytest.fail("wrapped: {}\nLinux:   {}".format(*first))


@pytest.mark.parametrize("name", ["chance", "chance.static"])
def test_a_seed_fixes_all_that_is_left_to_chance(met, name):
    def run(seed):
        done = met("wrap", "--auto", "--seed", seed, "--", PROGRAMS / "special" / name)
        return done.stdout.splitlines()

    first = run(1)
    assert run(1) == first
    random_lines = {line for line in first if line.startswith("random")}
    assert len(random_lines) == 6
    assert not random_lines & set(run(2))


def test_a_seed_fixes_the_random_device_of_cpp(met):
    def run(seed):
        done = met("wrap", "--auto", "--seed", seed, "--", PROGRAMS / "special" / "random_device")
        return done.stdout.split()

    assert run(1) == run(1)
    assert len({*run(1), *run(2)}) == 6


def test_each_trace_on_a_reused_node_draws_the_same_numbers(met, tmp_path):
    system = tmp_path / "system.json"
    program = str(PROGRAMS / "special" / "draws")
    settings = {"command": [program], "client": "lines", "reset": {"requests": ["draw"]}}
    system.write_text(json.dumps(settings))
    failed = met("run", system, write_trace(tmp_path, send(1, "draw", reply="none")), status=1)
    [drawn] = set(re.findall(r'"(\d+ \d+ \d+)"', failed.stdout + failed.stderr))

    trace = write_trace(tmp_path, send(1, "draw", reply=drawn))
    done = met("run", system, trace, trace, trace, "--every-trace", "--jobs", 1)
    assert "3 traces" in done.stdout + done.stderr


def test_a_sanitized_program_runs(met):
    done = met("wrap", "--auto", "--", PROGRAMS / "special" / "sanitized")
    assert done.stdout == 'read: "sanitized"\n'


def test_io_uring_fails_and_is_reported(met):
    done = met("wrap", "--auto", "--", PROGRAMS / "special" / "io_uring")
    assert "ENOSYS" in done.stdout
    assert "io_uring" in done.stderr


def test_what_is_not_emulated_is_reported_by_name(met):
    reports = met("wrap", "--auto", "--", PROGRAMS / "special" / "unemulated").stderr
    names = (
        "SO_TIMESTAMP, IP_RECVTTL, UDP_CORK, SO_PEEK_OFF, MSG_MORE, MSG_ERRQUEUE, control data, "
        "multicast, O_ASYNC, ioctl 35078, protocol 132, netlink, processor time, /dev/urandom, "
        "/dev/rtc, perf_event_open, userfaultfd, mq_notify, sethostname, unshare, binding one of, "
        "another peer, semop, strict mode"
    )
    assert [name for name in names.split(", ") if name not in reports] == []


def test_a_flood_from_another_node_does_not_grow_the_library(met):
    near, far = (shlex.join([str(PROGRAMS / "special" / "flood"), side]) for side in SIDES)
    done = met("wrap", "--auto", "--node", near, "--node", far)
    near_megabytes, far_megabytes, connections_kept = map(int, done.stdout.split())
    assert near_megabytes < 4
    assert far_megabytes < 40
    assert connections_kept == 4097
    assert "not accepted" in done.stderr
    assert "Unix datagram" in done.stderr


def executable(path, contents, mode=0o755):
    path.write_bytes(contents)
    path.chmod(mode)
    return path


def program_of_32_bits(folder):
    contents = bytearray((PROGRAMS / "as_linux" / "tcp_echo.static").read_bytes())
    contents[4] = 1  # ELFCLASS32
    return executable(folder / "narrow", contents)


def with_other_group(path):
    """Makes the file set-group-ID, which takes a second group or root."""
    groups = [65534] if os.getuid() == 0 else sorted(set(os.getgroups()) - {os.getgid()})
    if not groups:
        pytest.skip("this user has no second group to give a file")
    os.chown(path, -1, groups[0])
    path.chmod(0o2750)
    return path


def setgid_program(folder):
    return with_other_group(shutil.copyfile(PROGRAMS / "as_linux" / "tcp_echo", folder / "setgid"))


def setuid_program(folder):
    if os.getuid() != 0:
        pytest.skip("only root can give a file to another user")
    path = shutil.copyfile(PROGRAMS / "as_linux" / "tcp_echo", folder / "setuid")
    os.chown(path, 65534, -1)
    path.chmod(0o4750)
    return path


@pytest.mark.parametrize("by_script", [False, True], ids=["first", "executed"])
@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (program_of_32_bits, "64-bit|x86-64"),
        (setgid_program, "setgid|set-group-ID"),
        (setuid_program, "setuid|set-user-ID"),
    ],
)
def test_a_program_that_would_escape_control_never_runs(met, tmp_path, make, reason, by_script):
    program = make(tmp_path)
    script = f"#!/bin/sh\n{shlex.quote(str(program))}\nexit 0\n".encode()
    command = executable(tmp_path / "start", script) if by_script else program
    done = met("wrap", "--auto", "--", command, status=3)
    assert re.search(f"{re.escape(str(program))} .*({reason})", done.stderr)
    assert done.stdout == ""


def test_a_program_under_a_new_root_without_the_library_is_under_control(met, tmp_path):
    if os.getuid() != 0:
        pytest.skip("only root can change its root")
    for name in ("sleep_is_exact", "sleep_is_exact.static"):
        shutil.copy(PROGRAMS / "wrapped" / name, tmp_path)
    chroot = ["wrap", "--auto", "--", "/usr/sbin/chroot", tmp_path]
    met(*chroot, "/sleep_is_exact.static")
    assert "No such file" in met(*chroot, "/sleep_is_exact", status=127).stderr
    needed = subprocess.check_output(["ldd", tmp_path / "sleep_is_exact"], text=True)
    for path in re.findall(r"/\S+", needed):
        (tmp_path / path[1:]).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, tmp_path / path[1:])
    met(*chroot, "/sleep_is_exact")


def test_the_setgid_bit_of_a_script_is_ignored_as_by_linux(met, tmp_path):
    script = with_other_group(executable(tmp_path / "script", b"#!/bin/sh\necho ran\n"))
    assert met("wrap", "--auto", "--", script).stdout == "ran\n"
    assert met("wrap", "--auto", "--", "env", script).stdout == "ran\n"


def test_the_library_changes_nothing_outside_a_node(tmp_path):
    program = PROGRAMS / "as_linux" / "epoll_with_pipe"
    preload = f"LD_PRELOAD={BUILD / 'libmet-preload.so'}"
    assert on_linux(tmp_path / "a", "env", preload, program) == on_linux(tmp_path / "b", program)


def test_a_node_ends_in_the_step_in_which_its_first_process_fails(met, tmp_path):
    script = "(read line; echo survived) <pipe & exec 3>pipe; exit 7"
    os.mkfifo(tmp_path / "pipe")
    assert met("wrap", "--auto", "--", "sh", "-c", script, status=7).stdout == ""


@pytest.mark.parametrize("name", ["short_cuts", "short_cuts.static"])
def test_each_short_cut_is_taken_unless_it_is_switched_off(met, name):
    def run(**variables):
        done = met("wrap", "--auto", "--", PROGRAMS / "special" / name, env=os.environ | variables)
        switches, site = done.stdout.split()
        return int(switches) < 100, site

    assert run() == (True, "rewritten")
    assert run(MET_REAL_THREADS="1") == (False, "rewritten")
    assert run(MET_TRAP_ALL="1") == (True, "untouched")
