"""`explore` under faults of the disk: on real storage, and on the classic mistakes."""

import json
import sys

import pytest
from explored import SAVING, assert_reproduces, kinds_in, saved_failure
from file_calls import write_system
from jsonc import without_comments
from places import ROOT
from results import result_in

STORAGE = ROOT / "examples" / "storage"
EACH_POINT = ("--strategy", "crash-points", *SAVING)


def settings(**values):
    words = [
        f"{name}={str(value).lower() if value is True else value}" for name, value in values.items()
    ]
    return [part for word in words for part in ("--set", word)]


def with_python(**values):
    return settings(python=sys.executable, **values)


def with_faults(folder, name, faults, **explore):
    text = without_comments((STORAGE / name).read_text()).replace("${here}", str(STORAGE))
    system = json.loads(text)
    system["explore"] = {"faults": faults, **explore}
    if "strict" in system["variables"]:
        del system["variables"]["strict"]
    (folder / name).write_text(json.dumps(system))
    return folder / name


def assert_passes_at_every_point(met, folder, system, *flags):
    done = met("explore", system, *EACH_POINT, *flags)
    result = result_in(folder)
    coverage = result["coverage"]
    assert coverage["crash_points_taken"] == coverage["crash_points"] > 10
    assert result["warnings"] == [] and not result["partial"] and "Covered all the" in done.stdout
    assert result["checked"]["faults"]["lost_change"] and result["checked"]["faults"]["keep"]


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_sqlite_is_whole_and_has_every_commit(met, tmp_path, journal):
    flags = with_python(journal=journal, strict=True)
    assert_passes_at_every_point(met, tmp_path, STORAGE / "sqlite.json", "--requests", 4, *flags)


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_sqlite_with_no_syncs_loses_a_commit(met, tmp_path, journal):
    system = with_faults(tmp_path, "sqlite.json", [{"kind": "power_loss", "keeps_part": False}])
    flags = with_python(journal=journal, synchronous="OFF")
    assert "a read lacks" in met("explore", system, *EACH_POINT, *flags, status=1).stdout
    assert_reproduces(met, tmp_path, system, *flags)


def test_redis_loses_nothing_if_it_always_syncs(met, tmp_path):
    assert_passes_at_every_point(met, tmp_path, STORAGE / "redis.json", "--requests", 10)


def test_redis_loses_a_write_if_it_syncs_each_second(met, tmp_path):
    met("explore", STORAGE / "redis.json", *EACH_POINT, *settings(appendfsync="everysec"), status=1)
    document = saved_failure(tmp_path)[1]
    assert kinds_in(document) == ["request", "power_loss", "restart", "recover"]
    assert "lost: a write of" in document["failure"]["story"]


MISTAKES = [
    ("snapshot", "rename-before-sync", {}, "kept: the rename of state.new to state"),
    ("snapshot", "no-folder-sync", {"strict": True}, "lost: the rename of state.new to state"),
    ("log", "reply-before-sync", {}, "died before fdatasync of log"),
    ("log", "no-checksum", {}, "torn: a write of 1,200 bytes"),
]


@pytest.mark.parametrize("strategy", ["crash-points", "simulate"])
@pytest.mark.parametrize(
    ("layout", "mistake", "more", "told"), MISTAKES, ids=[m[1] for m in MISTAKES]
)
def test_a_classic_mistake_is_caught_and_told(met, tmp_path, strategy, layout, mistake, more, told):
    system, flags = STORAGE / "files.json", with_python(layout=layout, mistake=mistake, **more)
    met(
        "explore",
        system,
        "--strategy",
        strategy,
        "--budget",
        "5m",
        "--jobs",
        1,
        *SAVING,
        *flags,
        status=1,
    )
    document = saved_failure(tmp_path)[1]
    assert told in document["failure"]["story"] and len(document["steps"]) <= 8
    # The trace says what was kept, and needs no seed for it.
    assert all("seed" not in step for step in document["steps"] if step["event"] == "power_loss")
    assert_reproduces(met, tmp_path, system, *flags)


@pytest.mark.parametrize("layout", ["snapshot", "log"])
def test_the_corrected_twins_pass(met, tmp_path, layout):
    flags = with_python(layout=layout, strict=True)
    assert_passes_at_every_point(met, tmp_path, STORAGE / "files.json", "--requests", 6, *flags)
    met("explore", STORAGE / "files.json", "--samples", 4, *flags)


