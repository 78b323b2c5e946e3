"""`run` on sets of traces: inputs, failures, progress, budgets and resuming."""

import lzma
import os
import pty
import signal
import subprocess

import pytest
from places import BUILD
from queue_sets import QUEUE, queue_script
from results import result_in


@pytest.fixture
def run(met, tmp_path):
    def run_script(content, *flags, status=0):
        (tmp_path / "set.script").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        done = met("run", QUEUE, "set.script", "--json", "result.json", *flags, status=status)
        return {**result_in(tmp_path), "output": done.stdout + done.stderr}

    return run_script


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    "save", [bytes, lzma.compress, zstd, lambda data: data.decode().encode("utf-16")]
)
def test_a_set_reads_the_same_however_it_is_stored(run, save):
    result = run(save(queue_script(3).encode()))
    assert (result["traces"], result["failed"], result["partial"]) == (125, 0, False)


def test_standard_input(met):
    assert "Passed: 125 traces" in met("run", QUEUE, "-", input=queue_script(3)).stdout


@pytest.mark.parametrize("compress", [lzma.compress, zstd])
def test_a_damaged_archive_never_passes(run, compress):
    whole = compress(queue_script(5).encode())
    assert "cut short" in run(whole[:-9], status=2)["output"]
    middle = len(whole) // 2
    damaged = run(whole[:middle] + b"\x55\xaa" + whole[middle + 2 :], "--keep-going", status=2)
    assert damaged["ending"] == "error"


@pytest.mark.parametrize("content", ["", "2\n", "# nothing\n"])
def test_no_traces_is_an_error(run, content):
    assert "no traces" in run(content, status=2)["output"]


def test_no_file_or_an_empty_folder_is_an_error(met, tmp_path):
    assert "no traces" in met("run", QUEUE, status=2).stderr
    assert "no traces" in met("run", QUEUE, tmp_path, status=2).stderr


@pytest.mark.parametrize("flags", [[], ["--every-trace"], ["--stepwise"], ["--jobs", 3]])
def test_one_wrong_value_is_exactly_one_failure(run, tmp_path, flags):
    result = run(queue_script(4, wrong={400}), "--keep-going", "--out", "out", *flags, status=1)
    assert (result["traces"], result["failed"]) == (625, 1)
    assert [path.name for path in (tmp_path / "out").glob("*.trace.json")] == ["set-400.trace.json"]


@pytest.mark.parametrize("jobs", [1, 2, 5])
def test_a_run_stops_at_the_first_failure_on_any_number_of_jobs(run, jobs):
    result = run(queue_script(5, wrong={700, 701, 3000}), "--jobs", jobs, status=1)
    assert (result["traces"], result["failed"], result["ending"]) == (700, 1, "failure")


def test_saved_failures_fail_with_the_bug_and_pass_without(met, run):
    # Replica 1 has only a placeholder when it is asked to add.
    events = "1 2 Add {0} ; 2 2 Inc 4 ; 2 1 effect ; 3 1 Add 10 ; 1 1 effect\n2 {0} 4 n\n"
    script = "2\n" + events.format(10) + events.format(20)
    result = run(script, "--set", "bug=4", "--keep-going", "--out", "out", status=1)
    assert "--set bug=4" in result["output"]
    met("run", QUEUE, "out", "--set", "bug=4", "--keep-going", status=1)
    assert "Passed: 2 traces" in met("run", QUEUE, "out").stdout


def test_sharing_executes_fewer_steps_than_it_covers(run):
    script = queue_script(3) + queue_script(3).split("\n", 1)[1] * 100
    shared, executed = run(script), run(script, "--every-trace")
    assert shared["traces"] == executed["traces"] == 12_625
    assert shared["steps_executed"] * 10 < executed["steps_executed"]
    assert shared["audited"] > 16
    # Three requests, two inspections and two resets at the least.
    assert executed["steps_executed"] > 12_625 * 7


def test_tables_that_outgrow_their_memory_change_no_result(run):
    script = queue_script(6, wrong={9000, 15_000})
    small = run(script, "--keep-going", "--memory", 1, status=1)
    assert small["failing_digest"] == run(script, "--keep-going", status=1)["failing_digest"]
    assert (small["traces"], small["failed"]) == (15_625, 2)


@pytest.fixture
def slow_run(tmp_path):
    """The arguments of a run that restarts its nodes for each of 625 traces, two of them wrong."""
    system = QUEUE.read_text().replace('"restart_every": 10000000', '"restart_every": 1')
    assert system != QUEUE.read_text()
    (tmp_path / "slow.json").write_text(system)
    (tmp_path / "set.script").write_text(queue_script(4, wrong={1, 600}))
    flags = ["--stepwise", "--keep-going", "--jobs", "1", "--json", "result.json"]
    return ["run", "slow.json", "set.script", *flags]


def assert_whole_answer(result):
    assert (result["traces"], result["failed"], result["partial"]) == (625, 2, False)
    assert [failure["trace"] for failure in result["failures"]] == [1, 600]


def test_a_budget_gives_a_partial_result_that_can_be_resumed(met, tmp_path, slow_run):
    assert "Partial: the budget ran out" in met(*slow_run, "--budget", "200ms", status=1).stdout
    partial = result_in(tmp_path)
    assert partial["partial"]
    assert (
        f"Resuming after {partial['traces']} trace" in met(*slow_run, "--resume", status=1).stdout
    )
    assert_whole_answer(result_in(tmp_path))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_resuming_after_a_signal_reaches_the_same_answer(met, tmp_path, slow_run, how):
    command = [BUILD / "met-intercept", *slow_run]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as running:
        while "Replay it with" not in running.stdout.readline():
            assert running.poll() is None
        running.send_signal(how)
        rest = running.stdout.read()
    assert running.returncode == -how
    assert ("Partial: interrupted" in rest) == (how == signal.SIGINT)
    assert "Resuming after" in met(*slow_run, "--resume", status=1).stdout
    assert_whole_answer(result_in(tmp_path))


def test_a_checkpoint_is_not_used_for_another_run(met, slow_run):
    met(*slow_run, "--budget", "200ms", "--checkpoint", "at.json", status=1)
    other = met(*slow_run, "--resume", "--checkpoint", "at.json", "--set", "bug=4", status=2)
    assert "another run: they differ in their variables" in other.stderr


def test_progress_shows_on_a_terminal_only(met, tmp_path, slow_run):
    ours, theirs = pty.openpty()
    command = [BUILD / "met-intercept", *slow_run]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, cwd=tmp_path, stderr=theirs, env=environment) as running:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 4096)
        running.kill()
    os.close(ours)
    assert b"/s, " in shown
    assert met(*slow_run, "--budget", "300ms", status=1).stderr == ""
