"""Power losses, crash points and faults of the disk, in traces and at the prompt."""

import json
import os
import resource

import pytest
from file_calls import call, event, reboot, write_system, write_trace
from prompt import script
from results import result_in
from specifications import needs_tlc
from workloads import run_for

# A file "f" of 2,048 synced dots, whose name is synced too.
DOTS = call(
    "each", ["create", "f"], ["write", "f", 0, ".", 2048], ["sync", "f"], ["sync", "."], gives=None
)


@pytest.fixture
def run(met, tmp_path):
    def run(*steps, status=0, flags=(), **system):
        trace = write_trace(tmp_path / "a.trace.json", *steps)
        flags = ("--json", "result.json", *flags)
        return met("run", write_system(tmp_path, **system), trace, *flags, status=status)

    return run


def holds(text, name="f", node=1):
    return call("read", name, gives=text, node=node)


def files(*names, node=1):
    return [call("access", name, os.F_OK, gives=name in names, node=node) for name in "abcf"]


def sectors(letters):
    return "".join(letter * 512 for letter in letters)


def test_a_crash_keeps_what_a_later_power_loss_loses(run):
    write = call("write", "f", 0, "x", 512)
    done = run(
        DOTS, write, event("restart"), holds(sectors("x...")), reboot(), holds(sectors("...."))
    )
    assert done.stderr == ""


def test_the_files_of_the_system_file_are_durable(run):
    steps = [call("unlink", "d/f"), call("rmdir", "d"), *reboot(), holds("given", "d/f")]
    run(steps, files={"d/f": "given"})


@pytest.mark.parametrize(("struck", "left"), [(2, "x.x"), ([1, 3], ".x."), ("all", "...")])
def test_one_node_some_or_all_lose_power(run, struck, left):
    steps = []
    for node in (1, 2, 3):
        steps += [{**DOTS, "node": node}, call("write", "f", 0, "x", 2048, node=node)]
    steps += reboot(struck)
    run(steps, [holds(letter * 2048, node=node) for node, letter in enumerate(left, 1)], nodes=3)


def test_a_trace_on_reused_nodes_starts_with_nothing_unsynced(met, tmp_path):
    reset = {"requests": [[json.dumps(["listdir"])]]}
    first = write_trace(tmp_path / "1.trace.json", call("create", "a"), call("sync", "."))
    second = write_trace(tmp_path / "2.trace.json", reboot(), files())
    met("run", write_system(tmp_path, reset=reset), first, second, "--jobs", 1)


OVERWRITES = [["write", "f", 0, "a", 1024], ["write", "f", 512, "b", 1536]]
APPENDS = [["write", "f", 2048, "a", 512], ["write", "f", 2560, "b", 1024]]


@pytest.mark.parametrize(
    ("writes", "keep", "strict", "left", "is_as_asked"),
    [
        (OVERWRITES, [1], False, "aa..", True),
        (OVERWRITES, [{"change": 1, "to": 2}], False, "abbb", True),
        (
            OVERWRITES,
            [{"change": 1, "sectors": 2}, {"change": 2, "sectors": 3}],
            False,
            ".a.b",
            True,
        ),
        # The sector that both write cannot hold the second write without the first.
        (OVERWRITES, [2], True, "..bb", False),
        (OVERWRITES, [3], False, "....", False),
        (APPENDS, [1, {"change": 2, "sectors": 1}], False, "....ab", True),
        (APPENDS, [2], False, "....", False),
        (APPENDS, [2], True, "...._bb", True),
        ([["resize", "f", 0, "open"], ["write", "f", 0, "a", 512]], [2], True, "....", False),
    ],
)
def test_it_keeps_what_is_listed_if_a_disk_could(run, writes, keep, strict, left, is_as_asked):
    steps = [call(*write) for write in writes]
    done = run(DOTS, steps, reboot(keep=keep, strict=strict), holds(sectors(left)))
    assert ('"keep" never took effect' in done.stderr) != is_as_asked


