"""The JSON Schema agrees with the program about system files."""

import json
import re

import pytest
from adder import send, write_system, write_trace
from jsonc import without_comments
from jsonschema import Draft7Validator
from places import ROOT
from variable_system import WITH_VARIABLES

SCHEMA = json.loads((ROOT / "packaging" / "system.schema.json").read_text())


def system_files():
    folders = [each for each in ROOT.iterdir() if not each.name.startswith((".", "build"))]
    for path in sorted(path for folder in folders for path in folder.glob("**/*.json")):
        text = path.read_text(errors="replace")
        if '"command"' in text and '"definitions"' not in text and '"traces"' not in text:
            yield path.relative_to(ROOT)


def problems_of(document):
    return [error.message for error in Draft7Validator(SCHEMA).iter_errors(document)]


def test_it_is_a_schema_with_files_to_check():
    Draft7Validator.check_schema(SCHEMA)
    assert len(list(system_files())) >= 9


@pytest.mark.parametrize("path", list(system_files()), ids=str)
def test_it_takes_each_system_file_of_the_project(path):
    assert problems_of(json.loads(without_comments((ROOT / path).read_text()))) == []


def test_it_takes_variables_in_every_value(tmp_path):
    assert problems_of(json.loads(write_system(tmp_path, **WITH_VARIABLES).read_text())) == []


def test_it_takes_a_named_client_and_a_login_for_the_inspection(tmp_path):
    explore = {"requests": [{"send": "add 1", "client": "ann"}]}
    system = write_system(
        tmp_path, explore=explore, inspect={"request": "dump", "setup": ["peers"]}
    )
    assert problems_of(json.loads(system.read_text())) == []


def test_it_has_the_keys_that_the_program_has():
    source = (ROOT / "controller" / "system" / "system_file.cpp").read_text()
    lists = re.findall(r"k(?:Node|System)Keys\{(.*?)\};", source, flags=re.S)
    assert set(SCHEMA["properties"]) == set(re.findall(r'"([^"]+)"', "".join(lists)))


@pytest.mark.parametrize(
    "mistake",
    [
        {"comand": "server"},
        {"command": None},
        {"nodes": 0},
        {"nodes": [{"prot": 1}]},
        {"version": 2},
        {"variables": {"node": 1}},
        {"client": "smtp"},
        {"peers": {"framing": {"offset": 4}}},
        {"peers": [{"order": "lifo"}]},
        {"actions": {"Add": {"parameters": ["amount"]}}},
        {"inspect": {"request": "dump", "ignore": ["noise"]}},
        {"inspect": {"request": "dump", "ignore": ["/a~b"]}},
        {"environment": {"A=1": ""}},
        {"command": ["server", {"for": "all", "add": []}]},
        {"setup": [{"run": 2}]},
        {"reset": {"requests": []}},
        {"timeout": "10"},
        {"peers": {"lossy": "yes"}},
        {"nodes": "3"},
        {"inspect": {"request": "dump", "setup": "login"}},
    ],
    ids=json.dumps,
)
def test_it_refuses_what_the_program_refuses(met, tmp_path, mistake):
    assert problems_of(json.loads(write_system(tmp_path).read_text())) == []
    system = write_system(tmp_path, **mistake)
    met("run", system, write_trace(tmp_path, send(1, "add 1")), status=2)
    assert problems_of(json.loads(system.read_text())) != []
