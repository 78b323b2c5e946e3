"""The debugger reads scripts as people save them, and a script that goes wrong never passes."""

import contextlib
import json
import resource
import subprocess

import pytest
from adder import check, send, write_system, write_trace
from caps import needs_caps
from places import BUILD, ROOT
from prompt import script

QUEUE = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
DEBUG = [BUILD / "met-intercept", "debug", QUEUE]
CLEAN = script(
    "do 1 Add 10",
    "send 2 get é",
    'expect reply {"error":"ERR no such element"}',
    "settle",
    "expect converged",
    "save 'mes traces/été'",
    "history",
)
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "tabs": "".join(f"\t{line}\t\n".replace(" ", "\t", 1) for line in CLEAN.splitlines()).encode(),
    "blank lines": ("\n" + CLEAN.replace("\n", "\n\n \t\n")).encode(),
    "comment lines": ("#!met\n" + CLEAN.replace("\n", "\n  # it's quit\n")).encode(),
    "comments after commands": CLEAN.replace("\n", "  # it's quit\n").encode(),
    "no last newline": CLEAN.rstrip().encode(),
}


def outcome_of(commands, folder):
    (folder / "mes traces").mkdir(parents=True)
    done = subprocess.run(DEBUG, input=commands, capture_output=True, cwd=folder)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout, (folder / "mes traces" / "été.trace.json").read_bytes()


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_script_gives_the_same_however_it_is_saved(tmp_path, variant):
    printed, saved = outcome_of(VARIANTS[variant], tmp_path / "variant")
    assert (printed, saved) == outcome_of(CLEAN.encode(), tmp_path / "clean")
    assert printed.count(b"That holds.") == 2
    assert json.loads(saved)["steps"][1]["send"] == ["get", "é"]


def test_what_may_be_a_comment_in_free_text_is_sent_with_a_warning(met, tmp_path):
    done = met("debug", write_system(tmp_path), input=script("send 1 say a # b", "send 1 say #c"))
    assert "answers request 1: a # b\n" in done.stdout
    [warning] = done.stderr.splitlines()
    assert warning.startswith('standard input:1: warning: "# b" is a part of the request')


def test_an_unknown_command_is_told_with_its_file_line_and_fix(met, tmp_path):
    path = tmp_path / "mes étapes.txt"
    path.write_text("# a comment\r\n\r\nsetle\r\nsettle\r\n")
    with path.open() as commands:
        done = met("debug", QUEUE, stdin=commands, status=2)
    assert done.stderr == 'mes étapes.txt:3: there is no command "setle". Did you mean "settle"?\n'


def test_mistakes_are_named_with_their_line_and_change_nothing(met, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    mistakes = {
        "sned 1 x": 'Did you mean "send"?',
        "send 9 x": '"9" is not a node from 1 to 3',
        "send 1": "the request is missing",
        'send 1 "open': "a quote is left open",
        "do 1 Ad 1": 'Did you mean "Add"?',
        "do 1 Add": "has 1 parameter",
        "deliver 7": "message 7 is not pending",
        "deliver 1 2": '"2" is too much',
        "run 5": "is not a duration",
        "drop 1": "TCP neither loses",
        "partition 1 1": "node 1 is on both sides",
        "resume 1": "it is not paused",
        'partition "1 2"': '"2" is too much',
        "diagram notes.txt\0.svg": "is no name for a file",
        "step": "no trace is loaded",
        "save notes.txt": "exists and is no JSON",
    }
    done = met("debug", QUEUE, input=script("do 1 Add 1", *mistakes, "history"), status=2)
    complaints = done.stderr.splitlines()
    for line, (complaint, cause) in enumerate(zip(complaints, mistakes.values(), strict=True), 2):
        assert complaint.startswith(f"standard input:{line}: ") and cause in complaint
    assert done.stdout.endswith("messages.\n   1. request 1 at node 1: Add 1\n")
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("commands", "status"),
    [
        (["sned", "settle", "quit"], 2),
        (["send 1 add 1", "expect converged", "back", "settle", "expect converged"], 1),
        (["send 1 add 1", "expect refused", "expect accepted"], 1),
        (["send 1 crash", "back"], 1),
        (["continue", "goto 0"], 1),
    ],
    ids=str,
)
def test_nothing_that_follows_makes_up_for_a_failure(met, tmp_path, commands, status):
    trace = write_trace(tmp_path, send(1, "add 1"), check(2))
    met("debug", write_system(tmp_path), trace, input=script(*commands), status=status)


def test_a_script_that_is_cut_inside_a_letter_is_an_error():
    done = subprocess.run(DEBUG, input="settle\nquit".encode("utf-16")[:-1], capture_output=True)
    assert done.returncode == 2
    assert b"broken or cut short" in done.stderr


def test_a_script_in_a_code_page_is_refused_where_that_matters():
    commands = "# café\nsettle # café\nsend 1 get café\n".encode("cp1252")
    done = subprocess.run(DEBUG, input=commands, capture_output=True)
    assert done.returncode == 2
    assert done.stderr.startswith(rb"standard input:3: the byte \xe9 is not UTF-8. Save the")


def test_an_empty_script_is_pointed_out(met):
    assert "the script has no commands" in met("debug", QUEUE, input="# nothing\n").stderr


@needs_caps
def test_an_endless_line_is_refused_at_its_limit():
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))

    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(DEBUG, **pipes, preexec_fn=limit_memory) as debug:
        debug.stdin.write(b"settle\nsend 1 ")
        with contextlib.suppress(BrokenPipeError):
            while True:
                debug.stdin.write(b"x" * (1 << 20))
        complaint = debug.stderr.read()
    assert debug.returncode == 2
    assert b"standard input:2: " in complaint and b"limit of 256 MB" in complaint