@pytest.mark.parametrize(
    ("keep", "strict", "left"),
    [
        ([1], False, "af"),
        ([2], False, "f"),
        ([2], True, "bf"),
        ([3], True, "f"),
        ([1, 3], True, "cf"),
    ],
)
def test_names_reach_the_disk_in_order_on_ext4_alone(run, keep, strict, left):
    changes = [call("create", "a"), call("create", "b"), call("rename", "a", "c")]
    run(DOTS, changes, reboot(keep=keep, strict=strict), files(*left))


@pytest.mark.parametrize(("strict", "left"), [(False, "a"), (True, "")])
def test_the_sync_of_a_file_covers_its_name_on_ext4_alone(run, strict, left):
    run(call("create", "a"), call("sync", "a"), reboot(strict=strict), files(*left))


def test_a_seed_picks_many_states_and_a_prefix_only_prefixes(met, tmp_path):
    def states(kind):
        commands = []
        for seed in range(16):
            commands += [f"send 1 {step['send'][0]}" for step in [DOTS, call(*OVERWRITES[0])]]
            commands += [
                'send 1 ["write", "f", 1024, "b", 1024]',
                f"power_loss 1 keep {kind} {seed}",
            ]
            commands += ["restart 1", 'send 1 ["read", "f"]']
        output = met("debug", write_system(tmp_path), input=script(*commands)).stdout
        return {line[-2048::512] for line in output.splitlines() if len(line) > 2048}

    assert states("prefix") == {"a...", "aa..", "aab.", "aabb"}
    assert any(state.startswith(".") and "b" in state for state in states("some"))


def test_direct_writes_need_a_sync_too(run, tmp_path):
    try:
        os.close(os.open(tmp_path / "probe", os.O_CREAT | os.O_WRONLY | os.O_DIRECT))
    except OSError:
        pytest.skip("this file system has no O_DIRECT")
    write = call("write", "f", 0, "x", 4096, "aligned", "O_DIRECT")
    run(
        DOTS,
        write,
        reboot(),
        holds("." * 2048),
        write,
        call("sync", "f"),
        reboot(),
        holds("x" * 4096),
    )


def test_a_mapping_that_is_made_writable_is_followed(run):
    store = call("store_after_mprotect", "f", "x")
    run(
        DOTS,
        store,
        reboot(),
        holds("." * 2048),
        store,
        call("sync", "f"),
        reboot(),
        holds("x" + "." * 2047),
    )


def test_an_msync_counts_after_its_file_has_changed_its_name(run):
    run(DOTS, call("store_by_other_name", "f", "a", "x"), reboot(), holds("x" + "." * 2047, "a"))


def test_a_store_is_kept_with_a_later_write_to_its_sector(run):
    steps = [call("store", "f", 0, "x", 1, False), call("write", "f", 1, "y", 1)]
    run(DOTS, steps, reboot(keep=[1]), holds("x" + "." * 2047))


def test_a_sync_counts_for_a_file_whose_removal_is_lost(run):
    steps = [call("hold", 1, "f"), call("through", 1, "write", "x"), call("unlink", "f")]
    run(DOTS, steps, call("through", 1, "fsync"), reboot(strict=True), holds("x" + "." * 2047))


def test_a_file_from_outside_is_not_taken_for_a_closed_one_with_no_name(run, tmp_path):
    outside = str(tmp_path / "outside")
    steps = [
        call("hold", 1, ".", os.O_TMPFILE),
        call("through", 1, "write", "scratch"),
        call("hold", 1, "f"),
    ]
    steps += [
        call("create", outside),
        call("write", outside, 0, "x", 2),
        call("rename", outside, "a"),
    ]
    run(DOTS, steps, call("sync", "a"), call("write", "a", 2, "y", 1), reboot(), holds("xx", "a"))


