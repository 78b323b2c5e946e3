"""What release 0.1.0 read and wrote still opens, and gives that release's answers."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from places import BUILD, ROOT
from results import result_in
from specifications import needs_tlc

RELEASED = ROOT / "tests" / "released" / "0.1.0"
ANSWERS = json.loads((RELEASED / "answers.json").read_text())
CASES = ANSWERS["cases"]
LOSSY = ["systems/sum.json", "--set", "flag=lossy"]

# Words for people, and measures of effort. They must be there, but their values are no promise.
FREE = {"seconds", "steps_executed", "audited", "warnings", "summary", "error", "tlc"}
# A better search may take other schedules, and meet a failure elsewhere.
FREE_IN_A_SEARCH = {"traces", "failing_digest", "trace", "step", "key", "exhaustive", "node"}


@pytest.fixture(autouse=True)
def released_files(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    packages = BUILD / "packages" / "usr"
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{packages}/bin", prepend=":")
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{packages}/lib/x86_64-linux-gnu", prepend=":")


def assert_keeps(released, now, free, place="result"):
    """Keys may have been added, and nothing else."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{place} lacks {key}"
            if key not in free:
                assert_keeps(value, now[key], free, f"{place}/{key}")
            elif key != "seconds":
                assert type(now[key]) is type(value), f"{place}/{key}"
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for index, value in enumerate(released):
            assert_keeps(value, now[index], free, f"{place}/{index}")
    else:
        assert now == released, place


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=needs_tlc if name == "model" else ()) for name in CASES]
)
def test_a_command_gives_the_same_answer(met, tmp_path, name):
    case = CASES[name]
    arguments = shlex.split(case["command"])
    met(*arguments, "--json", "result.json", status=case["status"])
    free = FREE | FREE_IN_A_SEARCH if arguments[0] == "explore" else FREE
    # The digest is of whichever Redis is installed.
    if name.startswith("redis"):
        free = free | {"programs"}
    assert_keeps(case["result"], result_in(tmp_path), free)


@needs_tlc
def test_a_specification_gives_the_same_graph(met, tmp_path):
    met("model", "Sum.tla", "-o", "again.graph")
    assert (tmp_path / "again.graph").read_bytes() == (RELEASED / "stored/sum.graph").read_bytes()


def test_a_script_passes(met):
    system = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
    assert "Passed: 1 trace" in met("run", system, "traces/queue.script").stdout


def test_a_stored_shard_merges_with_a_new_one(met, tmp_path):
    met(*shlex.split(CASES["graph-shard"]["command"]), "--json", "new.json", status=1)
    done = met("merge", "stored/run-1.json", "new.json", "--json", "result.json", status=1)
    assert "different builds" not in done.stderr
    assert_keeps(CASES["merge-run"]["result"], result_in(tmp_path), FREE)


@pytest.mark.parametrize("is_named", [False, True])
def test_a_checkpoint_is_resumed(met, tmp_path, is_named):
    (checkpoint,) = (tmp_path / "stored" / "checkpoints").iterdir()
    covered = json.loads(checkpoint.read_text())["traces"]
    if not is_named:
        cache = Path(os.environ["XDG_CACHE_HOME"], "met-intercept", "checkpoints")
        shutil.copytree(checkpoint.parent, cache)
    whole = CASES["whole-run-of-checkpoint"]
    flags = ["--resume", "--json", "result.json", *(["--checkpoint", checkpoint] * is_named)]
    done = met(*shlex.split(whole["command"]), *flags, status=1)
    assert f"Resuming after {covered} traces" in done.stdout
    assert_keeps(whole["result"], result_in(tmp_path), FREE)


@pytest.mark.parametrize("folder", ["run", "faults", "explore", "explore-faults"])
def test_a_saved_failure_is_drawn_from_its_recording(met, tmp_path, folder):
    (trace,) = (tmp_path / "stored" / folder).glob("*.trace.json")
    failure = json.loads(trace.read_text())["failure"]
    assert failure["recording"]["messages"]
    done = met("report", trace)
    assert failure["summary"] in done.stdout
    assert done.stderr == ""
    for name, sign in [("a.html", "<svg"), ("a.svg", "<svg"), ("a.mmd", "sequenceDiagram")]:
        met("report", trace, "-o", name)
        assert sign in (tmp_path / name).read_text()


def test_a_debugger_script_runs(met, tmp_path):
    script = (RELEASED / "debugger.txt").read_text()
    done = met("debug", "systems/sum.json", input=script)
    # The release said so of `expect agree` too, though timers had left no pair to compare.
    assert done.stdout.count("That holds.") == script.count("\nexpect ") - 1
    assert '"agree" could not be judged' in done.stderr
    assert "<svg" in (tmp_path / "steps.svg").read_text()
    met("run", "systems/sum.json", "session.trace.json")
    met("run", *LOSSY, "session.trace.json", status=1)


def test_the_debugger_steps_through_a_saved_failure(met, tmp_path):
    (trace,) = (tmp_path / "stored" / "run").glob("*.trace.json")
    step = json.loads(trace.read_text())["failure"]["step"]
    script = (RELEASED / "debugger-failure.txt").read_text()
    done = met("debug", *LOSSY, trace, input=script, status=1)
    assert f"wrong state at step {step}" in done.stdout


@pytest.mark.parametrize("system", ["login", "single"])
def test_the_debugger_inspects_a_node_that_needs_the_connection_of_its_set_up(met, system):
    script = 'send 1 add 1\nexpect accepted\nsettle\nexpect state 2 {"total": 1}\n'
    assert met("debug", f"systems/{system}.json", input=script).stdout.count("That holds.") == 2


@pytest.mark.parametrize("case", ANSWERS["bugs"], ids=lambda case: "{type}-{bug}".format(**case))
def test_the_same_traces_fail_for_each_planted_bug(met, tmp_path, case):
    system = ROOT / "examples" / "crdt-server" / f"{case['type']}.json"
    flags = ["--set", f"bug={case['bug']}", "--keep-going", "--max-kept", 1]
    met("run", system, case["graph"], *flags, "--json", "result.json", status=int(case["bug"] != 0))
    result = result_in(tmp_path)
    for key in ("traces", "failed", "failing_digest"):
        assert result[key] == case[key]
