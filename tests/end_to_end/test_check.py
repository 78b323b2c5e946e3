"""`met-intercept check`, on histories as Jepsen and people write them."""

import json
import lzma
import tarfile

import pytest
from places import ROOT
from results import result_in


def entry(process, kind, f, value):
    return {"process": process, "type": kind, "f": f, "value": value}


def done(f, value, kind="ok", process=0):
    """An operation that overlaps no other."""
    return [
        entry(process, "invoke", f, None if f == "read" else value),
        entry(process, kind, f, value),
    ]


def lines_of(*parts):
    return "".join(json.dumps(each) + "\n" for part in parts for each in part)


@pytest.fixture
def check(met, tmp_path):
    def check_text(text, *flags, kind="register", status=0):
        (tmp_path / "history").write_bytes(text if isinstance(text, bytes) else text.encode())
        return met(
            "check", "history", "--kind", kind, "--json", "result.json", *flags, status=status
        )

    return check_text


STALE = [*done("write", 1), *done("write", 2), *done("read", 1, process=1)]
STALE_EDN = """\
; From a test of a register.
#jepsen.history.Op{:index 0, :time 12, :type :invoke, :process 0, :f :write, :value 1}
#jepsen.history.Op{:index 1, :time 13N, :type :ok, :process 0, :f :write, :value 1}
{:process :nemesis, :type :info, :f :start, :value [:isolated {"n1" #{"n2" "n3"}}]}
{:type :invoke, :f :write, :value 2, :process 0}
{:type :ok, :f :write, :value 2, :process 0, :at #inst "2020-01-01", :note "a \\"}\\"
b", #_ :left #_ :out :letter \\}}
{:type :invoke, :f :read, :value nil, :process 1}
{:type :ok, :f :read, :value 1, :process 1, :latency 1.5e3}
"""


def test_the_recorded_histories_of_etcd_get_their_verdicts(met, tmp_path):
    archive = ROOT.parent / "shared" / "histories" / "etcd.tar.xz"
    if not archive.is_file():
        pytest.skip("no recorded histories")
    with tarfile.open(archive) as files:
        members = [each for each in files if each.isfile()]
        assert len(members) == 102
        for member in members:
            text = files.extractfile(member).read().decode()
            status = int("not-linearizable" in member.name)
            met("check", "-", "--kind", "register", input=text, status=status)


def test_a_stale_read_is_shown_with_the_operations_that_rule_it_out(check, tmp_path):
    output = check(lines_of(done("write", 0), done("read", 0), STALE), status=1).stdout
    assert output.splitlines()[1:4] == [
        "  lines 5 to 6           process 0: write 1",
        "  lines 7 to 8           process 0: write 2",
        "  lines 9 to 10          process 1: read 1",
    ]
    result = result_in(tmp_path)
    assert (result["verdict"], result["operations"]["ok"]) == ("failed", 5)
    assert [each["start_line"] for each in result["evidence"]] == [5, 7, 9]


@pytest.mark.parametrize(
    "text",
    [
        STALE_EDN,
        "[" + STALE_EDN + "]",
        STALE_EDN.replace("\n", "\r\n").encode("utf-16"),
        json.dumps(STALE, indent=2),
        "\ufeff// A comment.\n\n" + lines_of(STALE).replace("\n", "\r\n"),
        lzma.compress(lines_of(STALE).encode()),
    ],
    ids=["edn", "edn vector", "utf-16", "json list", "windows", "xz"],
)
def test_each_form_gives_the_same_answer(check, tmp_path, text):
    check(text, status=1)
    assert [each["value"] for each in result_in(tmp_path)["evidence"]] == [1, 2, 1]


@pytest.mark.parametrize(("outcome", "status"), [("ok", 0), ("info", 0), ("fail", 1)])
def test_only_a_failed_write_certainly_had_no_effect(check, outcome, status):
    check(lines_of(done("write", 1, outcome), done("read", 1, process=1)), status=status)


def test_an_operation_that_never_completes_may_take_effect_at_any_time(check):
    write = done("write", 1)[:1]
    check(lines_of(write, *(done("read", value, process=1) for value in (None, 1))))
    check(lines_of(write, *(done("read", value, process=1) for value in (1, None))), status=1)


