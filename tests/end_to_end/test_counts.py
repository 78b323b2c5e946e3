"""What a run says that it checked, and that a run which checked nothing is no pass."""

import json
import sys
from xml.etree import ElementTree

import pytest
from adder import deliver, send, write_trace
from explored import SAVING, saved_failure
from places import ROOT
from register import SETTLE, expect, write_system
from results import result_in

OUTPUTS = ("--json", "result.json", "--junit", "junit.xml")
CRASH_2 = {"event": "crash", "node": 2}
ONE_WRITER = {"send": "set a ${request}", "nodes": [1]}


@pytest.fixture
def run(met, tmp_path):
    def run_steps(*steps, status=0, flags=(), **system):
        files = write_system(tmp_path, **system), write_trace(tmp_path, *steps)
        return met("run", *files, *OUTPUTS, *flags, status=status)

    return run_steps


@pytest.fixture
def explore(met, tmp_path):
    def explore_with(section, *flags, status=0, **system):
        path = write_system(tmp_path, explore={"bounds": {"requests": 2}, **section}, **system)
        return met("explore", path, "--strategy", "exhaustive", *SAVING, *flags, status=status)

    return explore_with


def requests_in(result):
    return {
        name: (each["accepted"], each["refused"], each["unanswered"])
        for name, each in result["checked"]["requests"].items()
    }


def test_the_summary_the_result_and_junit_say_what_was_checked(run, tmp_path):
    done = run(
        send(1, "set a 1", accepted=True),
        send(1, "set b 2"),
        send(1, "typo", accepted=False),
        {"event": "pause", "node": 2},
        send(2, "get a"),
        {"event": "resume", "node": 2},
        send(1, "nick ann"),
        deliver(),
        SETTLE,
        expect(
            converged=True, states={"1": {"a": 1, "b": 2}}, state_must={"at": "/*", "at_most": 2}
        ),
        flags=["--strict"],
    )
    result = result_in(tmp_path)
    assert result["verdict"] == "passed"
    assert requests_in(result) == {
        "set": (2, 0, 0),
        "typo": (0, 1, 0),
        "get": (1, 0, 0),
        "nick": (0, 0, 1),
    }
    assert result["checked"]["delivered"] == 2
    assert result["checked"]["faults"] == {"pause": 1, "resume": 1}
    assert result["checked"]["comparisons"] == {
        "accepted": 2,
        "converged": 1,
        "states": 1,
        'state_must {"at": "/*", "at_most": 2}': 4,
    }
    for line in ("requests set: 2 accepted, 0 refused", "delivered: 2", "1 pause", "1 converged"):
        assert line in done.stdout
    junit = ElementTree.parse(tmp_path / "junit.xml")
    properties = {each.get("name"): each.get("value") for each in junit.iter("property")}
    assert properties["accepted: set"] == properties["delivered"] == "2"
    assert properties["faults: pause"] == properties["comparisons: converged"] == "1"


def test_shared_histories_count_a_script_as_executions_do(met, tmp_path):
    system = ROOT / "examples/crdt-server/rwf-rpq.json"
    lines = [
        "1 1 Add 10 ; 1 2 effect",
        "1 10 0 n",
        "1 1 Add 10 ; 2 1 Inc 4 ; 1 2 effect ; 2 2 effect",
    ]
    (tmp_path / "a.script").write_text("\n".join(["2", *[*lines, "1 10 4 n"] * 50]) + "\n")
    for method in ([], ["--every-trace"], ["--stepwise"]):
        met("run", system, "a.script", *OUTPUTS, *method)
        result = result_in(tmp_path)
        assert requests_in(result) == {"Add": (100, 0, 0), "Inc": (50, 0, 0)}
        assert result["checked"]["delivered"] == 150
        assert result["checked"]["comparisons"]["states"] == 200


def test_a_graph_counts_each_step_that_its_paths_share_once(met, tmp_path):
    system = ROOT / "examples/crdt-server/rwf-rpq.json"
    met("model", ROOT / "tla/RwfRpq.tla", "-c", "Replicas=1", "-c", "Requests=3", "-o", "a.graph")
    met("run", system, "a.graph", "--jobs", 1, *OUTPUTS)
    result = result_in(tmp_path)
    # Five requests to choose from, three times over, and no two paths merge on one replica.
    assert result["traces"] == 125
    assert sum(map(sum, requests_in(result).values())) == 5 + 25 + 125