def test_what_is_made_again_has_its_owner_mode_time_and_attributes(run, tmp_path):
    try:
        os.setxattr(tmp_path, "user.mark", b"x")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    owner = os.getuid() or 1234
    steps = [
        call("mkdir", "d"),
        call("create", "a"),
        call("sync", "."),
        call("write", "f", 0, "x", 1),
    ]
    for name in "adf":
        steps += [
            call("chmod", name, 0o750),
            call("chown", name, owner, -1),
            call("set_time", name, 7),
        ]
    steps += [call("mark", "d"), call("mark", "f"), call("unlink", "a")]
    expected = {
        "a": ["0o100750", []],
        "d": ["0o40750", ["user.mark"]],
        "f": ["0o100750", ["user.mark"]],
    }
    run(
        DOTS,
        steps,
        reboot(),
        [
            call("attributes", name, gives=[mode, owner, 7, marks])
            for name, (mode, marks) in expected.items()
        ],
    )


def test_a_node_that_replaces_its_folder_gets_no_verdict(run):
    done = run(call("rename", "../node1", "../moved"), event("power_loss"), status=3)
    assert "has moved or replaced its own folder" in done.stderr


def test_temporary_files_do_not_push_out_what_is_unsynced(run):
    temporary = [["create", "a"], ["write", "a", 0, "x", 1 << 20], ["unlink", "a"]]
    steps = [call("write", "f", 0, "x", 1), call("repeat", 600, *temporary)]
    assert run(DOTS, steps, reboot(), holds("." * 2048), timeout="5m").stderr == ""


def test_more_files_can_be_kept_than_can_be_open(met, tmp_path):
    calls = [
        each
        for name in map(str, range(1100))
        for each in (["create", name], ["write", name, 0, "x", 1])
    ]
    steps = [call("each", *calls, gives=None), *reboot(keep=[{"change": 1, "to": len(calls)}])]
    trace = write_trace(tmp_path / "a.trace.json", steps, holds("x", "1099"))
    met(
        "run",
        write_system(tmp_path),
        trace,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024)),
    )


def test_a_write_outside_the_folder_is_named_and_kept(run, tmp_path):
    outside = tmp_path / "outside"
    outside.touch()
    write = call("write", str(outside), 0, "x", 2)
    assert run(write, event("restart"), holds("xx", str(outside))).stderr == ""
    done = run(write, reboot(), holds("xx", str(outside)))
    assert f"node 1 wrote to {outside}, which is outside its folder" in done.stderr


def test_files_that_move_in_and_out_are_followed(run, tmp_path):
    outside = tmp_path / "outside"
    outside.write_text("from outside")
    steps = [
        DOTS,
        call("rename", str(outside), "a"),
        call("sync", "."),
        call("write", "a", 0, "x", 4),
    ]
    run(
        steps,
        call("rename", "f", str(outside)),
        reboot(),
        holds("from outside", "a"),
        files("a", "f"),
    )


REPLACE = [
    ["create", "a"],
    ["write", "a", 0, "x", 2],
    ["sync", "a"],
    ["rename", "a", "b"],
    ["unlink", "b"],
]


@pytest.mark.parametrize(
    ("point", "left"),
    [
        ({"before": "create"}, {}),
        ({"before": "write"}, {"a": ""}),
        ({"before": "sync"}, {"a": "xx"}),
        ({"before": "rename"}, {"a": "xx"}),
        ({"after": "rename"}, {"b": "xx"}),
        ({"before": "remove"}, {"b": "xx"}),
        ({"before": "send"}, {}),
        ({"before": "any", "nth": 2}, {"a": ""}),
        ({"after": ["write", "rename"], "nth": 2}, {"b": "xx"}),
    ],
)
def test_a_node_dies_at_its_crash_point_with_no_reply(run, tmp_path, point, left):
    unanswered = {**call("each", *REPLACE, gives=None), "expect": {"later_replies": {"1": []}}}
    contents = [holds(text, name) for name, text in left.items()]
    run(event("crash", **point), unanswered, event("restart"), files(*left), contents)
    checked = result_in(tmp_path)["checked"]
    assert (
        checked["faults"]["crash_in_step"] == 1
        and checked["requests"]['["each",']["unanswered"] == 1
    )


