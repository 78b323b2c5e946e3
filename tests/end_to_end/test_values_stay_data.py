"""Awkward values arrive unchanged, or are refused, wherever they are put."""

import json
import os
import re
import subprocess
import sys
from urllib.parse import quote

import pytest
from adder import SERVER, check, send, write_system, write_trace
from awkward import NOT_UTF8, TEXTS, WITH_NUL, has_control_codes
from lxml import etree
from places import BUILD, ROOT
from prompt import script

MIRROR = [sys.executable, "-S", str(SERVER.with_name("mirror.py"))]
SETTABLE = [*TEXTS, NOT_UTF8]
VARIABLES = {f"v{index}": value for index, value in enumerate(SETTABLE)}
SETTINGS = [word for name, value in VARIABLES.items() for word in ("--set", f"{name}={value}")]


def write_mirror(folder, protocol, request="none", **changes):
    """Its action Put has the parameter `value`, and its command ends in all the variables."""
    settings = {
        "nodes": 1,
        "variables": dict.fromkeys(VARIABLES, ""),
        "command": [*MIRROR, protocol, "${port}", *(f"${{{name}}}" for name in VARIABLES)],
        "environment": {"VALUE": "".join(f"${{{name}}}" for name in VARIABLES)},
        "client": protocol,
        "actions": {"Put": {"parameters": ["value"], "request": request}},
        "inspect": None,
        "reset": None,
    }
    return write_system(folder, **{**settings, **changes})


def put(value, **more):
    return {"event": "request", "node": 1, "action": "Put", "arguments": [value], **more}


def is_one_line(value):
    return not {"\r", "\n"} & set(value)


def as_bytes(value):
    return value.encode(errors="surrogateescape")


@pytest.fixture(autouse=True)
def no_shell_has_run(tmp_path):
    yield
    assert list(tmp_path.rglob("ran")) == []


def test_in_a_command_line_and_an_environment(met, tmp_path):
    trace = write_trace(tmp_path, send(1, "words", reply=json.dumps([SETTABLE, "".join(SETTABLE)])))
    met("run", write_mirror(tmp_path, "lines"), trace, *SETTINGS)


@pytest.mark.parametrize("place", [{"command": ["true", "${v}"]}, {"environment": {"A": "${v}"}}])
def test_a_nul_is_not_cut_off_silently(met, tmp_path, place):
    system = write_system(tmp_path, variables={"v": WITH_NUL}, **place)
    assert "holds a NUL" in met("debug", system, input="", status=2).stderr


def test_in_a_wrapped_command(met):
    show = "import json, sys; print(json.dumps(sys.argv[1:]))"
    done = met("wrap", "--auto", "--", sys.executable, "-Sc", show, *SETTABLE)
    assert json.loads(done.stdout) == SETTABLE
    done = met("wrap", "--auto", "--node", "echo $(touch ran) `touch ran`; touch ran >ran")
    assert done.stdout == "$(touch ran) `touch ran`; touch ran >ran\n"


def test_a_file_that_is_no_program_is_not_given_to_a_shell(met, tmp_path):
    (tmp_path / "notes").write_text("touch ran\n")
    (tmp_path / "notes").chmod(0o755)
    assert "needs a #! line" in met("wrap", "--auto", "--", "./notes", status=3).stderr
    system, trace = write_system(tmp_path, adapter="./notes"), write_trace(tmp_path, check(0))
    assert "Exec format error" in met("run", system, trace, status=3).stderr


def test_in_a_request_to_redis(met, tmp_path):
    packages = BUILD / "packages" / "usr"
    environment = {
        "PATH": f"{packages}/bin:${{env.PATH}}",
        "LD_LIBRARY_PATH": f"{packages}/lib/x86_64-linux-gnu",
    }
    redis = {"command": "redis-server --port ${port}", "environment": environment}
    system = write_mirror(tmp_path, "resp", "ECHO ${value}", **redis)
    steps = [put(value, reply=value) for value in [*TEXTS, WITH_NUL]]
    met("run", system, write_trace(tmp_path, *steps, send(1, "DBSIZE", reply=0)))


