"""Java classes beside a specification replace its operators, as they do for TLC itself."""

import os
import subprocess

import pytest
from adder import write_system
from results import result_in
from specifications import TLC_JAR, needs_tlc, write_counter

pytestmark = needs_tlc

LIMIT = """import tlc2.value.impl.*;
public class Limit {
  public %s Value Most(Value unused) { return IntValue.gen(helpers.Source.most()); }
}"""
SOURCE = """package helpers;
public class Source {
  static final long WIDE = 1L << 40;
  static class Inner { int most = %d; }
  public static int most() { return new Inner().most; }
}"""
ANNOTATED = """package tlc2.overrides;
import tlc2.value.impl.*;
public class TLCOverrides implements ITLCOverrides {
  public Class[] get() { return new Class[] {Operators.class}; }
  public static class Operators {
    @TLAPlusOperator(identifier = "Most", module = "Limit")
    public static Value most(Value unused) { return IntValue.gen(1); }
  }
}"""


def compile_java(folder, sources):
    for name, text in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    subprocess.run(["javac", "-cp", f"{TLC_JAR.resolve()}:.", *sources], cwd=folder, check=True)


@pytest.fixture
def specification(tmp_path):
    """It has 48 traces, and 12 where Most is 1."""
    folder = tmp_path / "spec"
    folder.mkdir()
    (folder / "Limit.tla").write_text("---- MODULE Limit ----\nMost(unused) == 2\n====\n")
    return write_counter(folder, ("Met\n", "Met, Limit\n"), ("{1, 2}", "1..Most(0)"))


@pytest.fixture
def checked(met, tmp_path, specification):
    def check():
        met("model", specification, "-o", "graph", "--json", "result.json")
        return result_in(tmp_path)["traces"], result_in(tmp_path)["warnings"]

    return check


def test_an_override_and_the_classes_that_it_uses_count_in_the_cache(met, tmp_path, specification):
    system = write_system(tmp_path, peers={"framing": "lines", "order": "any"})

    def traces():
        assert met("run", system, specification, "--json", "result.json").stderr == ""
        return result_in(tmp_path)["traces"]

    sources = {"Limit.java": LIMIT % "static", "helpers/Source.java": SOURCE % 1}
    compile_java(specification.parent, sources)
    assert traces() == 12
    compile_java(specification.parent, {"helpers/Source.java": SOURCE % 2})
    assert traces() == 48


def test_an_annotated_override(checked, specification):
    compile_java(specification.parent, {"tlc2/overrides/TLCOverrides.java": ANNOTATED})
    assert checked() == (12, [])


def test_source_that_is_not_compiled(checked, specification):
    specification.with_name("Limit.java").write_text(LIMIT % "static")
    traces, (warning,) = checked()
    assert traces == 48
    assert "Limit.java is not compiled" in warning


def test_a_stale_class_that_overrides_nothing(checked, specification):
    compile_java(
        specification.parent, {"Limit.java": LIMIT % "", "helpers/Source.java": SOURCE % 1}
    )
    os.utime(specification.with_name("Limit.class"), (0, 0))
    traces, warnings = checked()
    assert traces == 48
    assert any("Limit.java is newer than its class" in each for each in warnings)
    assert any("Limit.class overrides no operator" in each for each in warnings)


def test_an_implementation_with_the_name_of_a_module_is_no_override(checked, specification):
    server = "public class Counter { public static void main(String[] words) {} }"
    compile_java(specification.parent, {"Counter.java": server})
    assert checked() == (48, [])


def test_a_damaged_class_is_an_error(met, specification):
    specification.with_name("Limit.class").write_bytes(
        b"\xca\xfe\xba\xbe\0\0\0\x37\xff\xff\1\xfftlc2"
    )
    assert "Limit" in met("model", specification, "--check-only", status=2).stderr
