"""Programs that take no library: static ones, with and without PIE, and those on musl."""

import json
import re
import shutil
import subprocess

import pytest
from adder import write_trace
from go_examples import require_go_example
from places import BUILD, ROOT
from prompt import Terminal
from test_programs import executable, on_linux

SOURCES = ROOT / "tests/programs"
LINKAGES = {
    "glibc-pie": ["cc", "-static-pie", "-fPIE"],
    "musl": ["musl-gcc"],
    "musl-no-pie": ["musl-gcc", "-no-pie"],
    "musl-static": ["musl-gcc", "-static"],
}
# Each uses another part of libc that talks to the kernel in a way of its own.
SAMPLES = [
    "own_program",
    "clone_ids",
    "tcp_echo",
    "thread_mutex",
    "thread_condition",
    "thread_cancel",
    "mutex_robust",
    "signal_handler",
    "spawn",
    "timer_thread",
    "fork_from_thread",
    "folder_listing",
    "terminal_lines",
    "processor_time",
]
BUSYBOX = shutil.which("busybox", path=f"{BUILD}/packages/bin:{BUILD}/packages/usr/bin")


def build(linkage, source, program):
    options = ["-w", "-g", "-D_GNU_SOURCE", "-pthread", f"-I{SOURCES}/support"]
    # musl has no names for errors, and no headers of Linux.
    options += ["-Dstrerrorname_np=strerror"] if "musl" in linkage else []
    options += ["-idirafter", "/usr/include", "-idirafter", "/usr/include/x86_64-linux-gnu"]
    sources = [source, SOURCES / "support/support.c"]
    subprocess.run([*LINKAGES.get(linkage, ["cc"]), *options, *sources, "-o", program], check=True)
    return program


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("linkage", LINKAGES)
def test_it_behaves_as_on_linux_first_and_when_executed(met, tmp_path, linkage, name):
    program = build(linkage, SOURCES / f"as_linux/{name}.c", tmp_path / name)
    expected = on_linux(tmp_path / "linux", program)
    for way, command in {"first": [program], "executed": ["env", "-i", program]}.items():
        (tmp_path / way).mkdir()
        assert met("wrap", "--auto", "--", *command, cwd=tmp_path / way).stdout == expected


@pytest.mark.parametrize("linkage", LINKAGES)
def test_its_clock_is_virtual(met, tmp_path, linkage):
    met(
        "wrap", "--auto", "--", build(linkage, SOURCES / "wrapped/sleep_is_exact.c", tmp_path / "a")
    )


def test_a_static_shell_runs_a_script_and_dynamic_programs(met, tmp_path):
    lines = ["sleep 3600", "date -u +%T", "/bin/date -u +%T", "/usr/bin/env | grep -c libmet"]
    text = "\n".join([f"#!{BUSYBOX} sh", *lines])
    script = executable(tmp_path / "script", text.encode())
    for command in ([script], ["env", script]):
        assert met("wrap", "--auto", "--", *command).stdout.split() == ["01:00:00", "01:00:00", "1"]


def test_a_static_go_program_finds_itself_and_shows_its_stack(met, tmp_path):
    require_go_example("go-tls")
    (tmp_path / "main.go").write_text(
        'package main\nimport ("fmt"; "os"; "time")\n'
        "func main() { time.Sleep(time.Hour); fmt.Println(os.Executable()); "
        "fmt.Println(time.Now().UTC().Hour())\n"
        "var nowhere *int; *nowhere = 1 }\n"
    )
    subprocess.run("CGO_ENABLED=0 go build -o main main.go", shell=True, cwd=tmp_path, check=True)
    done = met("wrap", "--auto", "--", "./main", status=2)
    assert done.stdout == f"{tmp_path}/main <nil>\n1\n"
    assert re.search(r"main\.main\(\)\s+\S+main\.go:4", done.stderr)


def test_a_file_that_is_cut_short_is_named(met, tmp_path):
    whole = (BUILD / "programs/as_linux/tcp_echo.static").read_bytes()
    short = executable(tmp_path / "short", whole[: len(whole) // 2])
    assert (
        "short cannot be loaded: its file is cut short"
        in met("wrap", "--auto", "--", short, status=3).stderr
    )


def test_a_missing_interpreter_is_an_error_of_exec(met, tmp_path):
    program = build("musl", SOURCES / "as_linux/tcp_echo.c", tmp_path / "a")
    executable(program, program.read_bytes().replace(b"/ld-musl", b"/no-musl"))
    assert "No such file" in met("wrap", "--auto", "--", program, status=3).stderr
    assert "No such file" in met("wrap", "--auto", "--", "env", program, status=127).stderr


def test_pin_rand_says_that_it_cannot_work(met, tmp_path):
    settings = {
        "command": [str(BUILD / "programs/special/draws.static")],
        "client": "lines",
        "pin_rand": 4,
    }
    (tmp_path / "system.json").write_text(json.dumps(settings))
    trace = write_trace(tmp_path, {"event": "request", "node": 1, "send": "draw", "accepted": True})
    assert "rand() cannot be replaced" in met("run", "system.json", trace).stderr


@pytest.mark.parametrize("linkage", [*LINKAGES, "glibc-shared"])
def test_gdb_shows_the_programs_own_frames(tmp_path, linkage):
    (tmp_path / "waits.c").write_text(
        '#include <sys/prctl.h>\n#include "support.h"\n'
        # gdb cannot unwind Debian's musl, so the call is made here.
        "static void* wait_in_thread(void* answer) { "
        'asm volatile("syscall" :: "a"(SYS_pause)); return answer; }\n'
        "int main(void) { prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY); "
        "join(start_thread(wait_in_thread, 0)); }\n"
    )
    program = build(linkage, tmp_path / "waits.c", tmp_path / "waits")
    with Terminal("wrap", "--", program, cwd=tmp_path) as terminal:
        command = re.search(r"gdb -p .*", terminal.command("hold 1"))[0]
        command += " -nx -batch -ex 'thread apply all bt'"
        stacks = subprocess.run(command, shell=True, capture_output=True, text=True).stdout
    assert re.search(r"wait_in_thread \(answer=0x0\) at \S*waits.c:3", stacks), stacks
