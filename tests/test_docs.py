"""The README and the manual do what they show."""

import doctest
import re
import runpy
from importlib.util import find_spec
from pathlib import Path

import pytest

import statsmodels_ttgarch as tt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r"^```(\S*)[^\n]*\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def lacks_its_optimiser(code):
    """The manual shows two libraries that are no dependencies. Each runs if it is installed."""
    return any(f"from {name}" in code and not find_spec(name) for name in ("pypfopt", "skfolio"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page, tmp_path, monkeypatch, capsys):
    """Python runs; a text block is what the code before it printed; commands name real scripts."""
    monkeypatch.chdir(tmp_path)
    namespace, printed = {"__name__": "__main__"}, ""
    for language, code in blocks(page):
        assert language in ("python", "text", "sh")  # a directive would not show on a git host
        if language == "python" and not lacks_its_optimiser(code):
            exec(compile(code, page.name, "exec"), namespace)
            printed = capsys.readouterr().out
        elif language == "text":
            assert code.strip() in printed
        elif language == "sh":
            for task, name in re.findall(r"run\.py (\w+)(?: (\w+))?", code):
                known = runpy.run_path(str(ROOT / "run.py"))["TASKS"]
                assert task in known or (ROOT / "benchmarks" / f"{name}.py").exists()


def test_each_measured_table_stands_once():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = re.findall(r"<!-- table (\w+) -->\n\n\|.*?<!-- end -->", text, re.S)
    assert len(set(names)) == text.count("<!-- table ") > 0


@pytest.mark.parametrize("name", tt.__all__)
def test_public_objects_are_documented(name):
    item = getattr(tt, name)
    assert re.search(f"`{name}[`(]", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"))
    assert f"ttgarch.{name}\n" in (ROOT / "docs" / "reference.rst").read_text(encoding="utf-8")
    for example in doctest.DocTestFinder(recurse=False).find(item, name, globs=vars(tt).copy()):
        assert doctest.DocTestRunner().run(example).failed == 0
