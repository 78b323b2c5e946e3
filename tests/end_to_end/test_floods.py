"""A node that writes without end gets a verdict, and takes only so much of the machine."""

import os
import subprocess

import pytest
from adder import check, queue_adapter, send, write_system, write_trace
from places import BUILD, IS_SANITIZED
from results import result_in

# What docs/trust.md promises for one job. AddressSanitizer keeps freed memory, and needs more.
MAX_BYTES = (4 if IS_SANITIZED else 1.25) * (1 << 30)


@pytest.fixture
def run(tmp_path):
    def run_measured(traces, *flags, status, max_bytes=MAX_BYTES, **system):
        command = [BUILD / "met-intercept", "run", write_system(tmp_path, **system), traces]
        command += ["--json", "result.json", "--out", "out", "--jobs", "1", *flags]
        with (tmp_path / "output.txt").open("w") as output:
            running = subprocess.Popen(command, cwd=tmp_path, stdout=output, stderr=output)
        _, ending, usage = os.wait4(running.pid, 0)
        running.returncode = os.waitstatus_to_exitcode(ending)
        output = (tmp_path / "output.txt").read_text()
        assert running.returncode == status, output
        print(f"peak: {usage.ru_maxrss >> 10} MB")
        assert usage.ru_maxrss << 10 < max_bytes
        assert all(path.stat().st_size < 20 << 20 for path in (tmp_path / "out").iterdir())
        return output

    return run_measured


@pytest.mark.parametrize(
    ("command", "evidence"),
    [
        ("flood client", "wrote over 256 MB in one step"),
        ("flood datagrams", "wrote over 256 MB in one step"),
        ("flood links", "floods the network: over 512 MB is pending"),
        ("flood unfinished", "floods the network: over 512 MB is pending"),
        ("blank 100000000", "floods its client: over 1,000,000 replies"),
    ],
)
def test_a_flood_of_messages_is_a_verdict(run, tmp_path, command, evidence):
    output = run(write_trace(tmp_path, send(2, command), check(0, 0)), status=1, timeout="5m")
    assert f"hang at step 1: node 2 {evidence}" in output


def test_a_flood_on_one_link_blocks_at_its_window(run, tmp_path):
    output = run(write_trace(tmp_path, send(2, "flood peer"), check(quiet=True)), status=1)
    assert "a message that the trace never delivers" in output


def test_a_failure_after_very_many_messages_is_saved_without_them(run, tmp_path):
    run(write_trace(tmp_path, send(2, "lines 500000"), check(1, 1)), status=1)
    assert result_in(tmp_path)["failures"][0]["verdict"] == "wrong state"


def test_a_log_is_trimmed_while_it_is_flooded(run, tmp_path):
    # The node writes 2 GB, and answers whether less than half of that is on the disk.
    run(write_trace(tmp_path, send(1, "flood log", reply="True")), status=0, timeout="5m")


def test_large_answers_do_not_pile_up_in_the_records(run, tmp_path):
    (tmp_path / "set.script").write_text(
        "1\n" + "".join(f"1 1 Add {amount}\n1 {amount} 0 n\n" for amount in range(100, 164))
    )
    # One batch, of 64 answers of 3 MB.
    system = {"quirk": "verbose", "adapter": queue_adapter(tmp_path, nodes=1)}
    output = run("set.script", "--memory", "16", status=0, max_bytes=MAX_BYTES / 4, **system)
    assert "Passed: 64 traces" in output
