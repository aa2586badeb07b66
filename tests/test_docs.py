"""The README and the manual are true."""

import re
from pathlib import Path

import pytest

import fdae_nb as fd
from fdae_nb._base import limits
from fdae_nb.methods import NAMES, get_method
from fdae_nb.studies.papers import PAPERS, tables_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def python_of(page):
    return "".join(re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))


@pytest.mark.parametrize("page", [p for p in PAGES if python_of(p)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = python_of(page)
    exec(compile(code, page.name, "exec"), {"__name__": "docs"})
    printed = capsys.readouterr().out
    for claim in re.findall(r"^print\(.*\)  # prints (.+)$", code, re.MULTILINE):
        assert claim in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", NAMES)
def test_the_table_of_methods_follows_their_declarations(name):
    method = get_method(name)
    options = ", ".join(f"`{option}={value!r}`" for option, value in method.defaults.items())
    refused = "; ".join(feature.phrase for feature in method.refuses) or "–"
    assert f"| `{name}` | {method.summary} | {options} | {refused} |" in text("methods.md")


@pytest.mark.parametrize("paper", PAPERS)
def test_the_page_of_verdicts_has_the_computed_ones(paper):
    section = text("papers.md").split(f'`"{paper}"`\n')[1].split("\n## ")[0]
    rows = dict(re.findall(r"^\| ([\d.]+) \|[^|]+\| ([a-z ]+) \|", section, re.MULTILINE))
    assert rows == {number: fd.reproduce(paper, number).verdict for number in tables_of(paper)}


def test_the_limits_and_the_examples_are_listed():
    for limit in (limits.GRID_VALUES, limits.DEGREE, limits.SPECTRAL_VALUES, limits.SWEEP_POINTS):
        assert f"{limit:,}" in text("problems.md")
    stems = {name.rstrip("0123456789") for name in fd.examples.names()}
    assert [stem for stem in stems if f"`{stem}" not in text("problems.md")] == []