@pytest.mark.parametrize(("point", "left"), [("before", "...."), ("after", "x...")])
def test_power_is_lost_around_a_sync(run, point, left):
    write = call("each", ["write", "f", 0, "x", 512], ["sync", "f"], gives=None)
    run(DOTS, event("power_loss", **{point: "sync"}), write, event("restart"), holds(sectors(left)))


def test_a_node_can_die_as_it_starts_again(run):
    at_start = json.dumps([["rename", "a", "b"], ["create", "c"]])
    steps = [
        call("create", "a"),
        call("unlink", "c"),
        event("crash"),
        event("crash", after="rename"),
    ]
    steps += [event("restart"), call("listdir", gives=None)]
    done = run(
        steps,
        {"event": "check", "expect": {"states": {"1": 0}}},
        status=1,
        files={"at-start": at_start},
        inspect=[json.dumps(["getpid"])],
    )
    assert (
        "In step 5, node 1 died after rename of a." in done.stdout and "it is down" in done.stdout
    )


def test_an_inspection_is_no_crash_point(run):
    look = {"event": "check", "expect": {"states": {"1": []}}}
    done = run(event("crash", before="send"), look, inspect=[json.dumps(["listdir"])])
    assert 'the fault "crash_in_step" never took effect' in done.stderr


def test_a_restart_takes_back_a_crash_point(run):
    run(event("crash", before="write"), event("restart"), DOTS, holds("." * 2048))


def synced_by_thread(*results):
    return call("from_threads", gives=list(results))


def test_a_slow_sync_takes_time_and_covers_only_what_came_before(run):
    steps = [event("slow_disk", sync_takes="1s"), call("write", "f", 0, "a", 512)]
    steps += [call("in_thread", "sync", "f"), call("write", "f", 512, "b", 512)]
    steps += [run_for("999ms"), synced_by_thread(), run_for("1ms"), synced_by_thread("ok")]
    run(DOTS, steps, reboot(), holds(sectors("a...")))


def test_power_can_be_lost_during_a_sync(run):
    steps = [event("slow_disk", sync_takes="1s"), call("write", "f", 0, "a", 512)]
    run(DOTS, steps, call("in_thread", "sync", "f"), reboot(), holds(sectors("....")))


def test_a_stalled_disk_ends_no_sync_until_it_is_repaired(run):
    steps = [
        event("stalled_disk"),
        call("in_thread", "sync", "f"),
        run_for("1h"),
        synced_by_thread(),
    ]
    assert run(DOTS, steps, event("repair_disk"), synced_by_thread("ok")).stderr == ""


def test_a_full_disk_refuses_what_needs_space_also_after_a_restart(run):
    refused = [
        ["write", "f", 2048, "x", 1],
        ["create", "a"],
        ["mkdir", "d"],
        ["resize", "f", 9000, "fallocate"],
    ]
    steps = [event("full_disk"), event("restart"), call("each", *refused, gives=["ENOSPC"] * 4)]
    steps += [call("write", "f", 0, "x", 512), holds(sectors("x...")), event("repair_disk")]
    run(DOTS, steps, call("each", *refused, gives=["ok"] * 4))


def test_what_a_failed_sync_had_to_write_is_lost_unless_its_page_is_written_again(run):
    steps = [call("write", "f", 0, "a", 8192), call("sync", "f"), call("write", "f", 0, "b", 8192)]
    steps += [
        event("failed_sync"),
        call("sync", "f", gives="EIO"),
        call("write", "f", 4096, "c", 512),
    ]
    steps += [call("sync", "f"), holds(sectors("bbbbbbbbcbbbbbbb"))]
    run(DOTS, steps, reboot(), holds(sectors("aaaaaaaacbbbbbbb")))


