"""Saved failures carry a recording, and `report` draws them without the system."""

import json
import re
from xml.etree import ElementTree

import pytest
from adder import check, deliver, send, write_system, write_trace

SVG = "{http://www.w3.org/2000/svg}"
SAVED = "out/one-1.trace.json"


def fail(met, folder, *steps, quirk="none", **changes):
    system = write_system(folder, quirk, **changes)
    met("run", system, write_trace(folder, *steps), "--out", "out", status=1)
    system.unlink()
    return json.loads((folder / SAVED).read_text())


def fail_by_doubling(met, folder):
    steps = send(1, "add 5"), send(2, "add 1"), deliver(cause=1, to=2), check(5, 6)
    return fail(met, folder, *steps, quirk="double")


def test_a_saved_failure_is_drawn_without_its_system(met, tmp_path):
    fail_by_doubling(met, tmp_path)
    assert met("report", SAVED).stdout.splitlines() == [
        "node  1   2",
        "   1  *   |  request 1: add 5; answers request 1: ok",
        "   2  |   *  request 2: add 1; answers request 2: ok",
        "   3  +-->o  plus 5 1\\n (sent in step 1)",
        "   4  |   |  check",
        "      |   X  wrong state: node 2 differs from the expected state at /total",
        "Still pending, node 2 to node 1: plus 1 1\\n",
    ]
    met("report", SAVED, "-o", "again.html")
    assert (tmp_path / "again.html").read_text() == (tmp_path / "out/one-1.html").read_text()


def test_the_recording_has_each_state_as_it_changes(met, tmp_path):
    steps = fail_by_doubling(met, tmp_path)["failure"]["recording"]["steps"]
    assert [step.get("states") for step in steps] == [
        {"1": {"total": 5}, "2": {"total": 0}},
        {"2": {"total": 1}},
        {"2": {"total": 11}},
        None,
    ]
    assert steps[3]["unmet"] == {"2": {"total": 6}}


def test_a_trace_without_a_recording_is_sketched(met, tmp_path):
    trace = write_trace(tmp_path, send(3, "add 5"), send(1, "add 1"), deliver(cause=1, to=1))
    assert met("report", trace).stdout.splitlines()[3] == (
        "   3  o<------+  deliver request 1's message to node 1 (sent in step 1)"
    )


def test_a_passing_trace_is_recorded_on_a_named_system(met, tmp_path):
    trace = write_trace(tmp_path, send(1, "later 2"), {"event": "run", "for": "3s"})
    lines = met("report", trace, "--system", write_system(tmp_path)).stdout.splitlines()
    assert re.fullmatch(r"      o   \|  timer at 2\d*m?[un]?s", lines[3])
    assert lines[4:] == ["      +-->o  plus 100 1\\n"]


def test_faults_are_marked(met, tmp_path):
    trace = write_trace(
        tmp_path,
        send(1, "add 5"),
        {"event": "duplicate", "cause": 1},
        {"event": "drop", "cause": 1},
        {"event": "pause", "node": 2},
        {"event": "partition", "from": 1},
        {"event": "heal"},
        {"event": "resume", "node": 2},
        deliver(),
    )
    system = write_system(tmp_path, peers={"framing": "lines", "lossy": True})
    assert met("report", trace, "--system", system).stdout.splitlines()[2:] == [
        "   2  !   |  duplicate request 1's message",
        "   3  |!!!|  drop request 1's message",
        "      +...x  lost: plus 5 1\\n (sent in step 1)",
        "   4  |   !  pause node 2",
        "   5  |!!!:  partition node 1 from the others",
        "   6  |!!!:  heal the network",
        "   7  |   !  resume node 2",
        "   8  +-->o  plus 5 1\\n (sent in step 2)",
    ]
    svg = met("report", trace, "--system", system, "--format", "svg").stdout
    marks = [svg.count(f'class="{name}"') for name in ("row fault", "message lost", "outage")]
    assert marks == [6, 1, 1]
    assert "n1--xn2: lost" in met("report", trace, "--system", system, "--format", "mermaid").stdout


def test_an_inspection_with_an_effect_does_not_change_the_story(met, tmp_path):
    steps = send(1, "add 1"), send(1, "add 2"), deliver(cause=1), deliver(cause=2)
    inspect = {"request": "add 7", "format": "reply"}
    saved = fail(met, tmp_path, *steps, send(2, "dump", reply="no"), inspect=inspect)
    payloads = [message["payload"] for message in saved["failure"]["recording"]["messages"]]
    assert payloads == ["plus 1 1\\n", "plus 2 2\\n"]


