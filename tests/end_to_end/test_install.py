"""An installed met-intercept works for an ordinary user, away from the checkout and its build."""

import functools
import gzip
import json
import os
import re
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path

import pytest
from conftest import STUCK_SECONDS
from places import BUILD, ROOT

NOBODY = 65534


def call(*command, status=0, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=STUCK_SECONDS, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


@functools.cache
def without_checkout():
    """Starts a command that sees the checkout and the build as empty folders."""
    script = 'mount -t tmpfs none "$1" && mount -t tmpfs none "$2" && shift 2 && exec "$@"'
    prefix = ["unshare", "--mount", "sh", "-c", script, "sh", BUILD, ROOT]
    if os.geteuid() == 0 and subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
        return prefix
    warnings.warn("the build stays in sight: hiding it needs a mount namespace", stacklevel=1)
    return []


class User:
    """Not root, with a home of their own and `prefix` on their PATH."""

    def __init__(self, home, prefix):
        self.home, self.prefix, self.share = home, prefix, prefix / "share" / "met-intercept"
        if os.geteuid() == 0:
            os.chown(home, NOBODY, NOBODY)

    def run(self, *command, status=0):
        tools = [Path(shutil.which(tool)).parent for tool in ("java", "cmake")]
        path = os.pathsep.join(map(str, [self.prefix / "bin", "/usr/bin", "/bin", *tools]))
        demote = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
        command = [*without_checkout(), *(demote if os.geteuid() == 0 else []), *command]
        return call(*command, status=status, cwd=self.home, env={"HOME": self.home, "PATH": path})


def by_cmake(folder):
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved since")


def by_deb(folder):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    [package] = folder.glob("met-intercept_*.deb")
    assert "libc6" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root" / "usr"


def by_clone(folder):
    call("git", "clone", ROOT.as_uri(), folder / "clone")
    subprocess.run([folder / "clone" / "scripts" / "install", folder / "prefix"], check=True)
    shutil.rmtree(folder / "clone")
    return folder / "prefix"


# The last builds everything again, so it has to be asked for.
WAYS = [by_cmake, by_deb, *([by_clone] if os.environ.get("MET_TEST_CLONE") else [])]


@pytest.fixture(scope="module", params=WAYS)
def user(request):
    # pytest's own folders are closed to other users.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "home").mkdir()
        yield User(folder / "home", request.param(folder))


def test_it_runs_the_main_job(user):
    assert user.run("id", "-u").strip() != "0"
    constants = "-c", "Replicas=3", "-c", "Requests=2"
    user.run("met-intercept", "model", user.share / "tla/RwfRpq.tla", *constants, "-o", "q.graph")
    run = "met-intercept", "run", user.share / "examples/crdt-server/rwf-rpq.json", "q.graph"
    user.run(*run, "--json", "result.json")
    result = json.loads((user.home / "result.json").read_text())
    assert (result["traces"], result["failed"]) == (2241, 0)


def test_a_separate_project_adds_a_test_in_one_line(user):
    project = user.home / "project"
    project.mkdir()
    shutil.copy(user.share / "examples/crdt-server/rwf-rpq.json", project / "system.json")
    (project / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.22)
        project(separate NONE)
        enable_testing()
        find_package(met-intercept 0.1 REQUIRED)
        set(queue "${MET_INTERCEPT_DATA_DIR}/tla/RwfRpq.tla" CONSTANTS Replicas=2 Requests=3)
        met_add_test(NAME sound SYSTEM system.json TRACES ${queue})
        met_add_test(NAME broken SYSTEM system.json TRACES ${queue} SET bug=4)
        met_add_test(NAME explored SYSTEM system.json BUDGET 10m ARGS --requests 2)
    """)
    user.run("cmake", "-S", project, "-B", "build", "-G", "Ninja")
    output = user.run("ctest", "--test-dir", "build", status=8)
    assert re.search(r"sound \.+ +Passed", output)
    assert re.search(r"explored \.+ +Passed", output)
    assert re.search(r"broken \.+\*+Failed", output)
    results = user.home / "build" / "met-results" / "broken"
    assert "wrong state" in (results / "junit.xml").read_text()
    assert len(list(results.glob("*.html"))) == 1


def test_the_man_page_is_installed(user):
    page = gzip.decompress((user.prefix / "share/man/man1/met-intercept.1.gz").read_bytes())
    assert page.startswith(b".TH MET-INTERCEPT 1")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("re", ["report"]),
        ("run system.json --j", ["--jobs", "--json", "--junit"]),
        ("run --cover tra", ["traces", "transitions"]),
        ("run sys", []),
        ("wrap -- server --a", []),
    ],
)
def test_bash_completes(user, typed, offered):
    script = """
        source "$1"; shift
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _met_intercept "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
    """
    completion = user.prefix / "share/bash-completion/completions/met-intercept"
    words = user.run("bash", "-c", script, "bash", completion, "met-intercept", *typed.split())
    assert sorted(words.split()) == offered