def test_a_trace_whose_every_request_is_refused_is_no_pass(run, tmp_path):
    done = run(send(1, "sett a 1"), SETTLE, expect(converged=True), status=3)
    assert done.stdout.startswith("NO VERDICT")
    assert "no request was accepted" in done.stdout and "ERR no command sett" in done.stdout
    result = result_in(tmp_path)
    assert (result["verdict"], result["failed"]) == ("none", 0)
    assert "ERR no command sett" in result["no_verdict"]
    [error] = ElementTree.parse(tmp_path / "junit.xml").iter("error")
    assert error.get("type") == "no verdict"


@pytest.mark.parametrize(
    "expected",
    [{"accepted": False}, {"reply": "ERR no command x"}, {"reply_must": {"contains": "ERR"}}],
)
def test_a_refusal_that_the_trace_expects_has_taken_effect(run, expected):
    run(send(1, "x", **expected), flags=["--strict"])


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([send(1, "nick a", reply_must={"equals": "ok"})], '"reply_must" at step 2 '),
        ([CRASH_2, expect(converged=True)], "fewer than two"),
        ([CRASH_2, expect(state_must={"differs": 1}, among=[2])], "none of its nodes"),
        ([expect(agree=True)], "no two running nodes had received the same"),
    ],
    ids=["reply_must", "converged", "state_must", "agree"],
)
def test_an_expectation_that_was_never_judged_is_no_pass(met, run, tmp_path, steps, reason):
    assert reason in run(send(1, "set a 1"), *steps, status=3).stdout
    assert result_in(tmp_path)["checked"]["unjudged"] == 1
    done = met("debug", "system.json", "one.trace.json", input="continue\n", status=3)
    assert "could not be judged" in done.stderr


def test_one_pair_in_a_trace_is_enough_for_agree(run):
    run(send(1, "set a 1", expect={"agree": True}), SETTLE, expect(agree=True), flags=["--strict"])


def test_a_failure_outranks_what_was_not_judged(run):
    run(send(1, "nick a", reply_must={"equals": "ok"}), send(1, "x", accepted=True), status=1)


def test_an_unfinished_message_is_not_quiet(run):
    done = run(send(1, "half"), expect(quiet=True), status=1)
    assert "unexpected message at step 2: node 1 began a message to node 2" in done.stdout
    run(send(1, "half"), expect(quiet=True), peers={"framing": "lines", "leftovers": "ignore"})


@pytest.mark.parametrize(
    ("steps", "system", "warning"),
    [
        ([send(1, "gett a")], {}, '"gett" was never accepted. A node refused it with: ERR no'),
        ([{"event": "partition", "from": [1, 2]}], {}, 'fault "partition" never took effect'),
        ([{"event": "skew", "node": 1, "ahead": "0s"}], {}, 'fault "skew" never took effect'),
        (
            [
                expect(states={"1": {"a": 1}}),
                expect(state_must={"at": "/*", "equals": 5}, among=[2]),
            ],
            {},
            "its * stood for an empty list or object",
        ),
        ([], {"peers": [{"port": 8101, "framing": "lines"}]}, "for port 8101 never applied"),
    ],
    ids=["request", "partition", "skew", "wildcard", "port"],
)
def test_what_never_took_effect_in_a_trace_is_named(run, tmp_path, steps, system, warning):
    steps = send(1, "set a 1", accepted=True), *steps
    assert warning in run(*steps, **system).stderr
    assert any(warning in each for each in result_in(tmp_path)["warnings"])
    assert "--strict" in run(*steps, **system, flags=["--strict"], status=3).stdout


def test_an_exploration_with_a_typo_covers_nothing(explore):
    done = explore({"requests": ["sett a 1"]}, status=3)
    assert "ERR no command sett" in done.stdout
    assert "Passed" not in done.stdout and "Covered fully" not in done.stdout


