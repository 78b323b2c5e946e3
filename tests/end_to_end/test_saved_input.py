"""System files and traces as people save them, mistype them and lose parts of them."""

import copy
import json
import lzma
import subprocess

import pytest
from places import BUILD
from queue_sets import QUEUE
from results import result_in

SYSTEM = {
    "variables": {"type": "rwf-rpq"},
    "command": [
        "${tools}/crdt-server",
        *("--type", "${type}", "--replicas", "${nodes}", "--replica", "${node}"),
        *("--port", "${port}", {"for": "earlier", "add": ["--peer", "127.0.0.1:${peer.port}"]}),
    ],
    "nodes": [{"client": {"protocol": "resp"}}, {"setup": [{"run": "1s"}, {"request": "reset"}]}],
    "peers": [{"port": 1, "framing": {"width": 2}}, {"framing": "resp"}],
    "actions": {"Add": {"parameters": ["value"], "request": ["add", {"bytes": "e"}, "${value}"]}},
    "inspect": {"request": "inspect"},
    "reset": {"requests": ["reset"]},
    "model": {"nodes": 2, "events": {"Add": {"event": "check"}}, "state": "${total}"},
    "explore": {
        "requests": [{"action": "Add", "arguments": [1], "reply_must": {"differs": 0}}],
        "faults": [{"kind": "pause"}],
        "bounds": {"requests": 1},
        "checks": {"always": {"differs": 0}},
    },
}
ADD = {"event": "request", "node": 1, "action": "Add", "arguments": [10]}
TRACE = {
    "format": "met-trace",
    "version": 1,
    "steps": [
        {**ADD, "reply_must": {"differs": 0}},
        {"event": "skew", "node": 1, "ahead": "1s"},
        {"event": "deliver", "expect": {"converged": True, "state_must": [{"differs": 0}]}},
        {"event": "check", "expect": {"state_must": {"at": "/elements/0/id", "equals": "é 😀"}}},
    ],
}
SCRIPT = "2\n1 1 Add 10 ; 1 2 effect\n1 10 0 n\n1 2 Add 7 ; 1 1 effect\n2 8 0 n\n"


def pretty(document):
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def with_comments(text):
    if text.startswith("{"):
        return "// é\n" + text.replace("{\n", '{ /* " */ // }\n') + "/* the end */"
    return "# é\n" + text.replace("\n", " # a ; b\n")


SAVES = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "notepad": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "comments": lambda text: with_comments(text).encode(),
    "comments and cr": lambda text: with_comments(text).replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("  ", "\t").replace("1 ", "1\t").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("way", SAVES)
def test_files_give_the_same_result_however_they_are_saved(met, tmp_path, way):
    folder = tmp_path / "mes données (2)"
    folder.mkdir()
    texts = {"système 1.json": pretty(SYSTEM), "à.trace.json": pretty(TRACE), "é f.script": SCRIPT}
    for name, text in texts.items():
        (folder / name).write_bytes(SAVES[way](text))
    flags = ["--keep-going", "--json", "result.json", "--out", folder / "échecs"]
    output = met("run", *(folder / name for name in texts), *flags, status=1).stdout
    # Each input ends in a wrong expectation, which shows that all of it was read.
    result = result_in(tmp_path)
    assert result["traces"] == 3
    failures = [(each["input"], each["trace"], each["step"]) for each in result["failures"]]
    assert failures == [(1, 1, 4), (2, 2, 2)]
    assert 'must be "é 😀"' in output


def objects_in(value):
    """All whose keys the format fixes."""
    if isinstance(value, dict):
        yield value
        for key, member in value.items():
            has_free_keys = key in ("variables", "actions", "events")
            yield from objects_in([*member.values()] if has_free_keys else member)
    elif isinstance(value, list):
        for item in value:
            yield from objects_in(item)


@pytest.mark.parametrize("document", [SYSTEM, TRACE], ids=["system", "trace"])
@pytest.mark.parametrize("mistake", ["unknown", "repeated"])
def test_a_wrong_key_at_any_level_is_named_with_its_line(met, tmp_path, document, mistake):
    (tmp_path / "system.json").write_text(pretty(SYSTEM))
    inputs = ["wrong.json", "any.script"] if document is SYSTEM else ["system.json", "wrong.json"]
    for index in range(len(list(objects_in(document)))):
        changed = copy.deepcopy(document)
        target = list(objects_in(changed))[index]
        key = next(iter(target))
        target["MARK"] = 1
        text = pretty(changed)
        line = text[: text.index("MARK")].count("\n") + 1
        typed = key + key[-1] if mistake == "unknown" else key
        (tmp_path / "wrong.json").write_text(text.replace("MARK", typed))
        error = met("run", *inputs, status=2).stderr
        assert f"wrong.json:{line}: " in error
        assert (f'Did you mean "{key}"?' if mistake == "unknown" else "keep one") in error


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{\n"command": "café"}'.encode("cp1252"), "Save the file as UTF-8"),
        ("{\n“command”: 1}".encode(), "straight double quotes"),
        (b'{"command": "s",\n"timeout": 10}', 'a duration such as "250ms"'),
        (b'{\r"command": "it\'s"}', "give the words as a list"),
    ],
)
def test_what_could_mean_several_things_is_not_guessed(met, tmp_path, content, message):
    (tmp_path / "system.json").write_bytes(content)
    error = met("run", "system.json", "any.script", status=2).stderr
    assert "system.json:2: " in error
    assert message in error


def sizes_that_pass(folder, whole):
    """Of all the starts of `whole`, from the empty one to itself."""

    def status_of(size):
        (folder / "cut").write_bytes(whole[:size])
        command = [BUILD / "met-intercept", "run", QUEUE, "cut", "--jobs", "1"]
        return subprocess.run(command, cwd=folder, capture_output=True).returncode

    statuses = [status_of(size) for size in range(len(whole) + 1)]
    assert set(statuses) <= {0, 1, 2}
    return [size for size, status in enumerate(statuses) if status == 0]


def test_a_trace_never_passes_wherever_it_is_cut(tmp_path):
    whole = b'{"format":"met-trace","version":1,"steps":[{"event":"settle"}]}'
    assert sizes_that_pass(tmp_path, whole) == [len(whole)]


TWO_TRACES = b"1\n1 1 Add 5\n1 5 0 n\n1 1 Add 10\n1 10 0 n"


def test_a_plain_script_passes_only_where_it_is_cut_between_traces(tmp_path):
    between = TWO_TRACES.rindex(b"1 1 Add")
    assert sizes_that_pass(tmp_path, TWO_TRACES) == [between - 1, between, len(TWO_TRACES)]


def test_a_compressed_script_never_passes_wherever_it_is_cut(tmp_path):
    whole = lzma.compress(TWO_TRACES, preset=0)
    assert sizes_that_pass(tmp_path, whole) == [len(whole)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xef\xbb\xbf", "no traces"),
        (b"// later\n", "no traces"),
        (lzma.compress(b""), "no traces"),
        (b"{}", "no trace"),
        (b"[]", "no trace"),
        (pretty({**TRACE, "steps": []}).encode(), "no steps"),
    ],
    ids=["mark", "comment", "archive", "object", "list", "steps"],
)
def test_an_input_with_nothing_to_run_is_an_error_even_beside_a_good_one(
    met, tmp_path, content, message
):
    (tmp_path / "good.script").write_bytes(TWO_TRACES)
    (tmp_path / "hollow").write_bytes(content)
    error = met("run", QUEUE, "good.script", "hollow", status=2).stderr
    assert "hollow" in error
    assert message in error
