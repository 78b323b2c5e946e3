"""Variables, sums, ranges and node numbers in a system file, as `explore` meets them."""

import json

import pytest
from adder import write_system
from awkward import TEXTS
from explored import SAVING, assert_reproduces, saved_failure
from variable_system import WITH_VARIABLES

EXHAUSTIVE = ("--strategy", "exhaustive", "--jobs", 1)
ONE = {"bounds": {"requests": 1}}


def first_words(folder):
    return saved_failure(folder)[1]["steps"][0]["send"]


def test_variables_stand_for_values_of_every_type(met, tmp_path):
    system = write_system(tmp_path, **WITH_VARIABLES)
    passed = met("explore", system, *EXHAUSTIVE)
    assert "every schedule on 2 nodes with up to 1 request, 1 fault." in passed.stdout
    failed = met("explore", system, *EXHAUSTIVE, *SAVING, "--set", "most=1", status=1)
    assert "has 2 at /total, where it must be at most 1" in failed.stdout
    assert_reproduces(met, tmp_path, system, "--set", "most=1")


def test_each_number_of_a_range_and_of_a_sum_is_sent(met, tmp_path):
    requests = [["add", [{"from": 3, "to": 5}, "${request + node + 10}"]]]
    system = write_system(tmp_path, explore={"requests": requests, **ONE})
    met("explore", system, *EXHAUSTIVE, "--final-states", "states")
    lines = (tmp_path / "states").read_text().splitlines()
    assert {json.loads(line)[0]["total"] for line in lines} - {0} == {3, 4, 5, 12, 13}


def test_only_random_search_takes_a_huge_range(met, tmp_path):
    checks = {"always": {"at": "/total", "at_most": 10**12}}
    explore = {"requests": [["add", {"from": 1, "to": 10**18}]], "checks": checks, **ONE}
    system = write_system(tmp_path, explore=explore)
    assert "--strategy random" in met("explore", system, *EXHAUSTIVE, status=2).stderr
    met("explore", system, "--strategy", "random", "--samples", 5, "--jobs", 1, *SAVING, status=1)
    assert 10**12 < int(first_words(tmp_path)[1]) <= 10**18


def test_a_value_stays_one_word_of_a_request(met, tmp_path):
    values = [text for text in TEXTS if not {"\r", "\n"} & set(text)]
    names = [f"v{index}" for index in range(len(values))]
    request = {"send": "unknown " + " ".join(f"${{{name}}}" for name in names), "accepted": True}
    variables = dict.fromkeys(names, "")
    system = write_system(tmp_path, variables=variables, explore={"requests": [request], **ONE})
    settings = [f"--set={name}={value}" for name, value in zip(names, values, strict=True)]
    met("explore", system, *EXHAUSTIVE, *SAVING, *settings, status=1)
    words = first_words(tmp_path)
    assert words[:-1] == ["unknown", *values[:-1]]
    assert words[-1]["bytes"].startswith("\\x1b]0;title")


@pytest.mark.parametrize(
    "section",
    [
        {"requests": ["add 1"], "checks": {"nodes": [1, 3]}},
        {"requests": [{"send": "add 1", "nodes": [1, 3]}]},
        {"requests": ["add 1"], "faults": [{"kind": "pause", "nodes": [1, 3]}]},
    ],
    ids=["checks", "requests", "faults"],
)
def test_a_node_that_does_not_exist_is_an_error(met, tmp_path, section):
    system = write_system(tmp_path, explore={**section, **ONE})
    flags = (*EXHAUSTIVE, "--faults", "none")
    assert "there is no node 3 among 2" in met("explore", system, *flags, status=2).stderr
    assert "on 3 nodes" in met("explore", system, *flags, "--nodes", 3).stdout


def test_the_faults_flag_takes_every_entry_of_its_kind(met, tmp_path):
    faults = [{"kind": "crash", "nodes": 1}, {"kind": "crash", "nodes": 2}]
    checks = {"nodes": 2, "when_quiet": {"at": "/total", "equals": 0}}
    system = write_system(tmp_path, explore={"faults": faults, "checks": checks})

    def schedules(*flags):
        met("explore", system, *EXHAUSTIVE, "--json", "result.json", *flags)
        return json.loads((tmp_path / "result.json").read_text())["traces"]

    assert schedules("--faults", "crash") == schedules()
