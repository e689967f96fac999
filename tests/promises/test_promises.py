"""Programs written against a release keep working, and what it pickled keeps opening."""

import functools
import json
import lzma
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pin
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

HERE = Path(__file__).parent
RELEASES = sorted(path.stem for path in HERE.glob("*.xz"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")

# Some pinned fits are failures, or rivals on their own scale, on purpose.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@functools.cache
def pinned(release):
    return pickle.loads(lzma.decompress((HERE / f"{release}.xz").read_bytes()))


@pytest.fixture(scope="module")
def made():
    return dict(pin.things())


def assert_same(shown, expected, rtol):
    assert len(shown) == len(expected)
    for ours, theirs in zip(shown, expected):
        if isinstance(theirs, str):
            assert ours == theirs
        else:
            assert_allclose(ours, theirs, rtol=rtol, atol=rtol * 1e-2)


def needs_its_libraries(data):
    return b"pandas." in data or b"numpy._core" in data


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in pinned(release)[1]]
)
def test_what_a_release_pickled_opens_with_the_same_figures(release, name):
    versions, (data, expected) = pinned(release)[0], pinned(release)[1][name]
    older = any(m.__version__[0] < versions[m.__name__][0] for m in (np, pd))
    if older and needs_its_libraries(data):
        pytest.skip("this pickle holds objects of a later NumPy or pandas")
    # A model is fitted anew, and its root is only found to a fraction of a standard error.
    rtol = 1e-4 if name.startswith(("model", "arch model", "variance", "unfitted")) else 1e-9
    thing = pickle.loads(data)
    again = pickle.loads(pickle.dumps(thing))
    for opened in (thing, again):
        assert_same(pin.figures(name, opened), expected, rtol)


def test_the_first_saved_fits_still_open():
    for fit, expected in pickle.loads((HERE / "format_1.pkl").read_bytes()):
        assert_allclose(fit.params, expected["params"])
        assert_allclose(fit.bse, expected["bse"])
        assert_allclose(np.asarray(fit.value_at_risk(0.05))[-3:], expected["value_at_risk"])
        assert fit.llf == pytest.approx(expected["llf"])
        assert fit.trimmed.sum() == expected["trimmed"]
        assert expected["last"] in str(fit.summary())


def broken_calls(old, new):
    """How a call that suited the signature `old` could fail on `new`."""
    now = {name: (kind, default) for name, kind, default in new}
    leading = [[name for name, kind, _ in s if kind in POSITIONAL] for s in (old, new)]
    if leading[1][: len(leading[0])] != leading[0]:
        yield f"the order {leading[0]} became {leading[1]}"
    for name, kind, default in old:
        if kind.startswith("VAR"):
            if kind not in [k for k, _ in now.values()]:
                yield f"{name} is gone"
        elif name not in now or default not in (None, now[name][1]):
            yield f"{name} is gone, or has another default"
    for name, (kind, default) in now.items():
        if default is None and not kind.startswith("VAR") and name not in [row[0] for row in old]:
            yield f"{name} is newly required"


def test_the_check_of_signatures_sees_each_kind_of_break():
    old = pin.signature(lambda a, b=1, *, c=2, **rest: None)
    assert not list(broken_calls(old, pin.signature(lambda a, b=1, c=2, d=3, **rest: None)))
    for changed in (
        lambda b, a=1, *, c=2, **rest: None,
        lambda a, b=2, *, c=2, **rest: None,
        lambda a, b=1, **rest: None,
        lambda a, b=1, *, c=2: None,
        lambda a, b=1, *, c=2, d, **rest: None,
    ):
        assert list(broken_calls(old, pin.signature(changed)))


@pytest.mark.parametrize("release", RELEASES)
def test_public_names_and_signatures(release, made):
    modules, broken = pin.interface({"": tt.Trimming()}), []
    for owner, promised in json.loads((HERE / f"{release}.json").read_text()).items():
        present = modules[owner] if owner in modules else pin.members(made[owner])
        for name, old in promised.items():
            if name not in present:
                broken.append(f"{owner}: {name} is gone")
            elif old is not None and present[name] is not None:
                broken += [f"{owner}: {name}: {how}" for how in broken_calls(old, present[name])]
    assert not broken