def test_keys_are_checked_apart(check, tmp_path):
    def read(key, value):
        return [entry(0, "invoke", "read", [key, None]), entry(0, "ok", "read", [key, value])]

    writes = done("write", ["a", 1]), done("write", ["b", 2]), done("cas", ["a", [1, 3]])
    assert "on 2 keys" in check(lines_of(*writes, read("a", 3), read("b", 2))).stdout
    assert 'at key "b"' in check(lines_of(*writes, read("b", 3)), status=1).stdout
    named = [{**each, "key": index // 2 % 2} for index, each in enumerate(STALE)]
    check(lines_of(named))


@pytest.mark.parametrize(
    ("kind", "history", "strong", "eventual", "reason"),
    [
        ("set", [("add", 1), ("add", 2, "info"), ("read", [1])], 0, 0, ""),
        ("set", [("add", 1), ("add", 2, "info"), ("read", [2, 1])], 0, 0, ""),
        ("set", [("add", 1), ("add", 2), ("read", [2])], 1, 1, "lacks 1"),
        ("set", [("add", 1), ("read", []), ("read", [1])], 1, 0, "lacks 1"),
        ("set", [("add", 1, "info"), ("read", [1]), ("read", [])], 1, 0, "lacks 1"),
        ("set", [("add", 1, "fail"), ("read", [1]), ("read", [])], 1, 1, "nothing can have added"),
        ("set", [("read", [1]), ("add", 1), ("read", [1])], 1, 1, "nothing can have added"),
        ("set", [("add", 1), ("read", [1, 1])], 1, 1, "more often"),
        ("set", [("add", 1), ("read", None, "info")], 3, 3, "no read succeeded"),
        ("counter", [("add", 5), ("add", -2, "info"), ("read", 3), ("read", 3)], 0, 0, ""),
        ("counter", [("add", 5), ("add", 2, "fail"), ("read", 7)], 1, 1, "allow only 5"),
        ("counter", [("add", 5), ("add", 2, "info"), ("read", 4)], 1, 1, "allow 5 to 7"),
        ("counter", [("add", 5), ("read", 0), ("read", 5)], 1, 0, "gives 0"),
        ("counter", [("add", 5), ("read", 6), ("read", 5)], 1, 1, "gives 6"),
        ("counter", [("add", 5, "info"), ("read", 5), ("read", 0)], 1, 0, "less than an earlier"),
        ("counter", [("add", 2**62)] * 4 + [("read", 0)], 1, 1, f"only {2**64}"),
    ],
)
def test_sets_and_counters(check, kind, history, strong, eventual, reason):
    text = lines_of(*(done(*each) for each in history))
    assert reason in check(text, kind=kind, status=strong).stdout
    check(text, "--eventual", kind=kind, status=eventual)


@pytest.mark.parametrize(("kind", "before", "after"), [("set", [], [1]), ("counter", 0, 1)])
def test_a_read_may_or_may_not_see_an_addition_that_overlaps_it(check, kind, before, after):
    for value in (before, after):
        start, end = done("read", value, process=1)
        check(lines_of([start], done("add", 1), [end], done("read", after)), "--strict", kind=kind)


def test_what_could_not_be_seen_is_a_warning(check):
    for kind, text, warning in (
        ("register", lines_of(done("write", 1), done("read", None, "fail")), "any order would do"),
        ("set", lines_of(done("read", []), done("add", 1)), "no read came after 1"),
    ):
        assert warning in check(text, kind=kind).stderr
        check(text, "--strict", kind=kind, status=3)


def test_a_search_that_runs_out_of_time_is_no_pass(check, tmp_path):
    pairs = [[n % 10, n // 10] for n in range(100)]
    starts, ends = zip(*(done("cas", pair, process=n) for n, pair in enumerate(pairs)), strict=True)
    text = lines_of(done("write", 0), starts, ends)
    assert "ran out of its --budget" in check(text, "--budget", "1ns", status=3).stdout
    assert result_in(tmp_path)["verdict"] == "none"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no operations"),
        (lines_of(STALE[1:]), "history:1: process 0 completes an operation that it has not"),
        (lines_of(STALE[:1], STALE), "history:2: process 0 invokes again"),
        (lines_of(STALE[:1], STALE[3:]), "history:2: this is not the operation"),
        (lines_of(done("add", 1)), 'history:1: "f" cannot be "add" with this --kind'),
        (lines_of(done("write", 1, "okay")), 'history:2: "type" cannot be "okay"'),
        (lines_of(done("cas", 1)), 'history:1: the "value" must be [old, new]'),
        (lines_of(STALE)[:-9], "history:6:"),
        (STALE_EDN[:-9], "history:9: the file ends"),
        ("[" + STALE_EDN, "history:1: the file ends"),
        ('{"type": "ok"}', 'has no "process"'),
        ("{:a " + "[" * 999, "nested over"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_mistake_names_its_line_and_leaves_no_pass_behind(check, tmp_path, text, message):
    check(lines_of(done("read", None)))
    assert message in check(text, status=2).stderr
    assert result_in(tmp_path)["verdict"] == "none"


def test_the_flags_must_fit(met, check):
    assert "--kind" in met("check", "history", status=2).stderr
    assert "not a register" in check(lines_of(STALE), "--eventual", status=2).stderr
