"""make.py CHECKOUT: writes stored/ and answers.json with a built checkout of release 0.1.0."""

import json
import lzma
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
RELEASE = Path(sys.argv[1]).resolve()
LOSSY = "systems/sum.json --set flag=lossy"
ALL = "--keep-going --max-kept 2"
RANDOM = "--strategy random --samples 40 --seed 1"

# By type, a graph's replicas and requests, and the planted bugs that it shows.
BUGS = [
    ("rwf-rpq", "RwfRpq", 2, 3, [0, 4]),
    ("rw-rpq", "RwRpq", 2, 3, [0, 2]),
    ("rwf-list", "RwfList", 2, 3, [0, 1, 4, 5, 6]),
    ("rw-list", "RwList", 2, 3, [0, 1, 2, 5]),
    ("rwf-list", "RwfList", 1, 4, [7]),
    ("rw-list", "RwList", 1, 4, [7]),
]

STORED = [
    "model Sum.tla -o stored/sum.graph",
    "model Sum.tla -c Requests=3 -o stored/sum-3.graph",
    f"run {LOSSY} stored/sum.graph --out stored/run",
    "run systems/faults.json traces/lost.trace.json --out stored/faults",
    f"explore {LOSSY} --strategy exhaustive --out stored/explore",
    "explore systems/faults.json --strategy exhaustive --faults drop --out stored/explore-faults",
    *(
        f"{command} --shard {shard}/2 --out out --json stored/{name}-{shard}.json"
        for shard in (1, 2)
        for name, command in [
            ("run", f"run {LOSSY} stored/sum.graph {ALL}"),
            ("pass", "run systems/sum.json stored/sum.graph"),
            ("explore", "explore systems/sum.json --strategy exhaustive"),
            ("explore-failed", f"explore {LOSSY} {RANDOM} {ALL}"),
        ]
    ),
]

CASES = {
    "model": "model Sum.tla -o again.graph",
    "graph": "run systems/sum.json stored/sum.graph",
    "graph-transitions": "run systems/sum.json stored/sum.graph --cover transitions",
    "graph-failing": f"run {LOSSY} stored/sum.graph {ALL}",
    "graph-every-trace": f"run {LOSSY} stored/sum.graph {ALL} --every-trace",
    "graph-shard": f"run {LOSSY} stored/sum.graph {ALL} --shard 2/2",
    "events": "run systems/sum.json traces/events.trace.json",
    "faults": "run systems/faults.json traces/faults.trace.json",
    "settings": "run systems/settings.json traces/settings.trace.json --set greeting=hello",
    "unset-variable": "run systems/settings.json traces/settings.trace.json",
    "clients": "run systems/clients.json traces/clients.trace.json",
    "adapter": "run systems/adapter.json traces/adapter.trace.json",
    "other-tool": "run systems/sum.json traces/sum.itf.json",
    "other-tool-failing": f"run {LOSSY} traces/sum.itf.json",
    "redis": "run systems/redis.json traces/redis.trace.json traces/redis-again.trace.json -j 1",
    "redis-explore": "explore systems/redis.json --strategy exhaustive",
    **{
        f"{system}-{name}": command.format(f"systems/{system}.json")
        for system in ("login", "single")
        for name, command in [
            ("shared", "run {} stored/sum.graph"),
            ("every-trace", "run {} stored/sum.graph --every-trace"),
            ("stepwise", "run {} stored/sum.graph --stepwise"),
            ("explore", "explore {} --strategy exhaustive"),
        ]
    },
    "failure-of-run": f"run {LOSSY} stored/run",
    "failure-of-run-fixed": "run systems/sum.json stored/run",
    "failure-with-faults": "run systems/faults.json stored/faults",
    "failure-of-explore": f"run {LOSSY} stored/explore",
    "failure-of-explore-fixed": "run systems/sum.json stored/explore",
    "failure-of-explore-with-faults": "run systems/faults.json stored/explore-faults",
    "explore": "explore systems/sum.json --strategy exhaustive",
    "explore-failing": f"explore {LOSSY} --strategy exhaustive",
    "explore-faults": "explore systems/faults.json --strategy exhaustive",
    **{
        f"merge-{name}": f"merge stored/{name}-2.json stored/{name}-1.json"
        for name in ("run", "pass", "explore", "explore-failed")
    },
    "merge-incomplete": "merge stored/run-1.json",
    "whole-run-of-checkpoint": f"run {LOSSY} stored/sum-3.graph {ALL}",
}


def met(command):
    print(command, flush=True)
    return subprocess.run(["met-intercept", *shlex.split(command)], stdout=subprocess.DEVNULL)


def answer_to(command):
    result = Path("result.json")
    result.unlink(missing_ok=True)
    out = "" if command.startswith(("merge", "model")) else " --out out"
    status = met(f"{command}{out} --json result.json").returncode
    written = json.loads(result.read_text()) if result.exists() else None
    return {"command": command + out, "status": status, "result": written}


def store_checkpoint():
    """Of a run that has met a failure, and has traces left."""
    shutil.rmtree("cache", ignore_errors=True)
    command = f"run {LOSSY} stored/sum-3.graph {ALL} --stepwise -j 1 --budget 300ms --resume"
    while (answer := answer_to(command))["status"] != 1:
        pass
    assert answer["result"]["ending"] == "budget"
    shutil.copytree("cache/met-intercept/checkpoints", "stored/checkpoints")


def planted_bugs():
    Path("one-value.cfg").write_text("CONSTANT Values = {10}\n")
    for kind, module, replicas, requests, bugs in BUGS:
        constants = f"-c Replicas={replicas} -c Requests={requests}"
        config = "--config one-value.cfg" if kind.endswith("list") else ""
        met(f"model {RELEASE}/tla/{module}.tla {constants} {config} -o crdt.graph")
        graph = f"stored/{kind}-{replicas}-{requests}.graph.xz"
        Path(graph).write_bytes(lzma.compress(Path("crdt.graph").read_bytes()))
        for bug in bugs:
            system = f"{RELEASE}/examples/crdt-server/{kind}.json"
            result = answer_to(f"run {system} {graph} --set bug={bug} {ALL}")["result"]
            figures = {key: result[key] for key in ("traces", "failed", "failing_digest")}
            yield {"type": kind, "bug": bug, "graph": graph, **figures}


def one_a_line(items):
    return ",\n".join(items) + "\n"


with tempfile.TemporaryDirectory() as scratch:
    shutil.copytree(HERE, scratch, dirs_exist_ok=True)
    os.chdir(scratch)
    os.environ["PATH"] = f"{RELEASE}/build:{os.environ['PATH']}"
    os.environ["XDG_CACHE_HOME"] = f"{scratch}/cache"
    os.mkdir("stored")
    for command in STORED:
        met(command)
    store_checkpoint()
    cases = one_a_line(f'"{name}": {json.dumps(answer_to(each))}' for name, each in CASES.items())
    bugs = one_a_line(map(json.dumps, planted_bugs()))
    (HERE / "answers.json").write_text(f'{{"cases": {{\n{cases}}}, "bugs": [\n{bugs}]}}\n')
    shutil.copytree("stored", HERE / "stored", ignore=shutil.ignore_patterns("*.html"))
