"""`run` on specifications, and on what TLC and Quint write by themselves."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from adder import write_system
from conftest import STUCK_SECONDS
from places import BUILD, ROOT
from results import result_in
from specifications import MODELS, TLC_JAR, needs_tlc, write_counter

QUINT = BUILD / "quint" / "node_modules" / ".bin" / "quint"

MANUAL = (ROOT / "docs" / "model-formats.md").read_text()
BY_VARIABLE = json.loads("{" + re.findall(r"```json\n(.*?)```", MANUAL, re.DOTALL)[0] + "}")[
    "model"
]
ADD = {"event": "request", "node": "${node}", "action": "Add", "arguments": ["${amount}"]}


def with_events(**events):
    return {**BY_VARIABLE, "events": {**BY_VARIABLE["events"], **events}}


@pytest.fixture
def conforms(met, tmp_path):
    """Requires that the server passes, and fails once it sends nothing. Gives the traces."""

    def run(*inputs, model=None):
        settings = {"model": model, "peers": {"framing": "lines", "order": "any"}}
        muted = write_system(tmp_path, "mute", **settings)
        assert "missing message" in met("run", muted, *inputs, status=1).stdout.lower()
        met("run", write_system(tmp_path, **settings), *inputs, "--json", "result.json")
        return result_in(tmp_path)["traces"]

    return run


def as_saved_on_windows(path, folder):
    """PowerShell's `>` writes UTF-16."""
    copy = folder / f"Kopie für {path.name}"
    copy.write_text(path.read_text(), "utf-16", newline="\r\n")
    return copy


def run_tlc(folder, module, config, *options):
    (folder / f"{module}.cfg").write_text("INIT Init NEXT Next " + config)
    # Newer TLCs would look up a server for their statistics.
    (folder / ".tlaplus").mkdir()
    (folder / ".tlaplus" / "esc.txt").write_text("NO_STATISTICS\n")
    java = ["java", "-Duser.home=.", "-Djava.io.tmpdir=.tlaplus", "-cp", TLC_JAR.resolve()]
    with open(folder / "tlc.out", "w") as output:
        command = [*java, "tlc2.TLC", "-deadlock", *options, module]
        subprocess.run(command, cwd=folder, stdout=output, timeout=STUCK_SECONDS)
    return folder / "tlc.out"


def run_tally(folder, config, *options):
    shutil.copy(MODELS / "Tally.tla", folder)
    return run_tlc(folder, "Tally", "CONSTANT Nodes = {a, b} " + config, *options)


@needs_tlc
def test_a_specification_is_checked_once_until_something_changes(met, conforms, tmp_path):
    limit = tmp_path / "Limit.tla"
    limit.write_text("---- MODULE Limit ----\nAmounts == {1, 2}\n====\n")
    specification = write_counter(tmp_path, ("Met\n", "Met, Limit\n"), ("{1, 2}", "Amounts"))
    assert conforms(specification) == 48

    def traces(*options, **more):
        met("run", "system.json", specification, "--json", "result.json", *options, **more)
        return result_in(tmp_path)["traces"]

    without_java = {**os.environ, "PATH": "", "JAVA_HOME": ""}
    assert traces(env=without_java) == 48
    assert traces("--cover", "transitions", env=without_java) < 48
    (cached,) = Path(os.environ["XDG_CACHE_HOME"]).glob("*/graphs/*")
    cached.write_bytes(cached.read_bytes()[:-1])
    assert traces() == 48
    assert traces("-c", "Requests=1") == 4
    limit.write_text(limit.read_text().replace("1, 2", "1"))
    assert traces() == 12


@needs_tlc
def test_time_passes_and_messages_settle_as_the_specification_says(met, tmp_path):
    specification = MODELS / "Timer.tla"
    met("run", write_system(tmp_path, actions={"Later": "later 2"}), specification)
    met("run", write_system(tmp_path, actions={"Later": "later 9"}), specification, status=1)


