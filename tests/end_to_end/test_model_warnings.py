"""Whatever in a specification, its configuration or its mapping has no effect is named."""

import json
import lzma
import os
import shutil
from pathlib import Path

import pytest
from adder import check, write_system, write_trace
from places import ROOT
from results import result_in
from specifications import needs_tlc, write_counter, write_small

COUNT = "x < 2 /\\ Go(x + 1)"
BOUNDED = "Bounded == x < 9\nMetInvariants == <<Bounded>>\n"
# The key is misspelt, so `spare` keeps its value.
TYPO = ("sent' = sent + 1", "sent' = [[spare |-> sent + 1] EXCEPT !.spar = 0].spare")


@pytest.fixture
def warnings_of(met, tmp_path):
    """Of a command that passes. They must be on standard error and in the result."""

    def run(*arguments, **options):
        done = met(*arguments, "--json", "result.json", **options)
        warnings = result_in(tmp_path)["warnings"]
        for warning in warnings:
            assert done.stderr.count(f"warning: {warning}\n") == 1
        return warnings

    return run


@needs_tlc
def test_a_warning_of_tlc_names_its_line_and_fails_a_strict_check(met, warnings_of, tmp_path):
    specification = write_counter(tmp_path, TYPO)
    line = specification.read_text().split("!.spar")[0].count("\n") + 1
    (warning,) = warnings_of("model", specification, "--check-only")
    assert warning.startswith(f"{specification}:{line}: TLC warns: The EXCEPT")
    assert warnings_of("model", specification, "-o", "graph", "--strict", status=3) == [warning]
    assert (tmp_path / "graph").exists()


@needs_tlc
def test_a_violation_outranks_a_warning(warnings_of, tmp_path):
    specification = write_counter(tmp_path, TYPO, ("network = {} => ", "sent = 2 => "))
    assert len(warnings_of("model", specification, "--check-only", "--strict", status=1)) == 1


@needs_tlc
def test_a_cached_graph_gives_the_same_warnings(met, warnings_of, tmp_path):
    command = ["run", write_system(tmp_path, peers={"framing": "lines", "order": "any"})]
    command.append(write_counter(tmp_path, TYPO))
    without_java = {**os.environ, "PATH": "", "JAVA_HOME": ""}
    (warning,) = warnings_of(*command)
    assert "EXCEPT" in warning
    assert warnings_of(*command, env=without_java) == [warning]
    (kept,) = Path(os.environ["XDG_CACHE_HOME"]).glob("*/graphs/*.warnings")
    kept.unlink()
    assert "needs Java" in met(*command, env=without_java, status=3).stderr


@needs_tlc
def test_each_warning_of_the_parser_is_passed_on(warnings_of, tmp_path):
    (tmp_path / "Other.tla").write_text("---- MODULE Other ----\nFirst == 1\nSecond == 1\n====\n")
    more = BOUNDED + "First == 2\nSecond == 2\nINSTANCE Other"
    first, second = warnings_of("model", write_small(tmp_path, COUNT, more=more), "--check-only")
    assert "First" in first
    assert "Second" in second


LIVE = "Spec == Init /\\ [][Next]_x /\\ WF_<<x, metEvent>>(Next)\nEnds == <>(x = 2)\nLow == x < 5"


@needs_tlc
def test_only_the_users_own_constraint_is_a_danger_to_liveness(warnings_of, tmp_path):
    config = "SPECIFICATION Spec PROPERTY Ends"
    specification = write_small(tmp_path, COUNT, more=LIVE, config=config)
    assert warnings_of("model", specification, "-o", "graph", "--strict") == []
    write_small(tmp_path, COUNT, more=LIVE, config=config + " CONSTRAINT Low")
    (warning,) = warnings_of("model", specification, "-o", "graph")
    assert "constraints during liveness checking" in warning


@needs_tlc
@pytest.mark.parametrize("name", ["RwfRpq", "RwRpq", "RwfList", "RwList"])
def test_our_specifications_get_no_warning(warnings_of, name):
    specification = ROOT / "tla" / f"{name}.tla"
    assert warnings_of("model", specification, "-c", "Requests=2", "-o", "graph", "--strict") == []


@needs_tlc
@pytest.mark.parametrize(
    ("config", "complaints"),
    [
        ("", ["is empty"]),
        ("\\* INVARIANT Convergence\nINVARIANT", ["is empty"]),
        (
            "CONSTANT Replica = 3 Requests = 1 Requests = 2 a = a\n"
            "SYMMETRY Swaps ALIAS Shown PROPERTY",
            ['Did you mean "Replicas"', "Requests is given two", "SYMMETRY", "ALIAS", "PROPERTY"],
        ),
    ],
)
def test_what_has_no_effect_in_a_configuration(warnings_of, tmp_path, config, complaints):
    (tmp_path / "Counter.cfg").write_text(config)
    warnings = warnings_of("model", write_counter(tmp_path), "--check-only")
    assert len(warnings) == len(complaints)
    for complaint in complaints:
        assert any("Counter.cfg: " in each and complaint in each for each in warnings), complaint


