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
    prefixes = ("OMPI_", "PMI_", "SLURM_", "JOB_COMPLETION", "CI_NODE_")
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


def batch_script(ids=None, task=None, step=1):
    """As sbatch(1) sets them for a script with --ntasks=4, perhaps in a job array."""
    variables = {"SLURM_JOB_ID": 36, "SLURM_PROCID": 0, "SLURM_NTASKS": 4}
    if ids:
        array = {"ID": task, "COUNT": len(ids), "MIN": min(ids), "MAX": max(ids), "STEP": step}
        variables |= {f"SLURM_ARRAY_TASK_{name}": value for name, value in array.items()}
    return variables


# What each process that the script starts has on top of the script's variables.
LAUNCHES = {
    "directly": [{}],
    "srun -n 1": [{"SLURM_STEP_NUM_TASKS": 1, "SLURM_NTASKS": 1}],
    "srun -n 2 --preserve-env": [{"SLURM_STEP_NUM_TASKS": 2, "SLURM_PROCID": n} for n in (0, 1)],
    "Open MPI": [{"OMPI_COMM_WORLD_RANK": n, "OMPI_COMM_WORLD_SIZE": 2} for n in (0, 1)],
    # Both ranks are children of one of the three daemons that it started with srun.
    "MPICH": [
        {"PMI_RANK": n, "PMI_SIZE": 2, "SLURM_STEP_NUM_TASKS": 3, "SLURM_PROCID": 1} for n in (0, 1)
    ],
}


@pytest.fixture
def shard_under(met, tmp_path):
    """The shard that these variables give, or else the complaint."""
    (tmp_path / "set.script").write_text(queue_script(2))

    def find(variables):
        environment = without_launchers() | {name: str(each) for name, each in variables.items()}
        command = [BUILD / "met-intercept", "run", QUEUE, "set.script", "--shard", "auto"]
        done = subprocess.run(
            [*command, "--json", "result.json"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        if done.returncode == 2:
            return done.stderr
        assert done.returncode == 0, done.stderr
        return "{index}/{count}".format(**result_in(tmp_path)["shard"])

    return find


@pytest.mark.parametrize("launch", LAUNCHES)
@pytest.mark.parametrize(
    ("ids", "step"),
    [(None, 1), ([7], 1), ([0, 1, 2], 1), ([1, 3, 5], 2), ([10, 20, 30], 1)],
    ids=["no array", "7", "0-2", "1-5:2", "10,20,30"],
)
def test_the_processes_of_a_slurm_job_take_each_shard_once(shard_under, launch, ids, step):
    shards = [
        shard_under(batch_script(ids, task, step) | own)
        for task in ids or [None]
        for own in LAUNCHES[launch]
    ]
    assert shards == [f"{index}/{len(shards)}" for index in range(1, len(shards) + 1)]


@pytest.mark.parametrize("ids", [[0, 1, 5], [1, 2, 6, 7], [0, 2, 3, 6]])
def test_a_slurm_job_array_with_gaps_is_an_error(shard_under, ids):
    answers = [shard_under(batch_script(ids, task)) for task in ids]
    shards = [each for each in answers if "not evenly spaced" not in each]
    assert len(set(shards)) == len(shards) < len(ids)
    assert all(each.endswith(f"/{len(ids)}") for each in shards)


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
