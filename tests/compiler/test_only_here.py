"""`_compiler` is the only package that knows numba, and two files of it know the private names."""

import re
from pathlib import Path

import statsmodels_ttgarch as tt

ROOT = Path(tt.__file__).parent


def files_that_import(module):
    """Searching the text finds imports in generated source too."""
    pattern = re.compile(rf"\b(from|import) {module}")
    texts = {path: path.read_text(encoding="utf-8") for path in ROOT.rglob("*.py")}
    return {path.relative_to(ROOT).as_posix() for path in texts if pattern.search(texts[path])}


def test_only_the_compiler_imports_numba():
    assert files_that_import(r"(numba|llvmlite)\b") == {
        "_compiler/addresses.py",
        "_compiler/machine_code.py",
        "_compiler/sealed_cache.py",
    }
    assert files_that_import(r"numba\.") == {"_compiler/addresses.py", "_compiler/sealed_cache.py"}