FLAWED = ("network = {} => ", "sent = 2 => ")


@needs_tlc
def test_a_counterexample_can_be_run(met, tmp_path):
    specification = write_counter(tmp_path, FLAWED)
    system = write_system(tmp_path)
    assert "Convergence is violated" in met("run", system, specification, status=1).stdout
    met("model", specification, "--check-only", "--out", "found", status=1)
    met("run", system, "found/Counter.trace.json")


@needs_tlc
def test_tlc_output_of_a_met_specification_needs_no_events(conforms, tmp_path):
    write_counter(tmp_path, more="Apart == count # <<3, 3>>")
    shutil.copy(ROOT / "tla" / "Met.tla", tmp_path)
    output = run_tlc(tmp_path, "Counter", "CONSTANTS Replicas = 2 Requests = 2 INVARIANT Apart")
    assert conforms(output, model={"nodes": 2, "state": BY_VARIABLE["state"]}) == 1


@needs_tlc
@pytest.mark.parametrize("options", [[], ["-tool"]])
def test_a_counterexample_as_tlc_prints_it(met, conforms, tmp_path, options):
    output = run_tally(tmp_path, "INVARIANT NeverThree", *options)
    assert conforms(output, model=BY_VARIABLE) == 1
    text = output.read_text()
    output.write_text(text[: re.search(r"^(State )?3: <", text, re.MULTILINE).start()])
    assert "cut short" in met("run", "system.json", output, status=2).stderr


@needs_tlc
def test_the_graph_as_tlc_draws_it(conforms, tmp_path):
    run_tally(tmp_path, "", "-workers", "2", "-dump", "dot,actionlabels,colorize", "tally.dot")
    model = with_events(Add={**BY_VARIABLE["events"]["Add"], "number": "${sent}"})
    assert conforms("tally.dot", model=model) == 48
    assert conforms(as_saved_on_windows(tmp_path / "tally.dot", tmp_path), model=model) == 48


# TLC 2.15 has no JSON and prints no parameters, so later builds wrote these from Tally.tla.
@pytest.mark.parametrize("name", ["tally-bare.json", "tally-wrapped.json", "tally-printed.txt"])
def test_what_only_newer_tlcs_write(conforms, tmp_path, name):
    model = with_events(Add={**ADD, "parameters": ["node", "amount"]})
    assert conforms(MODELS / name, as_saved_on_windows(MODELS / name, tmp_path), model=model) == 2


def test_a_graph_cut_or_changed_at_any_byte_is_an_error(met, tmp_path):
    event, value = b'{"event":"settle"}', b'{"total":0}'
    tables = b"\1%c%s\1%c%s\1\0\1\1" % (len(event), event, len(value), value)
    body = b"\x89met-graph\r\n\1\2" + tables + b"\2\0\1\0\0\0\0"
    whole = body + bytes.fromhex("bc550b62ad058c81")
    system, graph = write_system(tmp_path), tmp_path / "small.graph"
    graph.write_bytes(whole)
    met("run", system, graph)
    for at, byte in enumerate(whole):
        for damaged in (whole[:at], whole[:at] + bytes([byte ^ 1]) + whole[at + 1 :]):
            graph.write_bytes(damaged)
            assert "small.graph" in met("run", system, graph, status=2).stderr


@pytest.mark.skipif(not QUINT.exists(), reason="no Quint: scripts/test fetches it")
def test_traces_from_quint(conforms, tmp_path):
    options = "--backend typescript --mbt --seed 1 --max-samples 5 --n-traces 5 --max-steps 6"
    command = [QUINT, "run", MODELS / "tally.qnt", *options.split(), "--out-itf", "t{seq}.itf.json"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=STUCK_SECONDS)
    receive = {"event": "deliver", "cause": "${message.cause}", "to": "${message.receiver}"}
    model = with_events(add=ADD, receive=receive)
    assert conforms(*tmp_path.glob("*.itf.json"), model=model) == 5