def test_a_failed_sync_is_told_on_each_descriptor_that_was_open(run):
    steps = [call("hold", 1, "f"), event("failed_sync"), call("sync", "f", gives="EIO")]
    steps += [call("through", 1, "fsync", gives="EIO"), call("through", 1, "fsync")]
    run(DOTS, steps, call("sync", "f"))


@pytest.mark.parametrize(
    "ending", [[call("segfault")], [call("exit_in", 60), run_for("2m")]], ids=["segfault", "late"]
)
def test_a_failed_call_excuses_no_segfault_and_no_late_exit(run, ending):
    done = run(event("full_disk"), call("create", "a", gives="ENOSPC"), ending, status=1)
    assert "crash at step" in done.stdout


def test_a_recovery_restarts_a_node_that_is_slow_to_stop(run, tmp_path):
    steps = [
        event("full_disk"),
        call("create", "a", gives="ENOSPC"),
        call("exit_in", 2),
        event("repair_disk"),
    ]
    # Only a restart makes the file.
    recover = {"event": "recover", "within": "1m", "state_must": {"equals": True}}
    system = {
        "inspect": [json.dumps(["access", "a", os.F_OK])],
        "files": {"at-start": json.dumps([["create", "a"]])},
    }
    run(call("unlink", "a"), steps, recover, **system)
    assert result_in(tmp_path)["checked"]["faults"]["exit_after_failed_call"] == 1


def test_to_exit_is_no_crash_only_after_a_failed_call(run):
    exits = call("or_exit", "create", "a", gives=None)
    run(event("full_disk"), exits, event("repair_disk"), event("restart"), files())
    done = run(call("create", "a"), event("full_disk"), exits, status=1)
    assert "crash at step 3: node 1 exited with status 3" in done.stdout


@pytest.mark.parametrize("kind", ["slow_disk", "stalled_disk", "full_disk", "failed_sync"])
def test_a_fault_that_meets_no_call_is_named(run, kind):
    keys = {"sync_takes": "1s"} if kind == "slow_disk" else {}
    assert f'the fault "{kind}" never took effect' in run(event(kind, **keys), files()).stderr


def test_a_failure_tells_what_was_lost_and_so_does_its_report(run, met, tmp_path):
    steps = [event("power_loss", before="sync", keep=[1, {"change": 2, "sectors": [1, 3]}])]
    steps += [call("each", *OVERWRITES, ["rename", "f", "a"], ["sync", "."], gives=None)]
    done = run(DOTS, steps, event("restart"), holds("", "a"), status=1, flags=("--out", "out"))
    story = """What the faults did:
  In step 3, node 1 died before fsync of its folder.
  In step 3, node 1 lost power with 3 changes not synced:
    1. kept: a write of 1,024 bytes at offset 0 to a
    2. torn: a write of 1,536 bytes at offset 512 to a. Of its 3 sectors it kept 1, 3
    3. lost: the rename of f to a
"""
    assert story in done.stdout
    saved = tmp_path / result_in(tmp_path)["failures"][0]["file"]
    assert story in met("report", saved).stdout
    assert (
        "lost: the rename of f to a"
        in saved.with_name(saved.name.replace(".trace.json", ".html")).read_text()
    )


def test_following_the_disk_changes_no_step(met, tmp_path):
    steps = [
        DOTS,
        call("each", *REPLACE, ["store", "f", 0, "x", 9, True], gives=None),
        holds("x" * 9 + "." * 2039),
    ]

    def traffic(*ending):
        trace = write_trace(tmp_path / "a.trace.json", steps, *ending)
        met("run", write_system(tmp_path), trace, "--traffic", "traffic")
        return (tmp_path / "traffic").read_text()

    assert traffic(event("power_loss")) == traffic()


