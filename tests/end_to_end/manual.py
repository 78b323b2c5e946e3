"""Reads the project's Markdown pages.

Each fenced block names its language. An `sh` block is commands, and a `console` block is commands
after "$ ", each with its output, in which "..." stands for any text. A command exits with 0, unless
a comment on its line says "exit status N", or its output shows FAILED. A block that no test can run
has <!-- not run: REASON --> on the line above it.
"""

import re
from dataclasses import dataclass

from places import ROOT

FOLDERS = ["docs", "examples", "tla", "crdt-redis-patch", "bench", "tests"]
FENCED = re.compile(r"^(?:<!-- not run: (.+) -->\n)?```(.*)\n((?s:.*?))^```$", re.MULTILINE)


@dataclass
class Command:
    line: str
    # None where the page does not show it.
    output: str | None = None

    @property
    def status(self):
        if stated := re.search(r"#.*exit status (\d+)", self.line):
            return int(stated[1])
        return 1 if re.search("^FAILED", self.output or "", re.MULTILINE) else 0


@dataclass
class Block:
    place: str
    excuse: str | None
    language: str
    text: str

    @property
    def commands(self):
        text = self.text.replace("\\\n", " ")
        if self.language == "sh":
            return [Command(line) for line in text.splitlines() if line.partition("#")[0].strip()]
        if self.language != "console":
            return []
        before, *sessions = re.split(r"^\$ ", text, flags=re.MULTILINE)
        assert not before, f"{self.place}: a console block starts with '$ '"
        return [Command(*session.split("\n", 1)) for session in sessions]


class Page:
    def __init__(self, path):
        self.path = path
        self.name = str(path.relative_to(ROOT))
        self.text = path.read_text()
        self.prose = FENCED.sub("", self.text)
        self.blocks = []
        for found in FENCED.finditer(self.text):
            line = self.text.count("\n", 0, found.start()) + 1
            self.blocks.append(Block(f"{self.name}:{line}", *found.groups()))

    def __str__(self):
        return self.name

    @property
    def code_spans(self):
        return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", self.prose)]

    @property
    def links(self):
        return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]+`", "", self.prose))

    @property
    def sections(self):
        """By the anchor that GitHub gives a heading, all that stands below it."""
        sections = {"": self.prose}
        for heading in re.finditer(r"^(#+) (.*)\n", self.prose, re.MULTILINE):
            anchor = re.sub(r"[^\w\- ]", "", heading[2].lower()).replace(" ", "-")
            next_heading = rf"(?m)^#{{1,{len(heading[1])}}} "
            sections.setdefault(anchor, re.split(next_heading, self.prose[heading.end() :])[0])
        return sections

    def follow(self, link):
        """The path that a link leads to, and its anchor."""
        name, _, anchor = link.partition("#")
        return (self.path.parent / name).resolve() if name else self.path, anchor


PAGES = [
    Page(path)
    for path in [
        ROOT / "README.md",
        *(p for f in FOLDERS for p in sorted(ROOT.glob(f"{f}/**/*.md"))),
    ]
]
