"""The commands that the pages show are run, and do what the pages say. See manual.py."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import STUCK_SECONDS
from go_examples import require_go_example
from manual import FOLDERS, PAGES
from places import BUILD, ROOT
from prompt import PROMPT, Terminal

# These differ with the machine and its number of cores.
VARYING = r"[\d.]+ (?:s|ms|min)\b|[\d,]+ (?:steps? executed|traces? audited|random schedules?)"
GO_EXAMPLES = {
    "examples/raft-kv": "raft-kv",
    "examples/etcd/workload": "etcd-client",
    "language=go": "race-go",
}


def commands_of(page):
    return [(block, each) for block in page.blocks if not block.excuse for each in block.commands]


def steady(text):
    return re.sub(VARYING, "#", "\n".join(line.rstrip() for line in text.strip().splitlines()))


def is_shown_by(shown, printed):
    parts = re.split(r"(?m)^ *\.\.\.$\n?|\.\.\.", steady(shown))
    return re.fullmatch(".*".join(map(re.escape, parts)), steady(printed), re.DOTALL) is not None


def in_bash(command, folder):
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command.line],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=STUCK_SECONDS,
    )
    return done.returncode, done.stdout


def at_a_terminal(command, folder):
    """Types what the page shows after each prompt."""
    with Terminal(*shlex.split(command.line)[1:], cwd=folder) as terminal:
        screen = terminal.greeting
        for typed in re.findall(PROMPT + "(.*)", command.output):
            terminal.press(typed + "\n")
            screen += terminal.read_until(PROMPT)
        # The pages name the program as PATH finds it.
        return terminal.leave(), screen.rpartition("\n")[0].replace(f"{BUILD}/", "")


@pytest.fixture(scope="module")
def graphs(tmp_path_factory):
    """One cache for all pages, so that TLC checks each specification once."""
    return tmp_path_factory.mktemp("cache")


@pytest.fixture
def project(tmp_path, monkeypatch, graphs):
    """Looks like the project's root after its scripts have run, with the programs on PATH."""
    (tmp_path / "build" / "demo").mkdir(parents=True)
    for name in [*FOLDERS, "scripts"]:
        (tmp_path / name).symlink_to(ROOT / name)
    for name in ["met-intercept", "crdt-server", "programs", "yjs"]:
        (tmp_path / "build" / name).symlink_to(BUILD / name)
    packages = BUILD / "packages" / "usr"
    # A version manager's python3 is a script that takes long to start.
    path = [BUILD, Path(sys.executable).parent, packages / "bin"]
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, path)), prepend=os.pathsep)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(packages / "lib" / "x86_64-linux-gnu"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(graphs))
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=str)
def test_the_commands_of(page, project, monkeypatch):
    for block, command in commands_of(page):
        for words, program in GO_EXAMPLES.items():
            if words in command.line:
                require_go_example(program)
        # Each command has a shell of its own, so a variable is kept for those that follow.
        if assignment := re.fullmatch(r"(\w+)=([\w./-]+)", command.line):
            monkeypatch.setenv(*assignment.groups())
        is_typed = re.search(PROMPT, command.output or "")
        status, printed = (at_a_terminal if is_typed else in_bash)(command, project)
        evidence = f"{block.place}: {command.line}\n{printed}"
        assert status == command.status, evidence
        assert command.output is None or is_shown_by(command.output, printed), evidence


def test_only_gaps_and_times_may_differ_from_what_is_shown():
    assert is_shown_by("a\n...\nPassed: 2 ..., in 0.4 s.", "a\nb\nc\nPassed: 2 traces, in 12 s.\n")
    assert not is_shown_by("Passed: 2 traces", "Passed: 3 traces")
    assert not is_shown_by("a", "a\nwarning")