@pytest.mark.parametrize(("request_", "verdict"), [("crash", "crash"), ("spin", "hang")])
def test_a_node_that_stops_answering_is_marked(met, tmp_path, request_, verdict):
    fail(met, tmp_path, send(1, "add 1"), deliver(), send(2, request_), timeout="5s")
    drawn = met("report", SAVED).stdout
    assert "+-->o  plus 1 1" in drawn
    assert f"      |   X  {verdict}: node 2" in drawn


def test_the_middle_of_a_very_long_step_is_left_out(met, tmp_path):
    steps = [send(1, "twice")] * 600 + [{"event": "settle"}, check(0, 0)]
    fail(met, tmp_path, *steps)
    drawn = met("report", SAVED).stdout
    assert "(201 rows left out)" in drawn
    assert "plus 10 1200\\n (sent in step 600)" in drawn
    assert "pending" not in drawn


def test_a_recording_of_other_steps_is_not_shown(met, tmp_path):
    saved = fail_by_doubling(met, tmp_path)
    saved["steps"][0]["send"] = "add 9"
    (tmp_path / SAVED).write_text(json.dumps(saved))
    done = met("report", SAVED)
    assert "the steps have changed" in done.stderr
    assert "add 9" in done.stdout
    assert "plus 5" not in done.stdout and "wrong state" not in done.stdout


def test_a_damaged_recording_is_refused(met, tmp_path):
    saved = fail_by_doubling(met, tmp_path)
    saved["failure"]["recording"]["steps"][2]["moments"][0]["message"] = 99
    (tmp_path / SAVED).write_text(json.dumps(saved))
    assert '"message"' in met("report", SAVED, "-o", "page.html", status=2).stderr
    assert not (tmp_path / "page.html").exists()


def test_svg_has_the_lanes_arrows_and_wrong_step(met, tmp_path):
    fail_by_doubling(met, tmp_path)
    met("report", SAVED, "-o", "picture.svg")
    parts = {}
    for element in ElementTree.parse(tmp_path / "picture.svg").iter():
        parts.setdefault(element.get("class"), []).append(element)
    assert len(parts["lane"]) == 2
    assert len(parts["message pending"]) == 1
    [arrow] = parts["message delivered"]
    assert (arrow.get("data-sent"), arrow.get("data-step")) == ("1", "3")
    assert [band.get("data-step") for band in parts["band wrong"]] == ["4"]


def test_text_stays_text_in_every_format(met, tmp_path):
    trace = write_trace(tmp_path, send(1, ["<a b='&'>", "\x1b[2J\uffff;\nend", "%%{x}`"]))
    drawn = {form: met("report", trace, "--format", form).stdout for form in ("svg", "mermaid")}
    texts = [each.text for each in ElementTree.fromstring(drawn["svg"]).iter(SVG + "text")]
    assert "request 1: <a b='&'> \\x1b[2J\\xef\\xbf\\xbf;\\nend %%{x}`" in texts
    *_, note = drawn["mermaid"].splitlines()
    assert note.startswith("  Note over n1: 1. request 1#58; #60;a b=#39;#38;#39;#62; #92;x1b")
    assert not set("<>&;%`{") & set(re.sub(r"#\d+;", "", note))
    assert "\x1b" not in met("report", trace).stdout


def test_mermaid_keeps_the_end_of_a_long_trace_within_its_limit(met, tmp_path):
    steps = [step for k in range(1, 1001) for step in (send(1, "add 1"), deliver(cause=k, to=2))]
    met("report", write_trace(tmp_path, *steps), "-o", "picture.mmd")
    text = (tmp_path / "picture.mmd").read_text()
    assert len(text) < 50_000
    assert "earlier rows left out" in text
    assert text.splitlines()[-1].startswith("  n1->>n2: 2000. deliver request 1000")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["one.trace.json", "-o", "page.png"], "the name tells no format"),
        (["one.trace.json", "-o", "nowhere/page.html"], "cannot write nowhere/page.html"),
        (["one.trace.json", "-o", "one.trace.json", "--format", "svg"], "would replace an input"),
        (["x", "--system", "system.json", "-o", "system.json"], "would replace an input"),
        (["one.trace.json", "--set", "bug=4"], "--set needs the --system"),
        (["system.json"], "this is no .trace.json"),
        (["absent.json"], "absent.json"),
    ],
)
def test_bad_arguments_are_named(met, tmp_path, arguments, complaint):
    write_system(tmp_path)
    write_trace(tmp_path, send(1, "add 1"))
    assert complaint in met("report", *arguments, status=2).stderr
