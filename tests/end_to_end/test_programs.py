"""The preload library, judged by what Linux does with the programs in tests/programs."""

import json
import os
import re
import shlex
import subprocess

import pytest
from adder import send, write_trace
from places import BUILD, ROOT

PROGRAMS = BUILD / "programs"
# Only ends a program that is stuck.
STUCK_SECONDS = 120
WAYS_IN = {"libc": {}, "trap": {"MET_TRAP_ALL": "1"}}


def programs_in(folder):
    sources = sorted((ROOT / "tests" / "programs" / folder).glob("*.c"))
    assert sources
    return [pytest.param(PROGRAMS / folder / source.stem, id=source.stem) for source in sources]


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
    near, far = (shlex.join([str(program), side]) for side in ("near", "far"))
    assert_same_both_ways_in(met, tmp_path, expected, "--node", near, "--node", far)


@pytest.mark.parametrize("program", programs_in("wrapped"))
def test_checks_that_hold_only_under_control(met, program):
    met("wrap", "--auto", "--", program, status=0)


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


def test_a_seed_fixes_all_that_is_left_to_chance(met):
    def run(seed):
        done = met("wrap", "--auto", "--seed", seed, "--", PROGRAMS / "special" / "chance")
        return done.stdout.splitlines()

    first = run(1)
    assert run(1) == first
    random_lines = {line for line in first if line.startswith("random")}
    assert len(random_lines) == 5
    assert not random_lines & set(run(2))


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


def test_a_script_cannot_execute_a_static_program(met, tmp_path):
    script = tmp_path / "start"
    script.write_text(f"#!/bin/sh\n{shlex.quote(str(PROGRAMS / 'special' / 'static'))}\nexit 0\n")
    script.chmod(0o755)
    done = met("wrap", "--auto", "--", script, status=3)
    assert "linked statically" in done.stderr
    assert "ran without control" not in done.stdout


def test_the_library_changes_nothing_outside_a_node(tmp_path):
    program = PROGRAMS / "as_linux" / "epoll_with_pipe"
    preload = f"LD_PRELOAD={BUILD / 'libmet-preload.so'}"
    assert on_linux(tmp_path / "a", "env", preload, program) == on_linux(tmp_path / "b", program)
