"""Run the scripts in examples/ and write their pages: python3 run.py gallery.

A script's docstring has the page's title, a line for the index, and any introduction. Each "# %%"
opens a step: its first comments are Markdown, and the rest is code. The page shows what each step
prints, warns of and draws, and a picture of any web page that it writes.
"""

import ast
import contextlib
import io
import itertools
import os
import re
import shutil
import subprocess
import tempfile
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import matplotlib
import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

GALLERY = Path(__file__).resolve().parent
EXAMPLES = GALLERY.parents[1] / "examples"
ORDER = [
    "file_to_forecast",
    "bad_tick",
    "the_range",
    "against_baselines",
    "correlations",
    "risk_report",
    "from_arch",
    "nasdaq",
]
INDEX = """\
# Gallery

Worked examples on real data, each with what it prints and draws. The scripts are in `examples/`,
and need the extra `examples`. An editor that knows `# %%` runs them as notebooks; elsewhere, add
`matplotlib.pyplot.show()` to see the figures.

The data ship with `arch`: index prices from Yahoo Finance, and the price of oil from the US Energy
Information Administration by way of FRED.

| example | picture |
| --- | --- |
{rows}

This command runs the scripts and writes these pages again. A test fails when a page no longer
matches its script's code or printed output. Chromium, if installed, takes the report's picture.

```sh
python3 run.py gallery
```
"""
WIDTH = 100
DOTS_PER_INCH = 90
COLOURS = 96  # a palette this small cuts a picture to a third of its size
WINDOW = "1000,1520"
BROWSER_FLAGS = """
    --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars
"""


class Example(NamedTuple):
    """A script that has been run. A picture is a figure, or the text of a web page."""

    name: str
    title: str
    summary: str
    markdown: str
    pictures: dict[str, Figure | str]


def steps(script: str) -> Iterator[tuple[str, str]]:
    """The prose and the code of each step."""
    for step in re.split(r"^# %%\n", script, flags=re.MULTILINE)[1:]:
        lines = step.splitlines()
        comments = list(itertools.takewhile(lambda line: line.startswith("#"), lines))
        prose = "\n".join(line[2:] for line in comments)
        yield prose, "\n".join(lines[len(comments) :]).strip()


def output_of(code: str, name: str, namespace: dict) -> str:
    """What the code prints, with our warnings where a user would see them."""

    def show(message, category, *place):
        if issubclass(category, UserWarning | RuntimeWarning):
            print(textwrap.fill(f"{category.__name__}: {message}", WIDTH))

    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = show
        exec(compile(code, f"{name}.py", "exec"), namespace)
    return "\n".join(line.rstrip() for line in printed.getvalue().splitlines())


@contextlib.contextmanager
def in_empty_folder() -> Iterator[Path]:
    """The examples write files where they run."""
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield Path(folder)
        finally:
            os.chdir(before)


def run(name: str) -> Example:
    """Run one script, step by step."""
    script = (EXAMPLES / f"{name}.py").read_text(encoding="utf-8")
    title, summary, *introduction = ast.get_docstring(ast.parse(script)).split("\n\n")
    title = title.rstrip(".")
    blocks = [f"# {title}", summary, *introduction]
    pictures = {}
    namespace = {"__name__": "gallery"}
    with in_empty_folder() as folder:
        for prose, code in steps(script):
            old_pages = set(folder.glob("*.html"))
            printed = output_of(code, name, namespace)
            blocks.append(prose)
            if code:
                blocks.append(f"```python\n{code}\n```")
            if printed:
                blocks.append(f"```text\n{printed}\n```")
            drawn = [plt.figure(number) for number in plt.get_fignums()]
            plt.close("all")
            new_pages = sorted(set(folder.glob("*.html")) - old_pages)
            for picture in [*drawn, *(page.read_text(encoding="utf-8") for page in new_pages)]:
                file = f"{name}-{len(pictures) + 1}.png"
                pictures[file] = picture
                blocks.append(f"![{description(picture)}]({file})")
    blocks.append(f"The script is `examples/{name}.py`. [All the examples](../gallery.md)")
    return Example(name, title, summary, "\n\n".join(filter(None, blocks)) + "\n", pictures)


def description(picture: Figure | str) -> str:
    """The text that stands in for a picture. Figures in a title are left out, as they may drift."""
    if isinstance(picture, str):
        return "The report in a browser"
    title = picture.get_suptitle() or picture.axes[0].get_title()
    return "Chart: " + title.split(":")[0]


def index_page(examples: list[Example]) -> str:
    """The table of all the examples."""
    rows = []
    for example in examples:
        page = f"gallery/{example.name}.md"
        summary = " ".join(example.summary.split())
        picture = f"![{example.title}](gallery/{example.name}-small.png)"
        rows.append(f"| **[{example.title}]({page})**. {summary} | {picture} |")
    return INDEX.format(rows="\n".join(rows))


def image_of(picture: Figure | str) -> Image.Image | None:
    """The picture as pixels. A web page has none without a browser."""
    if isinstance(picture, Figure):
        stream = io.BytesIO()
        picture.savefig(stream, dpi=DOTS_PER_INCH)
        return Image.open(stream).convert("RGB")
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        return None
    with in_empty_folder() as folder:
        page = folder / "page.html"
        page.write_text(picture, encoding="utf-8")
        flags = [*BROWSER_FLAGS.split(), f"--user-data-dir={folder}", f"--window-size={WINDOW}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium does not start as root otherwise
        command = [browser, *flags, "--screenshot=page.png", page.as_uri()]
        subprocess.run(command, check=True, capture_output=True, timeout=120)
        return Image.open("page.png").convert("RGB")


def save(image: Image.Image, name: str) -> None:
    """As a PNG with a palette."""
    image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(GALLERY / name, optimize=True)


def thumbnail(image: Image.Image) -> Image.Image:
    """The top of a picture, small enough for the index."""
    top = image.crop((0, 0, image.width, min(image.height, round(0.6 * image.width))))
    top.thumbnail((360, 360))
    return top


def main() -> None:
    """Write every page and picture."""
    matplotlib.use("Agg")
    examples = [run(name) for name in ORDER]
    for example in examples:
        (GALLERY / f"{example.name}.md").write_text(example.markdown, encoding="utf-8")
        for number, (file, picture) in enumerate(example.pictures.items()):
            image = image_of(picture)
            if image is None:
                print(f"Chromium is not installed, so {file} stays as it was.")
                continue
            save(image, file)
            if number == 0:
                save(thumbnail(image), f"{example.name}-small.png")
    (GALLERY.parent / "gallery.md").write_text(index_page(examples), encoding="utf-8")


if __name__ == "__main__":
    main()
