"""Fixtures for tests that run the built programs as a user would."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from places import BUILD, ROOT, STUCK_SECONDS


@pytest.fixture(scope="session", autouse=True)
def signals_that_reach_programs():
    """nohup and a shell's `&` ignore these. Programs inherit that, but not a handler."""
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """Keeps failures, checkpoints and graphs out of the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def met(tmp_path):
    """Runs met-intercept in the test's own folder, and requires the exit status `status`."""

    def run(*arguments, status=0, **options):
        options.setdefault("cwd", tmp_path)
        done = subprocess.run(
            [BUILD / "met-intercept", *map(str, arguments)],
            capture_output=True,
            text=True,
            timeout=STUCK_SECONDS,
            **options,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def reference_traces():
    """The folder of the reference sets, which are not part of the project."""
    folder = Path(os.environ.get("MET_REFERENCE_TRACES", ROOT.parent / "shared" / "traces"))
    if not folder.is_dir():
        pytest.skip("no reference traces: set MET_REFERENCE_TRACES to their folder")
    return folder


@pytest.fixture
def busy_cores():
    count = os.cpu_count() if os.environ.get("MET_LARGE_TESTS") else 0
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    yield
    for spinner in spinners:
        spinner.kill()
        spinner.wait()