def test_in_a_line(met, tmp_path):
    values = [value for value in [*TEXTS, WITH_NUL] if is_one_line(value)]
    steps = [
        put(value, reply=json.dumps([number, f"put {value} {NOT_UTF8}\n"]))
        for number, value in enumerate(values, 1)
    ]
    system = write_mirror(tmp_path, "lines", f"put ${{value}} ${{v{len(TEXTS)}}}")
    met("run", system, write_trace(tmp_path, *steps), *SETTINGS)


def test_in_the_path_a_header_and_the_body_of_http(met, tmp_path):
    def seen(number, path, headers, body):
        headers = [*headers, ["Host", "localhost"], ["Content-Length", str(len(as_bytes(body)))]]
        return {"status": 200, "body": json.dumps([number, path, headers, as_bytes(body).hex()])}

    visible = "".join(map(chr, range(0x21, 0x7F)))
    steps = [
        put(value, reply=seen(number, "/k/" + quote(value, safe=visible), [], value))
        for number, value in enumerate([*TEXTS, WITH_NUL], 1)
    ]
    system = write_mirror(tmp_path, "http", "PUT /k/${value} ${value}")
    met("run", system, write_trace(tmp_path, *steps))

    steps = [
        put(value, reply=seen(number, "/", [["X-Value", f"<{value}>"]], NOT_UTF8))
        for number, value in enumerate(filter(is_one_line, filter(str.isascii, TEXTS)), 1)
    ]
    system = write_mirror(tmp_path, "http", f"PUT / 'X-Value: <${{value}}>' ${{v{len(TEXTS)}}}")
    met("run", system, write_trace(tmp_path, *steps), *SETTINGS)


@pytest.mark.parametrize(
    ("protocol", "request_", "complaint"),
    [
        ("lines", "put ${value} more", "would be two lines"),
        ("http", "PUT / 'X-Value: ${value}'", "is not one HTTP header"),
        ("http", "${value} /", "starts like"),
        ("http", "PUT / 'Content-Length: 1' ${value}", "the body is sent whole"),
    ],
)
def test_a_value_that_would_start_another_request_or_header_is_refused(
    met, tmp_path, protocol, request_, complaint
):
    values = [value for value in TEXTS if not is_one_line(value)]
    commands = [f"do 1 Put {json.dumps(value)}" for value in values]
    system = write_mirror(tmp_path, protocol, request_)
    done = met("debug", system, input=script(*commands, "history"), status=2)
    assert [complaint in line for line in done.stderr.splitlines()] == [True] * len(values)
    assert done.stdout.endswith("Nothing has happened yet.\n")


def words_by_bash(command, folder):
    printed = subprocess.check_output(["bash", "-c", f"printf '%s\\0' {command}"], cwd=folder)
    return [os.fsdecode(word) for word in printed.split(b"\0")[:-1]]


def test_in_every_command_that_replays_a_failure(met, tmp_path):
    out = "-$(touch ran) 'é'\n\x1b[2J"
    write_mirror(tmp_path, "lines").rename(tmp_path / "-a; b.json")
    trace = write_trace(tmp_path, send(1, "words", reply="wrong"))
    files = f"--out={out}", "--junit", "junit.xml", "--", "-a; b.json", trace
    printed = met("run", *SETTINGS, *files, status=1).stdout
    assert not has_control_codes(printed)

    saved = f"./{out}/one-1.trace.json"
    expected = [str(BUILD / "met-intercept"), "run", "./-a; b.json", saved, *SETTINGS]
    [junit] = etree.parse(tmp_path / "junit.xml").xpath("//failure[@type='failed check']/text()")
    commands = [re.search(r"Replay it with:\n(.*)", text)[1] for text in (printed, junit)]
    commands.append(json.loads((tmp_path / saved).read_text())["failure"]["replay"])
    for command in commands:
        assert words_by_bash(command, tmp_path) == expected
    again = subprocess.run(["bash", "-c", commands[0]], cwd=tmp_path, capture_output=True)
    assert again.returncode == 1 and b"failed check at step 1" in again.stdout


def test_in_the_command_that_replays_a_saved_session(met, tmp_path):
    system = write_mirror(tmp_path, "lines")
    done = met("debug", system, *SETTINGS, input=script("send 1 words", "save '$(touch ran)'"))
    words = words_by_bash(done.stdout.splitlines()[-1], tmp_path)
    assert words[1:] == ["run", str(system), "$(touch ran).trace.json", *SETTINGS]


