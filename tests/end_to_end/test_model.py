"""`model` on real TLC. TLA2TOOLS_JAR runs these on another release."""

import json
import subprocess
import sys

import pytest
from places import ROOT
from results import result_in
from specifications import TOGGLE, needs_tlc, write_counter, write_small

pytestmark = needs_tlc


@pytest.fixture
def model(met, tmp_path):
    """Gives the states, transitions and traces."""

    def run(specification, *options):
        met("model", specification, "-o", "out.graph", "--json", "result.json", *options)
        result = result_in(tmp_path)
        assert result["failed"] == result["steps_executed"] == 0
        return result["states"], result["transitions"], result["traces"]

    return run


@pytest.fixture
def counterexample(met, tmp_path):
    """Gives what was printed, and the steps that were saved."""

    def run(specification, *options):
        arguments = ["-o", "out.graph", "--json", "result.json", *options]
        done = met("model", specification, *arguments, status=1)
        assert result_in(tmp_path)["failed"] == 1
        assert not (tmp_path / "out.graph").exists()
        return done.stdout, json.loads((tmp_path / "out.trace.json").read_text())["steps"]

    return run


def states_in(steps):
    return [step["expect"]["states"]["1"] for step in steps]


def test_the_graph_is_the_same_for_any_workers_and_all_that_is_left(model, tmp_path, monkeypatch):
    folder = tmp_path / "späce and $(accent)"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("LC_ALL", "C")
    specification = write_counter(folder)
    # 4 choices for each request, and 3 orders of the deliveries after the first.
    assert model(specification, "--jobs", 1)[2] == 4 * 4 * 3
    alone = (tmp_path / "out.graph").read_bytes()
    specification.write_text(specification.read_text(), "utf-16", newline="\r\n")
    config = tmp_path / "out.cfg"
    config.write_text("\\* Größe\nCONSTANT\tReplicas = 2", "utf-8-sig", newline="\r\n")
    model(specification, "--jobs", 4, "--config", config)
    config.unlink()
    assert (tmp_path / "out.graph").read_bytes() == alone
    assert list(folder.iterdir()) == [specification]
    assert {path.name for path in tmp_path.iterdir()} == {folder.name, "out.graph", "result.json"}


def test_printing_whole_states_gives_the_same_graph(model, tmp_path):
    model(write_counter(tmp_path))
    brief = (tmp_path / "out.graph").read_bytes()
    # TLC cannot compare the two values of `mixed`, which the brief form would need.
    model(
        write_counter(
            tmp_path,
            ("VARIABLES", "VARIABLES mixed,"),
            ("/\\ sent = 0", '/\\ sent = 0 /\\ mixed = "none"'),
            ("/\\ sent' = sent + 1", "/\\ sent' = sent + 1 /\\ mixed' = 1"),
            ("/\\ UNCHANGED sent", "/\\ UNCHANGED <<sent, mixed>>"),
        )
    )
    assert (tmp_path / "out.graph").read_bytes() == brief


def test_constants_come_from_options_then_the_configuration_then_defaults(model, tmp_path):
    specification = write_counter(tmp_path, ("Requests |-> 2", "Requests |-> 1"))
    (tmp_path / "Counter.cfg").write_text("CONSTANT Replicas = 3")
    assert model(specification)[2] == 3 * 2 * 2
    assert model(specification, "-c", "Replicas=2 - 1")[2] == 2


def test_strings_of_constants_and_accented_keys_arrive_unchanged(model, tmp_path):
    specification = write_small(
        tmp_path, "x = <<>> /\\ Go([key \\in {City} |-> Path])", init="x = <<>>"
    )
    text = specification.read_text().replace("VARIABLE", "CONSTANTS City, Path VARIABLE")
    specification.write_text(text)
    model(specification, "-c", 'City="Zürich"', "-c", r'Path="a\\b $(c) ===="')
    assert r'{"Zürich":"a\\b $(c) ===="}'.encode() in (tmp_path / "out.graph").read_bytes()


def test_several_initial_states_internal_steps_and_stuttering(model, tmp_path):
    next_state = "(x < 2 /\\ x' = 2 /\\ metEvent' = MetInternal) \\/ UNCHANGED <<x, metEvent>>"
    assert model(write_small(tmp_path, next_state, init="x \\in {0, 1}")) == (4, 4, 2)


