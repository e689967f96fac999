"""Run a task in a virtual environment, which is made and filled on first use.

python3 run.py demo                     fit real returns and print the summaries
python3 run.py test                     lint, type-check, build the docs and run the tests
python3 run.py docs                     build the manual in docs/_build
python3 run.py gallery                  run the examples and write their pages in docs/gallery
python3 run.py bench NAME [OPTIONS]     run benchmarks/NAME.py
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DOCS = ["-m", "sphinx", "-q", "-W", "-E", "docs", "docs/_build"]

# task: (the extra that it needs, the commands)
TASKS = {
    "demo": ("examples", [["examples/nasdaq.py"]]),
    "gallery": ("dev", [["docs/gallery/make.py"]]),
    "docs": ("dev", [DOCS]),
    "test": (
        "dev",
        [
            ["-m", "ruff", "check", "."],
            ["-m", "ruff", "format", "--check", "."],
            ["-m", "mypy"],
            DOCS,
            ["-m", "pytest", "-q", "-n", "2"],
        ],
    ),
}


def call(arguments, folder=ROOT):
    if code := subprocess.call([str(PYTHON), *map(str, arguments)], cwd=folder):
        sys.exit(code)


def install(extra):
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    stamp, wanted = ENVIRONMENT / f"installed-{extra}", (ROOT / "setup.cfg").read_text()
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing the package and its {extra!r} extra into {ENVIRONMENT}", flush=True)
        call(
            ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]"]
        )
        stamp.write_text(wanted)


def main(task="", *rest):
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit("Python 3.10 or later is needed.")
    if task == "bench" and rest and (script := ROOT / "benchmarks" / f"{rest[0]}.py").exists():
        install("bench")
        call([script, *rest[1:]], Path.cwd())
    elif task in TASKS and not rest:
        extra, commands = TASKS[task]
        install(extra)
        for command in commands:
            call(command)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
