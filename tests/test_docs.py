"""The README and the guides: their commands and snippets run, and their links lead somewhere."""

import os
import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def runnable_blocks(page):
    return [
        (language, code) for language, code in BLOCK.findall(page.read_text()) if language in ("sh", "python")
    ]


@pytest.mark.parametrize("page", list(filter(runnable_blocks, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, samples, tmp_path):
    (tmp_path / "data_samples").mkdir()
    for sample in samples.iterdir():
        if sample.is_file():
            (tmp_path / "data_samples" / sample.name).write_bytes(sample.read_bytes())
    preamble = f'set -e -o pipefail; sureseed() {{ "{sys.executable}" -m aligner.cli "$@"; }}\n'
    snippets = ""
    for language, code in runnable_blocks(page):
        snippets += code if language == "python" else ""  # a snippet may use the names of those before it
        if language == "sh":
            run(["bash", "-c", preamble + code], tmp_path)
    if snippets:
        run([sys.executable, "-c", snippets], tmp_path)


def run(command, folder):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    result = subprocess.run(
        command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True
    )
    assert result.returncode == 0, command[-1] + result.stderr.decode()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", BLOCK.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
