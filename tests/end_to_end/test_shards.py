"""Jobs, shards and sharing all give one answer, and `merge` joins only what belongs together."""

import os
import subprocess
import sys

import pytest
from adder import SERVER, check, write_system, write_trace
from places import BUILD, ROOT
from queue_sets import QUEUE, queue_script
from results import answer, result_in


@pytest.mark.parametrize(
    ("kind", "spec", "replicas", "requests", "bug"),
    [
        ("rw-list", "RwList", 2, 2, 1),
        ("rw-rpq", "RwRpq", 2, 3, 2),
        ("rwf-rpq", "RwfRpq", 2, 3, 4),
        ("rwf-list", "RwfList", 1, 3, 5),
        ("rwf-list", "RwfList", 2, 2, 6),
        ("rwf-list", "RwfList", 1, 4, 7),
    ],
)
def test_the_same_traces_fail_however_a_graph_is_run(
    met, tmp_path, kind, spec, replicas, requests, bug
):
    constants = ["-c", f"Replicas={replicas}", "-c", f"Requests={requests}"]
    met("model", ROOT / "tla" / f"{spec}.tla", *constants, "-o", "graph")
    common = [
        "run",
        QUEUE.with_name(f"{kind}.json"),
        "graph",
        "--set",
        f"bug={bug}",
        "--keep-going",
    ]

    def run(*flags):
        met(*common, "--json", "result.json", *flags, status=1)
        return answer(result_in(tmp_path))

    executed = run("--every-trace")
    # Awaiting each step of 810,000 traces takes minutes.
    if requests < 4 or os.environ.get("MET_LARGE_TESTS"):
        assert run("--stepwise") == executed
    assert run("--jobs", 1) == executed
    assert run("--jobs", 3, "--memory", 1) == executed
    for index in (1, 2, 3):
        command = [
            BUILD / "met-intercept",
            *common,
            "--shard",
            f"{index}/3",
            "--json",
            "{shard}.json",
        ]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode in (0, 1)
    met("merge", "3.json", "1.json", "2.json", "--json", "result.json", status=1)
    assert answer(result_in(tmp_path)) == executed


@pytest.fixture
def shard(met, tmp_path):
    (tmp_path / "set.script").write_text(queue_script(3))

    def run_shard(part, name, *flags, traces="set.script", status=0, **options):
        return met(
            "run", QUEUE, traces, "--shard", part, "--json", name, *flags, status=status, **options
        )

    return run_shard


def test_merge_refuses_what_is_not_one_whole_run(met, tmp_path, shard):
    (tmp_path / "other.script").write_text(queue_script(2))
    shard("1/2", "1.json")
    shard("2/2", "2.json")
    shard("2/3", "of-three.json")
    shard("2/2", "other-input.json", traces="other.script")
    shard("2/2", "other-pipe.json", traces="-", input=queue_script(2))
    shard("2/2", "same-pipe.json", traces="-", input=queue_script(3))
    shard("2/2", "other-bug.json", "--set", "bug=7")
    shard("2/2", "broken.json", traces="-", input=queue_script(3) + "oops", status=2)
    for twin in ("2.json", "same-pipe.json"):
        assert "Passed: 125 traces" in met("merge", "1.json", twin).stdout
    for others, complaint in [
        ([], "these are missing: 2"),
        (["2.json", "2.json"], "shard 2 is repeated"),
        (["of-three.json"], "is one of 3"),
        (["other-input.json"], "differ in their inputs"),
        (["other-pipe.json"], "differ in their inputs"),
        (["other-bug.json"], "differ in their variables"),
        (["broken.json"], "shard 2 did not finish"),
        ([QUEUE], "not a result"),
    ]:
        assert complaint in met("merge", "1.json", *others, status=2).stderr


def test_a_merge_that_fails_leaves_no_earlier_result(met, tmp_path, shard):
    shard("1/2", "1.json")
    shard("2/2", "2.json")
    met("merge", "1.json", "2.json", "--json", "result.json")
    met("merge", "1.json", "--json", "result.json", status=2)
    assert "missing: 2" in result_in(tmp_path)["error"]


def test_merge_warns_of_shards_that_tested_other_builds(met, tmp_path):
    trace = write_trace(tmp_path, check(0, 0))
    server = tmp_path / "server.py"
    system = write_system(tmp_path, command=[sys.executable, str(server), "none", "${port}"])
    for name, part, edit in [("1", "1/2", ""), ("2", "2/2", ""), ("rebuilt", "2/2", "# new\n")]:
        server.write_text(SERVER.read_text() + edit)
        met("run", system, trace, trace, "--shard", part, "--json", f"{name}.json")
    assert met("merge", "1.json", "2.json").stderr == ""
    assert "tested different builds" in met("merge", "1.json", "rebuilt.json").stderr


def test_shards_without_traces_say_so(met, tmp_path, shard):
    (tmp_path / "one.script").write_text("\n".join(queue_script(1).splitlines()[:3]))
    assert shard("1/2", "1.json", traces="one.script").stderr == ""
    assert "a shard has no traces" in shard("2/2", "2.json", traces="one.script").stderr
    assert "Passed: 1 trace " in met("merge", "1.json", "2.json").stdout


def without_launchers():
    prefixes = ("OMPI_", "SLURM_", "JOB_COMPLETION", "CI_NODE_")
    return {name: value for name, value in os.environ.items() if not name.startswith(prefixes)}


@pytest.mark.parametrize(
    "variables",
    [
        "SLURM_PROCID=1 SLURM_NTASKS=3",
        "SLURM_PROCID=0 SLURM_ARRAY_TASK_ID=11 SLURM_ARRAY_TASK_MIN=10 SLURM_ARRAY_TASK_COUNT=3",
        "JOB_COMPLETION_INDEX=1 JOB_COMPLETIONS=3",
        "CI_NODE_INDEX=2 CI_NODE_TOTAL=3",
    ],
)
def test_the_rank_comes_from_the_batch_system(tmp_path, shard, variables):
    environment = without_launchers() | dict(each.split("=") for each in variables.split())
    shard("auto", "result.json", env=environment)
    assert result_in(tmp_path)["shard"] == {"index": 2, "count": 3}


@pytest.mark.parametrize("part", ["auto", "0/2", "3/2", "2", "a/b"])
def test_a_shard_that_is_not_known_is_an_error(shard, part):
    assert "--shard" in shard(part, "result.json", env=without_launchers(), status=2).stderr


def test_under_mpirun(met, tmp_path):
    (tmp_path / "set.script").write_text(queue_script(4))
    mpirun = [
        "mpirun",
        "--allow-run-as-root",
        "--oversubscribe",
        "--mca",
        "oob_tcp_if_include",
        "lo",
        "-n",
        "3",
    ]
    run = [BUILD / "met-intercept", "run", QUEUE, "set.script", "--shard", "auto"]
    subprocess.run([*mpirun, *run, "--json", "{shard}.json"], cwd=tmp_path, check=True)
    assert [result_in(tmp_path, f"{index}.json")["traces"] for index in (1, 2, 3)] == [
        209,
        208,
        208,
    ]
    assert "Passed: 625 traces" in met("merge", "1.json", "2.json", "3.json").stdout