def test_shards_share_the_points(met, tmp_path):
    flags = ["--strategy", "crash-points", "--requests", 3, "--faults", "crash"]
    for shard in (1, 2):
        met(
            "explore",
            STORAGE / "redis.json",
            *flags,
            "--shard",
            f"{shard}/2",
            "--json",
            f"{shard}.json",
        )
        assert not result_in(tmp_path, f"{shard}.json")["partial"]
    assert "Covered all the" in met("merge", "1.json", "2.json").stdout
    done = met("explore", STORAGE / "redis.json", *flags, "--samples", 2, "--json", "result.json")
    assert "Covered 2 of the" in done.stdout and result_in(tmp_path)["partial"]


def test_a_run_with_no_change_has_no_points_worth_a_verdict(met, tmp_path):
    system = with_faults(tmp_path, "redis.json", ["power_loss"], duration="1ms")
    done = met("explore", system, "--strategy", "crash-points", status=3)
    assert "no change succeeded in the run" in done.stderr


def test_nodes_lose_power_together_at_each_point(met, tmp_path):
    system = json.loads(
        with_faults(
            tmp_path, "redis.json", [{"kind": "power_loss", "keeps_part": False}]
        ).read_text()
    )
    system["workload"]["nodes"] = [1]
    (tmp_path / "redis.json").write_text(json.dumps({**system, "nodes": 2}))
    met("explore", "redis.json", *EACH_POINT, "--requests", 2)
    result = result_in(tmp_path)
    assert result["checked"]["faults"]["restart"] == 3 * result["coverage"]["crash_points"]


def test_a_node_that_may_exit_is_restarted_after_a_fault(met, tmp_path):
    system = json.loads(
        with_faults(tmp_path, "redis.json", ["crash_in_step", "failed_sync"]).read_text()
    )
    (tmp_path / "redis.json").write_text(json.dumps({**system, "may_exit": True}))
    met("explore", "redis.json", "--samples", 6, "--json", "result.json")
    assert result_in(tmp_path)["checked"]["faults"]["exit_after_failed_call"]


def test_sqlite_bears_every_fault_of_its_disk(met, tmp_path):
    kinds = ["crash_in_step", "slow_disk", "stalled_disk", "full_disk", "failed_sync"]
    system = with_faults(tmp_path, "sqlite.json", kinds, duration="10s")
    met("explore", system, "--samples", 12, "--json", "result.json", *with_python())
    result = result_in(tmp_path)
    assert result["warnings"] == [] and all(result["checked"]["faults"][kind] for kind in kinds)


def test_a_crash_between_steps_is_preferred_to_a_power_loss(met, tmp_path):
    system = json.loads(with_faults(tmp_path, "redis.json", ["power_loss"]).read_text())
    system["command"] = system["command"].replace("--appendonly yes", "--appendonly no")
    del system["workload"]["admin"]
    (tmp_path / "redis.json").write_text(json.dumps(system))
    met("explore", "redis.json", *SAVING, status=1)
    assert saved_failure(tmp_path)[1]["steps"][1] == {"event": "crash", "node": 1}


CREATE_THEN_WRITE = {
    "requests": [{"send": [json.dumps(["each", ["create", "a"], ["write", "a", 0, "x", 1]])]}],
    "checks": {"when_quiet": {"differs": ""}},
    "bounds": {"requests": 1},
}


@pytest.mark.parametrize("strategy", ["both", "random"])
def test_short_schedules_vary_their_faults_too(met, tmp_path, strategy):
    inspect = {"request": [json.dumps(["read", "a"])], "format": "reply"}
    system = write_system(tmp_path, inspect=inspect, explore=CREATE_THEN_WRITE)
    flags = ("--strategy", strategy, "--faults", "power_loss", "--budget", "5m")
    met("explore", system, *flags, *SAVING, status=1)
    assert_reproduces(met, tmp_path, system)


def test_an_exhaustive_search_says_that_it_does_not(met, tmp_path):
    inspect = {"request": [json.dumps(["read", "a"])], "format": "reply"}
    system = write_system(tmp_path, inspect=inspect, explore=CREATE_THEN_WRITE)
    done = met("explore", system, "--strategy", "exhaustive", "--faults", "power_loss")
    assert "each fault in only one of its forms" in done.stdout


@pytest.mark.parametrize(
    ("faults", "flags", "said"),
    [
        (["pause"], ("--strategy", "crash-points"), "a fault to apply at each point"),
        ([{"kind": "slow_disk", "sync_takes": "0s"}], (), "takes some time"),
        ([{"kind": "crash", "strict": True}], (), '"strict"'),
    ],
)
def test_bad_settings_are_refused(met, tmp_path, faults, flags, said):
    assert (
        said in met("explore", with_faults(tmp_path, "redis.json", faults), *flags, status=2).stderr
    )
