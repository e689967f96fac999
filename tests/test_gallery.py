"""The examples run, and the gallery's pages show what they do today."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

DOCS = Path(__file__).parents[1] / "docs"
gallery = SimpleNamespace(**runpy.run_path(str(DOCS / "gallery" / "make.py")))

OUTPUT = re.compile(r"^```text\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"(?<![\w.-])-?\d[\d,]*\.?(\d*)(?![\w-])")
RULE = re.compile(r"[-=]{4,}")
STALE = "The page and its script have drifted apart. Run: python3 run.py gallery"


def words(printed):
    """Without numbers, and without the spaces and the rules whose widths follow from those."""
    return RULE.sub("", NUMBER.sub(" # ", printed)).split()


def agree(shown, printed):
    """Whether two outputs differ by no more than rounding and another platform's arithmetic do."""
    if words(shown) != words(printed):
        return False
    for old, new in zip(NUMBER.finditer(shown), NUMBER.finditer(printed)):
        before, after = (float(match[0].replace(",", "")) for match in (old, new))
        last_digit = 10.0 ** -len(old[1])
        if abs(after - before) > max(0.01 * abs(before), 1.5 * last_digit):
            return False
    return True


@pytest.mark.parametrize(
    ("printed", "is_same"),
    [
        ("beta[1]  0.9254  1,002 on 2014-06-02", True),
        ("beta[1] 0.9253 999 on 2014-06-02", True),
        ("beta[1] 0.8253 1,000 on 2014-06-02", False),
        ("beta[1] -0.9253 1,000 on 2014-06-02", False),
        ("beta[1] 0.9253 1,000 on 2014-06-03", False),
        ("beta[1] nan 1,000 on 2014-06-02", False),
        ("beta[1] 0.9253 1,000 on 2014-06-02\nDataWarning: look", False),
    ],
)
def test_the_comparison_forgives_last_digits_only(printed, is_same):
    assert agree("beta[1] 0.9253 1,000 on 2014-06-02", printed) == is_same


@pytest.mark.parametrize("name", gallery.ORDER)
def test_a_page_shows_what_its_script_does(name):
    example = gallery.run(name)
    page = (DOCS / "gallery" / f"{name}.md").read_text(encoding="utf-8")
    assert OUTPUT.sub("", page) == OUTPUT.sub("", example.markdown), STALE
    outputs = OUTPUT.findall(example.markdown)
    assert outputs
    for shown, printed in zip(OUTPUT.findall(page), outputs, strict=True):
        assert agree(shown, printed), f"{STALE}\n{shown}\n{printed}"

    files = {path.name for path in DOCS.glob(f"gallery/{name}-*.png")}
    assert files == {*example.pictures, f"{name}-small.png"}, STALE
    entry = f"**[{example.title}](gallery/{name}.md)**. {' '.join(example.summary.split())} |"
    assert entry in (DOCS / "gallery.md").read_text(encoding="utf-8"), STALE


def test_every_script_has_a_page():
    scripts = {path.stem for path in gallery.EXAMPLES.glob("*.py")}
    pages = {path.stem for path in DOCS.glob("gallery/*.md")}
    assert scripts == pages == set(gallery.ORDER)


def test_files_become_a_report_in_five_lines():
    script = (gallery.EXAMPLES / "risk_report.py").read_text(encoding="utf-8")
    (code,) = [code for _, code in gallery.steps(script) if ".report(" in code]
    assert "read_prices" in code
    assert len(["import statsmodels_ttgarch as tt", *code.splitlines()]) <= 5
