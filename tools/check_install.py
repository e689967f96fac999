"""Install the last commit as a user would, and run the README's Python blocks outside the checkout.

It is installed twice in a new virtual environment: from a wheel, and from a git URL. The first
install fetches the dependencies, so this needs a package index. No C compiler is within reach.
"""

import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "statsmodels_ttgarch"
EXTRAS = "[plot,examples]"
WHERE_FROM = f"""
import sys, {PACKAGE}
assert {PACKAGE}.__file__.startswith(sys.prefix), "The checkout was imported."
"""


class Environment:
    """A new virtual environment in `folder`, whose commands cannot see the checkout."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        venv.create(folder / "venv", with_pip=True)
        self.python = folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    def run(self, *arguments: str | Path, cache: str = "cache") -> str:
        """What Python prints, given these arguments. A failure ends the check."""
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        variables |= {"CC": "false", "CXX": "false", "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
        variables["STATSMODELS_TTGARCH_CACHE"] = str(self.folder / cache)
        command = [self.python, *arguments]
        done = subprocess.run(
            command, cwd=self.folder, env=variables, stdout=subprocess.PIPE, encoding="utf-8"
        )
        if done.returncode:
            sys.exit(f"{done.stdout}\nThis failed: {' '.join(map(str, command))}")
        return done.stdout

    def pip(self, *arguments: str | Path) -> None:
        """Run pip quietly."""
        self.run("-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def readme_blocks(language: str) -> list[str]:
    """The code blocks in that language, of the README as it was last committed."""
    text = subprocess.check_output(["git", "show", "HEAD:README.md"], cwd=ROOT, encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def check(environment: Environment, source: str, requirement: str) -> None:
    """Install the package, and compare what the README's code prints with what it shows."""
    environment.pip("install", "--no-compile", requirement)
    script = environment.folder / "example.py"
    script.write_text("\n".join([WHERE_FROM, *readme_blocks("python")]), encoding="utf-8")
    printed = environment.run(script, cache=f"cache for {source}")
    for shown in readme_blocks("text"):
        if shown.strip() not in printed:
            sys.exit(f"From {source}, the README shows\n{shown}\nbut its code printed\n{printed}")
    environment.pip("uninstall", "--yes", PACKAGE)
    print(f"From {source}: the README's example runs, and prints what it shows.", flush=True)


def main() -> None:
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    url = f"git+{ROOT.as_uri()}@{commit}"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        environment = Environment(folder)
        environment.pip("wheel", "--no-deps", "--wheel-dir", folder, url)
        (wheel,) = folder.glob("*.whl")
        check(environment, "a wheel", f"{wheel}{EXTRAS}")
        check(environment, "a git URL", url)


if __name__ == "__main__":
    main()
