"""The pages agree with the program and with each other. test_manual_commands.py runs them."""

import functools
import gzip
import json
import re
import subprocess

import pytest
from jsonc import without_comments
from manual import PAGES, Page
from places import BUILD, ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=str)
LANGUAGES = {"sh", "console", "text", "json", "jsonc", "tla", "yaml", "cmake", "cpp"}
FLAG = r"(?<![\w-])--?[a-z][a-z-]*"
SOURCE_FOLDERS = "bench channel controller crdt-redis-patch docs examples keeper packaging preload"
PROJECT_PATH = rf"(?<![\w/.$-])(?:{SOURCE_FOLDERS.replace(' ', '|')}|scripts|tests|tla)/[\w./*-]*"
COMMANDS_PAGE = Page(ROOT / "docs" / "commands.md")


@functools.cache
def help_of(*command):
    return subprocess.check_output([BUILD / "met-intercept", *command, "--help"], text=True)


def names_in(listing):
    return re.findall(r"^  ([a-z_]+)\b", listing, re.MULTILINE)


def flags_of(command):
    """Each as its spellings, such as ["-o", "--output"]."""
    rows = re.findall(r"^  (-[\w,-]+)", help_of(command), re.MULTILINE)
    return [row.split(",") for row in rows if row != "-h,--help"]


def spellings_of(*commands):
    return {"--help", *(name for each in commands for flag in flags_of(each) for name in flag)}


def prompt_commands():
    return names_in(help_of("debug").partition("At the prompt:")[2])


def code_of(page):
    """Each line of a block and each span, with a command's further lines joined to it."""
    blocks = [re.sub(r"\\\n|\n +(?=--\w)", " ", block.text) for block in page.blocks]
    return [line for text in blocks for line in text.splitlines()] + page.code_spans


@each_page
def test_no_command_goes_untested_silently(page):
    assert "```" not in page.prose, "a fence is indented or left open"
    assert "<!-- not run" not in page.prose, "a reason stands right above its block"
    for block in page.blocks:
        assert block.language in LANGUAGES, block.place
        if block.language == "text":
            command = r"^(\$ |(build/)?met-intercept [a-z]|(build|scripts|bench)/\S+ -)"
            assert not re.search(command, block.text, re.MULTILINE), block.place


@each_page
def test_the_commands_and_flags_that_it_names_exist(page):
    commands = names_in(help_of())
    for code in code_of(page):
        named = re.search(r"(?:^|\$ |[|:-] |build/| {4})met-intercept ([a-z]+)\b(.*)", code)
        if not (call := named or re.match(rf"({'|'.join(commands)})( -.*)", code)):
            continue
        assert call[1] in commands, code
        own_words = re.sub(r"'[^']*'|\"[^\"]*\"| (--|[|#]|&&) .*", "", call[2])
        assert set(re.findall(FLAG, own_words)) <= spellings_of(call[1]), code


@each_page
def test_the_files_that_it_names_exist(page):
    for path in re.findall(PROJECT_PATH, "\n".join(code_of(page))):
        is_placeholder = re.search(r"/[A-Z]{2,}\b(?!\.md)", path)
        assert is_placeholder or list(ROOT.glob(path.rstrip("./"))), path


@each_page
def test_its_links_lead_somewhere(page):
    for link in page.links:
        if not link.startswith("https://"):
            path, anchor = page.follow(link)
            assert path.exists(), link
            assert not anchor or anchor in Page(path).sections, link


def test_the_readme_leads_to_every_page_of_the_manual():
    readme = Page(ROOT / "README.md")
    assert set(ROOT.glob("docs/*.md")) <= {readme.follow(link)[0] for link in readme.links}


def values_in(block):
    text = without_comments(block.text).strip()
    if text.startswith('"'):
        text = "{" + text.removesuffix(",") + "}"
    while text:
        value, end = json.JSONDecoder().raw_decode(text)
        yield value
        text = text[end:].strip()


@pytest.mark.parametrize(
    "block",
    [block for page in PAGES for block in page.blocks if block.language in ("json", "jsonc")],
    ids=lambda block: block.place,
)
def test_json_loads(met, tmp_path, block):
    system_keys = json.loads((ROOT / "packaging" / "system.schema.json").read_text())["properties"]
    for value in values_in(block):
        if value.get("format") == "met-trace":
            (tmp_path / "shown.json").write_text(block.text)
            met("report", "shown.json")
        elif set(value) <= set(system_keys):
            # No program is found, so a file that loads gets as far as starting one.
            rest = {
                "command": "server",
                "variables": {"bug": 0, "appendonly": "no"},
                "inspect": "dump",
            }
            system = {**rest, **value, "environment": {"PATH": str(tmp_path)}}
            (tmp_path / "shown.json").write_text(json.dumps(system))
            done = met("explore" if "explore" in value else "debug", "shown.json", status=3)
            assert "node 1 cannot start" in done.stderr


@pytest.mark.parametrize(
    ("guide", "example", "sources"),
    [
        ("your-own-system.md", "two-phase-commit", {"tla": "TwoPhase.tla", "jsonc": "system.json"}),
        ("finding-a-bug.md", "redis-replication", {"jsonc": "workload.json"}),
    ],
)
def test_a_guide_has_excerpts_from_its_example(guide, example, sources):
    blocks = Page(ROOT / "docs" / guide).blocks
    excerpts = [block for block in blocks if block.language in sources]
    assert excerpts
    for each in excerpts:
        assert each.text in (ROOT / "examples" / example / sources[each.language]).read_text()


def test_each_command_has_a_place_that_tells_all_its_flags_and_no_other():
    places = dict(re.findall(r"^\| \[`([a-z]+) .*?`\]\((.*?)\)", COMMANDS_PAGE.prose, re.MULTILINE))
    assert sorted(places) == sorted(names_in(help_of()))
    for command, link in places.items():
        path, anchor = COMMANDS_PAGE.follow(link)
        section = Page(path).sections[anchor]
        told = set(re.findall(FLAG, section))
        assert [flag for flag in flags_of(command) if not told & set(flag)] == [], command
        first_cells = re.findall(r"^\| (`-.*?) \| ", section, re.MULTILINE)
        assert set(re.findall(FLAG, " ".join(first_cells))) <= spellings_of(command), command


def test_the_debugger_page_has_each_command_of_the_prompt():
    spans = Page(ROOT / "docs" / "debugger.md").code_spans
    assert {"send", "back", "quit"} <= set(prompt_commands()) <= {each.split()[0] for each in spans}


def test_the_man_page_has_every_command_and_flag():
    page = gzip.decompress((BUILD / "packaging" / "met-intercept.1.gz").read_bytes()).decode()
    chapters = dict(part.split("\n", 1) for part in page.replace("\\-", "-").split("\n.SH ")[1:])
    parts = ("\n" + chapters["COMMANDS"]).split("\n.SS ")[1:]
    sections = dict(part.split("\n", 1) for part in parts)
    assert list(sections) == names_in(help_of())
    for command, section in sections.items():
        flags = re.findall(r"^\\fB(?:-\w, )?(--[\w-]+)", section, re.MULTILINE)
        assert flags == [flag[-1] for flag in flags_of(command)]
    assert re.findall(r"^\\fB([a-z_]+)", chapters["THE PROMPT"], re.MULTILINE) == prompt_commands()
