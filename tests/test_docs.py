"""The manual's examples run, each page from top to bottom in a folder that holds only data/.

That covers `python` blocks, and the `witness ...` lines of `console` blocks.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?witness (.*)", re.MULTILINE)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each([page for page in PAGES if BLOCK.search(page.read_text("utf-8"))])
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    folder = tmp_path / "reader"
    shutil.copytree(ROOT / "data", folder / "data")
    monkeypatch.chdir(folder)
    text, names = page.read_text("utf-8"), {"__name__": "example"}
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            # The blank lines make a traceback point into the page.
            code = "\n" * text.count("\n", 0, block.start(2)) + block[2]
            exec(compile(code, page, "exec"), names)
            continue
        for line in COMMAND.findall(block[2].replace("\\\n", " ")):
            command, _, output = line.partition(" > ")
            result = cli(*shlex.split(command, comments=True))
            assert result.status == 0, f"witness {line}\n{result.err}"
            if output:
                Path(shlex.split(output)[0]).write_text(result.out, "utf-8")


@each(PAGES)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
