"""Imports point down, and objects keep to their own private members."""

import ast
import graphlib
from pathlib import Path

import statsmodels_ttgarch as tt

ROOT = Path(tt.__file__).parent
TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in ROOT.rglob("*.py")}
# From the bottom up. The files beside __init__.py whose names start with "_" serve every layer.
LAYERS = """
    _input _price_files
    _display _compiler _processes _filtering _solver _criteria _equations _fitting _inference
    _risk _report _results _estimators _batch _correlation _portfolio _dcc _backtest _arch _saved
"""


def imported(path):
    """The package's files that a file imports, wherever in it the import stands."""
    for node in ast.walk(TREES[path]):
        if isinstance(node, ast.ImportFrom) and node.level:
            home = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                named = home / alias.name
                files = [
                    f for p in (named, home) for f in (p.with_suffix(".py"), p / "__init__.py")
                ]
                yield next(file for file in files if file in TREES)


def test_there_is_no_circle_of_imports():
    order = graphlib.TopologicalSorter({path: set(imported(path)) for path in TREES})
    assert len(list(order.static_order())) == len(TREES)


def test_imports_point_down():
    rank = {ROOT / name: i for i, name in enumerate(LAYERS.split())}

    def layer(path):
        return next((rank[folder] for folder in path.parents if folder in rank), None)

    pairs = [(a, b) for a in TREES for b in imported(a) if None not in (layer(a), layer(b))]
    assert len(pairs) > 100
    assert not [(a, b) for a, b in pairs if layer(a) < layer(b)]


def test_nothing_writes_to_another_objects_private_member():
    written = [
        (path.name, ast.unparse(node))
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load)
        if node.attr[0] == "_" != node.attr[1] and ast.unparse(node.value) != "self"
    ]
    assert not written
