"""A folder given to `run`: every trace in it is run, and any other input is named."""

import json
import lzma
import os
import subprocess

import pytest
from adder import check, send, write_system
from results import result_in


def put(path, total=5):
    """A trace that passes only if `total` is 1."""
    path.parent.mkdir(parents=True, exist_ok=True)
    steps = [send(1, "add 1"), check(total)]
    data = json.dumps({"format": "met-trace", "version": 1, "steps": steps}).encode()
    if path.suffix == ".xz":
        data = lzma.compress(data)
    elif path.suffix == ".zst":
        data = subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout
    path.write_bytes(data)


@pytest.fixture
def run(met, tmp_path):
    def run_folder(*flags, folder="set", status=0):
        met("run", write_system(tmp_path), folder, "--json", "result.json", *flags, status=status)
        return result_in(tmp_path)

    return run_folder


def test_archives_and_subfolders_are_run_in_a_fixed_order(run, tmp_path):
    names = ["b.trace.json", "c.trace.json.xz", "a/z.trace.json.zst", "a/deep/a.trace.json"]
    for name in reversed(names):
        put(tmp_path / "set" / name)
    result = run("--keep-going", status=1)
    assert (result["traces"], result["failed"]) == (4, 4)
    for place, name in enumerate(names, 1):
        (failure,) = run(status=1)["failures"]
        assert (failure["input"], failure["input_name"]) == (place, f"set/{name}")
        put(tmp_path / "set" / name, 1)
    assert run()["warnings"] == []


def test_links_are_followed_once_and_never_upwards(run, tmp_path):
    put(tmp_path / "set" / "sub" / "a.trace.json", 1)
    put(tmp_path / "elsewhere" / "b.trace.json", 1)
    put(tmp_path / "outside.trace.json")
    links = {"sub/loop": "..", "twin": "sub", "other": "../elsewhere", "up": "..", "self": "self"}
    for name, target in links.items():
        (tmp_path / "set" / name).symlink_to(target)
    result = run()
    assert result["traces"] == 2
    (warning,) = result["warnings"]
    assert warning.startswith("set/up is not run")


def test_other_inputs_are_named_and_other_files_are_not(run, tmp_path):
    folder = tmp_path / "set"
    put(folder / "good.trace.json", 1)
    for name in ("misnamed.json", "old.trace.json.gz", ".hidden/deep/a.trace.json"):
        put(folder / name)
    texts = {"a.script.xz": "", "Spec.tla": "", "quint.json": '{"vars": []}', "README.md": "Words"}
    for name, text in texts.items():
        (folder / name).write_text(text)
    write_system(folder)
    (folder / ".git").mkdir()
    os.mkfifo(folder / "pipe")
    named = {warning.split()[0].removeprefix("set/") for warning in run()["warnings"]}
    assert named == {"misnamed.json", "old.trace.json.gz", ".hidden", *texts} - {"README.md"}


def test_many_other_inputs_are_counted(run, tmp_path):
    put(tmp_path / "set" / "good.trace.json", 1)
    for number in range(25):
        (tmp_path / "set" / f"{number}.script").touch()
    warnings = run()["warnings"]
    assert len(warnings) == 21
    assert any("5 further inputs" in each for each in warnings)


def test_a_folder_with_only_other_inputs_is_an_error_that_names_them(run, tmp_path):
    put(tmp_path / "set" / "misnamed.json")
    result = run(status=2)
    assert "holds no *.trace.json" in result["error"]
    assert "set/misnamed.json" in result["warnings"][0]


def test_the_failures_of_a_run_are_no_input_of_the_next(run, tmp_path):
    put(tmp_path / "set" / "bad.trace.json")
    for _ in range(2):
        assert run("--keep-going", "--out", "set/failures", status=1)["traces"] == 1
    assert run("--out", "set/failures", folder="set/failures", status=1)["traces"] == 1