def test_in_junit(met, tmp_path):
    (tmp_path / "traces").mkdir()
    names = [value.replace("/", "") + ".trace.json" for value in SETTABLE]
    for index, (name, value) in enumerate(zip(names, [*TEXTS, WITH_NUL], strict=True)):
        trace = write_trace(tmp_path, send(1, ["get", str(index), value], reply="wrong"))
        trace.rename(tmp_path / "traces" / name)
    queue = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
    keeping = "--keep-going", "--max-kept", len(names), "--junit", "junit.xml"
    done = met("run", queue, "traces", *keeping, status=1)
    assert not has_control_codes(done.stdout + done.stderr)

    document = etree.parse(tmp_path / "junit.xml")
    etree.XMLSchema(etree.parse(BUILD / "junit.xsd")).assertValid(document)
    cases = {case.get("name"): case[0].text for case in document.iter("testcase")}
    assert len(cases) == len(names) + 1
    assert r"get 16 one\ntwo\n" in cases[r"trace 1 of traces/one\ntwo\n.trace.json"]
    for index, value in enumerate(TEXTS):
        if value.isprintable():
            assert f"get {index} {value}\n" in cases[f"trace 1 of traces/{names[index]}"]


ESCAPE = "\x1b[2J\x9b"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["report", ESCAPE], 2),
        (["report", "one.trace.json"], 0),
        (["report", "one.trace.json", "-o", f"{ESCAPE}/a.svg"], 2),
        (["run", ESCAPE, "one.trace.json"], 2),
        (["run", "system.json", "one.trace.json"], 1),
        (["run", "system.json", "one.trace.json", f"--{ESCAPE}"], 2),
        (["merge", ESCAPE], 2),
        (["model", f"{ESCAPE}.tla", "--check-only"], 2),
        (["doctor", "--", f"./{ESCAPE} script"], 3),
        (["doctor", "--write", f"{ESCAPE}.json", "--", "sh", "-c", f"echo '{ESCAPE}'; false"], 3),
        (["debug", "system.json", "one.trace.json"], 2),
    ],
    ids=ascii,
)
def test_on_the_terminal(met, tmp_path, arguments, status):
    write_system(tmp_path)
    write_trace(tmp_path, send(1, ["say", ESCAPE], expect={"states": {"1": {ESCAPE: ESCAPE}}}))
    (tmp_path / f"{ESCAPE} script").write_bytes(b"#!/bin/sh\r\n")
    (tmp_path / f"{ESCAPE} script").chmod(0o755)
    commands = ["step", "pending", "show 2", "history", "diagram", ESCAPE, f"save {ESCAPE}/a"]
    done = met(*arguments, input=script(*commands), status=status)
    assert not has_control_codes(done.stdout + done.stderr)
    assert re.search(r"\\(x1b|033)\[2J", done.stdout + done.stderr)


def test_in_met_add_test(tmp_path):
    quoted = [f"[==[v={value}]==]" for value in TEXTS if "\r" not in value]
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.22)
        project(awkward NONE)
        enable_testing()
        add_executable(met::intercept IMPORTED)
        set_target_properties(met::intercept PROPERTIES IMPORTED_LOCATION "{BUILD}/met-intercept")
        include("{ROOT}/packaging/MetAddTest.cmake")
        met_add_test(NAME "a b" SYSTEM "s;[.json" TRACES "t;[.tla" "u v" SET {" ".join(quoted)}
          CONSTANTS [[S={{"a;b"}}]] ARGS --traffic "x;y")
    """)
    subprocess.run(["cmake", "-S", ".", "-B", "build", "-G", "Ninja"], cwd=tmp_path, check=True)
    listing = subprocess.check_output(["ctest", "--show-only=json-v1"], cwd=tmp_path / "build")
    [test] = json.loads(listing)["tests"]
    out = f"{tmp_path}/build/met-results/a b"
    assert test["command"][1:] == [
        *("run", "s;[.json", "t;[.tla", "u v", "--cover", "transitions", "--constant", 'S={"a;b"}'),
        *(word for value in TEXTS if "\r" not in value for word in ("--set", f"v={value}")),
        *("--jobs", "1", "--out", out, "--junit", f"{out}/junit.xml", "--traffic", "x;y"),
    ]