def test_an_event_that_changes_nothing_is_a_cycle(model, tmp_path):
    assert model(write_small(tmp_path, "Go(1)")) == (2, 2, None)


def test_constraints_and_a_view_shape_the_graph(model, tmp_path):
    specification = write_small(
        tmp_path,
        "\\E step \\in {2, 1} : Go(x + step)",
        init="x \\in {0, 9}",
        more="Low == x <= 3\nSlow == x' = x + 1\nShown == <<x>>\nSpec == Init /\\ [][Next]_x",
        config="SPECIFICATION Spec CONSTRAINT Low ACTION_CONSTRAINT Slow VIEW Shown",
    )
    assert model(specification) == (4, 3, 1)


@pytest.mark.parametrize("start", ["<<0, 0>>", '"another type"'], ids=["brief", "plain"])
def test_printing_does_not_scramble_a_function_that_is_not_sorted(model, tmp_path, start):
    specification = write_small(
        tmp_path,
        'metEvent[2] = "start" /\\ Go((2 :> 20) @@ (1 :> 10))',
        init=f"x = {start}",
        more='Intact == metEvent[2] = "start" \\/ x[1] = 10\nMetInvariants == <<Intact>>',
    )
    assert model(specification) == (2, 1, 1)
    assert (tmp_path / "out.graph").read_bytes().count(b"[10,20]") == 2


def test_pluscal_is_translated_on_a_copy(model, met, tmp_path):
    path = tmp_path / "Toggle.tla"
    text = f"---- MODULE Toggle ----\n{TOGGLE}MetNodes == 1\nMetState(node) == on\n====\n"
    path.write_text(text)
    assert model(path) == (2, 1, 1)
    assert path.read_text() == text
    assert {path.name for path in tmp_path.iterdir()} == {"Toggle.tla", "out.graph", "result.json"}

    path.write_text(text.replace("== on", "== off"))
    assert "Toggle.tla:11: " in met("model", path, "--check-only", status=2).stderr
    path.write_text(text.replace("on := TRUE;", "if on;"))
    assert "Toggle.tla:6: the PlusCal" in met("model", path, "--check-only", status=2).stderr


def test_a_violated_invariant_gives_the_shortest_counterexample(counterexample, tmp_path):
    # Those of a module that is included count too.
    (tmp_path / "Rules.tla").write_text(
        "---- MODULE Rules ----\nVARIABLE x\nSafe == x # 6\nMetInvariants == <<Safe>>\n===="
    )
    more = "INSTANCE Rules"
    specification = write_small(
        tmp_path, "x < 9 /\\ \\E step \\in {1, 3} : Go(x + step)", more=more
    )
    printed, steps = counterexample(specification, "--jobs", 4)
    assert "Invariant Safe is violated" in printed
    assert "request 2 at node 1: Go 6" in printed
    assert states_in(steps) == [0, 3, 6]


@pytest.mark.parametrize(
    ("more", "config", "said", "states"),
    [
        ("Safe == x > 0", "INVARIANT Safe", "by the initial state", [0]),
        ("", "CHECK_DEADLOCK TRUE", "Deadlock", [0, 1, 2]),
        ("Once == [][x = 0]_x", "PROPERTY Once", "Once is violated", [0, 1, 2]),
        (
            "Spec == Init /\\ [][Next]_<<x, metEvent>> /\\ WF_x(Next)\nEnds == <>(x = 3)",
            "SPECIFICATION Spec PROPERTY Ends",
            "nothing more happens",
            [0, 1, 2],
        ),
    ],
    ids=["initial", "deadlock", "action", "liveness"],
)
def test_other_violations(counterexample, tmp_path, more, config, said, states):
    specification = write_small(tmp_path, "x < 2 /\\ Go(x + 1)", more=more, config=config)
    printed, steps = counterexample(specification)
    assert said in printed
    assert states_in(steps) == states


def test_a_failed_assertion_is_a_violation(met, tmp_path):
    specification = write_small(tmp_path, 'Assert(x < 1, "too far") /\\ Go(x + 1)')
    assert "too far" in met("model", specification, "--check-only", status=1).stdout


def test_the_benchmark_prints_its_table(tmp_path):
    command = [sys.executable, ROOT / "bench" / "models", write_counter(tmp_path)]
    table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert table.splitlines()[2].split(" | ")[3] == "48"