@pytest.mark.parametrize(
    ("section", "system", "warning"),
    [
        ({"requests": ["set a 1", "sett b 1"]}, {}, '"sett b 1" was never accepted'),
        ({"requests": ["set a 1", "get ${earlier}"]}, {}, '"get ${earlier}" was never sent'),
        ({"requests": ["set a 1", "nick a"], "bounds": {"requests": 1}}, {}, "never answered"),
        ({"requests": ["set a 1"], "faults": ["drop"]}, {}, 'fault "drop" never took effect'),
    ],
    ids=["refused", "unsent", "unanswered", "fault"],
)
def test_what_never_took_effect_in_an_exploration_is_named(explore, section, system, warning):
    assert warning in explore(section, **system).stderr
    explore(section, "--strict", **system, status=3)


def test_errors_that_pass_for_acceptance_show_in_a_state_that_never_changes(explore):
    done = explore(
        {"requests": ["sett a 1"]}, client="lines", inspect={"request": "get a", "format": "reply"}
    )
    assert "no request ever changed a state" in done.stderr


@pytest.mark.parametrize("flags", [[], ["--every-trace"]])
def test_a_sound_exploration_is_strictly_a_pass(explore, tmp_path, flags):
    explore({"requests": [ONE_WRITER, "get a"], "checks": {"agree": True}}, "--strict", *flags)
    result = result_in(tmp_path)
    assert set(requests_in(result)) == {"set a ${request}", "get a"}
    assert min(result["checked"]["comparisons"][each] for each in ("agree", "converged")) > 0


def test_strict_refuses_a_partial_result(met, tmp_path):
    system = write_system(tmp_path, explore={"requests": [ONE_WRITER]})
    flags = "--strategy", "random", "--samples", 2
    met("explore", system, *flags)
    assert "partial" in met("explore", system, *flags, "--strict", status=3).stdout


def test_merge_judges_the_shards_together(met, tmp_path):
    system = write_system(tmp_path)
    for name, steps in (("a", [send(1, "set a 1", accepted=True)]), ("b", [send(1, "sett")])):
        write_trace(tmp_path, *steps).rename(tmp_path / f"{name}.trace.json")
    for shard, status in ((1, 0), (2, 3)):
        flags = "--shard", f"{shard}/2", "--json", f"{shard}.json"
        met("run", system, "a.trace.json", "b.trace.json", *flags, status=status)
    assert '"sett" was never accepted' in met("merge", "1.json", "2.json", *OUTPUTS).stderr
    assert requests_in(result_in(tmp_path)) == {"set": (1, 0, 0), "sett": (0, 1, 0)}
    met("merge", "1.json", "2.json", "--strict", status=3)


def test_an_empty_store_is_a_state_but_rules_that_never_leave_anything_are_an_error(explore):
    explore({"requests": [ONE_WRITER]}, "--strict")
    inspect = {"request": "dump", "ignore": ["/node", "/a"]}
    assert "leave nothing" in explore({"requests": [ONE_WRITER]}, inspect=inspect, status=2).stderr


def test_shrinking_keeps_to_the_condition_that_failed(met, tmp_path):
    # A schedule that breaks both fails the first, and without one request it fails the second.
    requests = [{"send": ["set", ["a", "b"], [1, 9]], "nodes": [1]}]
    setup = ["set a 0", "set b 0"]
    quiet = [{"at": "/a", "at_most": 5}, {"at": "/b", "at_most": 5}]
    section = {"requests": requests, "recovery": "1s", "checks": {"when_quiet": quiet[::-1]}}
    system = write_system(
        tmp_path, nodes=1, setup=setup, reset={"requests": setup}, explore=section
    )
    failed = set()
    for seed in range(1, 13):
        flags = "--strategy", "random", "--samples", 20, "--jobs", 1, "--seed", seed, *SAVING
        met("explore", system, *flags, "--shrink-budget", "1ns", status=1)
        whole = saved_failure(tmp_path)[1]["failure"]["summary"]
        met("explore", system, *flags, status=1)
        shrunk = saved_failure(tmp_path)[1]
        assert (shrunk["failure"]["summary"], len(shrunk["steps"])) == (whole, 2)
        failed.add(whole)
    assert len(failed) == 2
    met(
        "explore",
        system,
        "--strategy",
        "random",
        "--samples",
        60,
        "--keep-going",
        *SAVING,
        status=1,
    )
    assert {each["summary"] for each in result_in(tmp_path)["failures"]} == failed