@pytest.mark.parametrize(
    ("step", "said"),
    [
        (event("power_loss", [1, 2], before="sync"), "a fault inside a step is of one node"),
        (event("power_loss", before="fsync"), '"sync"'),
        (event("power_loss", before="sync", after="sync"), "not both"),
        (event("power_loss", before=[]), "names no call"),
        (event("power_loss", nth=2), '"nth" counts the calls'),
        (event("power_loss", keep="some"), '"seed"'),
        (event("power_loss", seed=1), '"seed" needs a "keep"'),
        (event("power_loss", keep=[0]), "from 1"),
        (event("power_loss", keep={"node": 2, "change": 1}), "does not lose power"),
        (event("power_loss", keep={"change": 1, "to": 2, "sectors": 1}), "are of one change"),
        (event("power_loss", [1, 3]), "node 3"),
        (event("crash", keep=[1]), '"keep"'),
        (event("slow_disk", sync_takes="0s"), "is no time"),
        (event("thread_order", seed=1, priorities=False, hold="0s"), "keep their usual order"),
        (event("thread_order", seed=1, sites=[]), "is empty"),
    ],
)
def test_a_bad_fault_is_refused_with_the_cause(run, step, said):
    assert said in run(step, status=2, nodes=2).stderr


def test_the_prompt_lists_what_is_unsynced_and_saves_what_run_replays(met, tmp_path):
    commands = [
        'send 1 ["create", "a"]',
        'send 1 ["sync", "a"]',
        'send 1 ["write", "a", 0, "x", 600]',
    ]
    commands += [
        'send 1 ["create", "b"]',
        "unsynced 1",
        "unsynced 1 strict",
        "power_loss all keep 1",
    ]
    commands += ["restart 1", "crash 1 before create nth 2", 'send 1 ["create", "c"]']
    commands += ['send 1 ["create", "d"]', "restart all", 'send 1 ["dump"]', "save kept"]
    system = write_system(tmp_path)
    said = met("debug", system, input=script(*commands)).stdout
    assert (
        "   1  a write of 600 bytes at offset 0 to a (2 sectors)\n   2  the creation of b\n" in said
    )
    assert "   1  the creation of a\n   2  a write of 600" in said
    assert "2. lost: the creation of b" in said and "Node 1 died before openat of d." in said
    met("run", system, "kept.trace.json")


def test_wrap_refuses_to_undo_the_files_of_the_current_folder(met, tmp_path):
    command = [
        word.replace("${port}", "7001")
        for word in json.loads(write_system(tmp_path).read_text())["command"]
    ]
    commands = script('send 1 ["create", "a"]', "power_loss 1")
    done = met("wrap", "--client", "lines", "--", *command, input=commands, status=2)
    assert "need a system file" in done.stderr and (tmp_path / "a").exists()


FLAG = """---- MODULE Flag ----
EXTENDS Integers, Met
CONSTANT Syncs
VARIABLES step, isThere
Init == step = 0 /\\ isThere = FALSE /\\ metEvent = MetStart
Take(at, what, there) == step = at /\\ step' = at + 1 /\\ metEvent' = what /\\ isThere' = there
Next == \\/ Take(0, MetRequest(1, 1, "Create", <<>>, TRUE), TRUE)
        \\/ Take(1, MetFault("slow_disk", [node |-> 1, sync_takes |-> "1s"]), TRUE)
        \\/ Take(2, MetPowerLoss({1}), Syncs)
        \\/ Take(3, MetRestart(1), isThere)
MetNodes == 1
MetState(node) == IF step = 3 THEN MetUnchecked ELSE IF isThere THEN <<"a">> ELSE <<>>
====
"""


@needs_tlc
@pytest.mark.parametrize(("syncs", "status"), [("FALSE", 0), ("TRUE", 1)])
def test_a_specification_can_lose_power(met, tmp_path, syncs, status):
    (tmp_path / "Flag.tla").write_text(FLAG)
    actions = {"Create": [json.dumps(["create", "a"])]}
    system = write_system(tmp_path, actions=actions, inspect=[json.dumps(["listdir"])])
    met("run", system, "Flag.tla", "-c", f"Syncs={syncs}", status=status)
