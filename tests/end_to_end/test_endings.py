"""A full disk, a closed pipe, Ctrl-C and a careless command line lose nothing and pass nothing."""

import os
import shlex
import signal
import subprocess

import pytest
from adder import check, send, write_system, write_trace
from places import BUILD, ROOT, STUCK_SECONDS
from processes import processes_marked
from queue_sets import QUEUE, queue_script
from results import result_in
from signal_pipe import signal_pipe

MET = BUILD / "met-intercept"


@pytest.fixture
def on_small_disk(tmp_path):
    """Runs a shell script for which `disk` is a real file system of 256 KB."""
    (tmp_path / "disk").mkdir()
    (tmp_path / "set.script").write_text(queue_script(3, wrong={7}))

    def run(script):
        mount = "mount -t tmpfs -o size=256k none disk && echo mounted || exit"
        fill = "fill() { cat /dev/zero >disk/filler 2>/dev/null; }"
        done = subprocess.run(
            ["unshare", "--map-root-user", "--mount", "sh", "-c", f"{mount}; {fill}; {script}"],
            cwd=tmp_path,
            env={**os.environ, "MET": str(MET), "QUEUE": str(QUEUE)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=STUCK_SECONDS,
        )
        if not done.stdout.startswith("mounted"):
            pytest.skip("this user may not mount a small disk in a namespace")
        return done.stdout

    return run


@pytest.mark.parametrize("flag", ["--json", "--junit", "--traffic", "--checkpoint"])
def test_a_file_that_does_not_fit_is_an_error_and_is_not_there(on_small_disk, flag):
    output = on_small_disk(
        f'fill; "$MET" run "$QUEUE" set.script {flag} disk/file; echo "status $?"; ls disk'
    )
    assert "cannot write disk/file: No space left on device" in output
    assert output.endswith("status 2\nfiller\n")


def test_an_earlier_pass_does_not_stand_for_a_result_that_does_not_fit(on_small_disk):
    output = on_small_disk(
        'echo passed >disk/file; fill; "$MET" run "$QUEUE" set.script --json disk/file; '
        'echo "status $?"; cat disk/file'
    )
    assert "status 2" in output
    assert "passed" not in output


@pytest.mark.parametrize("place", ["--out disk", "--resume"])
def test_a_failure_that_cannot_be_saved_is_still_shown(on_small_disk, tmp_path, place):
    output = on_small_disk(
        f'fill; XDG_CACHE_HOME=$PWD/disk "$MET" run "$QUEUE" set.script {place} --json result.json'
        '; echo "status $?"; find disk -type f'
    )
    assert "Trace 7 of set.script fails" in output
    assert "a failure was not saved" in output
    assert output.endswith("status 1\ndisk/filler\n")
    assert result_in(tmp_path)["failures"][0]["file"] == ""


def test_a_node_is_not_blamed_for_a_full_disk(on_small_disk, tmp_path):
    files = write_system(tmp_path), write_trace(tmp_path, send(1, "fill"))
    output = on_small_disk(
        f'TMPDIR=disk "$MET" run {shlex.join(map(str, files))}; echo "status $?"; ls disk'
    )
    assert "disk is full, and the nodes keep their files there" in output
    assert output.endswith("status 3\n")


def test_a_graph_that_does_not_fit_is_an_error_and_is_not_there(on_small_disk):
    spec = shlex.quote(str(ROOT / "tla" / "RwfRpq.tla"))
    output = on_small_disk(
        f'fill; "$MET" model {spec} -c Replicas=1 -c Requests=1 -o disk/file; echo "status $?"; '
        "ls disk"
    )
    assert "No space left on device" in output
    assert output.endswith("status 2\nfiller\n")


def test_output_that_cannot_be_written_is_no_pass(tmp_path):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [MET, "run", QUEUE, "-"],
            input=queue_script(2),
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert (done.returncode, "No space left" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [["run", "set.script", "--keep-going"], ["explore", "--set", "bug=2"]],
    ids=["run", "explore"],
)
def test_a_closed_pipe_ends_the_run_with_its_result_saved(tmp_path, arguments):
    (tmp_path / "set.script").write_text(queue_script(3, wrong={1}))
    command, *rest = arguments
    system = QUEUE if command == "run" else QUEUE.with_name("rw-rpq.json")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [MET, command, system, *rest, "--json", "result.json"],
        cwd=tmp_path,
        env={**os.environ, "MARK": str(tmp_path)},
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")
    assert len(result_in(tmp_path)["failures"]) == 1
    assert processes_marked(f"MARK={tmp_path}") == []


def test_ctrl_c_ends_an_exploration_in_the_middle_of_a_step(tmp_path):
    system = write_system(tmp_path, timeout="10m", explore={"requests": ["spin"]})
    command = [MET, "explore", system, "--jobs", "1", "--json", "result.json"]
    with (
        signal_pipe(tmp_path / "outside") as await_spin,
        subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as running,
    ):
        await_spin()
        running.send_signal(signal.SIGINT)
        assert running.wait(STUCK_SECONDS / 2) == -signal.SIGINT
        assert "Covered fully: nothing" in running.stdout.read()
    assert result_in(tmp_path)["ending"] == "interrupt"


@pytest.mark.parametrize(
    "flags",
    [
        ["--json", "one.trace.json"],
        ["--junit", "./system.json"],
        ["--traffic", "link"],
        ["--json", "result", "--checkpoint", "result"],
    ],
)
def test_an_output_never_replaces_an_input(met, tmp_path, flags):
    files = write_system(tmp_path), write_trace(tmp_path, check(0, 0))
    (tmp_path / "link").symlink_to(files[1])
    before = [path.read_bytes() for path in files]
    assert "would replace" in met("run", *files, *flags, status=2).stderr
    assert [path.read_bytes() for path in files] == before


def test_a_result_on_standard_output_is_written_once(met):
    output = met("run", QUEUE, "-", "--json", "/dev/stdout", input=queue_script(1)).stdout
    assert output.count('"met-result"') == 1