def test_a_checker_that_times_out_names_the_setting_and_keeps_the_schedule(met, explore, tmp_path):
    checker = (
        "import signal, sys\n"
        "for line in sys.stdin:\n"
        "    if 'request' in line: signal.pause()\n"
        "    print('{\"problem\": null}', flush=True)\n"
    )
    system = {"checker": [sys.executable, "-S", "-c", checker], "timeout": "3s", "nodes": 1}
    done = explore({"requests": [ONE_WRITER]}, **system, status=3)
    assert "the checker timed out" in done.stderr and '"timeout"' in done.stderr
    saved = tmp_path / "out/explore-undecided.trace.json"
    assert json.loads(saved.read_text())["steps"][0]["send"] == ["set", "a", "1"]
    assert "timed out" in met("run", "system.json", saved, status=3).stderr


def test_a_request_that_is_passed_on_and_then_refused_has_had_no_effect(run):
    assert "ERR denied" in run(send(1, "ask"), SETTLE, expect(quiet=True), status=3).stdout


def test_a_saved_failure_passes_once_its_bug_is_fixed(met, explore, tmp_path):
    section = {"requests": ["set a 1"], "checks": {"always": {"at": "/*", "at_least": 2}}}
    explore(section, status=1)
    fixed = tmp_path / "system.json"
    path, document = saved_failure(tmp_path)
    document["steps"][-1]["expect"]["state_must"][0]["at_least"] = 1
    path.write_text(json.dumps(document))
    met("run", fixed, path, "--strict")
    # Release 0.1.0 saved the default "agree" with it.
    document["steps"][-1]["expect"]["agree"] = True
    path.write_text(json.dumps(document))
    assert '"agree" never compared' in met("run", fixed, path).stderr


def test_no_shard_of_a_sound_exploration_is_without_a_verdict(met):
    flags = "--strategy", "exhaustive", "--requests", 1, "--jobs", 1
    for shard in range(1, 9):
        met("explore", ROOT / "examples/crdt-server/rwf-rpq.json", *flags, "--shard", f"{shard}/8")


def test_a_script_for_the_debugger_is_held_to_the_same_rules(met, tmp_path):
    system = write_system(tmp_path)
    met("debug", system, input="send 1 sett a 1\n")
    met("debug", system, input="send 1 sett a 1\nexpect refused\n")
    done = met("debug", system, input="send 1 sett a 1\nexpect converged\n", status=3)
    assert "no request was accepted" in done.stderr
    system = write_system(tmp_path, inspect={"request": "dump", "ignore": ["/node", "/a"]})
    met("debug", system, input="send 1 set a 1\nexpect converged\n", status=2)


def test_a_checkers_problems_are_told_apart_by_their_words(explore, tmp_path):
    checker = (
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    keys = sorted(json.loads(line)['states']['1'])\n"
        "    kind = 'lost write' if 'a' in keys else 'stale read'\n"
        "    problem = f'key 1: {kind} {keys}' if keys else None\n"
        "    print(json.dumps({'problem': problem}), flush=True)\n"
    )
    system = {"checker": [sys.executable, "-S", "-c", checker], "nodes": 1}
    section = {"requests": [["set", ["a", "b", "c"], 1]]}
    explore(section, "--keep-going", **system, status=1)
    assert len(result_in(tmp_path)["failures"]) == 2


def test_a_mistyped_http_path_is_named(run):
    command = [sys.executable, "-S", "-m", "http.server", "--bind", "127.0.0.1", "7001"]
    system = {"nodes": 1, "command": command, "client": "http", "inspect": None, "reset": None}
    done = run(send(1, "GET /", accepted=True), send(1, "GET /nowhere/1"), **system)
    assert '"GET /nowhere" was never accepted' in done.stderr


def test_random_search_takes_over_where_there_are_too_many_requests(met, tmp_path):
    request = {"send": ["set", "a", {"from": 1, "to": 10**9}], "nodes": [1]}
    system = write_system(tmp_path, explore={"requests": [request]})
    assert "3 random schedules" in met("explore", system, "--samples", 3).stdout


def test_what_a_file_shows_to_be_idle_is_a_warning_too(run):
    steps = send(1, "set a 1", accepted=True), expect()
    assert "one.trace.json:1" in run(*steps).stderr
    run(*steps, flags=["--strict"], status=3)
    run(steps[0], client={"protocol": "lines", "refusal": ""}, flags=["--strict"], status=3)
