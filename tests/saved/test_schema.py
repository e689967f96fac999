"""The saved format has names of its own, whatever the code calls things."""

import dataclasses
import functools
import pickle
import pickletools

import pytest

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._saved import format_2, schema
from statsmodels_ttgarch._saved.schema.record import record


def modules_named(data):
    strings = (arg for _, arg, _ in pickletools.genops(data) if isinstance(arg, str))
    return {text for text in strings if text.startswith("statsmodels_ttgarch")}


@pytest.mark.parametrize("saved", schema.RECORDS, ids=lambda saved: saved.name)
def test_a_record_lists_every_field_of_its_class(saved):
    assert schema.BY_NAME[saved.name] is saved
    if dataclasses.is_dataclass(saved.cls) and saved.take_apart is None:
        fields = {field.name for field in dataclasses.fields(saved.cls)}
        assert fields <= set(saved.attributes.values())


def test_every_class_of_format_2_still_has_its_record():
    assert set(format_2.RECORD_NAMES.values()) <= set(schema.BY_NAME)


def test_renaming_a_class_and_a_field_leaves_the_format_as_it_is(monkeypatch):
    @dataclasses.dataclass
    class Renamed:
        ratio: float
        share: float
        k1: int
        k2: int
        k_lag: int

    data = pickle.dumps(tt.Trimming(20, fraction=0.05))
    renamed = record("trimming", Renamed, "k1 k2 k_lag ratio", fraction="share")
    monkeypatch.setitem(schema.BY_NAME, "trimming", renamed)
    monkeypatch.setitem(schema.BY_CLASS, Renamed, renamed)
    opened = pickle.loads(data)
    assert (type(opened), opened.k1, opened.share) == (Renamed, 20, 0.05)


def test_reports_tests_and_specifications_name_no_module_that_could_move(returns):
    fit = tt.QMTTL(returns).fit()
    things = [
        fit.summary(),
        tt.compare(fit, tt.QML(returns).fit()),
        fit.ljung_box(),
        fit.tail_estimate(),
        fit.t_test("mu = 0"),
        fit.wald_test("alpha[1] = 0.1, mu = 0"),
        tt.GJR(threshold=-0.5),
        tt.InMean("var", tt.ARMA(2, 1)),
        tt.Trimming(20, 3),
    ]
    for thing in things:
        data = pickle.dumps(thing)
        assert modules_named(data) == {"statsmodels_ttgarch._saved"}
        assert type(pickle.loads(data)) is type(thing)
        assert repr(pickle.loads(data)) == repr(thing)


def test_a_users_own_attribute_never_replaces_one_of_ours():
    old = {"_filtered": "ours", "filtered": "theirs", "_note": "theirs too"}
    cls = {"$": "class", "key": "GARCHResults", "own": None}
    new = format_2.migrated({"$": "instance", "class": cls, "attributes": old})
    assert new["fields"] == {"filtered": "ours"}
    assert new["extra"] == {"filtered": "theirs", "_note": "theirs too"}


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("_workflows.panel", "fit_many"),
        ("_workflows.rolling", "rolling_forecast"),
        ("_workflows.selection", "select"),
        ("_workflows.comparison", "compare"),
        ("_workflows.monte_carlo", "monte_carlo"),
        ("_workflows.portfolios.model", "DCC"),
        ("_processes.simulation", "simulate"),
        ("_input.prices", "returns"),
        ("_processes.symbolic", "extending.where"),
    ],
)
def test_a_function_that_an_earlier_release_pickled_by_its_path_is_found(module, name):
    data = f"cstatsmodels_ttgarch.{module}\n{name.split('.')[-1]}\n.".encode()
    import statsmodels_ttgarch.extending  # noqa: F401

    assert pickle.loads(data) is functools.reduce(getattr, name.split("."), tt)
