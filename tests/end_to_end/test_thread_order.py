"""Thread orders, on a planted race in C++ and in Go."""

import json

import pytest
from explored import SAVING, saved_failure
from file_calls import call, event, write_system, write_trace
from go_examples import require_go_example
from places import BUILD, ROOT
from results import result_in
from workloads import write_redis, written

RACE = ROOT / "examples" / "race" / "system.json"


@pytest.fixture(params=["cpp", "go"])
def language(request):
    if request.param == "go":
        require_go_example("race-go")
    return "--set", f"language={request.param}"


def test_the_race_is_found_told_and_replayed(met, tmp_path, language):
    met("explore", RACE, *language, "--samples", 100, "--jobs", 1, *SAVING, status=1)
    path, document = saved_failure(tmp_path)
    (order,) = (step for step in document["steps"] if step["event"] == "thread_order")
    assert len(order["sites"]) <= 2 and len(document["steps"]) <= 10
    assert "was held for" in document["failure"]["story"]
    assert f"at site {order['sites'][0]}" in document["failure"]["story"]
    met("run", RACE, *[path] * 20, *language, "--keep-going", "--json", "result.json", status=1)
    assert result_in(tmp_path)["failed"] == 20


def test_the_usual_order_hides_it(met, language):
    met("explore", RACE, *language, "--samples", 4, "--faults", "none")


def test_the_corrected_twin_passes(met, tmp_path, language):
    met(
        "explore",
        RACE,
        *language,
        "--set",
        "mode=correct",
        "--samples",
        20,
        "--json",
        "result.json",
    )
    assert result_in(tmp_path)["checked"]["faults"]["thread_order"] > 20


def test_shrinking_drops_an_order_that_does_not_matter(met, tmp_path):
    system = write_redis(tmp_path, flags="", explore={"faults": ["thread_order", "crash"]})
    met("explore", system, "--keep-going", "--samples", 4, *SAVING, status=1)
    assert result_in(tmp_path)["checked"]["faults"]["thread_order"]
    assert "thread_order" not in json.dumps(saved_failure(tmp_path)[1]["steps"])


def test_a_node_with_one_thread_has_no_other_order(met, tmp_path):
    system = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
    add = {"event": "request", "node": 1, "action": "Add", "arguments": [1], "accepted": True}
    done = met(
        "run", system, write_trace(tmp_path / "a.trace.json", event("thread_order", seed=1), add)
    )
    assert 'the fault "thread_order" never took effect' in done.stderr


def threads_system(folder):
    command = [str(BUILD / "programs" / "special" / "thread_turns"), "${port}"]
    return written(folder, {"command": command, "client": "lines"})


def orders_seen(met, folder, *commands):
    lines = [line for command in commands for line in (command, "send 1 go", "usual_order 1")]
    said = met("debug", threads_system(folder), input="\n".join(lines) + "\n").stdout
    return [line.rpartition(" ")[2] for line in said.splitlines() if " answers " in line]


def test_priorities_alone_give_each_order_and_a_seed_repeats_it(met, tmp_path):
    assert set(orders_seen(met, tmp_path, *["nodes"] * 3)) == {"abc"}
    commands = [f"thread_order 1 {seed} 0s" for seed in range(40)]
    seen = orders_seen(met, tmp_path, *commands)
    assert len(set(seen)) == 6 and orders_seen(met, tmp_path, *commands) == seen


def spin(words="spin"):
    return {"event": "request", "node": 1, "send": words, "reply": "synced"}


def test_a_thread_that_spins_on_a_held_one_makes_way_and_the_run_repeats(met, tmp_path):
    steps = [event("slow_disk", sync_takes="1h"), spin()]
    for seed in range(20):
        steps += [event("thread_order", seed=seed, hold="0s"), spin()]
    trace = write_trace(tmp_path / "a.trace.json", steps)
    assert met("run", threads_system(tmp_path), trace).stderr == ""


def test_a_thread_can_spin_until_a_stalled_disk_is_repaired(met, tmp_path):
    waits = {"event": "request", "node": 1, "send": "spin"}
    repair = event("repair_disk", expect={"later_replies": {"1": ["synced"]}})
    trace = write_trace(tmp_path / "a.trace.json", event("stalled_disk"), waits, repair)
    assert met("run", threads_system(tmp_path), trace).stderr == ""


def test_an_interpreter_that_computes_is_not_taken_for_a_spinner(met, tmp_path):
    steps = [event("thread_order", seed=1, hold="0s"), *[call("burn", 3_000_000, gives=0)] * 3]
    met("run", write_system(tmp_path), write_trace(tmp_path / "a.trace.json", steps))


def test_a_hold_does_not_cut_a_raw_reply(met, tmp_path):
    steps = []
    for seed in range(100):
        steps += [
            event("thread_order", seed=seed, priorities=False),
            {"event": "request", "node": 1, "send": "halves"},
        ]
        steps += [event("usual_order")]
    system = json.loads(threads_system(tmp_path).read_text())
    system = written(tmp_path, {**system, "client": "raw"})
    write_trace(tmp_path / "a.trace.json", steps)
    said = met("debug", system, "a.trace.json", input="step\n" * len(steps)).stdout
    replies = [line.partition(": ")[2] for line in said.splitlines() if " answers " in line]
    assert replies == ["one two"] * 100 and "was held" in said


def test_one_that_counts_as_it_spins_is_preempted_and_that_is_said(met, tmp_path):
    trace = write_trace(
        tmp_path / "a.trace.json", event("slow_disk", sync_takes="1h"), spin("spin+")
    )
    assert "it was preempted" in met("run", threads_system(tmp_path), trace).stderr