@needs_tlc
def test_the_configuration_beside_a_specification_is_never_passed_over(met, tmp_path):
    specification = write_small(tmp_path, COUNT, more="Zero == x = 0", config="INVARIANT Zero")
    (tmp_path / "Small.tla.xz").write_bytes(lzma.compress(specification.read_bytes()))
    assert "Zero is violated" in met("model", "Small.tla.xz", "--check-only", status=1).stdout
    (tmp_path / "Small.cfg").unlink()
    (tmp_path / "Small.cfg").symlink_to("moved.cfg")
    assert "Small.cfg" in met("model", specification, "--check-only", status=2).stderr


@needs_tlc
def test_misspelt_invariants_leave_nothing_to_check(warnings_of, tmp_path):
    specification = write_counter(tmp_path, ("MetInvariants", "MetInvarients"))
    misspelt, nothing = warnings_of("model", specification, "--check-only")
    assert 'MetInvarients has no meaning to Met. Did you mean "MetInvariants"?' in misspelt
    assert "no invariant or property" in nothing


@needs_tlc
def test_a_graph_that_checks_only_replies(warnings_of, tmp_path):
    specification = write_counter(tmp_path, ("[total |-> count[node]]", "MetUnchecked"))
    (warning,) = warnings_of("model", specification, "-o", "graph")
    assert "little more than the replies" in warning


@needs_tlc
def test_the_budget_covers_the_time_in_tlc(met, tmp_path):
    endless = write_small(tmp_path, "Go(x + 1)")
    command = ["run", write_system(tmp_path), endless, "--budget", "2s", "--json", "result.json"]
    complaint = met(*command, status=2).stderr
    assert "no traces were covered within the --budget" in complaint
    assert "TLC" in complaint
    assert result_in(tmp_path)["partial"]
    assert not list(Path(os.environ["XDG_CACHE_HOME"]).glob("*/graphs/*"))


@pytest.mark.parametrize(
    "flag", [["-c", "N=3"], ["--config", "a.cfg"], ["--tlc", "a.jar"], ["--cover", "transitions"]]
)
def test_a_flag_that_no_input_uses(warnings_of, tmp_path, flag):
    warnings = warnings_of("run", write_system(tmp_path), write_trace(tmp_path, check(0, 0)), *flag)
    assert any(each.startswith(flag[0]) and "has no effect" in each for each in warnings)


def test_constants_do_not_change_a_stored_graph(warnings_of, tmp_path):
    shutil.copy(ROOT / "tests" / "released" / "0.1.0" / "stored" / "sum.graph", tmp_path)
    system = write_system(tmp_path, peers={"framing": "lines", "order": "any"})
    (warning,) = warnings_of("run", system, "sum.graph", "-c", "N=3", "--cover", "transitions")
    assert warning.startswith("-c has no effect")


ADD = {"event": "request", "node": 1, "action": "Add", "arguments": ["${amount}"]}
MAPPING = {"nodes": 1, "events": {"Add": ADD}, "state": {"total": "${total}"}}


def run_mapped(tmp_path, **changes):
    rest = {"amount": 2, "count": 0, "inboxes": {"a": []}}
    event = [1, "request", 1, 1, "Add", [2], True]
    states = [
        {"total": 0, "metEvent": [0, "start"], **rest},
        {"total": 2, "metEvent": event, "mbt::actionTaken": "Add", **rest},
    ]
    (tmp_path / "t.itf.json").write_text(json.dumps({"states": states}))
    model = {key: value for key, value in {**MAPPING, **changes}.items() if value is not None}
    return "run", write_system(tmp_path, nodes=1, model=model), "t.itf.json"


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"pending": "count"}, '"pending" is empty, 0 or false in no state'),
        ({"pending": "${inboxes}"}, '"pending" is empty, 0 or false in no state'),
        ({"events": None, "action": "${amount}"}, '"action" has no effect'),
        ({"events": {"Add": {**ADD, "parameters": ["amount"]}}}, 'no parameter "amount"'),
    ],
)
def test_what_has_no_effect_in_the_model_section(warnings_of, tmp_path, changes, complaint):
    (warning,) = warnings_of(*run_mapped(tmp_path, **changes))
    assert "system.json:1: " in warning
    assert complaint in warning


def test_a_mapping_whose_keys_all_have_an_effect(met, warnings_of, tmp_path):
    def with_reply(reply):
        events = {"Add": {**ADD, "reply_must": {"contains": reply}}}
        return run_mapped(tmp_path, pending="${count}", events=events)

    assert warnings_of(*with_reply("")) == []
    met(*with_reply("not this"), status=1)
