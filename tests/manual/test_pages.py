"""The manual's examples run, and its links lead somewhere."""

import os
import re
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest

from scripts.update_manual import run_examples

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def has_examples(page):
    return "```python" in page.read_text("utf-8")


def words(output):
    """Its text and its decimals. Residuals, counts and the winner of a tie hang on rounding."""
    stable = re.sub(r"\S+e[-+]\d\S*|(?<![\d.])\d+(?!\.?\d)", "", output)
    parts = re.split(r"(-?\d+\.\d+)", " ".join(stable.split()))
    return [text.strip() for text in parts[::2]], list(map(float, parts[1::2]))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_of_a_page_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    for example, printed in run_examples(page.read_text("utf-8"), shell=False):
        if example["shown"] is not None:
            (text, numbers), shown = words(printed), words(example["shown"])
            assert text == shown[0] and numbers == pytest.approx(shown[1], rel=0.03, abs=0.011)


@pytest.mark.parametrize("module", ["", ".opf", ".terms", ".steering", ".collection_tools"])
def test_the_api_page_has_every_public_name(module):
    named = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert set(import_module(f"adaptal{module}").__all__) <= named


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_scripts_exist(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.is_file() and (not anchor or anchor in anchors(linked)), (target, anchor)
    for script in re.findall(r"scripts/[\w/]+\.py", page.read_text("utf-8")):
        assert (ROOT / script).is_file()
