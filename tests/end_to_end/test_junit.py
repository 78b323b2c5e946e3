"""`--junit` is valid, small, and never greener than the run."""

import subprocess

import pytest
from adder import check, send, write_system, write_trace
from lxml import etree
from places import BUILD, ROOT

QUEUE = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"


def million_traces(folder):
    (folder / "million.script").write_text("1\n" + "1 1 Add 10\n1 10 0 n\n" * 1_000_000)
    return "million.script"


def suite_in(folder, name="junit.xml"):
    document = etree.parse(folder / name)
    etree.XMLSchema(etree.parse(BUILD / "junit.xsd")).assertValid(document)
    [suite] = document.getroot()
    for total, tag in [("failures", "failure"), ("errors", "error"), ("skipped", "skipped")]:
        assert int(suite.get(total)) == len(suite.findall(f"testcase/{tag}"))
    assert int(suite.get("tests")) == len(suite.findall("testcase"))
    return suite


def outcomes(suite):
    return {case.get("name"): case[0].tag for case in suite.findall("testcase")}


def count(suite, name):
    return int(suite.find(f"properties/property[@name='{name}']").get("value"))


@pytest.fixture
def traces(tmp_path):
    """Four traces of one adder, of which the second and third fail."""
    folder = tmp_path / "traces"
    folder.mkdir()
    for name, total in zip("abcd", [1, 2, 3, 1], strict=True):
        write_trace(folder, send(1, "add 1"), check(total)).rename(folder / f"{name}.trace.json")
    return "traces"


def test_a_million_passing_traces_are_one_case(met, tmp_path):
    met("run", QUEUE, million_traces(tmp_path), "--junit", "junit.xml")
    suite = suite_in(tmp_path)
    assert outcomes(suite) == {"all traces": "system-out"}
    assert count(suite, "traces") == 1_000_000
    assert (tmp_path / "junit.xml").stat().st_size < 2000


def test_each_kept_failure_is_a_case_with_its_evidence(met, tmp_path, traces):
    system = write_system(tmp_path)
    met("run", system, traces, "--keep-going", "--max-kept", 1, "--junit", "junit.xml", status=1)
    suite = suite_in(tmp_path)
    assert outcomes(suite) == {"all traces": "failure", "trace 1 of traces/b.trace.json": "failure"}
    assert (count(suite, "traces"), count(suite, "failed")) == (4, 2)
    failure = suite.find("testcase/failure[@type='wrong state']")
    assert f"met-intercept run {system} " in failure.text
    assert '"total": 2' in failure.text


def test_an_explored_failure_has_its_case_and_its_page(met, tmp_path):
    system = write_system(tmp_path, "double", explore={"requests": ["add 1"]})
    met("explore", system, "--out", "out", "--junit", "junit.xml", status=1)
    [saved] = (tmp_path / "out").glob("*.trace.json")
    [failure] = suite_in(tmp_path).xpath("testcase[starts-with(@name, 'trace ')]/failure")
    assert f"run {system} out/{saved.name}" in failure.text
    assert failure.get("type") in saved.with_suffix("").with_suffix(".html").read_text()
    assert "(sent in step" in met("report", saved).stdout


def test_bytes_from_a_server_stay_text(met, tmp_path):
    trace = write_trace(tmp_path, send(1, ["crash", "]]></failure>&\x01\ufffe"]))
    trace = trace.rename(tmp_path / '"<\x02.trace.json')
    met("run", write_system(tmp_path), trace.name, "--junit", "junit.xml", status=1)
    [case] = suite_in(tmp_path).xpath("testcase[failure/@type='crash']")
    assert case.get("name") == 'trace 1 of "<\\x02.trace.json'
    assert "]]></failure>&\\x01" in case[0].text
    assert "about to crash \\x1b[2J" in case[0].text


def test_a_run_out_of_budget_says_that_it_is_partial(met, tmp_path):
    slowly = "--traffic", "/dev/null"
    met("run", QUEUE, million_traces(tmp_path), *slowly, "--budget", "2s", "--junit", "junit.xml")
    assert outcomes(suite_in(tmp_path)) == {
        "traces within the budget": "system-out",
        "remaining traces": "skipped",
    }


@pytest.mark.parametrize(("quirk", "trace", "status"), [("exit", "traces", 3), ("none", "no", 2)])
def test_a_run_that_stops_short_is_an_error(met, tmp_path, traces, quirk, trace, status):
    done = met("run", write_system(tmp_path, quirk), trace, "--junit", "junit.xml", status=status)
    suite = suite_in(tmp_path)
    assert outcomes(suite) == {"all traces": "error"}
    assert suite.find("testcase/error").get("message") in done.stderr


def test_a_killed_run_does_not_leave_an_earlier_pass(met, tmp_path, traces):
    system = write_system(tmp_path)
    met("run", system, "traces/a.trace.json", "--junit", "junit.xml")
    command = [BUILD / "met-intercept", "run", system, "-", "--junit", "junit.xml"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.PIPE, bufsize=0) as run:
        # More than a pipe holds, so the run has begun to read when this returns.
        run.stdin.write(b"{" + b" " * (1 << 21))
        run.kill()
    assert suite_in(tmp_path).find("testcase/error").get("message") == "the run did not finish"


def test_shards_and_their_merge(met, tmp_path, traces):
    system = write_system(tmp_path)
    for shard in ("1/2", "2/2"):
        files = "--json", "{shard}.json", "--junit", "{shard}.xml"
        met("run", system, traces, "--keep-going", "--shard", shard, *files, status=1)
    assert suite_in(tmp_path, "2.xml").get("name").endswith("(shard 2 of 2)")

    met("merge", "1.json", "2.json", "--junit", "junit.xml", status=1)
    suite = suite_in(tmp_path)
    assert (count(suite, "traces"), len(outcomes(suite))) == (4, 3)
    met("merge", "1.json", "--junit", "junit.xml", status=2)
    assert "missing: 2" in suite_in(tmp_path).find("testcase/error").get("message")
